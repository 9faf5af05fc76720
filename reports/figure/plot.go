package figure

import (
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

// colors resolves Auto for each mark. Marks with one label get one colour.
func (p Plot) colors() []Color {
	colors := make([]Color, len(p.Marks))
	given := map[string]Color{}
	for i, m := range p.Marks {
		key := m.key()
		colors[i] = key.color
		if key.color != Auto {
			continue
		}
		_, seen := given[key.label]
		if !seen {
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
	right := area.Max.X // a heading may run on past a square's side
	size := area.Size()
	if p.Square && size.X > size.Y+20 {
		spare := (size.X - size.Y) / 2
		area = draw.Crop(area, spare, -spare, 0, 0)
		size = area.Size()
	}
	area = p.drawHeadings(area, right)
	x, y, hasData := p.extents()
	if !hasData {
		area.SetColor(emptyColor)
		area.Fill(area.Path())
		area.FillText(aligned(tickStyle, text.XCenter, text.YCenter), area.Center(), "no data")
		return
	}
	p.drawAxesAndMarks(area, size, x, y)
}

// drawHeadings writes the title and the notes, and returns the area that is left below them.
func (p Plot) drawHeadings(area draw.Canvas, right vg.Length) draw.Canvas {
	write := func(line string, style text.Style) {
		if line == "" {
			return
		}
		topLeft := vg.Point{X: area.Min.X, Y: area.Max.Y}
		area.FillText(aligned(style, text.XLeft, text.YTop), topLeft, label(line, style, right-area.Min.X))
		area.Max.Y -= style.Font.Size + 4
	}
	write(p.Title, titleStyle)
	for _, note := range p.Notes {
		write(note, tickStyle)
	}
	if p.Title != "" || p.Notes != nil {
		area.Max.Y -= 7
	}
	return area
}

// The room that ticks get, in pixels.
const (
	perXTick     = 62
	perYTick     = 45
	mostXTicks   = 9
	widestXLabel = 120
)

// drawAxesAndMarks spaces its ticks by size, which is that of the whole plot with its headings.
func (p Plot) drawAxesAndMarks(area draw.Canvas, size vg.Point, x, y extent) {
	xTicks := p.X.ticks(x, min(int(size.X/perXTick), mostXTicks), widestXLabel)
	yTicks := p.Y.ticks(y, int(size.Y/perYTick), 0.45*size.X)

	frame := plot.New()
	frame.BackgroundColor = nil
	p.X.style(&frame.X, x, size.X-40, xTicks)
	p.Y.style(&frame.Y, y, size.Y-10, yTicks)
	columns, rows := len(p.X.Categories), len(p.Y.Categories)
	if columns > 0 {
		slant(&frame.X, xTicks, (size.X-50)/vg.Length(columns))
	}
	if rows > 0 {
		frame.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}} // the first is at the top
	}
	if slices.Equal(p.Y.Categories, []string{""}) {
		frame.HideY() // one row without a name needs no axis
		area.Min.X += margin
	}
	frame.Add(plotter(func(c draw.Canvas, frame *plot.Plot) {
		s := surface{Canvas: c, x: x, y: y}
		s.toX, s.toY = frame.Transforms(&c)
		if columns == 0 {
			s.grid(xTicks, nil)
		}
		if rows == 0 {
			s.grid(nil, yTicks)
		}
		for i, color := range p.colors() {
			p.Marks[i].draw(s, color)
		}
	}))
	frame.Draw(area)
}

// plotter lets gonum call a function to draw what lies between the axes.
type plotter func(draw.Canvas, *plot.Plot)

func (f plotter) Plot(c draw.Canvas, p *plot.Plot) { f(c, p) }
