package page

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// writer is one output language.
type writer interface {
	heading(level int, id, text string)
	paragraph(text string)
	list(items []string)
	code(text string)
	facts(Facts)
	callout(Callout)
	table(grid)
	figure(file, caption string, f figure.Figure, svg []byte)
	openFold(summary string)
	closeFold()
}

// renderer does once what the languages share, and passes each block to all of them.
type renderer struct {
	writers   []writer
	synthetic bool
	files     map[string][]byte        // the SVG of each figure
	figures   map[string]figure.Figure // by the stems of their files, for the other formats
	used      map[string]bool          // the names of headings and figures so far
}

func newRenderer(p Page, writers ...writer) renderer {
	return renderer{
		writers:   writers,
		synthetic: p.Synthetic,
		files:     map[string][]byte{},
		figures:   map[string]figure.Figure{},
		used:      map[string]bool{},
	}
}

func (r renderer) page(p Page) {
	if p.Synthetic {
		Callout{Tone: Warning, Title: syntheticNotice}.render(r)
	}
	r.render(p.Blocks)
}

func (r renderer) render(blocks []Block) {
	for _, b := range blocks {
		b.render(r)
	}
}

func (r renderer) each(do func(writer)) {
	for _, w := range r.writers {
		do(w)
	}
}

// reserved matches the file names that Windows keeps for devices.
var reserved = regexp.MustCompile(`^(con|prn|aux|nul|com\d|lpt\d)$`)

// unique makes a safe name that the page has not used yet, by adding a number if it must.
func (r renderer) unique(prefix, name string) string {
	base := cmp.Or(slug(name), "untitled")
	name = base
	for i := 2; r.used[prefix+name] || reserved.MatchString(name); i++ {
		name = fmt.Sprintf("%s-%d", base, i)
	}
	r.used[prefix+name] = true
	return prefix + name
}

func (r renderer) caption(text string) string {
	if r.synthetic {
		return strings.TrimSpace(text + " (" + syntheticStamp + ".)")
	}
	return text
}

func (s Section) render(r renderer)    { r.heading(2, string(s)) }
func (s Subsection) render(r renderer) { r.heading(3, string(s)) }
func (t Text) render(r renderer)       { r.each(func(w writer) { w.paragraph(string(t)) }) }
func (l List) render(r renderer)       { r.each(func(w writer) { w.list(l) }) }
func (f Facts) render(r renderer)      { r.each(func(w writer) { w.facts(f) }) }
func (c Callout) render(r renderer)    { r.each(func(w writer) { w.callout(c) }) }

func (r renderer) heading(level int, text string) {
	id := r.unique("", text)
	r.each(func(w writer) { w.heading(level, id, text) })
}

func (c Code) render(r renderer) {
	lines := strings.Split(strings.TrimRight(string(c), "\n"), "\n")
	for i, line := range lines {
		lines[i] = table.Printable(line)
	}
	r.each(func(w writer) { w.code(strings.Join(lines, "\n")) })
}

func (f Fold) render(r renderer) {
	if f.SVGOnly {
		r.figures = map[string]figure.Figure{} // r is a copy, so the fold's figures are noted here and forgotten
	}
	r.each(func(w writer) { w.openFold(f.Summary) })
	r.render(f.Blocks)
	r.each(writer.closeFold)
}

func (f Figure) render(r renderer) {
	if r.synthetic {
		f.Figure.Stamp = syntheticStamp
	}
	stem := r.unique("figures/", f.Name)
	svg := f.Figure.SVG()
	r.files[stem+".svg"] = svg
	r.figures[stem] = f.Figure
	r.each(func(w writer) { w.figure(stem+".svg", r.caption(f.Caption), f.Figure, svg) })
}

// grid is a table as text.
type grid struct {
	Table   // with Tone and Note set
	header  []string
	numeric []bool
	rows    [][]string
}

// noted is a cell with its small print in brackets.
func (g grid) noted(row, column int, text string) string {
	if note := g.Note(row, column); note != "" {
		return text + " (" + note + ")"
	}
	return text
}

// numberLike matches text that is made of numbers, such as "<0.001" or "-3 to 5%". Such a column is set to the right.
var numberLike = regexp.MustCompile(`^([-+−<>≤≥±.,;:%()\[\]\d\s/*†e✓✗?▲▼]| to | of )*$`)

// headerRow is the row for which Table.Note gives the small print of a heading.
const headerRow = -1

const defaultMaxRows = 500

func (t Table) render(r renderer) {
	if t.MaxRows <= 0 {
		t.MaxRows = defaultMaxRows
	}
	g := grid{Table: t, header: t.Data.Names(), rows: make([][]string, min(t.Data.Len(), t.MaxRows))}
	if len(g.rows) < t.Data.Len() {
		t.Caption += fmt.Sprintf(" The first %d of %d rows are shown.", len(g.rows), t.Data.Len())
	}
	g.Caption = r.caption(t.Caption)
	if g.Tone == nil {
		g.Tone = func(int, int) Tone { return Plain }
	}
	if g.Note == nil {
		g.Note = func(int, int) string { return "" }
	}
	for j, c := range t.Data.Columns {
		numeric := c.Numeric() || j > 0 // a first column of text holds names, even if they are digits
		for i := range g.rows {
			cell := cellText(c, i)
			numeric = numeric && numberLike.MatchString(cell)
			g.rows[i] = append(g.rows[i], cell)
		}
		g.numeric = append(g.numeric, numeric)
	}
	r.each(func(w writer) { w.table(g) })
}

func cellText(c table.Column, i int) string {
	switch {
	case c.Kind == table.KindFloat:
		return table.Round(c.Number(i), 4)
	case c.Kind == table.KindBool && c.Valid[i] && c.Bools[i]:
		return "yes"
	case c.Kind == table.KindBool && c.Valid[i]:
		return "no"
	}
	return c.Rounded(i)
}
