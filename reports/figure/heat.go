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
			x, y := float64(j), float64(i)
			if !s.holds(x, y) {
				continue
			}
			shade, written := gridColor, "-"
			if !math.IsNaN(v) {
				shade = diverging(v)
				written = fmt.Sprintf("%.2f", v)
			}
			a := s.at(x-0.48, y-0.48)
			b := s.at(x+0.48, y+0.48)
			fillBox(s.Canvas, shade, a, b)
			if b.X-a.X >= 28 {
				style := aligned(tickStyle, text.XCenter, text.YCenter)
				style.Color = ink
				if math.Abs(v) > 0.75 {
					style.Color = color.White
				}
				s.FillText(style, s.at(x, y), written)
			}
		}
	}
}

func diverging(v float64) color.NRGBA {
	end := Blue.solid()
	if v < 0 {
		end = Vermilion.solid()
	}
	mix := func(channel uint8) uint8 { return uint8(250 + min(math.Abs(v), 1)*(float64(channel)-250)) }
	return color.NRGBA{mix(end.R), mix(end.G), mix(end.B), 0xff}
}
