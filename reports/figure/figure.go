// Package figure draws line, scatter, box, bar and heat plots as compact SVG, and
// as PDF or PNG.
//
// A [Figure] is a grid of plots under one legend, and a [Plot] is a pair of axes
// with marks. Any data may be given: NaN and the infinities are left out, long
// series are thinned, and a plot with nothing to show says so.
//
// A figure is drawn in these steps:
//
//  1. The figure lays out its legend (legend.go), and a cell for each plot (figure.go).
//  2. Each plot asks its marks how far they extend, and chooses its ranges and ticks (plot.go, axis.go).
//  3. gonum/plot draws the axes. Each mark then draws itself on the surface between them (surface.go).
//     The marks are in series.go, bar.go, box.go, heat.go and guides.go.
//  4. All this goes to a canvas: our own for SVG (canvas.go), or gonum's for PDF and PNG (format.go).
//
// Lengths are CSS pixels, with y upwards as in gonum. The sizes, gaps and opacities were chosen by eye.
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
	const mostShrinking = 1.2 // beyond which the labels would be too small to read
	if float64(f.width()) <= mostShrinking*width {
		return f, false
	}
	needsWholeRow := func(p Plot) bool {
		heading := max(titleStyle.Width(p.Title), tickStyle.Width(strings.Join(p.Notes, "\n")))
		return len(p.Y.Categories) > 0 || heading > vg.Length(width)/2-margin
	}
	panel := f.width() / vg.Length(max(f.Columns, 1))
	f.Width = width
	f.Columns = 1
	if panel <= smallPanel && !slices.ContainsFunc(f.Plots, needsWholeRow) {
		f.Columns = 2
	}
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
	hasHeight := f.Height > 0
	if !hasHeight {
		cell.Y = f.rowHeight(cell.X)
	}
	key := newLegend(f, width)
	rows := (len(f.Plots) + columns - 1) / columns
	height := key.height + cell.Y*vg.Length(rows)
	return vg.Point{X: width, Y: height}, func(c vg.Canvas) {
		key.draw(draw.NewCanvas(c, width, height))
		for i, p := range f.Plots {
			column := i % columns
			rowsBelow := rows - 1 - i/columns
			corner := vg.Point{X: cell.X * vg.Length(column), Y: cell.Y * vg.Length(rowsBelow)}
			area := draw.Canvas{Canvas: c, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(cell)}}
			p.draw(draw.Crop(area, margin/4, -3*margin/4, 8, -6))
		}
	}
}

// The heights that a row gets if the figure names none.
const (
	shortRow      = 210
	tallRow       = 300
	largestSquare = 460
	// A plot whose Y axis lists categories has room for its title and X axis, and a line for each.
	aroundCategories = 84
	perCategory      = 20
)

// rowHeight is the greatest height that any plot needs in a cell of this width.
func (f Figure) rowHeight(width vg.Length) vg.Length {
	usual := min(max(0.7*width, shortRow), tallRow)
	isStack := len(f.Plots) > 1 && f.Columns <= 1
	if isStack {
		usual = shortRow
	}
	var needed vg.Length
	for _, p := range f.Plots {
		switch {
		case p.Square:
			needed = max(needed, min(width, largestSquare))
		case len(p.Y.Categories) > 0:
			needed = max(needed, vg.Length(aroundCategories+perCategory*len(p.Y.Categories)))
		default:
			needed = max(needed, usual)
		}
	}
	return needed
}
