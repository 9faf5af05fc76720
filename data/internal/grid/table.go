package grid

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ErrNoTable says that a sheet holds no table of the kind sought.
var ErrNoTable = errors.New("it holds no rows of numbers")

// Table is the part of a sheet below any title and above any totals.
type Table struct {
	Names   []Name // one for each column; empty where there is no heading
	Numeric []bool // the column holds numbers or clock times
	Head    []Row  // the first rows of data
	Above   []Row  // rows above the data, other than headings and comments

	// Along is set if the sheet has a row for each column here.
	Along bool
	// Spill lets rows run on past the last column with further values.
	Spill bool

	sheet         Sheet
	start         int  // the first line of data
	headingLine   int  // zero if the headings are not in the sheet
	allowsRemarks bool // rows may run on past the last column with words
}

// Widened returns the table with at least so many columns. Those that it adds hold numbers.
func (t Table) Widened(width int) *Table {
	added := max(0, width-len(t.Names))
	t.Names = slices.Concat(t.Names, make([]Name, added))
	t.Numeric = slices.Concat(t.Numeric, slices.Repeat([]bool{true}, added))
	return &t
}

// In returns the table as it lies in another walk of the same rows, or of some of them.
func (t Table) In(sheet Sheet) *Table {
	if !t.Along {
		t.sheet.Walk = sheet.Walk
	}
	return &t
}

// Preamble returns the lines above the data, comments too, apart from the headings.
func (t *Table) Preamble() []string {
	const mostLines = 2000
	var lines []string
	add := func(row Row) (more bool) {
		if row.Line >= t.start {
			return false
		}
		if row.Line != t.headingLine && row.text() != "" {
			lines = append(lines, row.text())
		}
		return len(lines) < mostLines
	}
	if t.Along {
		for _, row := range t.Above {
			add(row)
		}
	} else {
		_ = t.sheet.Walk(add) // a fault is reported by Each
	}
	return lines
}

// HasHeader reports whether any column has a name.
func (t *Table) HasHeader() bool {
	return slices.ContainsFunc(t.Names, func(n Name) bool { return n.Text != "" })
}

// Lines is at least the number of rows, or zero if that is not known before they are read.
func (t *Table) Lines() int { return t.sheet.lines }

// Label names column i for a message.
func (t *Table) Label(i int) string {
	if t.Names[i].Text == "" {
		return "column " + strconv.Itoa(i+1)
	}
	return "column " + Quote(t.Names[i].Text)
}

// Find returns the column that a user means. That is the one with that heading in
// any letter case, or else with the same words, or else with that number (from 1).
func (t *Table) Find(typed string) (int, error) {
	found := t.columnsWhere(func(n Name) bool { return strings.EqualFold(n.Text, typed) })
	if found == nil {
		found = t.columnsWhere(func(n Name) bool { return n.Is(typed) })
	}
	position, err := strconv.Atoi(typed)
	isPosition := err == nil && position >= 1 && position <= len(t.Names)
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, fmt.Errorf("columns %d and %d are both named %q; give the number instead", found[0]+1, found[1]+1, typed)
	case isPosition:
		return position - 1, nil
	case !t.HasHeader():
		return 0, fmt.Errorf("there is no column %q: the columns have no names, so give a number from 1 to %d",
			typed, len(t.Names))
	}
	return 0, fmt.Errorf("there is no column %q among %s", typed, t.listHeadings())
}

func (t *Table) columnsWhere(test func(Name) bool) (columns []int) {
	for i, name := range t.Names {
		if test(name) {
			columns = append(columns, i)
		}
	}
	return columns
}

// listHeadings lists the first headings, for a message.
func (t *Table) listHeadings() string {
	const most = 20
	var headings []string
	for _, name := range t.Names {
		if name.Text != "" && len(headings) < most {
			headings = append(headings, Quote(name.Text))
		}
	}
	return strings.Join(headings, ", ")
}

// DecimalMark returns the decimal mark that a number in the first rows shows or,
// failing that, the one that goes with the separator. It is zero if neither tells.
func (t *Table) DecimalMark() Decimal {
	for _, row := range t.Head {
		for _, cell := range row.Cells {
			n, ok := parseNumber(cell)
			if ok && n.mark != 0 && !n.ambiguous {
				return n.mark
			}
		}
	}
	return t.sheet.decimal
}
