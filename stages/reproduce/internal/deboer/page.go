package deboer

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// row is one source's values for one group.
type row struct {
	group, source string
	bands, alpha  [2]float64
}

func rowsOf(outcomes []outcome) []row {
	none := [2]float64{math.NaN(), math.NaN()}
	var rows []row
	for _, g := range outcomes {
		ours := func(source string, sample sample) row {
			row := row{group: g.name, source: source}
			for k := range row.bands {
				row.bands[k], row.alpha[k] = sample.bandMean(k), sample.mean(func(s subject) float64 { return s.alpha[k] })
			}
			return row
		}
		rows = append(rows,
			row{g.name, "printed: Simulated", g.simulated, none}, row{g.name, "printed: mean of Tables 6.1-6.3", g.listed, none},
			ours("ours: printed equations", g.nominal), ours("ours: a0 = 3, ka = 0", g.lookAlike),
			row{g.name, "printed: Real", g.real, none}, ours("ours: fitted", g.fitted))
	}
	return rows
}

func addPage(r *paper.Result, outcomes []outcome, trials int) {
	groups := table.Build("table_5_1", rowsOf(outcomes),
		table.Text("group", func(r row) string { return r.group }),
		table.Text("source", func(r row) string { return r.source }),
		table.Float("i_lf", func(r row) float64 { return r.bands[0] }),
		table.Float("i_hf", func(r row) float64 { return r.bands[1] }),
		table.Float("alpha_lf_ms_per_mmhg", func(r row) float64 { return r.alpha[0] }),
		table.Float("alpha_hf_ms_per_mmhg", func(r row) float64 { return r.alpha[1] }),
		table.Float("alpha_ms_per_mmhg", func(r row) float64 { return (r.alpha[0] + r.alpha[1]) / 2 }))
	fits := table.Build("group_fits", outcomes,
		table.Text("group", func(g outcome) string { return g.name }),
		table.Float("a0_ms_per_mmhg", func(g outcome) float64 { return g.fit.a0 }),
		table.Float("noise_scale", func(g outcome) float64 { return g.fit.noise }),
		table.Int("newton_steps", func(g outcome) int { return g.fit.steps }),
		table.Bool("converged", func(g outcome) bool { return g.fit.converged }))
	r.Tables = []table.Table{groups, fits}

	frequency := figure.Axis{Label: "cycles a beat"}
	spectra := []figure.Plot{
		{Title: "Interval", X: frequency, Y: figure.Axis{Label: "ms² beat", Log: true}},
		{Title: "Systolic pressure", X: frequency, Y: figure.Axis{Label: "mmHg² beat", Log: true}},
	}
	var nominalAlpha, fittedAlpha []figure.Box
	var scatter, likeness, resonance []float64
	differing := 0
	for i, g := range outcomes {
		scatter = append(scatter, 100*g.nominal.scatter(0, g.subjects)/g.nominal.bandMean(0))
		resonance = append(resonance, g.nominal.spectrum(0).Highest(hrv.Band{Low: 0.05, High: 0.15}))
		for k := range spectra {
			likeness = append(likeness, 100*math.Abs(g.lookAlike.bandMean(k)/g.listed[k]-1))
			if g.simulated[k] != g.listed[k] {
				differing++
			}
			s := g.nominal.spectrum(k)
			spectra[k].Marks = append(spectra[k].Marks, figure.Line{Label: g.name, X: s.Frequencies()[1:], Y: s.Density[1:], Color: figure.Palette(i)})
		}
		box := func(sample sample) figure.Box {
			return figure.Box{Name: g.name, Values: paper.Map(sample[:min(len(sample), g.subjects)], subject.meanAlpha), Color: figure.Palette(i)}
		}
		nominalAlpha, fittedAlpha = append(nominalAlpha, box(g.nominal)), append(fittedAlpha, box(g.fitted))
	}
	alpha := figure.Axis{Label: "alpha index (ms/mmHg)", Min: 4, Max: 14}

	r.Page.Add(
		page.Section("Table 5.1"),
		page.Textf("A subject is one run of 256 beats with its own noise. Our values are means of %d subjects, because a mean of the dissertation's few has a standard error of up to %.0f%% in LF. "+
			"I_LF and I_HF are the mean Welch densities of the interval over 0.05-0.15 and 0.15-0.35 cycles a beat.", trials, floats.Max(scatter)),
		page.Table{Caption: "The dissertation's values and ours, by group.", Data: groups},
		page.List{
			"The dissertation gives neither the vagal gain a0 nor the breathing amplitude A. They are assumed to be those of deBoer et al. (1987), 9 ms/mmHg and 3 mmHg. The Welch settings, the run's length and the units of the \"Real\" column are assumed too.",
			fmt.Sprintf("Of the six \"Simulated\" values, %d differ from the means of the dissertation's own Tables 6.1-6.3.", differing),
			fmt.Sprintf("A weak vagal gain with no sympathetic effect on the interval (a0 = 3, ka = 0) is within %.0f%% of those means. "+
				"That variant was picked for its likeness, so it says nothing about the author's program.", floats.Max(likeness)),
		},
		page.Figure{Name: "spectra", Figure: figure.Grid(2, spectra...), Caption: fmt.Sprintf(
			"Mean spectra of the printed equations, with breathing at 0.25 Hz. The interval's LF peak is at %.3f to %.3f cycles a beat.", floats.Min(resonance), floats.Max(resonance))},
		page.Section("The fit to each group"),
		page.Text("The vagal gain and one scale for both noises (sI = 25 ms and sP = 2 mmHg at a scale of 1) are set so that the group's mean I_LF and I_HF equal the \"Real\" column. "+
			"The fitted gain depends on the assumed A."),
		page.Table{Caption: "Fitted parameters.", Data: fits},
		page.Figure{Name: "alpha", Caption: "Baroreflex sensitivity of 26, 8 and 8 simulated subjects, as in the dissertation's Figure 6.1.",
			Figure: figure.Grid(2, figure.Boxes("Printed equations", alpha, nominalAlpha...), figure.Boxes("Fitted", alpha, fittedAlpha...))},
	)
}
