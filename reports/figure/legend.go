package figure

import (
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// swatch is the small sample of a mark that stands before its label.
type swatch uint8

const (
	lineSwatch swatch = iota
	dashedSwatch
	dotSwatch
	areaSwatch
	barSwatch
)

type legendKey struct {
	label  string
	color  Color
	swatch swatch
}

// Lengths in the legend, in pixels.
const (
	legendRow    = 20
	legendIndent = 4
	swatchWidth  = 20
	afterSwatch  = 6
	betweenKeys  = 18
)

// legend is the strip above the plots, with the keys and the stamp.
type legend struct {
	keys   []legendKey
	places []vg.Point // from the top left, downwards
	stamp  string
	height vg.Length
}

// keysOf lists the labelled keys of a figure's marks, each once.
func keysOf(f Figure) (keys []legendKey) {
	for _, p := range f.Plots {
		for i, c := range p.colors() {
			key := p.Marks[i].key()
			key.color = c
			if key.label != "" && !slices.Contains(keys, key) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// newLegend sets the keys in rows, to the left of the stamp.
func newLegend(f Figure, width vg.Length) legend {
	l := legend{stamp: label(f.Stamp, stampStyle, width/2)}
	if l.stamp != "" {
		l.height = legendRow
		width -= stampStyle.Width(l.stamp) + 16
	}
	next := vg.Point{X: legendIndent, Y: legendRow / 2}
	for _, key := range keysOf(f) {
		key.label = label(key.label, labelStyle, width-60)
		length := swatchWidth + afterSwatch + labelStyle.Width(key.label)
		if next.X+length > width {
			next = vg.Point{X: legendIndent, Y: next.Y + legendRow}
		}
		l.keys = append(l.keys, key)
		l.places = append(l.places, next)
		l.height = next.Y + legendRow/2 + 2
		next.X += length + betweenKeys
	}
	return l
}

func (l legend) draw(c draw.Canvas) {
	topRight := vg.Point{X: c.Max.X - 12, Y: c.Max.Y - legendRow/2}
	c.FillText(aligned(stampStyle, text.XRight, text.YCenter), topRight, l.stamp)
	for i, key := range l.keys {
		left := l.places[i].X
		y := c.Max.Y - l.places[i].Y
		key.drawSwatch(c, left, y)
		beside := vg.Point{X: left + swatchWidth + afterSwatch, Y: y + 1}
		c.FillText(aligned(labelStyle, text.XLeft, text.YCenter), beside, key.label)
	}
}

func (k legendKey) drawSwatch(c draw.Canvas, left, y vg.Length) {
	const half = 5 // of a swatch's height
	right := left + swatchWidth
	topRight := vg.Point{X: right, Y: y + half}
	switch k.swatch {
	case lineSwatch, dashedSwatch:
		style := draw.LineStyle{Color: k.color.solid(), Width: 2, Dashes: dashesIf(k.swatch == dashedSwatch)}
		c.StrokeLine2(style, left, y, right, y)
	case dotSwatch:
		dots(c, k.color.solid(), largeDot, vg.Point{X: right - half, Y: y})
	case areaSwatch:
		fillBox(c, k.color.faded(areaOpacity), vg.Point{X: left, Y: y - half}, topRight)
	case barSwatch:
		fillBox(c, k.color.faded(barOpacity), vg.Point{X: right - 2*half, Y: y - half}, topRight)
	}
}
