package figure

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Axis is one side of a plot.
type Axis struct {
	// Label names the quantity and its unit.
	Label string
	// Log asks for a logarithmic scale, which leaves out values that are not positive.
	Log bool
	// Min and Max fix the range when Min < Max. Otherwise it follows the data.
	Min, Max float64
	// Categories names the positions 0, 1, 2, ..., from the left or from the top.
	Categories []string
}

// largest keeps the differences of plotted values finite.
const largest = 1e300

// extent is the range of the values seen on an axis.
type extent struct {
	log    bool
	lo, hi float64
}

func newExtent(a Axis) extent {
	return extent{a.Log && a.Categories == nil, math.Inf(1), math.Inf(-1)}
}

func (e extent) shows(v float64) bool { return math.Abs(v) < largest && (!e.log || v > 1/largest) }
func (e extent) empty() bool          { return e.lo > e.hi }

func (e *extent) add(values ...float64) {
	for _, v := range values {
		if e.shows(v) {
			e.lo, e.hi = min(e.lo, v), max(e.hi, v)
		}
	}
}

// final returns the range to draw: never empty, and a little wider than the data.
func (e extent) final(a Axis) extent {
	switch {
	case len(a.Categories) > 0:
		return extent{false, -0.5, float64(len(a.Categories)) - 0.5}
	case a.Min < a.Max && e.shows(a.Min) && e.shows(a.Max):
		return extent{e.log, a.Min, a.Max}
	case e.empty():
		e.lo, e.hi = 1, 1
	}
	if e.log {
		pad := math.Exp(max(0.04*(math.Log(e.hi)-math.Log(e.lo)), 0.01))
		return extent{true, max(e.lo/pad, 1/largest), min(e.hi*pad, largest)}
	}
	pad := 0.04 * (e.hi - e.lo)
	size := max(math.Abs(e.lo), math.Abs(e.hi))
	switch {
	case size < 1e-290:
		pad = 1
	case pad <= 1e-11*size:
		pad = 0.05 * size
	}
	return extent{false, e.lo - pad, e.hi + pad}
}

// style sets up a gonum axis of about the given length.
func (a Axis) style(axis *plot.Axis, e extent, length vg.Length, ticks []plot.Tick) {
	axis.Min, axis.Max = e.lo, e.hi
	if e.log {
		axis.Scale = logScale{}
	}
	axis.Padding = 0
	axis.Color, axis.Width = faintInk, 0.7
	axis.Label.Text, axis.Label.Padding = label(a.Label, labelStyle, length), 4
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = labelStyle.Font, labelStyle.Color
	axis.Tick.Label.Font, axis.Tick.Label.Color = tickStyle.Font, tickStyle.Color
	axis.Tick.LineStyle, axis.Tick.Length = axis.LineStyle, 4
	axis.Tick.Marker = plot.ConstantTicks(ticks)
	if len(a.Categories) > 0 {
		axis.Tick.Label.Color = ink
	}
}

// logScale differs from gonum's in that it cannot panic.
type logScale struct{}

func (logScale) Normalize(lo, hi, v float64) float64 {
	return (math.Log(v) - math.Log(lo)) / (math.Log(hi) - math.Log(lo))
}

// ticks returns about n ticks at round values, or one for each category.
func (a Axis) ticks(e extent, n int, labelWidth vg.Length) []plot.Tick {
	var ticks []plot.Tick
	for i, name := range a.Categories {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: label(name, tickStyle, labelWidth)})
	}
	switch {
	case ticks != nil:
		return ticks
	case e.log && e.hi > 8*e.lo:
		return logTicks(e, n)
	}
	return linearTicks(e, n)
}

func linearTicks(e extent, n int) []plot.Tick {
	rough := (e.hi - e.lo) / float64(max(n, 3))
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	switch ratio := rough / step; {
	case ratio > 7:
		step *= 10
	case ratio > 3.2:
		step *= 5
	case ratio > 1.4:
		step *= 2
	}
	var ticks []plot.Tick
	for i := range 40 {
		v := (math.Ceil(e.lo/step) + float64(i)) * step
		if !(v <= e.hi+1e-9*step) {
			break
		}
		ticks = append(ticks, numberTick(min(v, e.hi)))
	}
	return ticks
}

func logTicks(e extent, n int) []plot.Tick {
	first := int(math.Floor(math.Log10(e.lo)))
	last := int(math.Ceil(math.Log10(e.hi)))
	decades := math.Log10(e.hi) - math.Log10(e.lo)
	multiples := []float64{1}
	stride := max(int(math.Round(decades/float64(max(n, 3)))), 1)
	if decades < 2.2 {
		multiples = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	for power := first; power <= last; power += stride {
		for _, m := range multiples {
			if v := m * math.Pow10(power); v >= e.lo && v <= e.hi {
				ticks = append(ticks, numberTick(v))
			}
		}
	}
	return ticks
}

func numberTick(v float64) plot.Tick {
	if v == 0 {
		return plot.Tick{Label: "0"}
	}
	// Twelve digits drop the error of multiplying by a step such as 0.1.
	round, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64)
	verb := byte('f')
	if size := math.Abs(round); size < 1e-4 || size >= 1e6 {
		verb = 'g'
	}
	return plot.Tick{Value: v, Label: strconv.FormatFloat(round, verb, -1, 64)}
}

// slant turns the labels of a horizontal axis if they would overlap.
func slant(axis *plot.Axis, ticks []plot.Tick, room vg.Length) {
	for _, t := range ticks {
		if tickStyle.Width(t.Label) > room-4 {
			axis.Tick.Label.Rotation = math.Pi / 5
			axis.Tick.Label.XAlign, axis.Tick.Label.YAlign = text.XRight, text.YTop
			return
		}
	}
}
