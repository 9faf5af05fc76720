package paperpage

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// IPFMClaim is the test, on recordings, of the claim that chaotic thresholds resemble real HRV best.
type IPFMClaim struct {
	MostBeats int // that are taken of a recording
	Series    []IPFMSeries
	// Medians has each series's medians over the recordings, and Tests a row for each paired test.
	Medians, Tests table.Table
}

// IPFMSeries is one kind of simulated series, with its distance (%) from each recording.
type IPFMSeries struct {
	Name string
	// Threshold is the place of its threshold in IPFMThresholds.Runs, or -1 if the model did not make it.
	Threshold           int
	Nonlinear, Spectral []float64
}

// Blocks returns the section on the claim.
func (c IPFMClaim) Blocks() []page.Block {
	return []page.Block{
		page.Section("The claim, tested on the recordings"),
		page.List{
			fmt.Sprintf("We take at most the first %d intervals of each recording, and flag its artefacts. "+
				"Every simulated series is given the recording's length, its gaps and the resolution of its clock.",
				c.MostBeats),
			"With each threshold, the model is matched to the recording's mean interval and to its power in three " +
				"bands: below 0.04 Hz, LF and HF. A varying threshold is tried at a third, " +
				"two thirds and all of the greatest strength that exceeds no band's power, " +
				"and a sine at each band's peak supplies the rest. Its errors are means over those three strengths. " +
				"Nothing is fitted to the nonlinear measures.",
			"The nonlinear error is the mean relative error of three measures: " +
				"the Lyapunov exponent, the correlation dimension and the information dimension. " +
				"The spectral error is the share of the power that would have to move, between bins of 0.01 Hz, " +
				"to give the recording's spectrum.",
			"A twin is a surrogate series. It has the values and nearly the spectrum of a threshold, " +
				"or of the recording, but its phases are random, so it holds no chaos. " +
				"If a chaotic threshold does no better than its twin, it owes its likeness to its " +
				"spectrum and not to chaos.",
			fmt.Sprintf("Each comparison is Wilcoxon's signed-rank test over the recordings, "+
				"with Holm's correction for all %d comparisons. The verdict \"partly\" means that a threshold is "+
				"the closer one in at least three recordings of four, but not significantly so.", c.Tests.Len()),
		},
		page.Figure{Name: "errors", Figure: c.errorFigure(), Caption: "How far each kind of series lies from each " +
			"recording. A lower error means a closer likeness."},
		page.Table{Data: c.Medians, Caption: "The median of each measure and error over the recordings."},
		page.Table{Data: c.Tests, Caption: "Every comparison. Those with a twin are our own, " +
			"and are not counted among the paper's results."},
	}
}

func (c IPFMClaim) errorFigure() figure.Figure {
	var nonlinear, spectral []figure.Box
	for _, s := range c.Series {
		color := figure.Black
		if s.Threshold >= 0 {
			color = figure.Palette(s.Threshold)
		}
		nonlinear = append(nonlinear, figure.Box{Name: s.Name, Values: s.Nonlinear, Color: color})
		spectral = append(spectral, figure.Box{Name: s.Name, Values: s.Spectral, Color: color})
	}
	y := figure.Axis{Label: "error (%)"}
	return figure.Grid(1, figure.Boxes("Nonlinear measures", y, nonlinear...), figure.Boxes("Spectrum", y, spectral...))
}

// IPFMThresholds describes the model's five thresholds at its default parameters.
type IPFMThresholds struct {
	// Runs has the fixed threshold, the random one, the logistic map, and then the other chaotic ones.
	Runs []IPFMRun
	// Measures has a row for each run, and Estimators one for each measure of each known system.
	Measures, Estimators table.Table
}

// IPFMRun is the model's run with one threshold.
type IPFMRun struct {
	Threshold                                string
	Beats                                    hrv.Series
	Spectrum                                 hrv.Spectrum
	Lyapunov, CorrelationDimension, LFOverHF float64
}

// Blocks returns the sections on the thresholds and on the estimators.
func (t IPFMThresholds) Blocks() []page.Block {
	return []page.Block{
		page.Section("The five thresholds"),
		page.Text("In the integral pulse frequency modulation (IPFM) model, " +
			"the heart beats whenever the integral of an autonomic input reaches a threshold. " +
			"The threshold is fixed, or random (gauss), or follows one of three chaotic systems (logistic, " +
			"feigenbaum and lorenz). " +
			"The paper gives no parameters and names no estimators, so we assume all of them. " +
			"Each run has 5000 simulated beats."),
		page.Table{Data: t.Measures, Caption: "The measures of each run. The band powers are found by Welch's " +
			"method, with the intervals taken as evenly spaced."},
		page.Figure{Name: "sources", Figure: t.gallery(), Caption: "The intervals, the Poincaré plot and the " +
			"spectrum that each threshold gives."},
		t.randomBesideChaotic(),
		page.Section("The estimators on known systems"),
		page.Table{Data: t.Estimators,
			Caption: "Our estimators of the nonlinear measures, tried on 5000 samples of systems whose values are " +
				"known. The columns low and high give the range that one such series may yield. " +
				"That range allows for a known bias: the values of the one-dimensional maps crowd at a few points, " +
				"which lowers their correlation dimension."},
	}
}

func (t IPFMThresholds) randomBesideChaotic() page.Text {
	random := t.Runs[1]
	chaotic := t.Runs[2:]
	logistic := chaotic[0]
	var dimensions []float64
	for _, run := range chaotic {
		dimensions = append(dimensions, run.CorrelationDimension)
	}
	lesson := ""
	if random.Lyapunov > 0 {
		lesson = ", so a positive exponent does not show chaos"
	}
	return page.Textf("The random threshold gives a Lyapunov exponent of %.2f per beat%s. "+
		"Its correlation dimension is %.2f in an embedding of %d dimensions, "+
		"while those of the chaotic thresholds lie between %.2f and %.2f. "+
		"Its LF/HF ratio is %.2f, and that of the logistic map is %.2f.",
		random.Lyapunov, lesson,
		random.CorrelationDimension, hrv.IntervalEmbedding().Dimension, slices.Min(dimensions), slices.Max(dimensions),
		random.LFOverHF, logistic.LFOverHF)
}

// gallery has a row of three plots for each threshold, all on the same scales.
func (t IPFMThresholds) gallery() figure.Figure {
	const beatsShown = 120
	interval := figure.Axis{Label: "interval (ms)", Min: 700, Max: 1000}
	nextInterval := interval
	nextInterval.Label = "next interval (ms)"
	density := figure.Axis{Label: "ms²/Hz", Log: true, Min: 1, Max: 1e5}
	var plots []figure.Plot
	for i, run := range t.Runs {
		color := figure.Palette(i)
		tachogram := beatplot.Tachogram(run.Beats.Slice(0, min(beatsShown, run.Beats.Len())), 0, 1, "", color)
		poincare := beatplot.Poincare(run.Beats, "", color)
		spectrum := spectrumLine(run.Spectrum, "", color)
		plots = append(plots,
			figure.Plot{
				Title: run.Threshold,
				X:     figure.Axis{Label: "time (s)"},
				Y:     interval,
				Marks: []figure.Mark{tachogram},
			},
			figure.Plot{X: interval, Y: nextInterval, Marks: []figure.Mark{poincare}},
			figure.Plot{X: figure.Axis{Label: "frequency (Hz)"}, Y: density, Marks: []figure.Mark{spectrum}})
	}
	gallery := figure.Grid(3, plots...)
	gallery.Height = 200
	return gallery
}
