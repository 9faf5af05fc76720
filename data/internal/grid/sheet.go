package grid

import (
	"slices"
	"strings"
)

// Row is a line of text or a row of a sheet. Its cells are trimmed, and those
// that are empty at its end are dropped.
type Row struct {
	Line    int // from 1
	Cells   []string
	Comment bool // the cells are those after the comment mark
}

// Cell returns cell i, or nothing if the row has none.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// text joins the cells with spaces.
func (r Row) text() string { return strings.Join(r.Cells, " ") }

// firstFilled is the index of the first cell that is not empty, or -1.
func (r Row) firstFilled() int {
	return slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" })
}

func withoutComments(rows []Row) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return row.Comment })
}

// Sheet is a sequence of rows that can be walked any number of times.
type Sheet struct {
	Name string // in a workbook
	// Walk calls visit with each row that is not empty, until it returns
	// false. The row's slice of cells is reused.
	Walk func(visit func(Row) bool) error

	lines   int     // at least the number of rows, or zero if that is not known
	decimal Decimal // the mark that goes with the separator, if any
}

// headRows is how many rows, comments apart, are examined to find the layout.
const headRows = 200

// head copies the first rows. Of a run of comments it keeps the last, which may
// name the columns.
func (s Sheet) head() ([]Row, error) {
	var rows []Row
	count := 0
	err := s.Walk(func(row Row) bool {
		row.Cells = slices.Clone(row.Cells)
		followsComment := len(rows) > 0 && rows[len(rows)-1].Comment
		if row.Comment && followsComment {
			rows[len(rows)-1] = row
			return true
		}
		rows = append(rows, row)
		if !row.Comment {
			count++
		}
		return count < headRows
	})
	return rows, err
}

func dropEmptyEnd(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// lengthened returns s with zero values added, if need be, to make n.
func lengthened[T any](s []T, n int) []T {
	return append(s, make([]T, max(0, n-len(s)))...)
}

// commentMarks open a comment. A Markdown code fence counts as one.
var commentMarks = [...]string{"#", "%", "//", "```"}

// cutComment returns what follows a line's comment mark, or the whole of a line that is no comment.
func cutComment(line string) (rest string, isComment bool) {
	if line == "" || isDigit(line[0]) { // nearly every line
		return line, false
	}
	for _, mark := range commentMarks {
		after, found := strings.CutPrefix(line, mark)
		if found && !opensWithMissing(line) {
			return after, true
		}
	}
	return line, false
}

// opensWithMissing recognises a spreadsheet's error such as #N/A, which looks like a comment but is a value.
func opensWithMissing(line string) bool {
	end := strings.IndexAny(line, ",;\t |")
	if end < 0 {
		end = len(line)
	}
	return IsMissing(line[:end])
}
