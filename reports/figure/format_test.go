package figure

import (
	"bytes"
	"image/color"
	"image/png"
	"slices"
	"testing"

	stdfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func TestFormatsForAJournal(t *testing.T) {
	f := Figure{Width: 200, Height: 200, Plots: []Plot{{Title: "Łódź ms²", Marks: []Mark{Points{X: []float64{0}, Y: []float64{0}, Color: Vermilion, Size: 12}}}}}
	if pdf, err := f.Encode(PDF); err != nil || !bytes.HasPrefix(pdf, []byte("%PDF-")) || !bytes.Contains(pdf, []byte("/MediaBox [0 0 200.00 200.00]")) {
		t.Errorf("the PDF is %.20q (%v)", pdf, err)
	}
	content, err := f.Encode(PNG)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	// 300 dots an inch are 11,811 a metre, across and down.
	if !bytes.Contains(content, []byte("pHYs\x00\x00\x2e\x23\x00\x00\x2e\x23\x01")) {
		t.Error("the PNG does not state its resolution")
	}
	var dot, title int
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if c := color.NRGBAModel.Convert(picture.At(x, y)).(color.NRGBA); int(c.R) > int(c.B)+80 {
				dot++
			} else if y < 20*pngScale && c.R < 100 {
				title++
			}
		}
	}
	// A disc of 12 pixels at 2.5 dots each covers 707 dots.
	if picture.Bounds().Dx() != 500 || dot < 670 || dot > 745 || title < 300 {
		t.Errorf("in %v, the dot covers %d and the title %d", picture.Bounds(), dot, title)
	}
}

func TestParseFormats(t *testing.T) {
	if got, err := ParseFormats("PDF, png,pdf"); err != nil || !slices.Equal(got, []Format{PDF, PNG}) {
		t.Errorf("got %q (%v)", got, err)
	}
	for _, list := range []string{"", "svg,", "eps"} {
		if _, err := ParseFormats(list); err == nil {
			t.Errorf("%q is accepted", list)
		}
	}
}

// recorder keeps the last shape that is filled.
type recorder struct {
	vg.Canvas
	shape vg.Path
}

func (r *recorder) Fill(p vg.Path) { r.shape = p }

// The outline of a letter must fill the box that the font gives for it.
func TestLettersAreOutlinedAtTheirSizeAndPlace(t *testing.T) {
	face := font.DefaultCache.Lookup(labelStyle.Font, 100)
	canvas := &recorder{}
	(&outlined{Canvas: canvas}).FillString(face, vg.Point{X: 10, Y: 20}, " O")
	var xs, ys []float64
	for _, step := range canvas.shape {
		for _, p := range append(step.Control, step.Pos) {
			xs = append(xs, float64(p.X))
			ys = append(ys, float64(p.Y))
		}
	}
	box, _, err := face.Face.GlyphBounds(nil, glyphOf(t, face, 'O'), fixed.I(100), stdfont.HintingNone)
	if err != nil {
		t.Fatal(err)
	}
	left := 10 + float64(face.Width(" "))
	expect.Near(t, "its left", slices.Min(xs), left+float64(box.Min.X)/64, 0.1)
	expect.Near(t, "its right", slices.Max(xs), left+float64(box.Max.X)/64, 0.1)
	expect.Near(t, "its bottom", slices.Min(ys), 20-float64(box.Max.Y)/64, 0.1)
	expect.Near(t, "its top", slices.Max(ys), 20-float64(box.Min.Y)/64, 0.1)
}

func glyphOf(t *testing.T, face font.Face, letter rune) sfnt.GlyphIndex {
	glyph, err := face.Face.GlyphIndex(nil, letter)
	if err != nil {
		t.Fatal(err)
	}
	return glyph
}
