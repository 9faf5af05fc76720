package tiltpage

import (
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// mostPlotted keeps a large cohort's page readable.
const mostPlotted = 48

// plotted returns the tilts that get a plot, in their order. The groups take turns, so that each is shown.
func (c Cohort) plotted() []Tilt {
	groups := grouping.By(c.Tilts, func(t Tilt) string { return t.Group })
	quota := map[string]int{}
	left := min(len(c.Tilts), mostPlotted)
	for turn := 0; left > 0; turn++ {
		for _, tilts := range groups {
			if turn < len(tilts) && left > 0 {
				quota[tilts[0].Group]++
				left--
			}
		}
	}
	var shown []Tilt
	for _, t := range c.Tilts {
		if quota[t.Group] > 0 {
			quota[t.Group]--
			shown = append(shown, t)
		}
	}
	return shown
}

// plot has the time since the onset on its X axis, and marks the ramp.
func (t Tilt) plot(title, label string, lines ...figure.Mark) figure.Plot {
	ramp := []figure.Mark{figure.Span{Label: "table rising", To: t.Ramp}, figure.VLine{}}
	return figure.Plot{
		Title: title,
		X:     figure.Axis{Label: "time since the onset (s)"},
		Y:     figure.Axis{Label: label},
		Marks: append(ramp, lines...),
	}
}

func (t Tilt) line(label string, color figure.Color, width float64, y func(Beat) float64) figure.Line {
	sinceOnset := func(b Beat) float64 { return b.End - t.Onset }
	return figure.Line{Label: label, Color: color, Width: width, X: each(t.Course, sinceOnset), Y: each(t.Course, y)}
}

func (t Tilt) ratePlot(title string) figure.Plot {
	return t.plot(title, "heart rate (bpm)",
		t.line("recorded", figure.Black, 1, func(b Beat) float64 { return b.Recorded }),
		t.line("delayed exponential", figure.Green, 1.2, func(b Beat) float64 { return b.Exponential }),
		t.line("fitted", figure.Orange, 2, func(b Beat) float64 { return b.Fitted }))
}

const aboutShares = "The lower plot divides the model's response into the shares " +
	"that its vagal and its sympathetic branch " +
	"add to the supine rate. Heart rate can determine the sum of the two shares, but hardly how it is divided. " +
	"The model has no breathing, so its rate does not vary from beat to beat."

// ResponseFigure plots recorded against fitted heart rate, over the two branches' shares.
func (t Tilt) ResponseFigure() page.Figure {
	f := t.responseFigure()
	f.Caption += " " + aboutShares
	return f
}

// responseFigure leaves aboutShares to the page, which has many such figures.
func (t Tilt) responseFigure() page.Figure {
	shares := t.plot("", "added to the supine rate (bpm)",
		t.line("vagal share", figure.Blue, 2, func(b Beat) float64 { return b.Vagal }),
		t.line("sympathetic share", figure.Vermilion, 2, func(b Beat) float64 { return b.Sympathetic }))
	return page.Figure{
		Name:    "response",
		Figure:  figure.Figure{Height: 240, Plots: []figure.Plot{t.ratePlot(""), shares}},
		Caption: "The recorded and the fitted heart rate of " + t.Name() + ".",
	}
}

// RepeatValues returns an estimate's value in each repeat that succeeded. The
// estimates are counted from the combined gain, through the free parameters.
func (t Tilt) RepeatValues(estimate int) (values []float64) {
	for _, r := range t.Repeats {
		if r.Status == results.OK {
			values = append(values, estimates(r)[estimate].Value)
		}
	}
	return values
}

// RepeatFigure is the paper's box plots of repeated fits, each on the range that was searched.
func (t Tilt) RepeatFigure() page.Figure {
	var plots []figure.Plot
	for k, p := range estimates(t.Fit) {
		axis := figure.Axis{Label: p.Unit, Min: p.Min, Max: p.Max}
		box := figure.Box{Name: p.Name, Values: t.RepeatValues(k), Color: figure.Blue}
		isCombinedGain := k < len(t.Fit.Combinations)
		if isCombinedGain {
			axis.Max = t.MostGain
			box.Color = figure.Green
		}
		plots = append(plots, figure.Boxes("", axis, box))
	}
	return page.Figure{
		Name:   "repeats",
		Figure: figure.Figure{Plots: plots, Columns: min(len(plots), 4), Height: 210},
		Caption: fmt.Sprintf("The values from %d fits to %s, each drawn within the whole range that was searched. "+
			"All are fits to the same beats, so their spread comes from the search alone. "+
			"The recording's noise adds to the true uncertainty.", len(t.Repeats), t.Name()),
	}
}

// RatesFigure plots recorded against fitted heart rate for each tilt.
func (c Cohort) RatesFigure() page.Figure {
	var plots []figure.Plot
	for _, t := range c.plotted() {
		plots = append(plots, t.ratePlot(fmt.Sprintf("%s: %.2f bpm", t.Name(), t.meanError())))
	}
	const mostInTwoColumns = 8
	columns := min(len(plots), 2)
	if len(plots) > mostInTwoColumns {
		columns = 4
	}
	caption := "The recorded and the fitted heart rate of each tilt. A plot's title gives the fit's mean absolute error."
	if len(plots) < len(c.Tilts) {
		caption += fmt.Sprintf(" Only %d tilts are drawn, the first ones of each group.", len(plots))
		caption += ` The table "heart_rate" has them all.`
	}
	return page.Figure{Name: "responses", Figure: figure.Figure{Plots: plots, Columns: columns, Height: 200}, Caption: caption}
}

// gainFigure sets the model's one well-determined quantity against the two that need no model.
func (c Cohort) gainFigure() page.Figure {
	groups := each(c.Tilts, func(t Tilt) string { return t.Group })
	gains := each(c.Tilts, func(t Tilt) float64 { return t.Gain })
	against := func(label string, x func(Tilt) float64) figure.Plot {
		return figure.Plot{
			X:     figure.Axis{Label: label},
			Y:     figure.Axis{Label: "combined gain (1/s)"},
			Marks: scatter(each(c.Tilts, x), gains, groups),
		}
	}
	return page.Figure{
		Name: "gain",
		Figure: figure.Grid(2,
			against("rise in heart rate (bpm)", func(t Tilt) float64 { return t.Rise }),
			against("shortening of RR (ms)", func(t Tilt) float64 { return t.Shortening })),
		Caption: "Each tilt's combined gain against two measures of its response that need no model. " +
			"The nearer the points lie to one curve, the less the model adds to that measure.",
	}
}

// scatter gives each group's points a colour.
func scatter(x, y []float64, groups []string) (marks []figure.Mark) {
	type point struct {
		x, y  float64
		group string
	}
	all := make([]point, len(groups))
	for i, group := range groups {
		all[i] = point{x[i], y[i], group}
	}
	for i, members := range grouping.By(all, func(p point) string { return p.group }) {
		marks = append(marks, figure.Points{
			Label: members[0].group,
			X:     each(members, func(p point) float64 { return p.x }),
			Y:     each(members, func(p point) float64 { return p.y }),
			Color: figure.Palette(i),
		})
	}
	return marks
}
