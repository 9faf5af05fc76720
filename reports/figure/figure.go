// Package figure draws line, scatter, box, bar and heat plots as compact SVG, and
// as PDF or PNG.
//
// A [Figure] is a grid of plots under one legend, and a [Plot] is a pair of axes
// with marks. Any data may be given: NaN and the infinities are left out, long
// series are thinned, and a plot with nothing to show says so.
package figure

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Widths in CSS pixels.
const (
	pageWidth  = 900 // of a full row of panels
	smallPanel = 230 // up to which two panels share a row on a phone
	margin     = 16  // left and right of a panel, together
)

// Figure is a grid of plots. Marks with a Label share a legend above it.
type Figure struct {
	Plots []Plot
	// Columns is the number of plots in a row; zero means one.
	Columns int
	// Width of the figure and Height of each row, in pixels. Zero chooses them.
	Width, Height float64
	// Stamp is drawn at the top right, so that it stays with a copied figure.
	Stamp string
}

// One makes a figure of a single plot.
func One(p Plot) Figure { return Figure{Plots: []Plot{p}} }

// Grid makes a figure with the plots in rows of the given length.
func Grid(columns int, plots ...Plot) Figure { return Figure{Plots: plots, Columns: columns} }

// SVG draws the figure. Equal figures give equal bytes, and the result is fit
// both for a file and for placing inside HTML.
func (f Figure) SVG() []byte {
	size, paint := f.layout()
	svg := newCanvas(size.X, size.Y)
	paint(svg)
	return svg.finish()
}

// Narrowed returns the figure laid out again for a smaller width, with labels of the
// same size. It reports false if the figure is narrow enough to be shrunk instead.
func (f Figure) Narrowed(width float64) (Figure, bool) {
	if float64(f.width()) <= 1.2*width {
		return f, false
	}
	needsRow := func(p Plot) bool {
		return len(p.Y.Categories) > 0 || max(titleStyle.Width(p.Title), tickStyle.Width(strings.Join(p.Notes, "\n"))) > vg.Length(width)/2-margin
	}
	columns := 1
	if f.width()/vg.Length(max(f.Columns, 1)) <= smallPanel && !slices.ContainsFunc(f.Plots, needsRow) {
		columns = 2
	}
	f.Width, f.Columns = width, columns
	return f, true
}

func (f Figure) width() vg.Length {
	if f.Width > 0 {
		return vg.Length(f.Width)
	}
	return pageWidth
}

// layout returns the figure's size, and the function that draws it on a canvas of that size.
func (f Figure) layout() (size vg.Point, paint func(vg.Canvas)) {
	columns := max(f.Columns, 1)
	width := f.width()
	cell := vg.Point{X: width / vg.Length(columns), Y: vg.Length(f.Height)}
	if !(cell.Y > 0) {
		cell.Y = f.rowHeight(cell.X)
	}
	key := newLegend(f, width)
	rows := (len(f.Plots) + columns - 1) / columns
	height := key.height + cell.Y*vg.Length(rows)
	return vg.Point{X: width, Y: height}, func(c vg.Canvas) {
		key.draw(draw.NewCanvas(c, width, height))
		for i, p := range f.Plots {
			corner := vg.Point{X: cell.X * vg.Length(i%columns), Y: cell.Y * vg.Length(rows-1-i/columns)}
			area := draw.Canvas{Canvas: c, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(cell)}}
			p.draw(draw.Crop(area, margin/4, -3*margin/4, 8, -6))
		}
	}
}

func (f Figure) rowHeight(width vg.Length) vg.Length {
	height := min(max(0.7*width, 210), 300)
	if len(f.Plots) > 1 && f.Columns <= 1 {
		height = 210
	}
	var needed vg.Length
	for _, p := range f.Plots {
		switch rows := len(p.Y.Categories); {
		case p.Square:
			needed = max(needed, min(width, 460))
		case rows > 0:
			needed = max(needed, vg.Length(84+20*rows))
		default:
			needed = max(needed, height)
		}
	}
	return needed
}
