package figure

import (
	"slices"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// MissingLetters returns the characters in the figure's text that its font lacks, in
// order. PDF and PNG draw each as a box. A viewer of SVG takes them from another font.
func (f Figure) MissingLetters() []rune {
	size, paint := f.layout()
	reader := &letterReader{Canvas: newCanvas(size.X, size.Y)}
	paint(reader)
	slices.Sort(reader.missing)
	return slices.Compact(reader.missing)
}

// letterReader looks at the text that is drawn on it.
type letterReader struct {
	vg.Canvas
	missing []rune
}

func (c *letterReader) FillString(face font.Face, _ vg.Point, text string) {
	const box = 0 // the glyph that stands for all that a font lacks
	var buffer sfnt.Buffer
	for _, letter := range text {
		glyph, _ := face.Face.GlyphIndex(&buffer, letter)
		if glyph == box {
			c.missing = append(c.missing, letter)
		}
	}
}
