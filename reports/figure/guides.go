package figure

import (
	"cmp"
	"math"

	"gonum.org/v1/plot/vg"
)

// HLine is a dashed horizontal guide, grey unless it has a Color.
type HLine struct {
	Label string
	Y     float64
	Color Color
}

func (h HLine) key() legendKey {
	return legendKey{h.Label, cmp.Or(h.Color, Grey), dashedSwatch}
}

func (h HLine) cover(_, y *extent) bool {
	y.add(h.Y)
	return false
}

func (h HLine) draw(s surface, c Color) { s.guide(c, s.x.lo, h.Y, s.x.hi, h.Y) }

// VLine is a dashed vertical guide, grey unless it has a Color.
type VLine struct {
	Label string
	X     float64
	Color Color
}

func (v VLine) key() legendKey {
	return legendKey{v.Label, cmp.Or(v.Color, Grey), dashedSwatch}
}

func (v VLine) cover(x, _ *extent) bool {
	x.add(v.X)
	return false
}

func (v VLine) draw(s surface, c Color) { s.guide(c, v.X, s.y.lo, v.X, s.y.hi) }

// Diagonal is the guide y = x.
type Diagonal struct{ Label string }

func (d Diagonal) key() legendKey { return legendKey{d.Label, Grey, dashedSwatch} }

func (Diagonal) cover(_, _ *extent) bool { return false }

func (Diagonal) draw(s surface, c Color) {
	lo := max(s.x.lo, s.y.lo)
	hi := min(s.x.hi, s.y.hi)
	if lo < hi {
		s.guide(c, lo, lo, hi, hi)
	}
}

// guide draws a dashed line, unless it lies outside the axes.
func (s surface) guide(c Color, x0, y0, x1, y1 float64) {
	if s.holds(x0, y0) && s.holds(x1, y1) {
		s.lines(c.solid(), 1, dashes, []vg.Point{s.at(x0, y0), s.at(x1, y1)})
	}
}

// Span shades a stretch of the X axis, such as a frequency band. It is grey
// unless it has a Color, and does not widen the axis.
type Span struct {
	Label    string
	From, To float64
	Color    Color
}

func (b Span) key() legendKey {
	return legendKey{b.Label, cmp.Or(b.Color, Grey), areaSwatch}
}

func (Span) cover(_, _ *extent) bool { return false }

func (b Span) draw(s surface, c Color) {
	if !math.IsNaN(b.From) && !math.IsNaN(b.To) {
		fillBox(s.Canvas, c.faded(0.15), s.within(b.From, s.y.lo), s.within(b.To, s.y.hi))
	}
}
