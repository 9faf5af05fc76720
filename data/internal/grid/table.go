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

	sheet   Sheet
	start   int  // first line of data
	heading int  // line of the headings, if they are in the sheet
	remarks bool // rows may run on past the last column with words
}

// Preamble returns the lines above the data, comments too, apart from the headings.
func (t *Table) Preamble() []string {
	var lines []string
	add := func(row Row) bool {
		if line := strings.Join(row.Cells, " "); row.Line < t.start && row.Line != t.heading && line != "" {
			lines = append(lines, line)
		}
		return row.Line < t.start && len(lines) < 10*headRows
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

// IsValue reports whether cell is a number or a clock time.
func IsValue(cell string) bool {
	kind := kindOf(cell)
	return kind == number || kind == stamp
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

// Find returns the column with the given heading or number (from 1).
func (t *Table) Find(typed string) (int, error) {
	var exact, loose []int
	var names []string
	for i, name := range t.Names {
		if strings.EqualFold(name.Text, typed) {
			exact = append(exact, i)
		} else if name.Is(typed) {
			loose = append(loose, i)
		}
		if name.Text != "" && len(names) < 20 {
			names = append(names, Quote(name.Text))
		}
	}
	if exact == nil {
		exact = loose
	}
	switch n, err := strconv.Atoi(typed); {
	case len(exact) == 1:
		return exact[0], nil
	case len(exact) > 1:
		return 0, fmt.Errorf("columns %d and %d are both named %q; give the number instead", exact[0]+1, exact[1]+1, typed)
	case err == nil && n >= 1 && n <= len(t.Names):
		return n - 1, nil
	case names == nil:
		return 0, fmt.Errorf("there is no column %q: the columns have no names, so give a number from 1 to %d", typed, len(t.Names))
	}
	return 0, fmt.Errorf("there is no column %q among %s", typed, strings.Join(names, ", "))
}

// DecimalMark returns the decimal mark that a number in the first rows shows or,
// failing that, the one that goes with the separator. It is zero if neither tells.
func (t *Table) DecimalMark() Decimal {
	for _, row := range t.Head {
		for _, cell := range row.Cells {
			if n, ok := parseNumber(cell); ok && n.mark != 0 && !n.open {
				return n.mark
			}
		}
	}
	return t.sheet.decimal
}
