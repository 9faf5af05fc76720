package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// Bar is a horizontal bar from zero to Value, with a whisker from Low to High
// when Low < High.
type Bar struct {
	// Name labels the bar on the axis in [Bars]; Label is for the legend.
	Name, Label string
	// At is the position on the Y axis, and Thickness is in the same units. [Bars] sets both.
	At, Thickness    float64
	Value, Low, High float64
	Color            Color
}

// Bars makes a plot of bars from the top down. Neighbours of one Name share a row.
func Bars(title string, x Axis, bars ...Bar) Plot {
	return inRows(title, x, bars, func(b Bar) Mark { return b })
}

// Interval is a [Bar] drawn as a dot and its whisker only.
type Interval Bar

// Intervals is like [Bars], and makes a forest plot.
func Intervals(title string, x Axis, intervals ...Interval) Plot {
	bars := make([]Bar, len(intervals))
	for i, v := range intervals {
		bars[i] = Bar(v)
	}
	return inRows(title, x, bars, func(b Bar) Mark { return Interval(b) })
}

// barsHeight is the share of a row that its bars fill together.
const barsHeight = 0.74

// inRows gives each run of bars with one Name a row, and centres them in it.
func inRows(title string, x Axis, bars []Bar, mark func(Bar) Mark) Plot {
	p := Plot{Title: title, X: x}
	for len(bars) > 0 {
		n := 1
		for n < len(bars) && bars[n].Name == bars[0].Name {
			n++
		}
		row := float64(len(p.Y.Categories))
		for i, b := range bars[:n] {
			fromMiddle := float64(i) - float64(n-1)/2
			b.Thickness = barsHeight / float64(n)
			b.At = row + fromMiddle*b.Thickness
			p.Marks = append(p.Marks, mark(b))
		}
		p.Y.Categories = append(p.Y.Categories, bars[0].Name)
		bars = bars[n:]
	}
	return p
}

func (b Bar) key() legendKey { return legendKey{b.Label, b.Color, barSwatch} }

func (b Bar) cover(x, y *extent) bool {
	x.add(0)
	return Interval(b).cover(x, y)
}

func (b Bar) draw(s surface, c Color) {
	if s.shows(b.Value, b.At) && !math.IsNaN(b.Thickness) {
		base := s.within(0, b.At-b.Thickness/2)
		tip := s.within(b.Value, b.At+b.Thickness/2)
		fillBox(s.Canvas, c.faded(barOpacity), base, tip)
		Interval(b).whisker(s, Black, 1)
	}
}

func (v Interval) key() legendKey { return legendKey{v.Label, v.Color, dotSwatch} }

func (v Interval) cover(x, y *extent) bool {
	x.add(v.Value)
	if v.Low < v.High {
		x.add(v.Low, v.High)
	}
	y.add(v.At-v.Thickness, v.At+v.Thickness)
	return x.shows(v.Value)
}

func (v Interval) draw(s surface, c Color) {
	v.whisker(s, c, 1.6)
	if s.holds(v.Value, v.At) {
		dots(s.Canvas, c.solid(), largeDot, s.at(v.Value, v.At))
	}
}

// whisker caps only the ends that lie inside the axes.
func (v Interval) whisker(s surface, c Color, width vg.Length) {
	const halfCap = 2.5
	hasWhisker := v.Low < v.High
	if !hasWhisker || !s.y.shows(v.At) {
		return
	}
	lines := [][]vg.Point{{s.within(v.Low, v.At), s.within(v.High, v.At)}}
	for _, end := range []float64{v.Low, v.High} {
		if s.holds(end, v.At) {
			p := s.at(end, v.At)
			lines = append(lines, []vg.Point{{X: p.X, Y: p.Y - halfCap}, {X: p.X, Y: p.Y + halfCap}})
		}
	}
	s.lines(c.solid(), width, nil, lines...)
}
