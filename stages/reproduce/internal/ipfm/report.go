package ipfm

import (
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// addClaim gives r its summary and verdicts and, if there are recordings, the tables and the section on them.
func addClaim(r *paper.Result, matched likenesses) {
	if len(matched) == 0 {
		r.Summary = "The paper prints no parameters and no numerical results. " +
			"Its one claim is that chaotic thresholds resemble real HRV best. " +
			"Testing that needs recordings, which you can name after `pipeline reproduce ipfm`. " +
			"This page shows the five thresholds at the parameters that we assume, " +
			"and checks our estimators on systems whose values are known."
		r.Comparisons = []paper.Comparison{{
			Item:    "Chaotic thresholds resemble real HRV best",
			Printed: "claimed",
			Ours:    math.NaN(),
			Verdict: paper.NotCheckable,
			Note:    "no recording was given",
		}}
		return
	}
	tests := matched.pairedTests()
	r.Comparisons = claims(len(matched), tests, r.Page.Synthetic)
	r.Summary = summarise(matched, tests)
	if r.Page.Synthetic {
		r.Summary += " Synthetic recordings were used, so this says nothing of real HRV."
	}
	report := paperpage.IPFMClaim{
		MostBeats: mostBeats,
		Medians:   matched.medianTable(),
		Tests:     testTable(tests, len(matched)),
	}
	for _, name := range candidates {
		report.Series = append(report.Series, paperpage.IPFMSeries{
			Name:      name,
			Threshold: slices.Index(sources[:], strings.TrimSuffix(name, twinSuffix)),
			Nonlinear: matched.distances(name, nonlinearMetric),
			Spectral:  matched.distances(name, spectralMetric),
		})
	}
	r.Tables = append(r.Tables, report.Medians, matched.likenessTable(), report.Tests)
	r.Page.Add(report.Blocks()...)
}

// addSources gives r the tables and the sections on the five thresholds and on the known systems.
func addSources(r *paper.Result, runs []sourceRun, known [][3]float64) {
	report := paperpage.IPFMThresholds{Measures: sourceTable(runs), Estimators: estimatorTable(known)}
	for _, run := range runs {
		report.Runs = append(report.Runs, paperpage.IPFMRun{
			Threshold:            run.source,
			Beats:                run.beats,
			Spectrum:             run.spectrum,
			Lyapunov:             run.attractor[lyapunov],
			CorrelationDimension: run.attractor[correlationDimension],
			LFOverHF:             run.lf / run.hf,
		})
	}
	r.Tables = append(r.Tables, report.Measures, report.Estimators)
	r.Page.Add(report.Blocks()...)
}

// likenessColumns name a likeness's three measures, and then its two distances.
var likenessColumns = append(measures[:], "nonlinear_error_pct", "spectral_error_pct")

// column returns the value under likenessColumns[k].
func (l likeness) column(k int) float64 {
	if k < len(l.attractor) {
		return l.attractor[k]
	}
	return l.distance[k-len(l.attractor)]
}

func (c likenesses) medianTable() table.Table {
	median := func(series string, k int) float64 {
		return stats.Median(c.each(series, func(l likeness) float64 { return l.column(k) }))
	}
	fields := []table.Field[string]{table.Text("series", func(series string) string { return series })}
	fields = append(fields, paper.Floats(likenessColumns, median)...)
	return table.Build("medians", append([]string{recorded}, candidates...), fields...)
}

func (c likenesses) likenessTable() table.Table {
	fields := []table.Field[likeness]{
		table.Text("subject", func(l likeness) string { return l.subject }),
		table.Text("series", func(l likeness) string { return l.series }),
		table.Float("threshold_share", func(l likeness) float64 { return l.share }),
	}
	fields = append(fields, paper.Floats(likenessColumns, likeness.column)...)
	return table.Build("likeness", slices.Concat(c...), fields...)
}

func testTable(tests []pairedTest, recordings int) table.Table {
	return table.Build("tests", tests,
		table.Text("series", func(t pairedTest) string { return t.claimed }),
		table.Text("rival", func(t pairedTest) string { return t.rival }),
		table.Text("yardstick", func(t pairedTest) string { return metricNames[t.metric] }),
		table.Int("n", func(pairedTest) int { return recordings }),
		table.Int("n_closer", func(t pairedTest) int { return t.wins }),
		table.Float("median_lead_points", func(t pairedTest) float64 { return t.lead }),
		table.Float("p_holm", func(t pairedTest) float64 { return t.p }))
}

func sourceTable(runs []sourceRun) table.Table {
	fields := []table.Field[sourceRun]{
		table.Text("source", func(r sourceRun) string { return r.source }),
		table.Float(hrv.MeanRR, func(r sourceRun) float64 { return r.mean }),
		table.Float(hrv.SDNN, func(r sourceRun) float64 { return r.sdnn }),
		table.Float(hrv.RMSSD, func(r sourceRun) float64 { return r.rmssd }),
		table.Float(hrv.LF, func(r sourceRun) float64 { return r.lf }),
		table.Float(hrv.HF, func(r sourceRun) float64 { return r.hf }),
	}
	fields = append(fields, paper.Floats(measures[:], func(r sourceRun, k int) float64 { return r.attractor[k] })...)
	return table.Build("sources", runs, fields...)
}

// estimatorTable sets our estimates for each of the knownSystems beside the textbook values.
func estimatorTable(estimates [][3]float64) table.Table {
	type row struct {
		system, measure           string
		textbook, ours, low, high float64
	}
	var rows []row
	for i, system := range knownSystems {
		for k, measure := range measureLabels {
			accept := system.accept[k]
			rows = append(rows, row{system.name, measure, system.textbook[k], estimates[i][k], accept[0], accept[1]})
		}
	}
	return table.Build("estimators", rows,
		table.Text("system", func(r row) string { return r.system }),
		table.Text("measure", func(r row) string { return r.measure }),
		table.Float("textbook", func(r row) float64 { return r.textbook }),
		table.Float("ours", func(r row) float64 { return r.ours }),
		table.Float("low", func(r row) float64 { return r.low }),
		table.Float("high", func(r row) float64 { return r.high }),
		table.Bool("within", func(r row) bool { return r.ours >= r.low && r.ours <= r.high }))
}
