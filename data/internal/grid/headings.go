package grid

import (
	"slices"
	"strconv"
	"strings"
)

// noRow is the index of a row that was not found.
const noRow = -1

// longestPreamble is the most rows of labelled numbers, such as "Age, 64", that are
// expected above the headings. Headings further down belong to a second table, which is a fault.
const longestPreamble = 30

// findStart returns the indices of the row of headings and of the first row of data.
//
// Headings that isHeader knows come first. Without them, the row just above the data
// serves if it can, and failing that a first row of numbers that only count the columns.
func (t *Table) findStart(rows []Row, isHeader func([]string) bool) (header, first int) {
	header, first = t.scanForStart(rows, isHeader)
	switch {
	case header != noRow:
		first = firstBelow(rows, header)
	case first == noRow:
		return noRow, noRow
	default:
		header = t.headingsAbove(rows, first)
	}
	if header == noRow && hasNumbersAsHeadings(rows[first:]) {
		header, first = first, first+1
	}
	// Dashes under the headings say that there are no units.
	underHeadings := header != noRow && first == header+1
	if underHeadings && first+1 < len(rows) && isMadeOf(rows[first].Cells, "-") {
		first++
	}
	return header, first
}

// scanForStart returns the last known headings above the data, and the first row after them that fits the columns.
func (t *Table) scanForStart(rows []Row, isHeader func([]string) bool) (header, first int) {
	header, first = noRow, noRow
	for i, row := range rows {
		if first != noRow && i > first+longestPreamble {
			break
		}
		isUnitsOfHeadings := header != noRow && i == header+1 && isUnitsRow(row)
		if t.couldBeHeadings(row) && isHeader(row.Cells) && !isUnitsOfHeadings {
			header, first = i, noRow
			continue
		}
		if !t.fitsColumns(row) || isDateLine(rows[i:]) {
			continue
		}
		if first == noRow {
			first = i
		}
		// A labelled number may yet have headings below it, but a full row of values cannot.
		isPlainData := !hasWord(row.Cells) && len(row.Cells) >= len(t.Numeric)
		if header != noRow || isPlainData {
			break
		}
	}
	return header, first
}

// firstBelow returns the first row of data under known headings. It need not fit the
// columns, so that a faulty first row is reported and not lost.
func firstBelow(rows []Row, header int) int {
	for i := header + 1; i < len(rows); i++ {
		if !isAnnotation(rows[i]) && !isDateLine(rows[i:]) {
			return i
		}
	}
	return noRow
}

// headingsAbove returns the row above the data, or above their units, if it has a word for each column.
func (t *Table) headingsAbove(rows []Row, first int) int {
	if first == 0 {
		return noRow
	}
	above := first - 1
	if above > 0 && isUnitsRow(rows[above]) {
		above--
	}
	row := rows[above]
	isRuledLine := isMadeOf([]string{row.Cell(0), row.Cell(1)}, "-=_")
	if t.couldBeHeadings(row) && len(row.Cells) >= len(t.Numeric) && !isRuledLine {
		return above
	}
	return noRow
}

// headingsInComment returns the headings in a comment just above the data, as NumPy writes them, or nil.
func (t *Table) headingsInComment(rows []Row, isHeader func([]string) bool) []string {
	first := slices.IndexFunc(rows, func(row Row) bool { return row.Line == t.start })
	if first < 1 {
		return nil
	}
	above := rows[first-1]
	if !above.Comment || len(above.Cells) != len(t.Numeric) || !isHeader(above.Cells) {
		return nil
	}
	t.headingLine = above.Line
	return above.Cells
}

// hasNumbersAsHeadings reports whether the first row is headings that are numbers, as
// subjects' often are: whole, ascending, and mostly unlike the rows below.
func hasNumbersAsHeadings(rows []Row) bool {
	const alike = 1.6 // the ratio within which two intervals of one person lie
	if len(rows) < 3 {
		return false
	}
	unlike, previous := 0, -1
	for i, cell := range rows[0].Cells {
		n, err := strconv.Atoi(cell)
		if err != nil || n <= previous {
			return false
		}
		previous = n
		second := Number(rows[1].Cell(i))
		third := Number(rows[2].Cell(i))
		if !withinFactor(float64(n), second, alike) && withinFactor(second, third, alike) {
			unlike++
		}
	}
	return unlike > 1 && 2*unlike > len(rows[0].Cells)
}

// hasRowNames recognises R's tables, whose first column counts the rows and has no heading.
func (t *Table) hasRowNames(headings int) bool {
	const checked = 3 // rows
	if headings == 0 || len(t.Numeric) != headings+1 || len(t.Head) < checked {
		return false
	}
	for i, row := range t.Head {
		if len(row.Cells) <= headings {
			return false
		}
		if i < checked && row.Cell(0) != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}

// nameColumns gives the table as many columns as it has headings, or else as its rows have cells.
func (t *Table) nameColumns(headings []string) {
	width := len(headings)
	if width == 0 {
		width = len(t.Numeric)
		for _, row := range t.Head {
			// Some rows may carry a remark, but a further number is a fault.
			if len(row.Cells) > width && !hasValue(row.Cells[width:]) {
				width = len(row.Cells)
			}
		}
	}
	t.Names = make([]Name, width)
	for i, heading := range headings {
		t.Names[i] = ParseName(heading)
	}
	t.Numeric = lengthened(t.Numeric, width)[:width]
}

// applyUnits gives the columns the units of a row of units.
func (t *Table) applyUnits(cells []string) {
	for i, cell := range cells[:min(len(cells), len(t.Names))] {
		name := &t.Names[i]
		stated := ParseName(cell)
		if stated.Foreign || foreignUnit.MatchString(cell) {
			name.Foreign = true
		}
		if stated.Unit != "" {
			name.Unit = stated.Unit
			name.RateHz = stated.RateHz
		}
	}
}

// fitsColumns reports whether row has something, and no word, where numbers belong.
func (t *Table) fitsColumns(row Row) bool {
	found := false
	for i, numeric := range t.Numeric {
		if !numeric || row.Cell(i) == "" {
			continue
		}
		if isWord(row.Cell(i)) {
			return false
		}
		found = true
	}
	return found
}

// couldBeHeadings reports whether row is only words, and is more than a one-cell title above several columns.
func (t *Table) couldBeHeadings(row Row) bool {
	return isOnlyWords(row.Cells) && len(row.Cells) >= min(len(t.Numeric), 2)
}

// isDateLine reports whether the first row is a date and time above rows of something else.
func isDateLine(rows []Row) bool {
	if len(rows) < 2 || len(rows[0].Cells) != 1 {
		return false
	}
	below := rows[1].Cell(0)
	return kindOf(rows[0].Cell(0)) == stamp && kindOf(below) != stamp && !IsMissing(below)
}

// isAnnotation recognises what may stand between headings and data: units, a
// setting such as "Range=", a ruled line, or a remark such as "Posture: supine".
func isAnnotation(row Row) bool {
	if isUnitsRow(row) || strings.HasSuffix(row.Cell(0), "=") {
		return true
	}
	isRuledLine := isMadeOf(row.Cells, "-=_:")
	isRemark := strings.Contains(strings.Join(row.Cells, ""), ": ")
	return isOnlyWords(row.Cells) && (isRuledLine || isRemark)
}

// isUnitsRow reports whether a row has a unit that stands alone, and neither values nor sentences.
func isUnitsRow(row Row) bool {
	isBareUnit := func(cell string) bool {
		name := ParseName(cell)
		return name.Unit != "" && len(name.Words) == 0
	}
	isProse := func(cell string) bool { return len(cell) > longestUnit || strings.Contains(cell, ".") }
	return slices.ContainsFunc(row.Cells, isBareUnit) && !hasValue(row.Cells) && !slices.ContainsFunc(row.Cells, isProse)
}

// isMadeOf reports whether the cells hold nothing but the given characters.
func isMadeOf(cells []string, characters string) bool {
	return strings.Trim(strings.Join(cells, ""), characters) == ""
}
