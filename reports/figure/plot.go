package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Plot is a pair of axes and the marks on them, drawn in order.
type Plot struct {
	Title string
	X, Y  Axis
	Marks []Mark
	// Square gives both axes one range and the plot equal sides, as a Poincaré plot needs.
	Square bool
	// Notes are lines of small print under the title.
	Notes []string
}

// Mark is something drawn on a plot: a [Line], [Points], [Band], [Box], [Bar],
// [Interval], [HLine], [VLine], [Diagonal], [Span] or the cells of [Correlations].
type Mark interface {
	key() legendKey
	// cover widens the extents to hold the mark, and reports whether it is data and not a guide.
	cover(x, y *extent) bool
	draw(s surface, c Color)
}

// colors resolves Auto for each mark.
func (p Plot) colors() []Color {
	colors := make([]Color, len(p.Marks))
	given := map[string]Color{}
	for i, m := range p.Marks {
		key := m.key()
		colors[i] = key.color
		if key.color != Auto {
			continue
		}
		if _, ok := given[key.label]; !ok {
			given[key.label] = Palette(len(given))
		}
		colors[i] = given[key.label]
	}
	return colors
}

func (p Plot) extents() (x, y extent, hasData bool) {
	x, y = newExtent(p.X), newExtent(p.Y)
	for _, m := range p.Marks {
		hasData = m.cover(&x, &y) || hasData
	}
	if p.Square {
		x.add(y.lo, y.hi)
		y.add(x.lo, x.hi)
	}
	return x.final(p.X), y.final(p.Y), hasData
}

func (p Plot) draw(area draw.Canvas) {
	size, right := area.Size(), area.Max.X
	if p.Square && size.X > size.Y+20 {
		area = draw.Crop(area, (size.X-size.Y)/2, (size.Y-size.X)/2, 0, 0)
		size = area.Size()
	}
	heading := func(words string, style text.Style) {
		if words != "" {
			area.FillText(aligned(style, text.XLeft, text.YTop), vg.Point{X: area.Min.X, Y: area.Max.Y}, label(words, style, right-area.Min.X))
			area.Max.Y -= style.Font.Size + 4
		}
	}
	heading(p.Title, titleStyle)
	for _, note := range p.Notes {
		heading(note, tickStyle)
	}
	if p.Title != "" || p.Notes != nil {
		area.Max.Y -= 7
	}
	x, y, hasData := p.extents()
	if !hasData {
		area.SetColor(color.NRGBA{0xf6, 0xf6, 0xf6, 0xff})
		area.Fill(area.Path())
		area.FillText(aligned(tickStyle, text.XCenter, text.YCenter), area.Center(), "no data")
		return
	}
	xTicks := p.X.ticks(x, min(int(size.X/62), 9), 120)
	yTicks := p.Y.ticks(y, int(size.Y/45), 0.45*size.X)

	frame := plot.New()
	frame.BackgroundColor = nil
	p.X.style(&frame.X, x, size.X-40, xTicks)
	p.Y.style(&frame.Y, y, size.Y-10, yTicks)
	if n := len(p.X.Categories); n > 0 {
		slant(&frame.X, xTicks, (size.X-50)/vg.Length(n))
	}
	if slices.Equal(p.Y.Categories, []string{""}) {
		frame.HideY() // one row without a name needs no axis
		area.Min.X += margin
	}
	if len(p.Y.Categories) > 0 {
		frame.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
	frame.Add(plotter(func(c draw.Canvas, frame *plot.Plot) {
		s := surface{Canvas: c, x: x, y: y}
		s.toX, s.toY = frame.Transforms(&c)
		if len(p.X.Categories) == 0 {
			s.grid(xTicks, nil)
		}
		if len(p.Y.Categories) == 0 {
			s.grid(nil, yTicks)
		}
		for i, c := range p.colors() {
			p.Marks[i].draw(s, c)
		}
	}))
	frame.Draw(area)
}

type plotter func(draw.Canvas, *plot.Plot)

func (f plotter) Plot(c draw.Canvas, p *plot.Plot) { f(c, p) }
