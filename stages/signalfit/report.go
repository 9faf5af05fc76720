package signalfit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/twostep"
)

const (
	// closeFit is the share of each signal's variance that a fit must explain to be said to follow it.
	closeFit = 0.5
	// noiseLags is how many neighbours an error is compared with. A recording has more samples than this.
	noiseLags = 10
	// detail (s) is the stretch that the page shows enlarged.
	detail = 60
	// plottedGap (s) is a time without samples at which a line breaks.
	plottedGap = 7
)

// TwoStepCaveat is shown with the values of FitTwoStep.
const TwoStepCaveat = "The two-step estimator gives no intervals, stops short of the optimum, and in its second step mistakes noise for breathing. The default method has none of these faults."

// shown is a signal as the page presents it.
type shown struct {
	name, what, unit string
	scale            float64
}

var shownSignals = [2]shown{{cr.Pressure, "pressure", "mmHg", 1}, {cr.HeartRate, "heart rate", "bpm", 60}}

// series returns a signal's recorded and modelled values in its shown unit, where it was recorded.
func (o Outcome) series(s shown) (t, recorded, modelled []float64) {
	model := o.modelled.Column(s.name)
	for i, x := range o.scored.Column(s.name) {
		if !math.IsNaN(x) {
			t = append(t, o.scored.T[i])
			recorded = append(recorded, s.scale*x)
			modelled = append(modelled, s.scale*model[i])
		}
	}
	return t, recorded, modelled
}

// agreement is a signal's root mean square error, and the share of its variance that the model explains.
func (o Outcome) agreement(s shown) (rms, explained float64) {
	_, recorded, modelled := o.series(s)
	return floats.Distance(recorded, modelled, 2) / math.Sqrt(float64(len(recorded))), stat.RSquaredFrom(modelled, recorded, nil)
}

// leavesNoise reports whether a signal's errors are uncorrelated from sample to sample, so that no model could do better.
func (o Outcome) leavesNoise(s shown) bool {
	_, recorded, errors := o.series(s)
	floats.Sub(errors, recorded)
	n := len(errors)
	for lag := 1; lag <= noiseLags; lag++ {
		if !(math.Abs(floats.Dot(errors[lag:], errors[:n-lag])) < (0.05+3/math.Sqrt(float64(n)))*floats.Dot(errors, errors)) {
			return false
		}
	}
	return true
}

// Verdict says in words how near the model comes, and whether for each signal it
// explains at least half of the variance or leaves only noise.
func (o Outcome) Verdict() (text string, follows bool) {
	follows = true
	for _, s := range shownSignals {
		rms, explained := o.agreement(s)
		text += fmt.Sprintf("The model's %s is off by %s %s (root mean square), and ", s.what, table.Round(rms, 2), s.unit)
		switch {
		case !numeric.Finite(explained):
			explained = 0
			text += "the recorded one does not vary"
		case explained < 0:
			text += "is worse than a constant at the recorded mean"
		default:
			text += fmt.Sprintf("explains %.0f%% of its variance", 100*explained)
		}
		if explained < closeFit && o.leavesNoise(s) {
			text += "; the rest is uncorrelated noise"
		} else if explained < closeFit {
			follows = false
		}
		text += ". "
	}
	if follows {
		return text + "It follows the recording.", true
	}
	return text + "It does not follow the recording, so its parameters say little about this person.", false
}

// Tables returns the recorded and modelled signals, and how well they agree.
func (o Outcome) Tables() []table.Table {
	signals := table.Table{Name: "signals"}.With(table.Floats("t_s", o.scored.T))
	for _, c := range o.scored.Columns {
		signals = signals.With(table.Floats(c.Name, c.Values))
	}
	for _, c := range o.modelled.Columns {
		signals = signals.With(table.Floats("fitted_"+c.Name, c.Values))
	}
	return []table.Table{signals, table.Build("agreement", shownSignals[:],
		table.Text("signal", func(s shown) string { return s.what }),
		table.Text("unit", func(s shown) string { return s.unit }),
		table.Float("rms_error", func(s shown) float64 {
			rms, _ := o.agreement(s)
			return rms
		}),
		table.Float("r_squared", func(s shown) float64 {
			_, explained := o.agreement(s)
			return explained
		}))}
}

// TwoStepTables returns the parameters after each step of FitTwoStep, and the two searches.
func (o Outcome) TwoStepTables() (parameters, searches table.Table) {
	params := cr.New().Spec().Params
	parameters = table.Build("parameters", twostep.Free(),
		table.Text("parameter", func(i int) string { return params[i].Name }),
		table.Text("unit", func(i int) string { return params[i].Unit }),
		table.Float("nominal", func(i int) float64 { return o.start[i] }),
		table.Float("after_step_1", func(i int) float64 { return o.steps[0].Values[i] }),
		table.Float("value", func(i int) float64 { return o.steps[1].Values[i] }),
		table.Bool("at_bound", func(i int) bool { return math.Abs(o.bound(i).Unit(o.steps[1].Values[i])-0.5) > 0.498 }))
	return parameters, table.Build("steps", []int{0, 1},
		table.Int("step", func(i int) int { return i + 1 }),
		table.Float("cost", func(i int) float64 { return o.steps[i].Cost }),
		table.Int("evaluations", func(i int) int { return o.steps[i].Evaluations }),
		table.Text("stop", func(i int) string { return string(o.steps[i].Stop) }))
}

// Page presents the fit.
func (o Outcome) Page() page.Page {
	spec := o.recording.model().Spec()
	verdict, follows := o.Verdict()
	opening := page.Callout{Tone: page.Good, Title: "How well it fits", Text: verdict}
	if !follows {
		opening.Tone = page.Bad
	}
	doc := page.Page{Title: spec.Title, Subtitle: "Fitted to " + o.recording.Path}
	first := o.scored.T[0]
	last := o.scored.T[len(o.scored.T)-1]
	doc.Add(opening, page.Section("Signals"), page.Figure{Name: "signals", Figure: o.figure(last), Caption: "The recorded signals and the fitted model's."})
	if last-first > 2*detail {
		doc.Add(page.Figure{Name: "detail", Figure: o.figure(first + detail), Caption: "The first minute, enlarged."})
	}
	if o.steps == nil {
		doc.Add(fitpage.Sections(spec, o.Result)...)
	} else {
		parameters, searches := o.TwoStepTables()
		doc.Add(page.Section("Parameters"),
			page.Callout{Tone: page.Warning, Title: "Before reading the values", Items: []string{spec.Caveat, TwoStepCaveat}},
			page.Table{Data: parameters, Caption: "Step 1 fits the signals. Step 2 fits k1 and k2 again, to the signals' swing within each breath."},
			page.Table{Data: searches, Caption: "The two Nelder-Mead searches. Each cost is a mean squared relative error."})
	}
	history := "the recording's first seconds, which are not scored"
	if o.recording.History == cr.ModelHistory {
		history = "the model's own, up to time 0"
	}
	doc.Add(page.Section("Recording"), page.Facts{
		{"Scored", fmt.Sprintf("%s to %s s", table.Round(first, 6), table.Round(last, 6))},
		{"Unbroken stretches", fmt.Sprint(o.stretches)}, {"History", history}, {"Lung volume", o.recording.Lung},
	})
	if len(o.recording.Notes) > 0 {
		doc.Add(page.List(o.recording.Notes))
	}
	return doc
}

// figure plots the signals up to the given time.
func (o Outcome) figure(until float64) figure.Figure {
	line := func(label string, t, y []float64, color figure.Color) figure.Line {
		l := figure.Line{Label: label, Color: color}
		for i := 0; i < len(t) && t[i] <= until; i++ {
			if i > 0 && t[i]-t[i-1] > plottedGap {
				l.X = append(l.X, t[i])
				l.Y = append(l.Y, math.NaN())
			}
			l.X = append(l.X, t[i])
			l.Y = append(l.Y, y[i])
		}
		return l
	}
	timeAxis := figure.Axis{Label: "time (s)", Min: o.scored.T[0], Max: until}
	var plots []figure.Plot
	for _, s := range shownSignals {
		t, recorded, modelled := o.series(s)
		plots = append(plots, figure.Plot{X: timeAxis, Y: figure.Axis{Label: fmt.Sprintf("%s (%s)", s.what, s.unit)}, Marks: []figure.Mark{
			line("recorded", t, recorded, figure.Black), line("fitted", t, modelled, figure.Orange),
		}})
	}
	if volume := o.scored.Column(cr.LungVolume); len(volume) > 0 && slices.Min(volume) < slices.Max(volume) {
		plots = append(plots, figure.Plot{X: timeAxis, Y: figure.Axis{Label: "lung volume (L)"}, Marks: []figure.Mark{line("", o.scored.T, volume, figure.Grey)}})
	}
	return figure.Figure{Plots: plots, Height: 190}
}
