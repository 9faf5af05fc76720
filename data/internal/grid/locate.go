package grid

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Headed returns the table under the first row that isHeader accepts.
func Headed(sheet Sheet, isHeader func([]string) bool) (*Table, error) {
	rows, err := sheet.head()
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(rows, func(row Row) bool { return !row.Comment && isHeader(row.Cells) })
	if at < 0 {
		at = slices.IndexFunc(rows, func(row Row) bool { return isHeader(row.Cells) })
	}
	if at < 0 {
		return nil, ErrNoTable
	}
	t := &Table{sheet: sheet, start: rows[at].Line + 1, Above: withoutComments(rows[:at]), Head: withoutComments(rows[at+1:])}
	t.name(rows[at].Cells)
	if len(t.Head) > 0 && isUnitsRow(t.Head[0]) {
		t.start = t.Head[0].Line + 1
		t.Head = t.Head[1:]
	}
	return t, nil
}

// Numbers returns the table of numbers in a sheet, with or without headings.
// isHeader recognises the headings expected, to tell them from a title.
func Numbers(sheet Sheet, isHeader func([]string) bool) (*Table, error) {
	all, err := sheet.head()
	if err != nil {
		return nil, err
	}
	rows := withoutComments(all)
	if t := transposed(all, len(rows) < headRows); t != nil {
		return t, nil
	}
	body := withoutFooter(rows)
	t := &Table{sheet: sheet, remarks: true, Numeric: numericColumns(body[len(body)/2:])}
	if !slices.Contains(t.Numeric, true) {
		t.Numeric = numericColumns(rows)
	}
	t.Numeric = withShortColumns(t.Numeric, body)
	header, first := t.findStart(body, isHeader)
	if first < 0 {
		return nil, ErrNoTable
	}
	// Dashes under the headings say that there are no units.
	if header >= 0 && first == header+1 && first+1 < len(body) && strings.Trim(strings.Join(body[first].Cells, ""), "-") == "" {
		first++
	}
	t.start = rows[first].Line
	t.Head = rows[first:max(len(body), first+1)]
	var names, units []string
	for i, row := range rows[:first] {
		switch {
		case i == header:
			names, t.heading = row.Cells, row.Line
		case header >= 0 && i == header+1 && isUnitsRow(row):
			units = row.Cells
		default:
			t.Above = append(t.Above, row)
		}
	}
	if lost := slices.DeleteFunc(slices.Clone(t.Above), func(row Row) bool { return !looksNumeric(row) }); len(lost) >= shortestRun {
		return nil, fmt.Errorf("the numbers from line %d on are not laid out like those from line %d on; give all rows the same columns", lost[0].Line, t.start)
	}
	// NumPy writes its headings as a comment.
	if at := slices.IndexFunc(all, func(row Row) bool { return row.Line == t.start }); header < 0 && at > 0 && all[at-1].Comment &&
		len(all[at-1].Cells) == len(t.Numeric) && isHeader(all[at-1].Cells) {
		names = all[at-1].Cells
		t.heading = all[at-1].Line
	}
	if len(names) > 0 && t.hasRowNames(len(names)) {
		names = append([]string{""}, names...)
	}
	t.name(names)
	for i, cell := range units[:min(len(units), len(t.Names))] {
		unit := ParseName(cell)
		t.Names[i].Foreign = t.Names[i].Foreign || unit.Foreign || foreignUnit.MatchString(cell)
		if unit.Unit != "" {
			t.Names[i].Unit, t.Names[i].RateHz = unit.Unit, unit.RateHz
		}
	}
	return t, nil
}

// Plain returns a sheet's rows as a table with no headings, for a format that
// names its columns elsewhere. Unlike Numbers, it keeps first rows that have no values.
func Plain(sheet Sheet) (*Table, error) {
	rows, err := sheet.head()
	if err != nil {
		return nil, err
	}
	rows = withoutComments(rows)
	first := slices.IndexFunc(rows, func(row Row) bool { return hasValue(row) || !hasWord(row) })
	if first < 0 {
		return nil, ErrNoTable
	}
	t := &Table{sheet: sheet, remarks: true, start: rows[first].Line, Head: rows[first:]}
	width := 0
	for _, row := range t.Head {
		// A remark may follow the last column.
		end := len(row.Cells)
		for end > 0 && kindOf(row.Cells[end-1]) == word {
			end--
		}
		width = max(width, end)
	}
	return t.Widened(width), nil
}

// Widened returns the table with at least so many columns. Those that it adds hold numbers.
func (t Table) Widened(width int) *Table {
	for len(t.Names) < width {
		t.Names, t.Numeric = append(slices.Clip(t.Names), Name{}), append(slices.Clip(t.Numeric), true)
	}
	return &t
}

// In returns the table as it lies in another walk of the same rows, or of some of them.
func (t Table) In(sheet Sheet) *Table {
	if !t.Along {
		t.sheet.Walk = sheet.Walk
	}
	return &t
}

// withShortColumns also marks the columns whose run of values ends early.
func withShortColumns(numeric []bool, rows []Row) []bool {
	runs := map[int]int{}
	for _, row := range rows {
		if hasWord(row) {
			continue
		}
		for i, cell := range row.Cells {
			if !IsValue(cell) {
				continue
			}
			runs[i]++
			if runs[i] == shortestRun {
				numeric = append(numeric, make([]bool, max(i+1-len(numeric), 0))...)
				numeric[i] = true
			}
		}
	}
	return numeric
}

// withoutFooter drops the text below the last of a run of rows that open with a value.
func withoutFooter(rows []Row) []Row {
	for end, count := len(rows), 0; end > 0; end-- {
		if row := rows[end-1]; !IsValue(row.Cell(firstFilled(row))) {
			count = 0
		} else if count++; count == shortestRun {
			return rows[:end-1+shortestRun]
		}
	}
	return rows
}

// name gives the table as many columns as it has headings, or else as most rows have cells.
func (t *Table) name(headings []string) {
	width := len(headings)
	if width == 0 {
		width = len(t.Numeric)
		for _, row := range t.Head {
			// Some rows may carry a remark, but a further number is a fault.
			if len(row.Cells) > width && !hasValue(Row{Cells: row.Cells[width:]}) {
				width = len(row.Cells)
			}
		}
	}
	t.Names = make([]Name, width)
	for i, heading := range headings {
		t.Names[i] = ParseName(heading)
	}
	t.Numeric = append(t.Numeric, make([]bool, width)...)[:width]
}

// hasRowNames recognises R's tables, whose first column counts the rows and has no heading.
func (t *Table) hasRowNames(headings int) bool {
	isShort := func(row Row) bool { return len(row.Cells) <= headings }
	return len(t.Numeric) == headings+1 && !slices.ContainsFunc(t.Head, isShort) && len(t.Head) > 2 && t.Head[0].Cell(0) == "1" && t.Head[1].Cell(0) == "2" && t.Head[2].Cell(0) == "3"
}

// numericColumns marks the columns with more values than words. It has as many
// columns as a fair share of the rows fill.
func numericColumns(rows []Row) []bool {
	var values, words, filled []int
	for _, row := range rows {
		for i, cell := range row.Cells {
			if i == len(values) {
				values = append(values, 0)
				words = append(words, 0)
				filled = append(filled, 0)
			}
			filled[i]++
			switch kindOf(cell) {
			case number, stamp:
				values[i]++
			case word:
				words[i]++
			}
		}
	}
	var numeric []bool
	for i := range values {
		if 5*filled[i] >= len(rows) {
			numeric = append(numeric, values[i] > 0 && values[i] >= words[i])
		}
	}
	return numeric
}

// longestPreamble is the most rows of labelled numbers expected above the headings.
const longestPreamble = 30

// findStart returns the row of headings and the first row of data, or -1 for none.
func (t *Table) findStart(rows []Row, isHeader func([]string) bool) (header, first int) {
	header, first = -1, -1
	for i, row := range rows {
		// Headings that follow many rows of data belong to a second table, and are a fault.
		if first >= 0 && i > first+longestPreamble {
			break
		}
		if t.couldName(row) && isHeader(row.Cells) && (header != i-1 || header < 0 || !isUnitsRow(row)) {
			header, first = i, -1
		} else if t.fits(row) && !isDateLine(rows[i:]) {
			if first < 0 {
				first = i
			}
			// A labelled number, such as "Age, 64", may yet have headings below it.
			if header >= 0 || !hasWord(row) && len(row.Cells) >= len(t.Numeric) {
				break
			}
		}
	}
	if header >= 0 {
		// Whatever follows known headings is data, so that a faulty first row is not lost.
		for first = header + 1; first < len(rows) && (isPreamble(rows[first]) || isDateLine(rows[first:])); {
			first++
		}
		if first == len(rows) {
			return header, -1
		}
		return header, first
	}
	above := first - 1
	if above > 0 && isUnitsRow(rows[above]) {
		above--
	}
	if above >= 0 && t.couldName(rows[above]) && len(rows[above].Cells) >= len(t.Numeric) && strings.Trim(rows[above].Cell(0)+rows[above].Cell(1), "-=_") != "" {
		header = above
	} else if first >= 0 && numbersColumns(rows[first:]) {
		return first, first + 1
	}
	return header, first
}

// numbersColumns reports whether the first row is headings that are numbers, as
// subjects' often are: whole, ascending, and mostly unlike the rows below.
func numbersColumns(rows []Row) bool {
	if len(rows) < 3 || len(rows[0].Cells) < 2 {
		return false
	}
	alike := func(a, b float64) bool { return a < 1.6*b && b < 1.6*a }
	unlike, previous := 0, -1
	for i, cell := range rows[0].Cells {
		n, err := strconv.Atoi(cell)
		if err != nil || n <= previous {
			return false
		}
		if below := Number(rows[1].Cell(i)); !alike(float64(n), below) && alike(below, Number(rows[2].Cell(i))) {
			unlike++
		}
		previous = n
	}
	return unlike > 1 && 2*unlike > len(rows[0].Cells)
}

// fits reports whether row has no word where numbers belong.
func (t *Table) fits(row Row) bool {
	found := false
	for i, numeric := range t.Numeric {
		if kind := kindOf(row.Cell(i)); numeric && kind == word {
			return false
		} else if numeric && kind != empty {
			found = true
		}
	}
	return found
}

// couldName reports whether row has words, and no values, above the numbers.
func (t *Table) couldName(row Row) bool {
	return !hasValue(row) && hasWord(row) && len(row.Cells) >= min(len(t.Numeric), 2)
}

// isDateLine reports whether the first row is a date and time above rows of something else.
func isDateLine(rows []Row) bool {
	return len(rows) > 1 && len(rows[0].Cells) == 1 && kindOf(rows[0].Cells[0]) == stamp && kindOf(rows[1].Cell(0)) != stamp && !IsMissing(rows[1].Cell(0))
}

func isPreamble(row Row) bool {
	text := strings.Join(row.Cells, "")
	return isUnitsRow(row) || strings.HasSuffix(row.Cell(0), "=") || hasWord(row) && !hasValue(row) && (strings.Trim(text, "-=_:") == "" || strings.Contains(text, ": "))
}

func isUnitsRow(row Row) bool {
	known := slices.ContainsFunc(row.Cells, func(cell string) bool {
		name := ParseName(cell)
		return name.Unit != "" && len(name.Words) == 0
	})
	return known && !hasValue(row) && !slices.ContainsFunc(row.Cells, func(cell string) bool { return len(cell) > 16 || strings.Contains(cell, ".") })
}

// looksNumeric reports whether a row has digits and no letters but an exponent's.
func looksNumeric(row Row) bool {
	text := strings.Join(row.Cells, "")
	return strings.ContainsAny(text, "0123456789") && !strings.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) && r != 'e' && r != 'E' })
}

func hasValue(row Row) bool {
	return slices.ContainsFunc(row.Cells, IsValue)
}

func hasWord(row Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell string) bool { return kindOf(cell) == word })
}

func withoutComments(rows []Row) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return row.Comment })
}
