package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Line joins points in order. A NaN breaks it.
type Line struct {
	Label  string
	X, Y   []float64
	Color  Color
	Dashed bool
	// Width is in pixels; zero means 1.3.
	Width float64
}

func (l Line) key() legendKey {
	if l.Dashed {
		return legendKey{l.Label, l.Color, dashedSwatch}
	}
	return legendKey{l.Label, l.Color, lineSwatch}
}

func (l Line) cover(x, y *extent) bool { return coverPairs(x, y, l.X, l.Y) }

func (l Line) draw(s surface, c Color) {
	var lines [][]vg.Point
	var alone []vg.Point // between two breaks, and so drawn as dots
	for _, run := range s.runs(l.X, l.Y) {
		if len(run) > 1 {
			lines = append(lines, thinLine(run))
		} else if s.Contains(run[0]) {
			alone = append(alone, run[0])
		}
	}
	width := vg.Length(cmp.Or(l.Width, 1.3))
	s.lines(c.solid(), width, dashesIf(l.Dashed), lines...)
	dots(s.Canvas, c.solid(), 2*width, thinPoints(alone)...)
}

func dashesIf(dashed bool) []vg.Length {
	if dashed {
		return dashes
	}
	return nil
}

// Points is a scatter plot.
type Points struct {
	Label string
	X, Y  []float64
	Color Color
	// Size is the diameter in pixels; zero chooses it by the number of points.
	Size float64
}

func (p Points) key() legendKey          { return legendKey{p.Label, p.Color, dotSwatch} }
func (p Points) cover(x, y *extent) bool { return coverPairs(x, y, p.X, p.Y) }

func (p Points) draw(s surface, c Color) {
	var points []vg.Point
	for i := range min(len(p.X), len(p.Y)) {
		if s.holds(p.X[i], p.Y[i]) {
			points = append(points, s.at(p.X[i], p.Y[i]))
		}
	}
	size := cmp.Or(p.Size, dotSize(len(points)))
	dots(s.Canvas, c.faded(0.75), vg.Length(size), thinPoints(points)...)
}

// dotSize falls from 6 pixels, for up to 16 points, to 2 for about 800, so that a dense cloud still shows its shape.
func dotSize(points int) float64 {
	size := 9 - 2.4*math.Log10(float64(points+1))
	return min(max(size, 2), 6)
}

// Band shades between two curves, such as the ends of an interval.
type Band struct {
	Label        string
	X, Low, High []float64
	Color        Color
}

func (b Band) key() legendKey { return legendKey{b.Label, b.Color, areaSwatch} }

func (b Band) cover(x, y *extent) bool {
	hasLow := coverPairs(x, y, b.X, b.Low)
	hasHigh := coverPairs(x, y, b.X, b.High)
	return hasLow || hasHigh
}

// draw fills each unbroken stretch, out along the lower curve and back along the upper one.
func (b Band) draw(s surface, c Color) {
	var low, high []vg.Point
	fill := func() {
		back := thinLine(high)
		slices.Reverse(back)
		s.FillPolygon(c.faded(areaOpacity), append(thinLine(low), back...))
		low, high = nil, nil
	}
	for i := range min(len(b.X), len(b.Low), len(b.High)) {
		isBreak := !s.shows(b.X[i], b.High[i]) || math.IsNaN(b.Low[i])
		if isBreak {
			fill()
			continue
		}
		low = append(low, s.within(b.X[i], b.Low[i]))
		high = append(high, s.within(b.X[i], b.High[i]))
	}
	fill()
}

// coverPairs widens the extents to hold the points that both axes can show, and reports whether there are any.
func coverPairs(x, y *extent, xs, ys []float64) (found bool) {
	for i := range min(len(xs), len(ys)) {
		if x.shows(xs[i]) && y.shows(ys[i]) {
			x.add(xs[i])
			y.add(ys[i])
			found = true
		}
	}
	return found
}

// runs returns the unbroken stretches of a series.
func (s surface) runs(xs, ys []float64) [][]vg.Point {
	var runs [][]vg.Point
	var run []vg.Point
	n := min(len(xs), len(ys))
	for i := range n + 1 {
		if i < n && s.shows(xs[i], ys[i]) {
			run = append(run, s.at(xs[i], ys[i]))
		} else if len(run) > 0 {
			runs = append(runs, run)
			run = nil
		}
	}
	return runs
}
