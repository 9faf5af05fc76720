package fitpage

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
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

func tachogramPlot(p fitted.Patient, person, model string) figure.Plot {
	line := func(beats hrv.Series, label string, c figure.Color) figure.Mark {
		return beatplot.Tachogram(beats, beats.Start()-p.Start, 1, label, c)
	}
	return figure.Plot{Marks: []figure.Mark{line(p.Recorded.Beats, person, figure.Grey), line(p.Fitted.Beats, model, figure.Blue)}}
}

// comparison draws the model over the recording, and says what it does not cover.
func comparison(spec models.Spec, p fitted.Patient) []page.Block {
	blocks := []page.Block{page.Section("Recording and model")}
	if own := p.Recorded.Breath; !own.IsZero() {
		plot := breathPlot(p, "recorded", "fitted model")
		plot.X.Label, plot.Y.Label = "Time in the breath, s", "RR less its mean, ms"
		blocks = append(blocks, page.Figure{Name: "breath", Figure: figure.Figure{Plots: []figure.Plot{plot}, Width: 600, Height: 230},
			Caption: fmt.Sprintf("The mean breath, at %.1f a minute, swings by %.0f ms. The model's error is %.2f, where 0 is equal, the best sine has %.2f and a flat line 1.",
				60*own.Hz, own.Swing(), p.Fitted.Breath.ErrorFrom(own), own.Sine().ErrorFrom(own))})
	}
	plot := tachogramPlot(p, "recorded", "fitted model")
	plot.X.Label, plot.Y.Label = "Time, s", "RR, ms"
	blocks = append(blocks, page.Figure{Name: "tachogram", Figure: figure.Figure{Plots: []figure.Plot{plot}, Height: 230},
		Caption: "Each interval against time. The phases are unknown, so the two should look alike but not coincide."})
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
		t.Caption += " The model's values are medians over seeded runs; the plots show the first."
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

// Under these, a classical index of the baroreflex rests on little.
const (
	leastCoherence = 0.5
	fewSequences   = 5
)

// baroreflex sets the two classical indices beside the model's gain, where pressure was recorded.
func baroreflex(p fitted.Patient) []page.Block {
	if p.Recorded.Beats.Systolic == nil {
		return nil
	}
	of := func(name string) float64 { return valueIn(p.Recorded, name) }
	type row struct {
		method, value, basis string
		sound                bool
	}
	rows := []row{
		{"Alpha index, from the spectra", short(of(hrv.BRSAlpha)), fmt.Sprintf("coherence %s in LF and %s in HF", table.Round(of(hrv.BRSCoherenceLF), 2), table.Round(of(hrv.BRSCoherenceHF), 2)),
			min(of(hrv.BRSCoherenceLF), of(hrv.BRSCoherenceHF)) >= leastCoherence},
		{"Sequence method", short(of(hrv.BRSSequence)), "number of sequences: " + short(of(hrv.BRSSequences)), of(hrv.BRSSequences) >= fewSequences},
	}
	for _, q := range p.Fit.Combinations {
		if q.Name == "brs" {
			rows = append(rows, row{"The model's gain, brs", short(q.Value), "90% interval " + short(q.Low) + " to " + short(q.High), q.Identifiable})
		}
	}
	return []page.Block{page.Section("Baroreflex sensitivity"), page.Table{
		Caption: fmt.Sprintf("How far the interval follows the pressure. The methods differ, and need not agree. "+
			"Weak means a coherence under %g, under %d sequences, or a gain that the recording does not determine.", leastCoherence, fewSequences),
		Data: table.Build("", rows,
			table.Text("Method", func(r row) string { return r.method }),
			table.Text("ms/mmHg", func(r row) string { return r.value }),
			table.Text("It rests on", func(r row) string { return r.basis + map[bool]string{false: " (weak)"}[r.sound] })),
		Tone: func(i, j int) page.Tone { return tone.WarnIf(j == 2 && !rows[i].sound) },
	}}
}
