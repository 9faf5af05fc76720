// Package signalpage builds the page of a fit to signals of pressure and heart rate.
// Package stages/signalfit makes the fit, and hands its outcome over as a Fit.
package signalpage

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// TwoStepCaveat is shown with the values of the paper's two-step estimator.
const TwoStepCaveat = "The two-step estimator gives no intervals, stops short of the optimum, " +
	"and in its second step mistakes noise for breathing. The default method has none of these faults."

// Fit is a model's fit to one recording of signals.
type Fit struct {
	Spec models.Spec
	Path string

	// Verdict says in words how near the model comes, and Follows whether that is near enough.
	Verdict string
	Follows bool

	// Result is that of the default method. It is not used if TwoStep is set.
	Result  fitted.Result
	TwoStep *TwoStep

	// T has the times (s) of the scored samples, which lie in so many unbroken Stretches.
	T         []float64
	Stretches int
	Signals   []Signal
	// LungVolume has a value (litres) for each of T, or none. LungSource says where it came from.
	LungVolume []float64
	LungSource string
	Start      Start
	// Notes say what was inferred while the recording was read.
	Notes []string
}

// TwoStep holds the tables of the paper's two-step estimator.
type TwoStep struct{ Parameters, Searches table.Table }

// Signal is one signal, as recorded and as fitted, at the times when it was recorded.
type Signal struct {
	Name, Unit          string
	T, Recorded, Fitted []float64
}

// Start says from what state the fitted model's run begins.
type Start int

// The starts.
const (
	FromRecording Start = iota // the first seconds of each stretch
	FromModel                  // the model's own initial state
)

// detailSeconds is the stretch that the page shows enlarged, if the recording is over twice as long.
const detailSeconds = 60

// Page presents the fit.
func (f Fit) Page() page.Page {
	verdict := page.Callout{Tone: page.Good, Title: "How well it fits", Text: f.Verdict}
	if !f.Follows {
		verdict.Tone = page.Bad
	}
	doc := page.Page{Title: f.Spec.Title, Subtitle: "Fitted to " + f.Path}
	doc.Add(verdict)
	doc.Add(f.signalSection()...)
	doc.Add(f.parameterSections()...)
	doc.Add(f.recordingSection()...)
	return doc
}

// span returns the times of the first and the last scored sample.
func (f Fit) span() (first, last float64) { return f.T[0], f.T[len(f.T)-1] }

func (f Fit) signalSection() []page.Block {
	first, last := f.span()
	blocks := []page.Block{
		page.Section("Signals"),
		page.Figure{
			Name:    "signals",
			Figure:  f.figure(last),
			Caption: "The recorded signals, and those of the fitted model.",
		},
	}
	if last-first > 2*detailSeconds {
		detail := f.figure(first + detailSeconds)
		blocks = append(blocks, page.Figure{
			Name:    "detail",
			Figure:  detail,
			Caption: "The first minute of the same signals, enlarged.",
		})
	}
	return blocks
}

func (f Fit) parameterSections() []page.Block {
	if f.TwoStep == nil {
		return fitpage.Sections(f.Spec, f.Result)
	}
	return []page.Block{
		page.Section("Parameters"),
		page.Callout{
			Tone:  page.Warning,
			Title: "Before reading the values",
			Items: []string{f.Spec.Caveat, TwoStepCaveat},
		},
		page.Table{Data: f.TwoStep.Parameters,
			Caption: "Step 1 fits these parameters to the signals. Step 2 fits the two gains of breathing, " +
				"k1 and k2, once more, to the size of the signals' swing within each breath."},
		page.Table{Data: f.TwoStep.Searches,
			Caption: "Each step is one Nelder-Mead search. Its cost is the mean squared relative error of what that " +
				"step compares."},
	}
}

func (f Fit) recordingSection() []page.Block {
	first, last := f.span()
	start := "the first seconds of each stretch, which are not themselves fitted"
	if f.Start == FromModel {
		start = "its own initial state, at time 0"
	}
	blocks := []page.Block{
		page.Section("Recording"),
		page.Facts{
			{"Time fitted", fmt.Sprintf("%s to %s s", table.Round(first, 6), table.Round(last, 6))},
			{"Unbroken stretches", strconv.Itoa(f.Stretches)},
			{"The model starts from", start},
			{"Source of lung volume", f.LungSource},
		},
	}
	if len(f.Notes) > 0 {
		blocks = append(blocks, page.List(f.Notes))
	}
	return blocks
}

// figure plots the signals up to the given time, with lung volume beneath them if it varies.
func (f Fit) figure(until float64) figure.Figure {
	timeAxis := figure.Axis{Label: "time (s)", Min: f.T[0], Max: until}
	plot := func(label string, marks ...figure.Mark) figure.Plot {
		return figure.Plot{X: timeAxis, Y: figure.Axis{Label: label}, Marks: marks}
	}
	var plots []figure.Plot
	for _, s := range f.Signals {
		plots = append(plots, plot(fmt.Sprintf("%s (%s)", s.Name, s.Unit),
			brokenLine("recorded", s.T, s.Recorded, until, figure.Black),
			brokenLine("fitted", s.T, s.Fitted, until, figure.Orange)))
	}
	if len(f.LungVolume) > 0 && slices.Min(f.LungVolume) < slices.Max(f.LungVolume) {
		plots = append(plots, plot("lung volume (L)", brokenLine("", f.T, f.LungVolume, until, figure.Grey)))
	}
	return figure.Figure{Plots: plots, Height: 190}
}

// longestJoin (s) is the longest time between samples that a line bridges.
// It is a little over the longest usual step that a table of signals may have.
const longestJoin = 7

// brokenLine joins the samples up to the given time, and leaves the gaps among them open.
func brokenLine(label string, t, y []float64, until float64, color figure.Color) figure.Line {
	line := figure.Line{Label: label, Color: color}
	for i := 0; i < len(t) && t[i] <= until; i++ {
		if i > 0 && t[i]-t[i-1] > longestJoin {
			line.X = append(line.X, t[i])
			line.Y = append(line.Y, math.NaN())
		}
		line.X = append(line.X, t[i])
		line.Y = append(line.Y, y[i])
	}
	return line
}
