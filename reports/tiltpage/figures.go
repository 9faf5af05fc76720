package tiltpage

import (
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// mostPlotted keeps a large cohort's page readable.
const mostPlotted = 48

// plotted returns the tilts that get a plot. The groups take turns, so that each is shown.
func (c Cohort) plotted() []Tilt {
	groups := grouped(c.Tilts, func(t Tilt) string { return t.Group })
	quota := map[string]int{}
	for turn, left := 0, min(len(c.Tilts), mostPlotted); left > 0; turn++ {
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
	return figure.Plot{
		Title: title, X: figure.Axis{Label: "time since the onset (s)"}, Y: figure.Axis{Label: label},
		Marks: append([]figure.Mark{figure.Span{Label: "table rising", To: t.Ramp}, figure.VLine{}}, lines...),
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

// ResponseFigure plots recorded against fitted heart rate, over the two branches' shares.
func (t Tilt) ResponseFigure() page.Figure {
	shares := t.plot("", "added to the supine rate (bpm)",
		t.line("vagal share", figure.Blue, 2, func(b Beat) float64 { return b.Vagal }),
		t.line("sympathetic share", figure.Vermilion, 2, func(b Beat) float64 { return b.Sympathetic }))
	return page.Figure{
		Name: "response", Figure: figure.Figure{Height: 240, Plots: []figure.Plot{t.ratePlot(""), shares}},
		Caption: "Recorded and fitted heart rate of " + t.Name() + ", and what each branch adds to the supine rate. " +
			"The sum of the two shares is well determined; its division is not. The model has no breathing, and so no beat-to-beat variation.",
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
		color := figure.Blue
		if k < len(t.Fit.Combinations) {
			axis.Max, color = t.MostGain, figure.Green
		}
		plots = append(plots, figure.Boxes("", axis, figure.Box{Name: p.Name, Values: t.RepeatValues(k), Color: color}))
	}
	return page.Figure{
		Name: "repeats", Figure: figure.Figure{Plots: plots, Columns: min(len(plots), 4), Height: 210},
		Caption: fmt.Sprintf("%d fits to %s, each on the whole range searched. Their spread is the search's alone: "+
			"the recording's noise, which is the same in all, adds to it. Only the combined gain, Ks + 0.67 Kv, is well determined by heart rate.", len(t.Repeats), t.Name()),
	}
}

// RatesFigure plots recorded against fitted heart rate for each tilt.
func (c Cohort) RatesFigure() page.Figure {
	var plots []figure.Plot
	for _, t := range c.plotted() {
		plots = append(plots, t.ratePlot(fmt.Sprintf("%s: %.2f bpm", t.Name(), t.meanError())))
	}
	caption := "Recorded and fitted heart rate, with the fit's mean absolute error."
	columns := min(len(plots), 2)
	if len(plots) > 8 {
		columns = 4
	}
	if len(plots) < len(c.Tilts) {
		caption += fmt.Sprintf(" These %d tilts are the first of each group; the table heart_rate has all.", len(plots))
	}
	return page.Figure{Name: "responses", Figure: figure.Figure{Plots: plots, Columns: columns, Height: 200}, Caption: caption}
}

// gainFigure sets the model's one determined quantity against the two plain ones.
func (c Cohort) gainFigure() page.Figure {
	var groups []string
	for _, t := range c.Tilts {
		groups = append(groups, t.Group)
	}
	gains := each(c.Tilts, func(t Tilt) float64 { return t.Gain })
	against := func(label string, x func(Tilt) float64) figure.Plot {
		return figure.Plot{X: figure.Axis{Label: label}, Y: figure.Axis{Label: "combined gain (1/s)"}, Marks: scatter(each(c.Tilts, x), gains, groups)}
	}
	return page.Figure{
		Name: "gain", Figure: figure.Grid(2,
			against("rise in heart rate (bpm)", func(t Tilt) float64 { return t.Rise }),
			against("shortening of RR (ms)", func(t Tilt) float64 { return t.Shortening })),
		Caption: "Each tilt's combined gain against its plain response. The nearer the points lie to one curve, the less the model adds.",
	}
}
