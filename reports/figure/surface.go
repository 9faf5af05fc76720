package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// surface is the inside of a plot's axes.
type surface struct {
	draw.Canvas
	x, y     extent
	toX, toY func(float64) vg.Length
}

var dashes = []vg.Length{5, 3}

// far bounds the coordinates of points outside the axes, in pixels.
const far = 1e6

// largeDot is the diameter of a dot that stands alone, in pixels.
const largeDot = 7

// shows reports whether the axes have a place for a point, inside or out.
func (s surface) shows(x, y float64) bool { return s.x.shows(x) && s.y.shows(y) }

// at is the place of a point, in pixels.
func (s surface) at(x, y float64) vg.Point {
	return vg.Point{X: min(max(s.toX(x), -far), far), Y: min(max(s.toY(y), -far), far)}
}

// within moves a point onto the nearest edge if it lies outside the axes.
func (s surface) within(x, y float64) vg.Point {
	return s.at(min(max(x, s.x.lo), s.x.hi), min(max(y, s.y.lo), s.y.hi))
}

// holds reports whether a point lies inside the axes.
func (s surface) holds(x, y float64) bool {
	return x >= s.x.lo && x <= s.x.hi && y >= s.y.lo && y <= s.y.hi
}

// lines strokes the parts of the lines that lie inside the axes, as one path.
func (s surface) lines(c color.Color, width vg.Length, dash []vg.Length, lines ...[]vg.Point) {
	var path vg.Path
	for _, line := range s.ClipLinesXY(lines...) {
		for i, p := range line {
			if i == 0 {
				path.Move(p)
			} else {
				path.Line(p)
			}
		}
	}
	s.SetLineStyle(draw.LineStyle{Color: c, Width: width, Dashes: dash})
	s.Stroke(path)
}

// dots draws each point as a line of no length, with round caps. See dotDash.
func dots(on draw.Canvas, c color.Color, diameter vg.Length, points ...vg.Point) {
	path := make(vg.Path, 0, 2*len(points))
	for _, p := range points {
		path.Move(p)
		path.Line(p)
	}
	on.SetLineStyle(draw.LineStyle{Color: c, Width: diameter, Dashes: dotDash})
	on.Stroke(path)
}

func fillBox(on draw.Canvas, c color.Color, a, b vg.Point) {
	on.SetColor(c)
	on.Fill(vg.Rectangle{Min: a, Max: b}.Path())
}

func (s surface) grid(xTicks, yTicks []plot.Tick) {
	var lines [][]vg.Point
	for _, t := range xTicks {
		lines = append(lines, []vg.Point{s.at(t.Value, s.y.lo), s.at(t.Value, s.y.hi)})
	}
	for _, t := range yTicks {
		lines = append(lines, []vg.Point{s.at(s.x.lo, t.Value), s.at(s.x.hi, t.Value)})
	}
	s.lines(gridColor, 0.7, nil, lines...)
}
