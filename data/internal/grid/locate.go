package grid

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// shortestRun is the fewest rows of values that are data, and not details above or below the data.
const shortestRun = 10

// Headed returns the table under the first row that isHeader accepts. That may be
// a comment, if no other row is accepted.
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
	t := &Table{
		sheet: sheet,
		start: rows[at].Line + 1,
		Above: withoutComments(rows[:at]),
		Head:  withoutComments(rows[at+1:]),
	}
	t.nameColumns(rows[at].Cells)
	if len(t.Head) > 0 && isUnitsRow(t.Head[0]) {
		t.start = t.Head[0].Line + 1
		t.Head = t.Head[1:]
	}
	return t, nil
}

// Numbers returns the table of numbers in a sheet, with or without headings.
// isHeader recognises the headings expected, to tell them from a title.
//
// The later of the first rows are past any title, so they show which columns hold
// numbers. The data start at the first row that agrees with them, or below the headings.
func Numbers(sheet Sheet, isHeader func([]string) bool) (*Table, error) {
	withComments, err := sheet.head()
	if err != nil {
		return nil, err
	}
	rows := withoutComments(withComments)
	isWholeSheet := len(rows) < headRows
	if isWholeSheet {
		if t := transposed(withComments); t != nil {
			return t, nil
		}
	}

	body := withoutFooter(rows)
	t := &Table{sheet: sheet, allowsRemarks: true, Numeric: numericColumns(body[len(body)/2:])}
	if !slices.Contains(t.Numeric, true) {
		t.Numeric = numericColumns(rows)
	}
	t.Numeric = withShortColumns(t.Numeric, body)
	header, first := t.findStart(body, isHeader)
	if first == noRow {
		return nil, ErrNoTable
	}
	t.start = rows[first].Line
	t.Head = rows[first:max(len(body), first+1)]

	headings, units := t.sortRowsAbove(rows[:first], header)
	if err := t.checkNoDataAbove(); err != nil {
		return nil, err
	}
	if header == noRow {
		headings = t.headingsInComment(withComments, isHeader)
	}
	if t.hasRowNames(len(headings)) {
		headings = append([]string{""}, headings...)
	}
	t.nameColumns(headings)
	t.applyUnits(units)
	return t, nil
}

// sortRowsAbove picks the headings and their units from the rows above the data, and leaves the rest in t.Above.
func (t *Table) sortRowsAbove(rows []Row, header int) (headings, units []string) {
	for i, row := range rows {
		underHeadings := header != noRow && i == header+1
		switch {
		case i == header:
			headings = row.Cells
			t.headingLine = row.Line
		case underHeadings && isUnitsRow(row):
			units = row.Cells
		default:
			t.Above = append(t.Above, row)
		}
	}
	return headings, units
}

// checkNoDataAbove refuses to skip many rows of numbers as if they were a title.
func (t *Table) checkNoDataAbove() error {
	skipped := slices.DeleteFunc(slices.Clone(t.Above), func(row Row) bool { return !looksNumeric(row) })
	if len(skipped) < shortestRun {
		return nil
	}
	return fmt.Errorf(
		"the numbers from line %d on are not laid out like those from line %d on; give all rows the same columns",
		skipped[0].Line, t.start)
}

// looksNumeric reports whether a row has digits and no letters but an exponent's.
func looksNumeric(row Row) bool {
	isOtherLetter := func(r rune) bool { return unicode.IsLetter(r) && r != 'e' && r != 'E' }
	return hasDigit(row.text()) && !strings.ContainsFunc(row.text(), isOtherLetter)
}

// Plain returns a sheet's rows as a table with no headings, for a format that
// names its columns elsewhere. Unlike Numbers, it keeps first rows that have no values.
func Plain(sheet Sheet) (*Table, error) {
	rows, err := sheet.head()
	if err != nil {
		return nil, err
	}
	rows = withoutComments(rows)
	first := slices.IndexFunc(rows, func(row Row) bool { return !isOnlyWords(row.Cells) })
	if first < 0 {
		return nil, ErrNoTable
	}
	t := &Table{sheet: sheet, allowsRemarks: true, start: rows[first].Line, Head: rows[first:]}
	width := 0
	for _, row := range t.Head {
		end := len(row.Cells)
		for end > 0 && isWord(row.Cells[end-1]) { // a remark may follow the last column
			end--
		}
		width = max(width, end)
	}
	return t.Widened(width), nil
}

// withoutFooter drops the rows below the last long run of rows that open with a value.
func withoutFooter(rows []Row) []Row {
	run := 0
	for i, row := range slices.Backward(rows) {
		run++
		if !IsValue(row.Cell(row.firstFilled())) {
			run = 0
		}
		if run == shortestRun {
			return rows[:i+shortestRun]
		}
	}
	return rows
}

// numericColumns marks the columns that have values, and no more words than values.
// It has an entry for each column that a fifth of the rows reach.
func numericColumns(rows []Row) []bool {
	type tally struct{ reached, values, words int }
	var columns []tally
	for _, row := range rows {
		columns = lengthened(columns, len(row.Cells))
		for i, cell := range row.Cells {
			columns[i].reached++
			switch kindOf(cell) {
			case number, stamp:
				columns[i].values++
			case word:
				columns[i].words++
			}
		}
	}
	var numeric []bool
	for _, c := range columns {
		if 5*c.reached >= len(rows) {
			numeric = append(numeric, c.values > 0 && c.values >= c.words)
		}
	}
	return numeric
}

// withShortColumns also marks the columns that end early, but have many values in rows without words.
func withShortColumns(numeric []bool, rows []Row) []bool {
	values := map[int]int{} // by column
	for _, row := range rows {
		if hasWord(row.Cells) {
			continue
		}
		for i, cell := range row.Cells {
			if !IsValue(cell) {
				continue
			}
			values[i]++
			if values[i] == shortestRun {
				numeric = lengthened(numeric, i+1)
				numeric[i] = true
			}
		}
	}
	return numeric
}
