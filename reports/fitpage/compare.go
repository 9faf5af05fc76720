package fitpage

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// The recording is grey in every plot, and the model blue.
const (
	recordedColor = figure.Grey
	modelColor    = figure.Blue
)

// plotHeight is that of the plots of the model over the recording, in pixels.
const plotHeight = 230

// comparisonSection draws the model over the recording, and says what it does not reproduce.
func comparisonSection(spec models.Spec, p fitted.Patient) []page.Block {
	blocks := []page.Block{page.Section("Recording and model")}
	// The most telling figure comes first: a prediction of the very beats, or else the mean breath.
	if p.Driven != nil {
		blocks = append(blocks, predictionFigure(p))
	}
	if !p.Recorded.Breath.IsZero() {
		blocks = append(blocks, breathFigure(p))
	}
	if p.Driven == nil {
		blocks = append(blocks, simulationFigure(p))
	}
	if len(p.Fitted.Uncovered) > 0 {
		blocks = append(blocks, page.Callout{
			Tone:  page.Warning,
			Title: "Features of the recording that the model does not reproduce",
			Items: p.Fitted.Uncovered,
		})
	}
	return append(blocks, measureTable(spec, p), page.Fold{Summary: "Poincaré plots and spectra", Blocks: shapeFigures(p)})
}

// measureOf is NaN where the arm lacks the measure.
func measureOf(arm fitted.Arm, name string) float64 {
	x, ok := arm.Measures.Get(name)
	if !ok {
		return math.NaN()
	}
	return x
}

// legend has the labels of a plot's two lines. The zero value leaves them out.
type legend struct{ recorded, model string }

// breathPlot draws the model's mean breath over the person's, shifted to match it best.
func breathPlot(p fitted.Patient, labels legend) figure.Plot {
	own := p.Recorded.Breath
	recorded := beatplot.Breath(own, own.Hz, labels.recorded, recordedColor)
	recorded.Width = 4 // so that it shows beneath a model that matches it
	model := beatplot.Breath(p.Fitted.Breath.Aligned(own), own.Hz, labels.model, modelColor)
	return figure.Plot{Marks: []figure.Mark{recorded, model}}
}

func breathFigure(p fitted.Patient) page.Figure {
	plot := breathPlot(p, legend{"recorded", "fitted model"})
	plot.X.Label = "Time in the breath, s"
	plot.Y.Label = "RR less its mean, ms"
	own := p.Recorded.Breath
	return page.Figure{
		Name:   "breath",
		Figure: figure.Figure{Plots: []figure.Plot{plot}, Width: 600, Height: plotHeight},
		Caption: fmt.Sprintf("The mean breath is the course of the interval through one breath, "+
			"averaged over the breaths. "+
			"At %.1f breaths a minute, the recorded one swings by %.0f ms. "+
			"The model's error is %.2f, on a scale where a perfect match has 0, "+
			"the best sine wave has %.2f and a flat line has 1.",
			60*own.Hz, own.Swing(), p.Fitted.Breath.ErrorFrom(own), own.Sine().ErrorFrom(own)),
	}
}

// tachogramPlot draws, over the recorded intervals, those predicted from the breath, or else one of the model's runs.
func tachogramPlot(p fitted.Patient, labels legend) figure.Plot {
	recorded := p.Recorded.Beats
	if p.Driven != nil {
		// The prediction is on the recording's own clock.
		return figure.Plot{Marks: []figure.Mark{
			beatplot.Tachogram(recorded, 0, 1, labels.recorded, recordedColor),
			beatplot.Tachogram(p.Driven.Beats, 0, 1, labels.model, modelColor),
		}}
	}
	// A run has a clock of its own, so both series are drawn from the start of the stretch.
	run := p.Fitted.Beats
	return figure.Plot{Marks: []figure.Mark{
		beatplot.Tachogram(recorded, recorded.Start()-p.Start, 1, labels.recorded, recordedColor),
		beatplot.Tachogram(run, run.Start()-p.Start, 1, labels.model, modelColor),
	}}
}

func tachogramFigure(caption string, plots ...figure.Plot) page.Figure {
	for i := range plots {
		plots[i].X.Label = "Time, s"
		plots[i].Y.Label = "RR, ms"
	}
	return page.Figure{Name: "tachogram", Figure: figure.Figure{Plots: plots, Height: plotHeight}, Caption: caption}
}

func simulationFigure(p fitted.Patient) page.Figure {
	const caption = "The recorded intervals, and those of one run of the fitted model. The model does not know when " +
		"each of the person's waves began, so the two should look alike but need not coincide."
	return tachogramFigure(caption, tachogramPlot(p, legend{"recorded", "fitted model"}))
}

// closeUp is the length of the stretch that is drawn again, large enough to see single breaths, in seconds.
const closeUp = 60

func predictionFigure(p fitted.Patient) page.Figure {
	caption := spaced("The recorded intervals, and those that the fit predicts from the measured breath alone.",
		explainedInWords(p.Driven.Explained),
		"The model was fitted to these same beats, so this is no independent test of it. "+
			"Slow drifts do not come from the breath, and are not predicted.")
	whole := tachogramPlot(p, legend{"recorded", "predicted from the breath"})
	if p.Length <= 2*closeUp {
		return tachogramFigure(caption, whole)
	}
	from := p.Start + (p.Length-closeUp)/2
	middle := fitted.Patient{
		Recorded: fitted.Arm{Beats: p.Recorded.Beats.Window(from, from+closeUp)},
		Driven:   &fitted.Driven{Beats: p.Driven.Beats.Window(from, from+closeUp)},
	}
	return tachogramFigure(caption+" The lower plot enlarges the middle minute.", whole, tachogramPlot(middle, legend{}))
}

func explainedInWords(share fitted.Number) string {
	if share > 0 {
		return fmt.Sprintf("The prediction explains %.0f%% of the variance above %g Hz.", 100*share, breathphase.SlowestHz)
	}
	return "The prediction is no better than a constant."
}

// shownMeasures lists the rows of the table of measures. Those that the recording lacks are left out.
func shownMeasures(recorded fitted.Arm) (columns []hrv.Column) {
	names := slices.Concat(
		results.IndependentMeasures(),
		[]string{hrv.SD2, hrv.BreathSwing},
		results.Powers.Measures(),
		results.Unseen.Measures())
	for _, name := range names {
		if !math.IsNaN(measureOf(recorded, name)) {
			column, _ := hrv.ColumnOf(name)
			columns = append(columns, column)
		}
	}
	return columns
}

func measureTable(spec models.Spec, p fitted.Patient) page.Table {
	rows := shownMeasures(p.Recorded)
	in := func(arm fitted.Arm) func(hrv.Column) string {
		return func(c hrv.Column) string { return threeDigits(measureOf(arm, c.Name)) }
	}
	offBy := func(c hrv.Column) string {
		return signedPct(errorPct(measureOf(p.Fitted, c.Name), measureOf(p.Recorded, c.Name)))
	}
	return page.Table{
		Caption: measureCaption(spec, p, rows),
		Data: table.Build("", rows,
			table.Text("Measure", func(c hrv.Column) string { return withUnit(c.Label, c.Unit) }),
			table.Text("Recorded", in(p.Recorded)),
			table.Text("Fitted model", in(p.Fitted)),
			table.Text("Off by", offBy),
			table.Text("Before the fit", in(p.Derived))),
		Note: underColumn(0, func(i int) string { return rows[i].Meaning }),
	}
}

func signedPct(pct float64) string {
	if !numeric.Finite(pct) {
		return "-"
	}
	rounded := math.Round(10*pct) / 10
	if rounded == 0 {
		return "+0.0%" // and never -0.0%
	}
	return fmt.Sprintf("%+.1f%%", rounded)
}

func measureCaption(spec models.Spec, p fitted.Patient, rows []hrv.Column) string {
	has := func(name string) bool { return slices.Contains(hrv.Names(rows), name) }
	caption := "The measures of the recording, and those of the model after and before the fit. " +
		"SDSD and SD1 are left out, because they nearly repeat RMSSD."
	if slices.ContainsFunc(results.Unseen.Measures(), has) {
		caption += " The fit does not aim at sample entropy or DFA alpha1, " +
			"so they test the model better than the others do."
	}
	if spec.Ours && has(hrv.SampEn) {
		caption += " This model was, however, designed with sample entropy in view."
	}
	if spec.Replicates > 0 {
		caption += " The model is random, so its values are medians over several runs. The plots show the first run."
	}
	if p.Derived.Status != results.OK {
		caption += " The run before the fit failed: " + p.Derived.Reason + "."
	}
	return caption
}

// shapeFigures are the Poincaré plots, on one scale, and the spectra.
func shapeFigures(p fitted.Patient) []page.Block {
	var poincare []figure.Plot
	spectra := figure.Plot{
		X: figure.Axis{Label: "Frequency, Hz"},
		Y: figure.Axis{Label: "Density, ms²/Hz", Log: true},
	}
	const margin = 10 // ms
	valid := stats.Sorted(slices.Concat(beatplot.Valid(p.Recorded.Beats), beatplot.Valid(p.Fitted.Beats)))
	least := stats.Quantile(valid, 0) - margin
	most := stats.Quantile(valid, 1) + margin
	add := func(beats hrv.Series, label string, color figure.Color) {
		if beats.Len() == 0 {
			return
		}
		poincare = append(poincare, figure.Plot{
			Title:  label,
			X:      figure.Axis{Label: "RR, ms", Min: least, Max: most},
			Y:      figure.Axis{Label: "Next RR, ms", Min: least, Max: most},
			Square: true,
			Marks:  []figure.Mark{beatplot.Poincare(beats, "", color)},
		})
		line, _ := beatplot.Spectrum(beats, hrv.Options{}, label, color) // without a spectrum, the line is empty
		spectra.Marks = append(spectra.Marks, line)
	}
	add(p.Recorded.Beats, "recorded", recordedColor)
	add(p.Fitted.Beats, "fitted model", modelColor)
	return []page.Block{
		page.Figure{
			Name: "poincare", Figure: figure.Grid(2, poincare...),
			Caption: "A Poincaré plot shows each interval against the next one.",
		},
		page.Figure{
			Name: "spectrum", Figure: figure.One(spectra),
			Caption: "The spectra of the intervals, by the Lomb-Scargle method.",
		},
	}
}
