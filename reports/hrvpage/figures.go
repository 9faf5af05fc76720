// Package hrvpage makes the page of recordings' heart rate variability.
//
// A [Report] is the whole page (report.go), and is put together from these parts.
// [Figures] draws one recording: its intervals with the flagged ones marked, its
// Poincaré plot, histogram, spectrum and mean breath (figures.go). [Trends] follows
// measures from window to window (trends.go), and [Measures] is their table (measures.go).
//
// Each figure holds a bounded number of points, so a page of day-long recordings stays small.
package hrvpage

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Recording is what is drawn.
type Recording struct {
	Subject string
	// Flagged has the recorded intervals with their flags, and Measured those that were measured.
	Flagged, Measured hrv.Series
	Options           hrv.Options
}

// Figures returns the figures of a recording.
func Figures(r Recording) []page.Block {
	return []page.Block{tachogramFigure(r), shapesFigure(r)}
}

// timeAxis returns an axis that suits a length (s), and its unit in seconds.
func timeAxis(length float64) (axis figure.Axis, unit float64) {
	const minute, hour = 60, 3600
	switch {
	case length > 4*hour:
		return figure.Axis{Label: "time (h)"}, hour
	case length > 20*minute:
		return figure.Axis{Label: "time (min)"}, minute
	}
	return figure.Axis{Label: "time (s)"}, 1
}

var flagColors = [...]figure.Color{
	hrv.Labelled:     figure.Purple,
	hrv.OutOfRange:   figure.Orange,
	hrv.Ectopic:      figure.Vermilion,
	hrv.MissedBeat:   figure.Blue,
	hrv.ExtraBeat:    figure.Green,
	hrv.LongOrShort:  figure.Sky,
	hrv.EditFlagged:  figure.Yellow,
	hrv.EditExcluded: figure.Grey,
}

// tallestDot is the most that a flagged interval is drawn at, in multiples of the longest measured
// one. It leaves room for a missed beat, and keeps one long pause from flattening the rest.
const tallestDot = 2.2

// tachogramFigure draws the measured intervals as a line, and the flagged ones as dots.
func tachogramFigure(r Recording) page.Figure {
	axis, unit := timeAxis(r.Measured.End[r.Measured.Len()-1])
	line := beatplot.Tachogram(r.Measured, 0, unit, "measured", figure.Black)
	plot := figure.Plot{X: axis, Y: figure.Axis{Label: "interval (ms)"}, Marks: []figure.Mark{line}}

	ceiling := tallestDot * stats.Quantile(stats.Sorted(line.Y), 1)
	var flagged, capped, sampled bool
	for flag, dots := range dotsByFlag(r.Flagged, unit) {
		if len(dots.X) == 0 {
			continue
		}
		flagged = true
		sampled = sampled || len(dots.X) > beatplot.MostPoints
		for i, rr := range dots.Y {
			if rr > ceiling {
				dots.Y[i] = ceiling
				capped = true
			}
		}
		plot.Marks = append(plot.Marks, figure.Points{
			Label: fmt.Sprintf("%v (%d)", hrv.Flag(flag), len(dots.X)),
			X:     beatplot.Sample(dots.X),
			Y:     beatplot.Sample(dots.Y),
			Color: flagColors[flag], Size: 4,
		})
	}

	caption := "The line joins the intervals that were measured."
	if flagged {
		caption += " Coloured dots mark the intervals that were flagged as doubtful, at their recorded values."
	} else {
		caption += " No interval was flagged as doubtful."
	}
	if capped {
		caption += fmt.Sprintf(" Those over %.0f ms are drawn at that value.", ceiling)
	}
	if sampled {
		caption += fmt.Sprintf(" At most %d of each kind are drawn.", beatplot.MostPoints)
	}
	return page.Figure{Name: r.Subject + "-intervals", Caption: caption, Figure: figure.One(plot)}
}

// dotsByFlag returns the times and lengths of the intervals that have each flag. A missing one has no length to draw.
func dotsByFlag(s hrv.Series, unit float64) (dots [len(flagColors)]figure.Points) {
	for i, flag := range s.Flags {
		if flag > hrv.Missing && int(flag) < len(dots) {
			dots[flag].X = append(dots[flag].X, s.End[i]/unit)
			dots[flag].Y = append(dots[flag].Y, s.RR[i])
		}
	}
	return dots
}

func shapesFigure(r Recording) page.Figure {
	caption := "The Poincaré plot shows each valid interval against the next, " +
		"and the histogram how often each length occurs."
	spectrum, err := spectrumPlot(r.Measured, r.Options.WithDefaults())
	if err != nil {
		caption += " There is no spectrum: " + err.Error() + "."
	} else {
		caption += " The spectrum shows how the variation is spread over frequencies, with the bands shaded."
	}
	plots := []figure.Plot{poincarePlot(r.Measured), histogram(r.Measured), spectrum}
	breath, err := hrv.MeanBreath(r.Measured, r.Options.BreathHz)
	if err == nil {
		plots = append(plots, breathPlot(breath))
		caption += " The mean breath is the course of the interval through one breath, averaged over the breaths."
	}
	return page.Figure{Name: r.Subject + "-shapes", Caption: caption, Figure: figure.Grid(len(plots), plots...)}
}

func poincarePlot(s hrv.Series) figure.Plot {
	return figure.Plot{
		Title:  "Poincaré plot",
		X:      figure.Axis{Label: "interval (ms)"},
		Y:      figure.Axis{Label: "next interval (ms)"},
		Square: true,
		Marks:  []figure.Mark{figure.Diagonal{}, beatplot.Poincare(s, "", figure.Black)},
	}
}

func breathPlot(b hrv.Breath) figure.Plot {
	return figure.Plot{
		Title: "Mean breath",
		X:     figure.Axis{Label: "time (s)"},
		Y:     figure.Axis{Label: "from the mean (ms)"},
		Marks: []figure.Mark{beatplot.Breath(b, b.Hz, "", figure.Black)},
	}
}

// histogramBins is about the most bins that a histogram has.
const histogramBins = 40

func histogram(s hrv.Series) figure.Plot {
	plot := figure.Plot{Title: "Histogram", X: figure.Axis{Label: "interval (ms)"}, Y: figure.Axis{Label: "intervals"}}
	valid := stats.Sorted(beatplot.Valid(s))
	if len(valid) == 0 {
		return plot
	}
	// A recorder's clock allows only some lengths. Each bin spans a whole number of its
	// ticks, and its edges lie between ticks. Otherwise some bins would catch more lengths than others.
	tick := max(1, 1000*hrv.ClockTick(s)) // ms
	least, most := valid[0], valid[len(valid)-1]
	width := tick * max(1, math.Ceil((most-least)/tick/histogramBins))
	firstEdge := least - tick/2
	binOf := func(rr float64) int { return int((rr - firstEdge) / width) }
	counts := make([]float64, binOf(most)+1)
	for _, rr := range valid {
		counts[binOf(rr)]++
	}
	bars := figure.Band{Color: figure.Black}
	for k, n := range counts {
		edge := firstEdge + float64(k)*width
		bars.X = append(bars.X, edge, edge+width)
		bars.Low = append(bars.Low, 0, 0)
		bars.High = append(bars.High, n, n)
	}
	outline := figure.Line{X: bars.X, Y: bars.High, Color: figure.Black}
	plot.Marks = []figure.Mark{bars, outline}
	return plot
}

// spectrumPlot returns a plot without marks if it fails.
func spectrumPlot(s hrv.Series, o hrv.Options) (figure.Plot, error) {
	plot := figure.Plot{
		Title: fmt.Sprintf("Spectrum (%s)", o.Spectrum),
		X:     figure.Axis{Label: "frequency (Hz)", Max: o.HF.High},
		Y:     figure.Axis{Label: "ms²/Hz", Log: true},
	}
	line, err := beatplot.Spectrum(s, o, "", figure.Black)
	if err != nil {
		return plot, err
	}
	plot.Marks = []figure.Mark{
		figure.Span{Label: "VLF", From: o.VLF.Low, To: o.VLF.High},
		figure.Span{Label: "LF", From: o.LF.Low, To: o.LF.High, Color: figure.Orange},
		figure.Span{Label: "HF", From: o.HF.Low, To: o.HF.High, Color: figure.Sky},
		line,
	}
	return plot, nil
}
