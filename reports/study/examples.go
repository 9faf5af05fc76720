package study

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// examples draws a few splits in full. The first is open, and the others are folded.
func (r *report) examples() {
	examples := r.exampleSplits()
	if len(examples) == 0 {
		return
	}
	r.say("These splits were chosen by their recorded SDNN alone, and not by how well a model did.", r.howToReadExamples())
	for i, e := range examples {
		title := exampleTitle(e) + ": " + e.Why
		draw := func() { r.example(i+1, e) }
		if i == 0 {
			r.Add(page.Subsection(title))
			draw()
		} else {
			r.fold(title, draw)
		}
	}
}

// exampleSplits returns the study's examples, led by this condition's typical split if its beats are at hand.
func (r *report) exampleSplits() []results.Example {
	split, _ := r.typicalSplit()
	typical := r.gallery[split]
	leadsAlready := len(r.s.Examples) > 0 && splitOfExample(r.s.Examples[0]) == split
	if len(typical.Beats) == 0 || leadsAlready {
		return r.s.Examples
	}
	typical.Why = "median SDNN here"
	return append([]results.Example{typical}, r.s.Examples...)
}

func (r *report) howToReadExamples() string {
	hasRandomModel := r.anyModel(func(spec models.Spec) bool { return spec.Replicates > 0 })
	return sentences(
		"A model's rhythms need not be in step with the person's, so compare the character of the curves and not their timing.",
		onlyIf(hasRandomModel, "A random model is simulated many times, and the first simulation that succeeded is drawn."),
		"In the Poincaré plots, intervals that lie on the ticks of a recorder's clock are spread within one tick,",
		"so that equal ones do not hide each other.")
}

func exampleTitle(e results.Example) string {
	return fmt.Sprintf("Subject %s, split %d", e.Subject, e.Split)
}

// beatsOf returns an example's series from one source. It is empty if the run failed.
func beatsOf(e results.Example, source results.Source) hrv.Series {
	for _, b := range e.Beats {
		if b.Model == source.Model && b.Arm == source.Arm {
			return b.Series
		}
	}
	return hrv.Series{}
}

// elapsed is the time of each beat from the start of the series, s.
func elapsed(s hrv.Series) []float64 {
	return each(s.End, func(t float64) float64 { return t - s.Start() })
}

// example draws one split three ways. The number keeps the figures' files apart.
func (r *report) example(number int, e results.Example) {
	add := func(name string, f figure.Figure, caption string) {
		r.Add(page.Figure{Name: fmt.Sprint(name, "-", number), Figure: f, Caption: exampleTitle(e) + ". " + caption})
	}
	add("poincare", r.poincarePlots(e),
		"Poincaré plots of the subject and each model, which set each interval against the next.")
	add("tachograms", r.tachograms(e),
		"The intervals over time, on one scale in each column. A gap is a missing or flagged interval.")
	add("spectra", r.spectra(e), "Lomb-Scargle spectra of the intervals, averaged over 0.01 Hz.")
}

// failedTitle ends the title of a plot whose run failed.
const failedTitle = ": failed"

// seriesMark draws a series of beats in some way.
type seriesMark func(s hrv.Series, label string, c figure.Color) figure.Mark

// overlays has a row for each arm, and in it a plot for each model that draws its beats over the recorded ones.
func (r *report) overlays(e results.Example, x, y figure.Axis, mark seriesMark) figure.Figure {
	behind := mark(beatsOf(e, recorded), "Recorded", figure.Grey)
	f := figure.Figure{Columns: columnsFor(len(r.s.Models))}
	for _, source := range r.sources(results.Fitted, results.Derived) {
		title := r.sourceAndArm(source)
		beats := beatsOf(e, source)
		if beats.Len() == 0 {
			f.Plots = append(f.Plots, figure.Plot{Title: title + failedTitle})
			continue
		}
		marks := []figure.Mark{behind, mark(beats, r.sourceName(source), r.color(source))}
		f.Plots = append(f.Plots, figure.Plot{Title: title, X: x, Y: y, Marks: marks})
	}
	return f
}

func (r *report) poincarePlots(e results.Example) figure.Figure {
	mark := func(s hrv.Series, label string, c figure.Color) figure.Mark { return beatplot.Poincare(s, label, c) }
	f := r.overlays(e, figure.Axis{Label: "RR (ms)"}, figure.Axis{Label: "next RR (ms)"}, mark)
	for i := range f.Plots {
		f.Plots[i].Square = true
	}
	return f
}

func (r *report) spectra(e results.Example) figure.Figure {
	mark := func(s hrv.Series, label string, c figure.Color) figure.Mark { return spectrumLine(s, label, c) }
	f := r.overlays(e, figure.Axis{Label: "frequency (Hz)"}, densityAxis(e), mark)
	f.Height = 210
	return f
}

// spectrumLine is empty if the series has no spectrum.
func spectrumLine(s hrv.Series, label string, c figure.Color) figure.Line {
	line, _ := beatplot.Spectrum(s, hrv.Options{}, label, c)
	return line
}

// densityAxis is shared by an example's spectra. It shows five decades under their highest peak.
func densityAxis(e results.Example) figure.Axis {
	const depth, headroom = 1e5, 1.5
	peak := 0.0
	for _, b := range e.Beats {
		for _, density := range spectrumLine(b.Series, "", figure.Black).Y {
			peak = max(peak, density)
		}
	}
	return figure.Axis{Label: "ms²/Hz", Log: true, Min: peak / depth, Max: headroom * peak}
}

// tachograms has a column for each arm, with the recording at its top and a row for each model.
func (r *report) tachograms(e results.Example) figure.Figure {
	arms := r.simulatedArms()
	rows := 1 + len(r.s.Models)
	f := figure.Figure{Columns: len(arms), Height: 150, Plots: make([]figure.Plot, rows*len(arms))}
	for column, arm := range arms {
		for row, plot := range r.tachogramColumn(e, arm) {
			f.Plots[row*len(arms)+column] = plot
		}
	}
	return f
}

func (r *report) tachogramColumn(e results.Example, arm results.Arm) []figure.Plot {
	const padMs = 5
	sources := []results.Source{recorded}
	for _, spec := range r.s.Models {
		sources = append(sources, results.Source{Model: spec.Name, Arm: arm})
	}
	intervals := each(sources, func(source results.Source) []float64 { return beatplot.Valid(beatsOf(e, source)) })
	shortest, longest := extremes(slices.Concat(intervals...))
	return each(sources, func(source results.Source) figure.Plot {
		beats := beatsOf(e, source)
		return figure.Plot{
			Title: r.sourceAndArm(source) + onlyIf(beats.Len() == 0, failedTitle),
			X:     figure.Axis{Label: "time (s)"},
			Y:     figure.Axis{Label: "RR (ms)", Min: shortest - padMs, Max: longest + padMs},
			Marks: []figure.Mark{beatplot.Tachogram(beats, beats.Start(), 1, "", r.color(source))},
		}
	})
}
