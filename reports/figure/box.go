package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// fewValues is the size up to which a box, which would hide how few they are, shows every value.
const fewValues = 12

// Box is a box plot of Values: median, quartiles, whiskers to the last value
// within 1.5 box lengths, and dots beyond.
type Box struct {
	// Name labels the box on the axis in [Boxes]; Label is for the legend.
	Name, Label string
	// At is the position on the X axis. [Boxes] sets it.
	At     float64
	Values []float64
	Color  Color
}

// Boxes makes a plot of boxes side by side.
func Boxes(title string, y Axis, boxes ...Box) Plot {
	p := Plot{Title: title, Y: y}
	for i, b := range boxes {
		b.At = float64(i)
		p.X.Categories = append(p.X.Categories, b.Name)
		p.Marks = append(p.Marks, b)
	}
	return p
}

func (b Box) key() legendKey { return legendKey{b.Label, b.Color, barSwatch} }

func (b Box) cover(x, y *extent) bool {
	x.add(b.At-0.5, b.At+0.5)
	y.add(b.Values...)
	return slices.ContainsFunc(b.Values, y.shows)
}

// whiskerReach is Tukey's limit, in box lengths.
const whiskerReach = 1.5

func (b Box) draw(s surface, c Color) {
	values := stats.Sorted(b.Values)
	if len(values) == 0 || !s.x.shows(b.At) {
		return
	}
	q1 := stats.Quantile(values, 0.25)
	median := stats.Quantile(values, 0.5)
	q3 := stats.Quantile(values, 0.75)
	reach := whiskerReach * (q3 - q1)
	low, high := q1, q3 // the ends of the whiskers
	var dotted []vg.Point
	for _, v := range values {
		withinWhiskers := v >= q1-reach && v <= q3+reach
		if withinWhiskers {
			low = min(low, v)
			high = max(high, v)
		}
		getsDot := !withinWhiskers || len(values) <= fewValues
		if getsDot && s.holds(b.At, v) {
			dotted = append(dotted, s.at(b.At, v))
		}
	}

	room := s.within(b.At+0.5, q1).X - s.within(b.At-0.5, q1).X
	half := min(0.3*room, 24) // of the box's width
	at := func(dx vg.Length, v float64) vg.Point { return s.within(b.At, v).Add(vg.Point{X: dx}) }
	across := func(half vg.Length, v float64) []vg.Point { return []vg.Point{at(-half, v), at(half, v)} }
	upright := func(from, to float64) []vg.Point { return []vg.Point{at(0, from), at(0, to)} }
	outline := []vg.Point{at(-half, q1), at(half, q1), at(half, q3), at(-half, q3), at(-half, q1)}

	fillBox(s.Canvas, c.faded(0.3), at(-half, q1), at(half, q3))
	s.lines(c.solid(), 1, nil, outline, upright(q3, high), across(half/2, high), upright(q1, low), across(half/2, low))
	s.lines(c.solid(), 2.2, nil, across(half, median))
	dots(s.Canvas, c.faded(0.7), 3.5, thinPoints(dotted)...)
}
