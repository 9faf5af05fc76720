package fitpage

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func column(name string) hrv.Column {
	c, _ := hrv.ColumnOf(name)
	return c
}

// valueIn is NaN where the arm lacks the measure.
func valueIn(arm fitted.Arm, name string) float64 {
	if x, ok := arm.Measures.Get(name); ok {
		return x
	}
	return math.NaN()
}

// breathPlot draws the model's mean breath over the person's.
func breathPlot(p fitted.Patient, person, model string) figure.Plot {
	own := beatplot.Breath(p.Recorded.Breath, p.Recorded.Breath.Hz, person, figure.Grey)
	own.Width = 4
	return figure.Plot{Marks: []figure.Mark{own, beatplot.Breath(p.Fitted.Breath.Aligned(p.Recorded.Breath), p.Recorded.Breath.Hz, model, figure.Blue)}}
}

// tachogramPlot draws over the recording the prediction from the breath, or else one of the model's runs.
func tachogramPlot(p fitted.Patient, person, model string) figure.Plot {
	line := func(beats hrv.Series, label string, c figure.Color) figure.Mark {
		return beatplot.Tachogram(beats, beats.Start()-p.Start, 1, label, c)
	}
	if p.Driven != nil {
		recorded := beatplot.Tachogram(p.Recorded.Beats, 0, 1, person, figure.Grey)
		return figure.Plot{Marks: []figure.Mark{recorded, beatplot.Tachogram(p.Driven.Beats, 0, 1, model, figure.Blue)}}
	}
	return figure.Plot{Marks: []figure.Mark{line(p.Recorded.Beats, person, figure.Grey), line(p.Fitted.Beats, model, figure.Blue)}}
}

// closeUp (s) is the stretch that is drawn again, large enough to see single breaths.
const closeUp = 60

func tachogramFigure(p fitted.Patient) page.Figure {
	draw := func(p fitted.Patient, person, model string) figure.Plot {
		plot := tachogramPlot(p, person, model)
		plot.X.Label, plot.Y.Label = "Time, s", "RR, ms"
		return plot
	}
	if p.Driven == nil {
		return page.Figure{
			Name: "tachogram", Figure: figure.Figure{Plots: []figure.Plot{draw(p, "recorded", "fitted model")}, Height: 230},
			Caption: "Each interval against time. The phases are unknown, so the two should look alike but not coincide.",
		}
	}
	f := page.Figure{
		Name: "tachogram", Figure: figure.Figure{Plots: []figure.Plot{draw(p, "recorded", "predicted from the breath")}, Height: 230},
		Caption: "The recorded intervals, and those that the fit predicts from the measured breath alone. " + explainedInWords(p.Driven.Explained) +
			" The fit aims at these beats, so that is no test of it, and slower drifts are not the breath's.",
	}
	if p.Length > 2*closeUp {
		from := p.Start + (p.Length-closeUp)/2
		p.Recorded.Beats = p.Recorded.Beats.Window(from, from+closeUp)
		p.Driven = &fitted.Driven{Beats: p.Driven.Beats.Window(from, from+closeUp)}
		f.Figure.Plots = append(f.Figure.Plots, draw(p, "", ""))
		f.Caption += " The lower plot enlarges the middle minute."
	}
	return f
}

func explainedInWords(share fitted.Number) string {
	if !(share > 0) {
		return "The prediction is no better than a constant."
	}
	return fmt.Sprintf("The prediction explains %.0f%% of the variance above %g Hz.", 100*share, breathphase.SlowestHz)
}

// comparison draws the model over the recording, and says what it does not cover.
func comparison(spec models.Spec, p fitted.Patient) []page.Block {
	blocks := []page.Block{page.Section("Recording and model")}
	if p.Driven != nil {
		blocks = append(blocks, tachogramFigure(p))
	}
	if own := p.Recorded.Breath; !own.IsZero() {
		plot := breathPlot(p, "recorded", "fitted model")
		plot.X.Label, plot.Y.Label = "Time in the breath, s", "RR less its mean, ms"
		blocks = append(blocks, page.Figure{Name: "breath", Figure: figure.Figure{Plots: []figure.Plot{plot}, Width: 600, Height: 230},
			Caption: fmt.Sprintf("The mean breath, at %.1f a minute, swings by %.0f ms. The model's error is %.2f, where 0 is equal, the best sine has %.2f and a flat line 1.",
				60*own.Hz, own.Swing(), p.Fitted.Breath.ErrorFrom(own), own.Sine().ErrorFrom(own))})
	}
	if p.Driven == nil {
		blocks = append(blocks, tachogramFigure(p))
	}
	if len(p.Fitted.Uncovered) > 0 {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Title: "What the model's runs do not cover", Items: p.Fitted.Uncovered})
	}
	return append(blocks, measureTable(spec, p), page.Fold{Summary: "Poincaré plots and spectra", Blocks: shapeFigures(p)})
}

func measureTable(spec models.Spec, p fitted.Patient) page.Table {
	names := slices.Concat(results.IndependentMeasures(), []string{hrv.SD2, hrv.BreathSwing}, results.Powers.Measures(), results.Unseen.Measures())
	names = slices.DeleteFunc(names, func(name string) bool { return math.IsNaN(valueIn(p.Recorded, name)) })
	in := func(arm fitted.Arm) func(string) string {
		return func(name string) string { return short(valueIn(arm, name)) }
	}
	t := page.Table{Caption: "SDSD and SD1 are nearly RMSSD over again. No fit aims at sample entropy or DFA alpha1, so they are the better test."}
	t.Data = table.Build("", names,
		table.Text("Measure", func(name string) string { return withUnit(column(name).Label, column(name).Unit) }),
		table.Text("Recorded", in(p.Recorded)), table.Text("Fitted model", in(p.Fitted)),
		table.Text("Off by", func(name string) string {
			if off := 100 * (valueIn(p.Fitted, name)/valueIn(p.Recorded, name) - 1); math.Abs(off) < math.Inf(1) {
				return fmt.Sprintf("%+.1f%%", math.Round(10*off)/10+0) // adding 0 turns -0 into 0
			}
			return "-"
		}),
		table.Text("Before the fit", in(p.Derived)))
	t.Note = func(row, j int) string {
		if row < 0 || j > 0 {
			return ""
		}
		return column(names[row]).Meaning
	}
	if spec.Ours {
		t.Caption += " This model was designed with sample entropy in view, though."
	}
	if spec.Replicates > 0 {
		t.Caption += " The model's values are medians over seeded runs; a plot of one run shows the first."
	}
	if p.Derived.Status != results.OK {
		t.Caption += " The run before the fit failed: " + p.Derived.Reason + "."
	}
	return t
}

func shapeFigures(p fitted.Patient) []page.Block {
	var poincare []figure.Plot
	least, most := math.Inf(1), 0.0
	spectrum := figure.Plot{X: figure.Axis{Label: "Frequency, Hz"}, Y: figure.Axis{Label: "Density, ms²/Hz", Log: true}}
	for _, arm := range []struct {
		label string
		beats hrv.Series
		color figure.Color
	}{{"recorded", p.Recorded.Beats, figure.Grey}, {"fitted model", p.Fitted.Beats, figure.Blue}} {
		if arm.beats.Len() == 0 {
			continue
		}
		valid := stats.Sorted(beatplot.Valid(arm.beats))
		least, most = min(least, stats.Quantile(valid, 0)), max(most, stats.Quantile(valid, 1))
		line, _ := beatplot.Spectrum(arm.beats, hrv.Options{}, arm.label, arm.color) // without a spectrum the line is empty
		spectrum.Marks = append(spectrum.Marks, line)
		poincare = append(poincare, figure.Plot{Title: arm.label, Square: true, Marks: []figure.Mark{beatplot.Poincare(arm.beats, "", arm.color)}})
	}
	for i := range poincare {
		poincare[i].X = figure.Axis{Label: "RR, ms", Min: least - 10, Max: most + 10}
		poincare[i].Y = figure.Axis{Label: "Next RR, ms", Min: least - 10, Max: most + 10}
	}
	return []page.Block{
		page.Figure{Name: "poincare", Figure: figure.Grid(2, poincare...), Caption: "Poincaré plots: each interval against the next."},
		page.Figure{Name: "spectrum", Figure: figure.One(spectrum), Caption: "Lomb-Scargle spectra."},
	}
}
