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
	return extent{log: a.Log && a.Categories == nil, lo: math.Inf(1), hi: math.Inf(-1)}
}

// shows reports whether the axis has a place for v, within its range or not. NaN has none.
func (e extent) shows(v float64) bool {
	if e.log {
		return v > 1/largest && v < largest
	}
	return math.Abs(v) < largest
}

func (e extent) empty() bool { return e.lo > e.hi }

func (e *extent) add(values ...float64) {
	for _, v := range values {
		if e.shows(v) {
			e.lo = min(e.lo, v)
			e.hi = max(e.hi, v)
		}
	}
}

// padding is the share of the data's range that an axis adds at each end, so that no mark touches the edge.
const padding = 0.04

// final returns the range to draw: never empty, and a little wider than the data.
func (e extent) final(a Axis) extent {
	isFixed := a.Min < a.Max && e.shows(a.Min) && e.shows(a.Max)
	switch {
	case len(a.Categories) > 0:
		return extent{lo: -0.5, hi: float64(len(a.Categories)) - 0.5}
	case isFixed:
		return extent{log: e.log, lo: a.Min, hi: a.Max}
	case e.empty():
		e.lo, e.hi = 1, 1
	}
	if e.log {
		const leastPad = 0.01 // for values that are all equal
		factor := math.Exp(max(padding*(math.Log(e.hi)-math.Log(e.lo)), leastPad))
		return extent{log: true, lo: max(e.lo/factor, 1/largest), hi: min(e.hi*factor, largest)}
	}
	pad := padding * (e.hi - e.lo)
	size := max(math.Abs(e.lo), math.Abs(e.hi))
	allZero := size < 1e-290
	allEqual := pad <= 1e-11*size // to the digits that a tick's label has
	switch {
	case allZero:
		pad = 1
	case allEqual:
		pad = 0.05 * size
	}
	return extent{lo: e.lo - pad, hi: e.hi + pad}
}

// style sets up a gonum axis of about the given length.
func (a Axis) style(axis *plot.Axis, e extent, length vg.Length, ticks []plot.Tick) {
	axis.Min, axis.Max = e.lo, e.hi
	if e.log {
		axis.Scale = logScale{}
	}
	axis.Padding = 0
	axis.Color = faintInk
	axis.Width = 0.7

	axis.Label.Text = label(a.Label, labelStyle, length)
	axis.Label.Padding = 4
	axis.Label.TextStyle.Font = labelStyle.Font
	axis.Label.TextStyle.Color = labelStyle.Color

	axis.Tick.Marker = plot.ConstantTicks(ticks)
	axis.Tick.LineStyle = axis.LineStyle
	axis.Tick.Length = 4
	axis.Tick.Label.Font = tickStyle.Font
	axis.Tick.Label.Color = tickStyle.Color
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
	case e.log && e.hi > 8*e.lo: // a narrower range would get too few
		return logTicks(e, n)
	}
	return linearTicks(e, n)
}

// linearTicks returns about n ticks, and aims at no fewer than three.
func linearTicks(e extent, n int) []plot.Tick {
	const mostTicks = 40 // ends the loop where a step is lost in rounding
	step := roundStep((e.hi - e.lo) / float64(max(n, 3)))
	first := math.Ceil(e.lo / step)
	var ticks []plot.Tick
	for i := range mostTicks {
		v := (first + float64(i)) * step
		isOnAxis := v <= e.hi+1e-9*step
		if !isOnAxis {
			break
		}
		ticks = append(ticks, numberTick(min(v, e.hi)))
	}
	return ticks
}

// roundStep is the 1, 2 or 5 times a power of ten that is nearest in ratio to a rough step.
func roundStep(rough float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	// Each limit is about the geometric mean of the two choices beside it.
	switch ratio := rough / power; {
	case ratio > 7:
		return 10 * power
	case ratio > 3.2:
		return 5 * power
	case ratio > 1.4:
		return 2 * power
	}
	return power
}

// logTicks marks powers of ten. A short range also gets 2 and 5 times each, and a long one skips some.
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
			v := m * math.Pow10(power)
			if v >= e.lo && v <= e.hi {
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
	size := math.Abs(round)
	if size < 1e-4 || size >= 1e6 {
		verb = 'g'
	}
	return plot.Tick{Value: v, Label: strconv.FormatFloat(round, verb, -1, 64)}
}

// slant turns the labels of a horizontal axis if they would overlap.
func slant(axis *plot.Axis, ticks []plot.Tick, room vg.Length) {
	for _, t := range ticks {
		if tickStyle.Width(t.Label) > room-4 {
			axis.Tick.Label.Rotation = math.Pi / 5
			axis.Tick.Label.XAlign = text.XRight
			axis.Tick.Label.YAlign = text.YTop
			return
		}
	}
}
