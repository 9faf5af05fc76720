package grid

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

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

func readLayout(book *excelize.File, name string) (*sheetLayout, error) {
	l := &sheetLayout{formats: map[int][]formatRun{}}
	styles := map[string]cellFormat{"": plainCell}
	decoder := xml.NewDecoder(bytes.NewReader(sheetXML(book, name)))
	decoder.CharsetReader = book.CharsetReader
	for line, column := 0, 0; ; {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			slices.SortFunc(l.merges, func(a, b merge) int { return a.first - b.first })
			return l, nil
		} else if err != nil {
			return nil, err
		}
		element, _ := token.(xml.StartElement)
		switch element.Name.Local {
		case "row":
			line, column = line+1, 0
			if stated, err := strconv.Atoi(attribute(element, "r")); err == nil {
				line = stated
			}
		case "c":
			column++
			if stated, _, err := excelize.CellNameToCoordinates(attribute(element, "r")); err == nil {
				column = stated
			}
			style := attribute(element, "s")
			if _, known := styles[style]; !known {
				styles[style] = formatOfStyle(book, style)
			}
			if format := styles[style]; format != l.formatAt(column-1, line) {
				l.formats[column-1] = append(l.formats[column-1], formatRun{line, format})
			}
		case "mergeCell":
			from, to, _ := strings.Cut(attribute(element, "ref"), ":")
			left, first, errFrom := excelize.CellNameToCoordinates(from)
			if _, last, errTo := excelize.CellNameToCoordinates(to); errFrom == nil && errTo == nil && last > first {
				l.merges = append(l.merges, merge{column: left - 1, first: first, last: last})
			}
		}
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
			if target, absolute := strings.CutPrefix(link.Target, "/"); sheet.Name == name && link.ID == sheet.ID && absolute {
				return part(target)
			} else if sheet.Name == name && link.ID == sheet.ID {
				return part(path.Join("xl", target))
			}
		}
	}
	return nil
}

func (l *sheetLayout) formatAt(column, line int) cellFormat {
	runs := l.formats[column]
	if after := sort.Search(len(runs), func(i int) bool { return runs[i].line > line }); after > 0 {
		return runs[after-1].format
	}
	return plainCell
}

// cellFormat says whether a cell's number counts days.
type cellFormat uint8

const (
	plainCell cellFormat = iota
	dateCell
	timeCell
)

// literals are the parts of a format code that show no part of the value.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms][^\]]*\]|\[magenta\]|general`)

func formatOfStyle(book *excelize.File, id string) cellFormat {
	n, _ := strconv.Atoi(id)
	style, err := book.GetStyle(n)
	if err != nil {
		return plainCell
	}
	code := ""
	if style.CustomNumFmt != nil {
		code = literals.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), "")
	}
	// The numbers are those of the built-in formats (ECMA-376, 18.8.30).
	switch n := style.NumFmt; {
	case n >= 18 && n <= 22 || n >= 45 && n <= 47 || strings.ContainsAny(code, "hs") && !strings.ContainsAny(code[:1], "0#"):
		return timeCell
	case n >= 14 && n <= 17 || strings.ContainsAny(code, "yd"):
		return dateCell
	}
	return plainCell
}

// spell writes a count of days as the date or time that the cell shows, in full.
func (f cellFormat) spell(cell string) string {
	if f == plainCell {
		return cell
	}
	const day, earliest, latest = 86400, 10_000, 100_000 // s; 1927 and 2173
	days, err := strconv.ParseFloat(cell, 64)
	switch {
	case err != nil || !(days >= 0 && days < latest):
		return cell
	case days >= earliest:
		// Beside a date, a cell holds no more than milliseconds.
		at := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(time.Duration(math.Round(days*day*1e3)) * time.Millisecond)
		if f == dateCell && days == math.Trunc(days) {
			return at.Format(time.DateOnly)
		}
		return at.Format("2006-01-02 15:04:05.000")
	case f == timeCell:
		us := int64(math.Round(days * day * 1e6))
		return fmt.Sprintf("%d:%02d:%02d.%06d", us/3600e6, us/60e6%60, us/1e6%60, us%1e6)
	}
	return cell
}

// mergeFiller repeats a merged cell's value in each row that it spans.
type mergeFiller struct {
	waiting []merge
	open    map[int]merge // by column
}

func (m *mergeFiller) fill(row Row) []string {
	for ; len(m.waiting) > 0 && m.waiting[0].first <= row.Line; m.waiting = m.waiting[1:] {
		if next := m.waiting[0]; next.first == row.Line && row.Cell(next.column) != "" {
			next.value = row.Cell(next.column)
			if m.open == nil {
				m.open = map[int]merge{}
			}
			m.open[next.column] = next
		}
	}
	for column, span := range m.open {
		if span.last < row.Line {
			delete(m.open, column)
			continue
		}
		row.Cells = append(row.Cells, make([]string, max(column+1-len(row.Cells), 0))...)
		row.Cells[column] = span.value
	}
	return row.Cells
}
