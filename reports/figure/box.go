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
		p.X.Categories, p.Marks = append(p.X.Categories, b.Name), append(p.Marks, b)
	}
	return p
}

func (b Box) key() legendKey { return legendKey{b.Label, b.Color, barSwatch} }

func (b Box) cover(x, y *extent) bool {
	x.add(b.At-0.5, b.At+0.5)
	y.add(b.Values...)
	return slices.ContainsFunc(b.Values, y.shows)
}

func (b Box) draw(s surface, c Color) {
	values := stats.Sorted(b.Values)
	if len(values) == 0 || !s.x.shows(b.At) {
		return
	}
	q1 := stats.Quantile(values, 0.25)
	median := stats.Quantile(values, 0.5)
	q3 := stats.Quantile(values, 0.75)
	low, high := q1, q3
	var drawn []vg.Point
	for _, v := range values {
		reach := 1.5 * (q3 - q1)
		whiskered := v >= q1-reach && v <= q3+reach
		if whiskered {
			low, high = min(low, v), max(high, v)
		}
		if (!whiskered || len(values) <= fewValues) && s.holds(b.At, v) {
			drawn = append(drawn, s.at(b.At, v))
		}
	}
	half := min(0.3*(s.within(b.At+0.5, q1).X-s.within(b.At-0.5, q1).X), 24)
	at := func(dx vg.Length, v float64) vg.Point { return s.within(b.At, v).Add(vg.Point{X: dx}) }
	fillBox(s.Canvas, c.faded(0.3), at(-half, q1), at(half, q3))
	s.lines(c.solid(), 1, nil,
		[]vg.Point{at(-half, q1), at(half, q1), at(half, q3), at(-half, q3), at(-half, q1)},
		[]vg.Point{at(0, q3), at(0, high)}, []vg.Point{at(-half/2, high), at(half/2, high)},
		[]vg.Point{at(0, q1), at(0, low)}, []vg.Point{at(-half/2, low), at(half/2, low)})
	s.lines(c.solid(), 2.2, nil, []vg.Point{at(-half, median), at(half, median)})
	dots(s.Canvas, c.faded(0.7), 3.5, thinPoints(drawn)...)
}
