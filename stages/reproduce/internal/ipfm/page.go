package ipfm

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

var likenessColumns = append(measures[:], "nonlinear_error_pct", "spectral_error_pct")

func (l likeness) column(k int) float64 { return append(l.attractor[:], l.distance[:]...)[k] }

func colorOf(series string) figure.Color {
	if i := slices.Index(sources[:], strings.TrimSuffix(series, twinSuffix)); i >= 0 {
		return figure.Palette(i)
	}
	return figure.Black
}

func claimPage(r *paper.Result, cohort likenesses, contests []contest) {
	medians := table.Build("medians", append([]string{recorded}, candidates...), append(
		[]table.Field[string]{table.Text("series", func(series string) string { return series })},
		paper.Floats(likenessColumns, func(series string, k int) float64 {
			return stats.Median(cohort.each(series, func(l likeness) float64 { return l.column(k) }))
		})...)...)
	each := table.Build("likeness", slices.Concat(cohort...), append([]table.Field[likeness]{
		table.Text("subject", func(l likeness) string { return l.subject }),
		table.Text("series", func(l likeness) string { return l.series }),
		table.Float("threshold_share", func(l likeness) float64 { return l.share }),
	}, paper.Floats(likenessColumns, likeness.column)...)...)
	tests := table.Build("tests", contests,
		table.Text("series", func(c contest) string { return c.claimed }),
		table.Text("rival", func(c contest) string { return c.rival }),
		table.Text("yardstick", func(c contest) string { return yardsticks[c.yardstick] }),
		table.Int("n", func(contest) int { return len(cohort) }),
		table.Int("n_closer", func(c contest) int { return c.wins }),
		table.Float("median_lead_points", func(c contest) float64 { return c.lead }),
		table.Float("p_holm", func(c contest) float64 { return c.p }))
	r.Tables = append(r.Tables, medians, each, tests)

	var plots []figure.Plot
	for yardstick, title := range [2]string{"Nonlinear measures", "Spectrum"} {
		var boxes []figure.Box
		for _, series := range candidates {
			boxes = append(boxes, figure.Box{Name: series, Values: cohort.distances(series, yardstick), Color: colorOf(series)})
		}
		plots = append(plots, figure.Boxes(title, figure.Axis{Label: "error (%)"}, boxes...))
	}
	r.Page.Add(
		page.Section("The claim, tested on the recordings"),
		page.List{
			fmt.Sprintf("Each recording gives its first %d intervals at most, with artefacts flagged. Every simulated series has its length, clock and gaps.", mostBeats),
			"Every threshold is matched to the recording's mean interval and to its power below 0.04 Hz, in LF and in HF. The threshold takes a third, two thirds and all of the most power that fits in those bands, and a tone at each band's peak supplies the rest. Errors are means over the three strengths. Nothing is fitted to the nonlinear measures.",
			"The nonlinear error is the mean relative error of the Lyapunov exponent and the two dimensions. The spectral error is the share of the power that lies in other bins of 0.01 Hz than the recording's.",
			"A threshold's twin has its values and spectrum with random phases, and the recording's twin is made likewise. A chaotic threshold that does no better than its twin owes its likeness to its spectrum and not to chaos.",
			fmt.Sprintf("Each comparison is Wilcoxon's test over recordings, with Holm's correction for all %d. \"Partly\" is a lead in three recordings of four that is not significant.", len(contests)),
		},
		page.Figure{Name: "errors", Caption: "Distance from each recording; lower is closer.", Figure: figure.Grid(1, plots...)},
		page.Table{Caption: "Medians over the recordings.", Data: medians},
		page.Table{Caption: "Every contest. Those against a twin are ours, and are not counted among the paper's results.", Data: tests},
	)
}

func sourcesPage(r *paper.Result, runs []sourceRun, known [][3]float64) {
	measured := table.Build("sources", runs, append([]table.Field[sourceRun]{
		table.Text("source", func(r sourceRun) string { return r.source }),
		table.Float(hrv.MeanRR, func(r sourceRun) float64 { return r.mean }),
		table.Float(hrv.SDNN, func(r sourceRun) float64 { return r.sdnn }),
		table.Float(hrv.RMSSD, func(r sourceRun) float64 { return r.rmssd }),
		table.Float(hrv.LF, func(r sourceRun) float64 { return r.lf }),
		table.Float(hrv.HF, func(r sourceRun) float64 { return r.hf }),
	}, paper.Floats(measures[:], func(r sourceRun, k int) float64 { return r.attractor[k] })...)...)

	type check struct {
		system, measure string
		textbook, ours  float64
		accept          [2]float64
	}
	var checks []check
	for i, system := range knownSystems {
		for k, name := range [3]string{"Lyapunov exponent", "correlation dimension", "information dimension"} {
			checks = append(checks, check{system.name, name, system.textbook[k], known[i][k], system.accept[k]})
		}
	}
	estimators := table.Build("estimators", checks,
		table.Text("system", func(c check) string { return c.system }),
		table.Text("measure", func(c check) string { return c.measure }),
		table.Float("textbook", func(c check) float64 { return c.textbook }),
		table.Float("ours", func(c check) float64 { return c.ours }),
		table.Float("low", func(c check) float64 { return c.accept[0] }),
		table.Float("high", func(c check) float64 { return c.accept[1] }),
		table.Bool("within", func(c check) bool { return c.ours >= c.accept[0] && c.ours <= c.accept[1] }))
	r.Tables = append(r.Tables, measured, estimators)

	var plots []figure.Plot
	for _, run := range runs {
		color := colorOf(run.source)
		interval := figure.Axis{Label: "interval (ms)", Min: 700, Max: 1000}
		plots = append(plots,
			figure.Plot{Title: run.source, X: figure.Axis{Label: "time (s)"}, Y: interval, Marks: []figure.Mark{beatplot.Tachogram(run.beats.Slice(0, 120), 0, 1, "", color)}},
			figure.Plot{X: interval, Y: figure.Axis{Label: "next interval (ms)", Min: 700, Max: 1000}, Marks: []figure.Mark{beatplot.Poincare(run.beats, "", color)}},
			figure.Plot{X: figure.Axis{Label: "frequency (Hz)"}, Y: figure.Axis{Label: "ms²/Hz", Log: true, Min: 1, Max: 1e5},
				Marks: []figure.Mark{figure.Line{X: run.spectrum.Frequencies()[1:], Y: run.spectrum.Density[1:], Color: color}}})
	}
	gallery := figure.Grid(3, plots...)
	gallery.Height = 200
	random := runs[1]
	chaotic := paper.Map(runs[2:], func(r sourceRun) float64 { return r.attractor[1] })
	r.Page.Add(
		page.Section("The five thresholds"),
		page.Text("The paper gives no parameter and names no estimator, so all of them are assumed here. Each run is 5000 simulated beats."),
		page.Table{Caption: "Measures at the default parameters. Band powers are Welch's, on the intervals as they are.", Data: measured},
		page.Figure{Name: "sources", Caption: "Intervals, Poincaré plot and spectrum for each threshold.", Figure: gallery},
		page.Textf("The random threshold has an exponent of %.2f a beat%s. Its correlation dimension is %.2f, of the embedding's %d, against %.2f to %.2f for the chaotic ones. "+
			"Its LF/HF is %.2f, and the logistic map's %.2f.", random.attractor[0], paper.Either(random.attractor[0] > 0, ", so a positive exponent does not show chaos", ""),
			random.attractor[1], hrv.IntervalEmbedding().Dimension, floats.Min(chaotic), floats.Max(chaotic), random.lf/random.hf, runs[2].lf/runs[2].hf),
		page.Section("The estimators on known systems"),
		page.Table{Caption: "One orbit of 5000 samples each. Low and high bound what such an orbit may give. They allow for the spikes in the density of the one-dimensional maps, which lower the correlation dimension.", Data: estimators},
	)
}
