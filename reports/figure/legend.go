package figure

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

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

const (
	legendRow   = 20 // px
	swatchWidth = 20
)

// legend is the strip above the plots, with the keys and the stamp.
type legend struct {
	keys   []legendKey
	places []vg.Point // from the top left, downwards
	stamp  string
	height vg.Length
}

func newLegend(f Figure, width vg.Length) legend {
	l := legend{stamp: label(f.Stamp, stampStyle, width/2)}
	if l.stamp != "" {
		l.height = legendRow
		width -= stampStyle.Width(l.stamp) + 16
	}
	seen := map[legendKey]bool{}
	next := vg.Point{X: 4, Y: legendRow / 2}
	for _, p := range f.Plots {
		for i, c := range p.colors() {
			key := p.Marks[i].key()
			key.color = c
			if key.label == "" || seen[key] {
				continue
			}
			seen[key] = true
			key.label = label(key.label, labelStyle, width-60)
			length := swatchWidth + 6 + labelStyle.Width(key.label)
			if next.X+length > width {
				next = vg.Point{X: 4, Y: next.Y + legendRow}
			}
			l.keys = append(l.keys, key)
			l.places = append(l.places, next)
			l.height = next.Y + legendRow/2 + 2
			next.X += length + 18
		}
	}
	return l
}

func (l legend) draw(c draw.Canvas) {
	c.FillText(aligned(stampStyle, text.XRight, text.YCenter), vg.Point{X: c.Max.X - 12, Y: c.Max.Y - legendRow/2}, l.stamp)
	for i, key := range l.keys {
		x, y := l.places[i].X, c.Max.Y-l.places[i].Y
		switch key.swatch {
		case lineSwatch, dashedSwatch:
			c.StrokeLine2(draw.LineStyle{Color: key.color.solid(), Width: 2, Dashes: dashesIf(key.swatch == dashedSwatch)}, x, y, x+swatchWidth, y)
		case dotSwatch:
			dots(c, key.color.solid(), 7, vg.Point{X: x + swatchWidth - 5, Y: y})
		case areaSwatch:
			fillBox(c, key.color.faded(0.22), vg.Point{X: x, Y: y - 5}, vg.Point{X: x + swatchWidth, Y: y + 5})
		case barSwatch:
			fillBox(c, key.color.faded(0.85), vg.Point{X: x + swatchWidth - 10, Y: y - 5}, vg.Point{X: x + swatchWidth, Y: y + 5})
		}
		c.FillText(aligned(labelStyle, text.XLeft, text.YCenter), vg.Point{X: x + swatchWidth + 6, Y: y + 1}, key.label)
	}
}
