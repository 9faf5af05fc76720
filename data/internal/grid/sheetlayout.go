package grid

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// sheetLayout is what a sheet states about its cells besides their values. It
// is read from the XML, because the library would build every cell in memory.
type sheetLayout struct {
	formats map[int][]formatRun // by column, from 0
	merges  []merge             // by first line
}

// formatRun is the format of a column's cells from a line on.
type formatRun struct {
	line   int
	format cellFormat
}

// merge is a cell that stands for those below it, down to the last line.
type merge struct {
	column, first, last int
	value               string
}

// layoutReader follows the elements of a sheet's XML.
type layoutReader struct {
	sheetLayout
	book         *excelize.File
	styles       map[string]cellFormat // by the style's number
	line, column int                   // of the last cell, from 1
}

func readLayout(book *excelize.File, name string) (*sheetLayout, error) {
	r := layoutReader{book: book, styles: map[string]cellFormat{"": plainCell}}
	r.formats = map[int][]formatRun{}
	decoder := xml.NewDecoder(bytes.NewReader(sheetXML(book, name)))
	decoder.CharsetReader = book.CharsetReader
	for {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		element, _ := token.(xml.StartElement)
		switch element.Name.Local {
		case "row":
			r.takeRow(element)
		case "c":
			r.takeCell(element)
		case "mergeCell":
			r.takeMerge(element)
		}
	}
	slices.SortFunc(r.merges, func(a, b merge) int { return cmp.Compare(a.first, b.first) })
	return &r.sheetLayout, nil
}

// takeRow moves to the line that a row states, or else to the next.
func (r *layoutReader) takeRow(element xml.StartElement) {
	r.line++
	r.column = 0
	if stated, err := strconv.Atoi(attribute(element, "r")); err == nil {
		r.line = stated
	}
}

// takeCell moves to the column that a cell states, or else to the next, and notes a change of format there.
func (r *layoutReader) takeCell(element xml.StartElement) {
	r.column++
	if stated, _, err := excelize.CellNameToCoordinates(attribute(element, "r")); err == nil {
		r.column = stated
	}
	style := attribute(element, "s")
	format, known := r.styles[style]
	if !known {
		format = formatOfStyle(r.book, style)
		r.styles[style] = format
	}
	i := r.column - 1
	if format != r.formatAt(i, r.line) {
		r.formats[i] = append(r.formats[i], formatRun{r.line, format})
	}
}

// takeMerge keeps a range such as "A2:A9" if it spans several rows.
func (r *layoutReader) takeMerge(element xml.StartElement) {
	from, to, _ := strings.Cut(attribute(element, "ref"), ":")
	left, first, errFrom := excelize.CellNameToCoordinates(from)
	_, last, errTo := excelize.CellNameToCoordinates(to)
	if errFrom == nil && errTo == nil && last > first {
		r.merges = append(r.merges, merge{column: left - 1, first: first, last: last})
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// sheetXML follows the workbook's relationships to a sheet's part.
func sheetXML(book *excelize.File, name string) []byte {
	part := func(name string) []byte {
		stored, _ := book.Pkg.Load(name)
		content, _ := stored.([]byte)
		return content
	}
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		}
	}
	_ = xml.Unmarshal(part("xl/_rels/workbook.xml.rels"), &links) // the library has opened it
	for _, sheet := range book.WorkBook.Sheets.Sheet {
		for _, link := range links.Relationship {
			if sheet.Name != name || link.ID != sheet.ID {
				continue
			}
			if fromRoot, isAbsolute := strings.CutPrefix(link.Target, "/"); isAbsolute {
				return part(fromRoot)
			}
			return part(path.Join("xl", link.Target))
		}
	}
	return nil
}

func (l *sheetLayout) formatAt(column, line int) cellFormat {
	runs := l.formats[column]
	started := sort.Search(len(runs), func(i int) bool { return runs[i].line > line })
	if started == 0 {
		return plainCell
	}
	return runs[started-1].format
}

// mergeFiller repeats a merged cell's value in each row that it spans.
type mergeFiller struct {
	waiting []merge       // that start below the last row
	open    map[int]merge // by column
}

// fill returns the cells of the next row.
func (m *mergeFiller) fill(row Row) []string {
	for len(m.waiting) > 0 && m.waiting[0].first <= row.Line {
		next := m.waiting[0]
		m.waiting = m.waiting[1:]
		next.value = row.Cell(next.column)
		if next.first == row.Line && next.value != "" {
			m.open[next.column] = next
		}
	}
	for column, merged := range m.open {
		if merged.last < row.Line {
			delete(m.open, column)
			continue
		}
		row.Cells = lengthened(row.Cells, column+1)
		row.Cells[column] = merged.value
	}
	return row.Cells
}
