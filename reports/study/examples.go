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
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

func (r *report) examples() {
	examples := r.s.Examples
	if split, _ := r.typical(); len(r.gallery[split].Beats) > 0 && (len(examples) == 0 || examples[0].Subject != split.Subject || examples[0].Split != split.Split) {
		examples = slices.Concat([]results.Example{r.gallery[split]}, examples)
		examples[0].Why = "median SDNN here"
	}
	if len(examples) == 0 {
		return
	}
	r.Add(page.Text("These splits were chosen by their recorded SDNN alone, not by how well a model did. " +
		"A model's phases are unknown, so compare the character of the curves and not their timing. A random model shows its first replicate."))
	for i, e := range examples {
		if title := exampleTitle(e) + ": " + e.Why; i == 0 {
			r.Add(page.Subsection(title))
			r.example(i+1, e)
		} else {
			r.fold(title, func() { r.example(i+1, e) })
		}
	}
}

func describe(split results.Key) string {
	return fmt.Sprintf("subject %s, split %d", split.Subject, split.Split)
}

func exampleTitle(e results.Example) string {
	return fmt.Sprintf("Subject %s, split %d", e.Subject, e.Split)
}

// beatsOf returns an example's series from one source; it is empty if the run failed.
func beatsOf(e results.Example, source results.Source) hrv.Series {
	for _, b := range e.Beats {
		if b.Model == source.Model && b.Arm == source.Arm {
			return b.Series
		}
	}
	return hrv.Series{}
}

// panels makes a plot for each model and arm, with an arm in each row or, if wide, in each column.
func (r *report) panels(wide bool, plot func(results.Source) figure.Plot) figure.Figure {
	arms := r.simulatedArms()
	sources := r.sources(arms...)
	f := figure.Figure{Columns: min(max(len(r.s.Models), 2), 4)}
	if wide {
		f.Columns = min(len(sources), 2)
		f.Height = 175
		slices.SortStableFunc(sources, func(a, b results.Source) int { return r.position(a) - r.position(b) })
	}
	for _, source := range sources {
		p := plot(source)
		p.Title = r.whoAndArm(source) + p.Title
		f.Plots = append(f.Plots, p)
	}
	return f
}

func (r *report) example(number int, e results.Example) {
	own := beatsOf(e, recorded)
	// against draws the recorded series, then the source's.
	against := func(x, y figure.Axis, mark func(s hrv.Series, label string, c figure.Color) figure.Mark) func(results.Source) figure.Plot {
		behind := mark(own, "Recorded", figure.Grey)
		return func(source results.Source) figure.Plot {
			beats := beatsOf(e, source)
			if beats.Len() == 0 {
				return figure.Plot{Title: ": failed"}
			}
			return figure.Plot{X: x, Y: y, Marks: []figure.Mark{behind, mark(beats, r.who(source), r.color(source))}}
		}
	}
	poincare := r.panels(false, against(figure.Axis{Label: "RR (ms)"}, figure.Axis{Label: "next RR (ms)"}, poincareMark))
	for i := range poincare.Plots {
		poincare.Plots[i].Square = true
	}
	spectra := r.panels(false, against(figure.Axis{Label: "frequency (Hz)"}, densityAxis(e), spectrumMark))
	spectra.Height = 210
	r.Add(page.Figure{Name: fmt.Sprint("poincare-", number), Figure: poincare, Caption: exampleTitle(e) + ". Poincaré plots of subject and model: each interval against the next. " +
		"Intervals on a recorder's clock are spread within one tick, so that equal ones do not hide each other."},
		page.Figure{Name: fmt.Sprint("tachograms-", number), Figure: r.tachograms(e), Caption: exampleTitle(e) + ". Tachograms, on one scale in each column. A gap is a missing or flagged interval."},
		page.Figure{Name: fmt.Sprint("spectra-", number), Figure: spectra, Caption: exampleTitle(e) + ". Lomb-Scargle spectra, averaged over 0.01 Hz."})
}

func elapsed(s hrv.Series) []float64 {
	return each(s.End, func(t float64) float64 { return t - s.Start() })
}

func poincareMark(s hrv.Series, label string, c figure.Color) figure.Mark {
	return beatplot.Poincare(s, label, c)
}

// tachograms has a column for each arm, with the recording at its top.
func (r *report) tachograms(e results.Example) figure.Figure {
	arms := r.simulatedArms()
	f := figure.Figure{Columns: len(arms), Height: 150, Plots: make([]figure.Plot, len(arms)*(1+len(r.s.Models)))}
	for column, arm := range arms {
		sources := append([]results.Source{recorded}, each(r.s.Models, func(spec models.Spec) results.Source { return results.Source{Model: spec.Name, Arm: arm} })...)
		series := each(sources, func(source results.Source) []float64 { return beatplot.Valid(beatsOf(e, source)) })
		all := stats.Sorted(slices.Concat(series...))
		y := figure.Axis{Label: "RR (ms)", Min: stats.Quantile(all, 0) - 5, Max: stats.Quantile(all, 1) + 5}
		for row, source := range sources {
			p := figure.Plot{Title: r.whoAndArm(source), Y: y, Marks: []figure.Mark{
				beatplot.Tachogram(beatsOf(e, source), beatsOf(e, source).Start(), 1, "", r.color(source)),
			}}
			p.X.Label = "time (s)"
			if series[row] == nil {
				p.Title += ": failed"
			}
			f.Plots[row*len(arms)+column] = p
		}
	}
	return f
}

func spectrumMark(s hrv.Series, label string, c figure.Color) figure.Mark {
	line, _ := beatplot.Spectrum(s, hrv.Options{}, label, c) // without a spectrum the line is empty
	return line
}

// densityAxis is shared by an example's spectra: five decades under their highest peak.
func densityAxis(e results.Example) figure.Axis {
	peak := 0.0
	for _, b := range e.Beats {
		line, _ := beatplot.Spectrum(b.Series, hrv.Options{}, "", figure.Black)
		peak = slices.Max(append(line.Y, peak))
	}
	return figure.Axis{Label: "ms²/Hz", Log: true, Min: peak / 1e5, Max: 1.5 * peak}
}
