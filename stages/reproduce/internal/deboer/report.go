package deboer

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// resultOf judges the groups' outcomes and lays them out.
func resultOf(outcomes []outcome) paper.Result {
	report := reportOf(outcomes)
	return paper.Result{
		Summary:     summary(outcomes),
		Comparisons: append(bandClaims(outcomes), conclusionClaims(outcomes)...),
		Tables:      []table.Table{report.Means, report.Fits},
		Page:        page.Page{Blocks: report.Blocks()},
	}
}

// reportOf gathers the numbers that the page shows.
func reportOf(outcomes []outcome) paperpage.DeBoer {
	report := paperpage.DeBoer{Trials: len(outcomes[0].nominal), Means: meanTable(outcomes), Fits: fitTable(outcomes)}
	for _, g := range outcomes {
		for k := range bands {
			miss := math.Abs(percentAbove(g.lookAlike.bandMean(k), g.listed[k]))
			report.LookAlikePct = max(report.LookAlikePct, miss)
			if g.simulated[k] != g.listed[k] {
				report.Inconsistent++
			}
		}
		plotted := min(len(g.nominal), g.subjects)
		interval := g.nominal.spectrum(intervalSpectrum)
		report.Groups = append(report.Groups, paperpage.DeBoerGroup{
			Name:             g.name,
			StandardErrorPct: 100 * g.nominal.standardError(lf, g.subjects) / g.nominal.bandMean(lf),
			Interval:         interval,
			Systolic:         g.nominal.spectrum(systolicSpectrum),
			PeakLF:           interval.Highest(bandEdges[lf]),
			NominalAlpha:     paper.Map(g.nominal[:plotted], subject.meanAlpha),
			FittedAlpha:      paper.Map(g.fitted[:plotted], subject.meanAlpha),
			Converged:        g.fit.converged,
		})
	}
	return report
}

// meanRow is one source's values for one group.
type meanRow struct {
	group, source string
	bands, alpha  [2]float64
}

func (g outcome) meanRows() []meanRow {
	printed := func(source string, values [2]float64) meanRow {
		return meanRow{g.name, "printed: " + source, values, [2]float64{math.NaN(), math.NaN()}}
	}
	ours := func(source string, subjects sample) meanRow {
		row := meanRow{group: g.name, source: "ours: " + source}
		for k := range bands {
			row.bands[k] = subjects.bandMean(k)
			row.alpha[k] = subjects.mean(func(s subject) float64 { return s.alpha[k] })
		}
		return row
	}
	return []meanRow{
		printed("Simulated", g.simulated),
		printed("mean of Tables 6.1-6.3", g.listed),
		ours("printed equations", g.nominal),
		ours("a0 = 3, ka = 0", g.lookAlike),
		printed("Real", g.real),
		ours("fitted", g.fitted),
	}
}

func meanTable(outcomes []outcome) table.Table {
	rows := slices.Concat(paper.Map(outcomes, outcome.meanRows)...)
	return table.Build("table_5_1", rows,
		table.Text("group", func(r meanRow) string { return r.group }),
		table.Text("source", func(r meanRow) string { return r.source }),
		table.Float("i_lf", func(r meanRow) float64 { return r.bands[lf] }),
		table.Float("i_hf", func(r meanRow) float64 { return r.bands[hf] }),
		table.Float("alpha_lf_ms_per_mmhg", func(r meanRow) float64 { return r.alpha[lf] }),
		table.Float("alpha_hf_ms_per_mmhg", func(r meanRow) float64 { return r.alpha[hf] }),
		table.Float("alpha_ms_per_mmhg", func(r meanRow) float64 { return (r.alpha[lf] + r.alpha[hf]) / 2 }))
}

func fitTable(outcomes []outcome) table.Table {
	return table.Build("group_fits", outcomes,
		table.Text("group", func(g outcome) string { return g.name }),
		table.Float("a0_ms_per_mmhg", func(g outcome) float64 { return g.fit.a0 }),
		table.Float("noise_scale", func(g outcome) float64 { return g.fit.noise }),
		table.Int("newton_steps", func(g outcome) int { return g.fit.steps }),
		table.Bool("converged", func(g outcome) bool { return g.fit.converged }))
}
