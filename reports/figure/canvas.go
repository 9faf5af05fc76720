package figure

import (
	"fmt"
	"html"
	"image"
	"image/color"
	"math"
	"strconv"

	stdfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// canvas is a vg.Canvas that writes SVG several times smaller than gonum's own:
// coordinates are whole tenths of a pixel, and relative within a path. It draws
// only what this package asks for: straight segments, and turned text.
type canvas struct {
	out    []byte
	height vg.Length
	pen    pen
	saved  []pen
}

type pen struct {
	color color.NRGBA
	width vg.Length
	dash  []vg.Length
	angle float64 // rad
}

func newCanvas(width, height vg.Length) *canvas {
	c := &canvas{height: height}
	c.out = fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %d %d" `+
		`font-family="'Liberation Sans',Arial,Helvetica,sans-serif" fill="none" stroke-linejoin="round">`+"\n"+
		`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n", width, height, tenths(width), tenths(height))
	return c
}

func (c *canvas) finish() []byte { return append(c.out, "</svg>\n"...) }

func tenths(x vg.Length) int64 { return int64(math.Round(10 * float64(x))) }

func (c *canvas) SetLineWidth(w vg.Length)                  { c.pen.width = w }
func (c *canvas) SetLineDash(dash []vg.Length, _ vg.Length) { c.pen.dash = dash }
func (c *canvas) Rotate(rad float64)                        { c.pen.angle += rad }
func (c *canvas) Push()                                     { c.saved = append(c.saved, c.pen) }
func (c *canvas) Pop() {
	c.pen = c.saved[len(c.saved)-1]
	c.saved = c.saved[:len(c.saved)-1]
}

// Nothing in this package asks for these.

func (c *canvas) Translate(vg.Point)                  {}
func (c *canvas) Scale(_, _ float64)                  {}
func (c *canvas) DrawImage(vg.Rectangle, image.Image) {}

func (c *canvas) SetColor(v color.Color) {
	c.pen.color = ink
	if v != nil {
		c.pen.color = color.NRGBAModel.Convert(v).(color.NRGBA)
	}
}

// dotDash as a dash pattern asks for round caps, which turn each segment of no
// length into a dot: the shortest way to write a scatter plot.
var dotDash = []vg.Length{0}

func (c *canvas) Stroke(p vg.Path) {
	if c.pen.width <= 0 || len(p) == 0 {
		return
	}
	c.path(p, "stroke")
	c.out = fmt.Appendf(c.out, ` stroke-width="%d"`, tenths(c.pen.width))
	dash := c.pen.dash
	switch len(dash) {
	case len(dotDash):
		c.out = append(c.out, ` stroke-linecap="round"`...)
	case 2:
		c.out = fmt.Appendf(c.out, ` stroke-dasharray="%d %d"`, tenths(dash[0]), tenths(dash[1]))
	}
	c.out = append(c.out, "/>\n"...)
}

func (c *canvas) Fill(p vg.Path) {
	if len(p) > 0 {
		c.path(p, "fill")
		c.out = append(c.out, "/>\n"...)
	}
}

// path opens a path element and leaves it open for more attributes. Each step is relative to the
// last point: m moves, h draws along the x axis, l draws any other line, and z closes the shape.
func (c *canvas) path(p vg.Path, paint string) {
	c.out = append(c.out, `<path d="`...)
	var x, y, startX, startY int64
	for i, step := range p {
		if step.Type == vg.CloseComp {
			c.out = append(c.out, 'z')
			x = startX
			y = startY
			continue
		}
		nextX := tenths(step.Pos.X)
		nextY := tenths(c.height - step.Pos.Y)
		switch {
		case i == 0 || step.Type == vg.MoveComp:
			c.out = append(c.out, 'm')
			startX = nextX
			startY = nextY
		case nextY == y:
			c.out = strconv.AppendInt(append(c.out, 'h'), nextX-x, 10)
			x = nextX
			continue
		default:
			c.out = append(c.out, 'l')
		}
		c.out = strconv.AppendInt(c.out, nextX-x, 10)
		if nextY >= y { // otherwise the minus sign parts the two numbers
			c.out = append(c.out, ' ')
		}
		c.out = strconv.AppendInt(c.out, nextY-y, 10)
		x, y = nextX, nextY
	}
	c.out = append(c.out, '"')
	c.paint(paint)
}

func (c *canvas) paint(attribute string) {
	v := c.pen.color
	c.out = fmt.Appendf(c.out, ` %s="#%02x%02x%02x"`, attribute, v.R, v.G, v.B)
	if v.A < 255 {
		c.out = fmt.Appendf(c.out, ` %s-opacity="%.2f"`, attribute, float64(v.A)/255)
	}
}

// FillString expects text that has been through [label]. It fixes the text's length,
// so that a reader who lacks the font gets no label wider than the room left for it.
func (c *canvas) FillString(face font.Face, at vg.Point, text string) {
	// gonum gives the place in the turned frame, and SVG wants it in the page's.
	sin, cos := math.Sincos(c.pen.angle)
	x := tenths(at.X*vg.Length(cos) - at.Y*vg.Length(sin))
	y := tenths(c.height - at.X*vg.Length(sin) - at.Y*vg.Length(cos))
	c.out = fmt.Appendf(c.out, `<text x="%d" y="%d" font-size="%d" textLength="%d" lengthAdjust="spacingAndGlyphs"`,
		x, y, tenths(face.Font.Size), tenths(face.Width(text)))
	if c.pen.angle != 0 {
		c.out = fmt.Appendf(c.out, ` transform="rotate(%.0f %d %d)"`, -c.pen.angle*180/math.Pi, x, y)
	}
	if face.Font.Weight == stdfont.WeightBold {
		c.out = append(c.out, ` font-weight="bold"`...)
	}
	c.paint("fill")
	c.out = append(c.out, ">"+html.EscapeString(text)+"</text>\n"...)
}
