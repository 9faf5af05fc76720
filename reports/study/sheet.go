package study

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// cell is a text in a table, with small print under it and a tone.
type cell struct {
	text, note string
	tone       page.Tone
}

var blank = cell{text: absent}

// withSign repeats the cell's tone as a tick or a cross, for print and for Markdown.
func (c cell) withSign() cell {
	switch c.tone {
	case page.Good:
		c.text += " ✓"
	case page.Bad:
		c.text += " ✗"
	}
	return c
}

// doubtfulIf is a cell that is shaded as a warning if it is in doubt.
func doubtfulIf(doubtful bool, text string) cell {
	return cell{text: text, tone: tone.WarnIf(doubtful)}
}

// position is a cell's row and column.
type position struct{ row, column int }

// headerRow is the row that a page.Table takes for its headings.
const headerRow = -1

// sheet gathers a table of text, row by row.
type sheet struct {
	header []string
	rows   [][]string
	// Few cells have a tone or a note, so only those are kept.
	tones map[position]page.Tone
	notes map[position]string
	// dropsBlank leaves out the columns in which no row has a value.
	dropsBlank bool
}

func newSheet(header ...string) *sheet {
	return &sheet{header: header, tones: map[position]page.Tone{}, notes: map[position]string{}}
}

// columns adds headings.
func (s *sheet) columns(titles ...string) { s.header = append(s.header, titles...) }

// column adds a heading, with small print under it.
func (s *sheet) column(title, note string) {
	s.notes[position{headerRow, len(s.header)}] = note
	s.columns(title)
}

// row starts a row with some plain cells.
func (s *sheet) row(texts ...string) { s.rows = append(s.rows, texts) }

// text adds plain cells to the latest row.
func (s *sheet) text(texts ...string) {
	last := len(s.rows) - 1
	s.rows[last] = append(s.rows[last], texts...)
}

// add adds cells to the latest row.
func (s *sheet) add(cells ...cell) {
	last := len(s.rows) - 1
	for _, c := range cells {
		at := position{last, len(s.rows[last])}
		if c.tone != page.Plain {
			s.tones[at] = c.tone
		}
		if c.note != "" {
			s.notes[at] = c.note
		}
		s.text(c.text)
	}
}

// table turns the sheet into a block of a page.
func (s *sheet) table(caption string) page.Table {
	t := page.Table{Caption: caption}
	var shown []int // the sheet's column for each of the table's
	for j, name := range s.header {
		texts := each(s.rows, func(row []string) string { return row[j] })
		if !s.dropsBlank || anyPresent(texts) {
			shown = append(shown, j)
			t.Data.Columns = append(t.Data.Columns, table.Texts(name, texts))
		}
	}
	// A report holds thousands of tables, so their functions must not keep the sheet's rows in memory too.
	tones, notes := s.tones, s.notes
	t.Tone = func(row, column int) page.Tone { return tones[position{row, shown[column]}] }
	t.Note = func(row, column int) string { return notes[position{row, shown[column]}] }
	return t
}

func anyPresent(texts []string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return text != absent })
}
