package figure

import "image/color"

// Color is one of the palette of Okabe and Ito, whose colours stay distinct
// under the common kinds of colour blindness.
type Color uint8

// The palette. Auto gives each labelled mark of a plot the next colour in turn.
// By convention, recorded data is Black.
const (
	Auto Color = iota
	Blue
	Orange
	Green
	Vermilion
	Purple
	Sky
	Yellow
	Grey
	Black
)

// Palette returns the i-th colour, from 0, starting again after Grey.
func Palette(i int) Color { return Blue + Color(max(i, 0)%int(Grey)) }

var palette = [...]color.NRGBA{
	Auto:      {0x00, 0x72, 0xb2, 0xff},
	Blue:      {0x00, 0x72, 0xb2, 0xff},
	Orange:    {0xe6, 0x9f, 0x00, 0xff},
	Green:     {0x00, 0x9e, 0x73, 0xff},
	Vermilion: {0xd5, 0x5e, 0x00, 0xff},
	Purple:    {0xcc, 0x79, 0xa7, 0xff},
	Sky:       {0x56, 0xb4, 0xe9, 0xff},
	Yellow:    {0xc9, 0xbb, 0x1e, 0xff}, // darkened, to show on white
	Grey:      {0x88, 0x88, 0x88, 0xff},
	Black:     {0x22, 0x22, 0x22, 0xff},
}

var (
	ink        = palette[Black]
	faintInk   = color.NRGBA{0x66, 0x66, 0x66, 0xff}
	gridColor  = color.NRGBA{0xe8, 0xe8, 0xe8, 0xff}
	emptyColor = color.NRGBA{0xf6, 0xf6, 0xf6, 0xff} // of a plot without data
)

// The opacities that a mark shares with its swatch in the legend.
const (
	areaOpacity = 0.22
	barOpacity  = 0.85
)

func (c Color) solid() color.NRGBA { return palette[min(c, Black)] }

func (c Color) faded(opacity float64) color.NRGBA {
	rgba := c.solid()
	rgba.A = uint8(255 * opacity)
	return rgba
}
