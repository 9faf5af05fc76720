package figure

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
)

// Correlations makes a heat map of a square matrix of values from -1 (vermilion)
// through 0 (white) to 1 (blue). Each value is written in its cell if it fits.
func Correlations(title string, names []string, matrix [][]float64) Plot {
	axis := Axis{Categories: names}
	return Plot{Title: title, X: axis, Y: axis, Square: true, Marks: []Mark{heat(matrix)}}
}

type heat [][]float64

func (heat) key() legendKey            { return legendKey{} }
func (h heat) cover(_, _ *extent) bool { return len(h) > 0 }

func (h heat) draw(s surface, _ Color) {
	for i, row := range h {
		for j, v := range row {
			drawCell(s, float64(j), float64(i), v)
		}
	}
}

func drawCell(s surface, x, y, v float64) {
	const (
		half       = 0.48 // of a cell's side, which leaves a thin white line between neighbours
		leastWidth = 28   // that a written value needs, in pixels
		dark       = 0.75 // the size of value above which its shade needs white figures
	)
	if !s.holds(x, y) {
		return
	}
	shade, written := gridColor, "-"
	if !math.IsNaN(v) {
		shade = diverging(v)
		written = fmt.Sprintf("%.2f", v)
	}
	corner := s.at(x-half, y-half)
	opposite := s.at(x+half, y+half)
	fillBox(s.Canvas, shade, corner, opposite)
	if opposite.X-corner.X < leastWidth {
		return
	}
	style := aligned(tickStyle, text.XCenter, text.YCenter)
	style.Color = ink
	if math.Abs(v) > dark {
		style.Color = color.White
	}
	s.FillText(style, s.at(x, y), written)
}

// diverging mixes near-white with blue for a positive value, or with vermilion for a negative one.
func diverging(v float64) color.NRGBA {
	end := Blue.solid()
	if v < 0 {
		end = Vermilion.solid()
	}
	const nearWhite = 250
	strength := min(math.Abs(v), 1)
	mix := func(channel uint8) uint8 { return uint8(nearWhite + strength*(float64(channel)-nearWhite)) }
	return color.NRGBA{mix(end.R), mix(end.G), mix(end.B), 0xff}
}
