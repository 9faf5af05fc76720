// Package hrvpage draws one recording: its intervals with the flagged ones
// marked, its Poincaré plot, histogram and spectrum. What it returns holds a
// bounded number of points, so a page of day-long recordings stays small.
package hrvpage

import (
	"fmt"
	"math"
	"slices"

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
	tachogram, caption := tachogram(r.Flagged, r.Measured)
	shapes := "Neighbouring valid intervals, the distribution of valid intervals, and the spectrum with its bands."
	spectrum, err := spectrumPlot(r.Measured, r.Options.WithDefaults())
	if err != nil {
		shapes += " There is no spectrum: " + err.Error() + "."
	}
	plots := []figure.Plot{poincare(r.Measured), histogram(r.Measured), spectrum}
	if breath, err := hrv.MeanBreath(r.Measured, r.Options.BreathHz); err == nil {
		plots = append(plots, breathPlot(breath))
		shapes = shapes + " Last, the wave that repeats with every breath."
	}
	return []page.Block{
		page.Figure{Name: r.Subject + "-intervals", Caption: caption, Figure: figure.One(tachogram)},
		page.Figure{Name: r.Subject + "-shapes", Caption: shapes, Figure: figure.Grid(len(plots), plots...)},
	}
}

// Trends returns a figure of the named measures against the windows' middle times (s).
func Trends(subject string, times []float64, windows []hrv.Measures, names []string) page.Block {
	axis, unit := timeAxis(times[len(times)-1])
	var plots []figure.Plot
	for _, name := range names {
		column, _ := hrv.ColumnOf(name)
		x := make([]float64, len(times))
		y := make([]float64, len(times))
		for i, m := range windows {
			v, ok := m.Get(name)
			x[i], y[i] = times[i]/unit, v
			if !ok {
				y[i] = math.NaN()
			}
		}
		x, y = beatplot.Extremes(x, y)
		marks := []figure.Mark{figure.Line{X: x, Y: y, Color: figure.Black}}
		if len(x) <= 50 {
			marks = append(marks, figure.Points{X: x, Y: y, Color: figure.Black})
		}
		plots = append(plots, figure.Plot{Title: column.Label, X: axis, Y: figure.Axis{Label: column.Unit}, Marks: marks})
	}
	return page.Figure{Name: subject + "-windows", Caption: "Measures by window, at each window's middle.", Figure: figure.Grid(min(3, len(plots)), plots...)}
}

// timeAxis returns an axis that suits a length (s), and its unit in seconds.
func timeAxis(length float64) (figure.Axis, float64) {
	switch {
	case length > 4*3600:
		return figure.Axis{Label: "time (h)"}, 3600
	case length > 1200:
		return figure.Axis{Label: "time (min)"}, 60
	}
	return figure.Axis{Label: "time (s)"}, 1
}

var flagColors = [...]figure.Color{
	hrv.Labelled: figure.Purple, hrv.OutOfRange: figure.Orange, hrv.Ectopic: figure.Vermilion,
	hrv.MissedBeat: figure.Blue, hrv.ExtraBeat: figure.Green, hrv.LongOrShort: figure.Sky,
	hrv.EditFlagged: figure.Yellow, hrv.EditExcluded: figure.Grey,
}

func tachogram(flagged, measured hrv.Series) (figure.Plot, string) {
	axis, unit := timeAxis(measured.End[measured.Len()-1])
	line := beatplot.Tachogram(measured, 0, unit, "measured", figure.Black)
	x := line.X
	y := line.Y
	longest := stats.Quantile(stats.Sorted(line.Y), 1)
	plot := figure.Plot{X: axis, Y: figure.Axis{Label: "interval (ms)"}, Marks: []figure.Mark{line}}
	// An interval between two gaps has no line.
	var alone figure.Points
	for i := range y {
		if !math.IsNaN(y[i]) && (i == 0 || math.IsNaN(y[i-1])) && (i+1 == len(y) || math.IsNaN(y[i+1])) {
			alone.X = append(alone.X, x[i])
			alone.Y = append(alone.Y, y[i])
			alone.Color = figure.Black
			alone.Size = 1.5
		}
	}
	plot.Marks = append(plot.Marks, alone)

	caption := "The measured intervals. Dots are flagged intervals, at their recorded values."
	ceiling := 2.2 * longest
	capped := false
	sampled := false
	var byFlag [len(flagColors)]figure.Points
	for i, f := range flagged.Flags {
		if f > hrv.Missing && int(f) < len(byFlag) {
			capped = capped || flagged.RR[i] > ceiling
			byFlag[f].X, byFlag[f].Y = append(byFlag[f].X, flagged.End[i]/unit), append(byFlag[f].Y, min(flagged.RR[i], ceiling))
		}
	}
	for f, p := range byFlag {
		if len(p.X) > 0 {
			sampled = sampled || len(p.X) > beatplot.MostPoints
			plot.Marks = append(plot.Marks, figure.Points{
				Label: fmt.Sprintf("%v (%d)", hrv.Flag(f), len(p.X)), X: beatplot.Sample(p.X), Y: beatplot.Sample(p.Y), Color: flagColors[f], Size: 4})
		}
	}
	if len(plot.Marks) == 2 {
		caption = "The measured intervals. None is flagged."
	}
	if capped {
		caption += fmt.Sprintf(" Those over %.0f ms are drawn at that value.", ceiling)
	}
	if sampled {
		caption += fmt.Sprintf(" At most %d of a class are drawn.", beatplot.MostPoints)
	}
	return plot, caption
}

func poincare(s hrv.Series) figure.Plot {
	return figure.Plot{Title: "Poincaré plot", X: figure.Axis{Label: "interval (ms)"}, Y: figure.Axis{Label: "next interval (ms)"}, Square: true,
		Marks: []figure.Mark{figure.Diagonal{}, beatplot.Poincare(s, "", figure.Black)}}
}

func breathPlot(b hrv.Breath) figure.Plot {
	const points = 100
	line := figure.Line{Color: figure.Black}
	for k := range points + 1 {
		phase := float64(k) / points
		line.X, line.Y = append(line.X, phase/b.Hz), append(line.Y, b.At(phase))
	}
	return figure.Plot{Title: "Mean breath", X: figure.Axis{Label: "time (s)"}, Y: figure.Axis{Label: "from the mean (ms)"}, Marks: []figure.Mark{line}}
}

func histogram(s hrv.Series) figure.Plot {
	plot := figure.Plot{Title: "Histogram", X: figure.Axis{Label: "interval (ms)"}, Y: figure.Axis{Label: "intervals"}}
	var valid []float64
	for i, v := range s.RR {
		if s.IsValid(i) {
			valid = append(valid, v)
		}
	}
	if len(valid) == 0 {
		return plot
	}
	// Bins hold a whole number of the clock's ticks, or some would hold more of them than others.
	tick := max(1, 1000*hrv.ClockTick(s))
	least := slices.Min(valid)
	most := slices.Max(valid)
	width := tick * max(1, math.Ceil((most-least)/tick/40))
	counts := make([]float64, int((most-least+tick/2)/width)+1)
	for _, v := range valid {
		counts[int((v-least+tick/2)/width)]++
	}
	bars := figure.Band{Color: figure.Black}
	for k, n := range counts {
		edge := least - tick/2 + float64(k)*width
		bars.X = append(bars.X, edge, edge+width)
		bars.Low = append(bars.Low, 0, 0)
		bars.High = append(bars.High, n, n)
	}
	plot.Marks = []figure.Mark{bars, figure.Line{X: bars.X, Y: bars.High, Color: figure.Black}}
	return plot
}

func spectrumPlot(s hrv.Series, o hrv.Options) (figure.Plot, error) {
	plot := figure.Plot{Title: fmt.Sprintf("Spectrum (%s)", o.Spectrum), X: figure.Axis{Label: "frequency (Hz)", Max: o.HF.High}, Y: figure.Axis{Label: "ms²/Hz", Log: true}}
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
