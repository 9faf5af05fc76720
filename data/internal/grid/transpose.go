package grid

import (
	"slices"
	"strings"
)

// The fewest values that make a row a vector, and not a row of a wide table.
const (
	shortestVector = 8  // if it is the only one
	shortestOfMany = 20 // if there are several, or headings above it
)

// transposed makes columns of the rows of a whole sheet if these are vectors, as
// MATLAB writes them, each perhaps after a name. Otherwise it returns nil.
func transposed(rows []Row) *Table {
	t := &Table{Along: true}
	var vectors [][]string
	longest := 0
	allNamed := true
	hasHeadings := false // a row of many words lies above, as over a wide table
	for _, row := range rows {
		name, values, isVector := asVector(row)
		switch {
		case isVector:
			if vectors == nil {
				t.start = row.Line
			}
			t.Names = append(t.Names, ParseName(strings.Join(name, " ")))
			t.Numeric = append(t.Numeric, true)
			vectors = append(vectors, values)
			longest = max(longest, len(values))
			allNamed = allNamed && len(name) > 0
		case row.Comment:
			if vectors == nil {
				t.Above = append(t.Above, row)
			}
		case vectors == nil && hasWord(row.Cells):
			t.Above = append(t.Above, row)
			hasHeadings = hasHeadings || len(row.Cells) >= shortestVector
		default:
			return nil
		}
	}

	several := len(vectors) > 1
	switch {
	case vectors == nil:
		return nil
	case longest < shortestOfMany && (several || hasHeadings):
		return nil
	case !allNamed && (hasHeadings || longest <= len(vectors)):
		return nil
	}
	t.sheet = sheetOfVectors(vectors, longest, t.start)
	t.Head, _ = t.sheet.head() // this walk cannot fail
	return t
}

// asVector splits a row into the words that name it and its many values, if it is made so.
func asVector(row Row) (name, values []string, ok bool) {
	nameLength := slices.IndexFunc(row.Cells, func(cell string) bool { return !isWord(cell) })
	if row.Comment || nameLength < 0 {
		return nil, nil, false
	}
	if row.Cell(0) == "" {
		nameLength = 1
	}
	name, values = row.Cells[:nameLength], row.Cells[nameLength:]
	// A second word with a digit in it is a faulty value, and not more of the name.
	hasFaultyValue := len(name) > 1 && slices.ContainsFunc(name[1:], hasDigit)
	return name, values, !hasFaultyValue && len(values) >= shortestVector && !hasWord(values)
}

// sheetOfVectors has a column for each vector. All of its rows have the given line.
func sheetOfVectors(vectors [][]string, length, line int) Sheet {
	walk := func(visit func(Row) bool) error {
		cells := make([]string, len(vectors))
		for i := range length {
			for j, vector := range vectors {
				cells[j] = Row{Cells: vector}.Cell(i)
			}
			if !visit(Row{Line: line, Cells: cells}) {
				break
			}
		}
		return nil
	}
	return Sheet{lines: length, Walk: walk}
}
