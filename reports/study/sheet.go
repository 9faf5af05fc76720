package study

import (
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// sheet gathers a table of text, row by row.
type sheet struct {
	header []string
	rows   [][]string
	tones  map[[2]int]page.Tone // of the cells that are not plain
	notes  map[[2]int]string
	sparse bool
}

func newSheet(header ...string) *sheet {
	return &sheet{header: header, tones: map[[2]int]page.Tone{}, notes: map[[2]int]string{}}
}

// row starts a row.
func (s *sheet) row(cells ...string) { s.rows = append(s.rows, cells) }

// cell adds to the latest row.
func (s *sheet) cell(text string, tone page.Tone) {
	i := len(s.rows) - 1
	if tone != page.Plain {
		s.tones[[2]int{i, len(s.rows[i])}] = tone
	}
	s.rows[i] = append(s.rows[i], text)
}

// column adds a heading, with small print under it.
func (s *sheet) column(title, note string) {
	s.notes[[2]int{-1, len(s.header)}] = note
	s.header = append(s.header, title)
}

// note puts small print under the latest cell.
func (s *sheet) note(text string) {
	if i := len(s.rows) - 1; text != "" {
		s.notes[[2]int{i, len(s.rows[i]) - 1}] = text
	}
}

func (s *sheet) mark(m mark) {
	s.cell(m.text+signs[m.tone], m.tone)
	s.note(m.note)
}

// dropBlank has the table leave out the columns, after the first, that say nothing.
func (s *sheet) dropBlank() { s.sparse = true }

// p adds a p value, shaded if it rejects.
func (s *sheet) p(text string) {
	if strings.HasSuffix(text, rejected) {
		s.cell(text, page.Warning)
	} else {
		s.cell(text, page.Plain)
	}
}

func (s *sheet) table(caption string) page.Table {
	var shown []int
	// A report holds thousands of tables, so their functions must not keep the sheet's rows in memory too.
	tones, notes := s.tones, s.notes
	t := page.Table{
		Caption: caption,
		Tone:    func(row, column int) page.Tone { return tones[[2]int{row, shown[column]}] },
		Note:    func(row, column int) string { return notes[[2]int{row, shown[column]}] },
	}
	for j, name := range s.header {
		cells := each(s.rows, func(row []string) string { return row[j] })
		if !s.sparse || j == 0 || slices.ContainsFunc(cells, func(cell string) bool { return cell != blank.text }) {
			shown, t.Data.Columns = append(shown, j), append(t.Data.Columns, table.Texts(name, cells))
		}
	}
	return t
}
