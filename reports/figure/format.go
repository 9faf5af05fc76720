package figure

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// Format is a kind of file for a figure, and its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PDF Format = "pdf"
	PNG Format = "png"
)

// DPI is the resolution that a PNG states, in dots an inch.
const DPI = 300

// pngScale makes a full row 2250 dots wide. At DPI that is 190 mm, the width of a journal's page.
const pngScale = 2.5

// ParseFormats reads a list such as "svg,pdf,png".
func ParseFormats(list string) (formats []Format, err error) {
	for name := range strings.SplitSeq(list, ",") {
		format := Format(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains([]Format{SVG, PDF, PNG}, format) {
			return nil, unknownFormat(name)
		}
		if !slices.Contains(formats, format) {
			formats = append(formats, format)
		}
	}
	return formats, nil
}

func unknownFormat(name string) error {
	return fmt.Errorf("%q is no format for figures; choose from svg, pdf and png", name)
}

// Encode draws the figure as a file's content.
func (f Figure) Encode(format Format) ([]byte, error) {
	size, paint := f.layout()
	size.Y = max(size.Y, 1)
	var file io.WriterTo
	switch format {
	case SVG:
		return f.SVG(), nil
	case PDF:
		c := vgpdf.New(size.X, size.Y)
		paint(&outlined{Canvas: c})
		file = c
	case PNG:
		c := vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(pngScale*72))
		paint(&outlined{Canvas: c})
		file = vgimg.PngCanvas{Canvas: c}
	default:
		return nil, unknownFormat(string(format))
	}
	var out bytes.Buffer
	if _, err := file.WriteTo(&out); err != nil {
		return nil, err
	}
	if format == PNG {
		return withResolution(out.Bytes()), nil
	}
	return out.Bytes(), nil
}

// withResolution states DPI in a PNG, which Go's encoder cannot. The chunk pHYs goes straight after the header.
func withResolution(png []byte) []byte {
	const headerEnd = 33 // the signature, and the chunk IHDR
	const metre = 1      // the code of the unit
	const inch = 0.0254  // m
	perMetre := uint32(math.Round(DPI / inch))
	chunk := []byte("pHYs")
	chunk = binary.BigEndian.AppendUint32(chunk, perMetre) // across
	chunk = binary.BigEndian.AppendUint32(chunk, perMetre) // down
	chunk = append(chunk, metre)
	length := binary.BigEndian.AppendUint32(nil, uint32(len(chunk)-len("pHYs")))
	checksum := binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(chunk))
	return slices.Concat(png[:headerEnd], length, chunk, checksum, png[headerEnd:])
}

// outlined draws dots and text as filled shapes. Gonum's canvases have no round
// caps, and its PDF has neither bold text nor any letter outside one code page.
type outlined struct {
	vg.Canvas
	width  vg.Length
	dotted bool
}

func (c *outlined) SetLineWidth(w vg.Length) {
	c.width = w
	c.Canvas.SetLineWidth(w)
}

func (c *outlined) SetLineDash(dash []vg.Length, offset vg.Length) {
	c.dotted = len(dash) == len(dotDash)
	if !c.dotted {
		c.Canvas.SetLineDash(dash, offset)
	}
}

func (c *outlined) Stroke(p vg.Path) {
	switch {
	case c.dotted:
		c.Fill(discs(p, c.width/2))
	case len(p) > 0:
		c.Canvas.Stroke(p)
	}
}

// discs has a circle of four quarters around each point to which a path moves.
func discs(centres vg.Path, radius vg.Length) (circles vg.Path) {
	const bulge = 0.5523 // of the cubic that is nearest to a quarter circle
	for _, step := range centres {
		if step.Type != vg.MoveComp {
			continue
		}
		from := vg.Point{X: radius}
		circles.Move(step.Pos.Add(from))
		for range 4 {
			to := vg.Point{X: -from.Y, Y: from.X}
			start, end := step.Pos.Add(from), step.Pos.Add(to)
			circles.CubeTo(start.Add(to.Scale(bulge)), end.Add(from.Scale(bulge)), end)
			from = to
		}
	}
	return circles
}

func (c *outlined) Fill(p vg.Path) {
	if len(p) > 0 {
		c.Canvas.Fill(p)
	}
}

func (c *outlined) FillString(face font.Face, at vg.Point, text string) {
	const em = 2048 // glyphs are loaded at this size, in 64ths
	var letters vg.Path
	var buffer sfnt.Buffer
	for i, r := range text {
		// A letter that the font lacks is drawn as its box, and one that cannot be loaded as a gap.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, fixed.I(em), nil)
		// Measuring back from the letter's end takes in its kerning with the one before.
		letter := string(r)
		origin := at.Add(vg.Point{X: face.Width(text[:i+len(letter)]) - face.Width(letter)})
		for _, s := range segments {
			var p [3]vg.Point
			for k, arg := range s.Args {
				inGlyph := vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}
				p[k] = origin.Add(inGlyph.Scale(face.Font.Size / (64 * em)))
			}
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				letters.Move(p[0])
			case sfnt.SegmentOpLineTo:
				letters.Line(p[0])
			case sfnt.SegmentOpQuadTo: // as a cubic, since PDF has no other curve
				last := letters[len(letters)-1].Pos
				pull := p[0].Scale(2.0 / 3)
				letters.CubeTo(last.Scale(1.0/3).Add(pull), p[1].Scale(1.0/3).Add(pull), p[1])
			case sfnt.SegmentOpCubeTo:
				letters.CubeTo(p[0], p[1], p[2])
			}
		}
	}
	c.Fill(letters)
}
