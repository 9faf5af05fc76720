// Package page holds a document of headings, text, tables and figures, and
// renders it as one self-contained HTML file and as Markdown.
//
// All text is plain text: nothing in it is ever read as markup.
//
// A [Page] is a list of blocks (page.go). The renderer (render.go) walks them once. It
// does what the two languages share, such as naming figures' files and turning cells into
// text, and passes each block to a writer for each language (html.go, html_table.go,
// markdown.go). The HTML embeds style.css, its figures and, if a table can be sorted, sort.js.
package page

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Page is a document.
type Page struct {
	Title, Subtitle string
	// Synthetic says, at the top and on every table and figure, that the data is not from people.
	Synthetic bool
	Blocks    []Block
	// Figures are the formats in which Bundle writes the figures, besides SVG.
	Figures []figure.Format
}

// Add appends blocks to the page.
func (p *Page) Add(blocks ...Block) { p.Blocks = append(p.Blocks, blocks...) }

// Block is a part of a page: a [Section], [Subsection], [Text], [List], [Code],
// [Facts], [Callout], [Table], [Figure] or [Fold].
type Block interface{ render(r renderer) }

// Section is a heading that the contents list.
type Section string

// Subsection is a heading within a section.
type Subsection string

// Text is a paragraph.
type Text string

// Textf formats a paragraph.
func Textf(format string, args ...any) Text { return Text(fmt.Sprintf(format, args...)) }

// List is a list with bullets.
type List []string

// Code is shown as typed, in a fixed-width font.
type Code string

// Facts is a list of names, each with its value.
type Facts [][2]string

// Tone colours a callout or a cell. The words must carry the meaning without it.
type Tone string

// The tones.
const (
	Plain   Tone = ""
	Good    Tone = "good"
	Warning Tone = "warning"
	Bad     Tone = "bad"
)

// Callout is a box that stands out from the text, for a verdict or a warning.
type Callout struct {
	Tone        Tone
	Title, Text string
	Items       []string
}

// Table shows a table, with floats to four digits and "-" for null. Column names
// are shown as they are, so they may be phrases.
type Table struct {
	Caption string
	Data    table.Table
	// MaxRows cuts a longer table short, and says so. Zero means 500.
	MaxRows int
	// Tone, if set, colours cells.
	Tone func(row, column int) Tone
	// Note, if set, gives small print to go under a cell. The header is row -1.
	Note func(row, column int) string
	// Links has the address, already escaped as a URL, to which the first cell of each row leads.
	Links []string

	// The rest has an effect in HTML alone.

	// Sortable lets a reader with scripts sort by any column, and keeps a long table in a box that scrolls.
	Sortable bool
	// Pictures has a small figure to end each row, under the heading PictureTitle. One without plots is left out.
	Pictures     []figure.Figure
	PictureTitle string
	// PictureCaption follows the caption, and says what the pictures show.
	PictureCaption string
	// Pages has the page that the first cell of each row opens, within the same file. One without blocks is left out.
	Pages []Page
}

// Figure shows a figure.
type Figure struct {
	// Name is the stem of the figure's file. It is made safe and unique.
	Name    string
	Caption string
	Figure  figure.Figure
}

// Fold holds blocks that stay hidden until the reader opens them.
type Fold struct {
	Summary string
	Blocks  []Block
	// SVGOnly keeps its figures out of the page's other formats, which are slow to draw.
	SVGOnly bool
}

// Files renders the page as stem.html, stem.md and figures/NAME.svg, keyed by
// slash-separated name. The HTML needs no other file.
func (p Page) Files(stem string) map[string][]byte {
	files, _ := p.files(stem)
	return files
}

// files also returns the figures, by the stems of their files.
func (p Page) files(stem string) (map[string][]byte, map[string]figure.Figure) {
	html := &htmlWriter{}
	markdown := &markdownWriter{}
	r := newRenderer(p, html, markdown)
	r.page(p)
	r.files[stem+".html"] = html.finish(p)
	r.files[stem+".md"] = markdown.finish(p)
	return r.files, r.figures
}

// Bundle returns Files, the figures in the page's other formats, and the tables as
// tables/NAME.FORMAT, marked if the page is synthetic.
func (p Page) Bundle(stem string, formats []tablefile.Format, tables ...table.Table) (map[string][]byte, error) {
	files, figures := p.files(stem)
	for name, f := range figures {
		for _, format := range p.Figures {
			content, err := f.Encode(format)
			if err != nil {
				return nil, fmt.Errorf("%s.%s: %w", name, format, err)
			}
			files[name+"."+string(format)] = content
		}
	}
	return files, tablefile.AddFiles(files, tables, formats, tablefile.Metadata{Synthetic: p.Synthetic})
}

const (
	syntheticStamp  = "Synthetic data"
	syntheticNotice = syntheticStamp + ": a program generated it, so this page says nothing about real people."
)

// slug makes a name of lower-case ASCII letters, digits and hyphens, short enough for a file.
func slug(s string) string {
	const longest = 60
	separates := func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') }
	s = strings.Join(strings.FieldsFunc(strings.ToLower(s), separates), "-")
	return s[:min(len(s), longest)]
}
