package hrvpage

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

// mostDottedWindows is the most windows that each get a dot. More would hide the line.
const mostDottedWindows = 50

// Trends returns a figure of the named measures against the windows' middle times (s).
//
// Deprecated: it is one part of the page, and was not meant for callers. Use [Report].
func Trends(subject string, times []float64, windows []hrv.Measures, names []string) page.Block {
	var plots []figure.Plot
	for _, name := range names {
		plots = append(plots, trendPlot(times, windows, name))
	}
	return page.Figure{
		Name:    subject + "-windows",
		Caption: "The measures of each window, drawn at the time of the window's middle.",
		Figure:  figure.Grid(min(3, len(plots)), plots...),
	}
}

func trendPlot(times []float64, windows []hrv.Measures, name string) figure.Plot {
	axis, unit := timeAxis(times[len(times)-1])
	x := make([]float64, len(times))
	y := make([]float64, len(times))
	for i, window := range windows {
		value, ok := window.Get(name)
		if !ok {
			value = math.NaN() // which breaks the line
		}
		x[i] = times[i] / unit
		y[i] = value
	}
	x, y = beatplot.Extremes(x, y)
	marks := []figure.Mark{figure.Line{X: x, Y: y, Color: figure.Black}}
	if len(x) <= mostDottedWindows {
		marks = append(marks, figure.Points{X: x, Y: y, Color: figure.Black})
	}
	column, _ := hrv.ColumnOf(name)
	return figure.Plot{Title: column.Label, X: axis, Y: figure.Axis{Label: column.Unit}, Marks: marks}
}
