package grid

import (
	"slices"
	"strings"
)

// The fewest values in a row that make it a vector: alone, and among several.
const (
	shortestVector = 8
	shortestOfMany = 20
)

// transposed makes columns of a sheet's rows if these are vectors, as MATLAB
// writes them, each perhaps after a name. Otherwise it returns nil.
func transposed(rows []Row, whole bool) *Table {
	t := &Table{Along: true}
	var vectors [][]string
	longest, named, headed := 0, true, false
	for _, row := range rows {
		labels := slices.IndexFunc(row.Cells, func(cell string) bool { return kindOf(cell) != word })
		if row.Cell(0) == "" {
			labels = 1
		}
		// A second word with a number in it is a faulty value, not more of the name.
		if labels > 1 && strings.ContainsAny(strings.Join(row.Cells[1:labels], ""), "0123456789") {
			labels = -1
		}
		values := Row{Cells: row.Cells[min(max(labels, 0), len(row.Cells)):]}
		switch {
		case row.Comment && vectors != nil:
		case !row.Comment && labels >= 0 && len(values.Cells) >= shortestVector && !hasWord(values):
			if vectors == nil {
				t.start = row.Line
			}
			t.Names = append(t.Names, ParseName(strings.Join(row.Cells[:labels], " ")))
			t.Numeric = append(t.Numeric, true)
			vectors = append(vectors, values.Cells)
			longest = max(longest, len(values.Cells))
			named = named && labels > 0
		case vectors != nil || !row.Comment && !hasWord(row):
			return nil
		default:
			t.Above = append(t.Above, row)
			headed = headed || !row.Comment && len(row.Cells) >= shortestVector
		}
	}
	if n := len(vectors); n == 0 || !whole || headed && (!named || longest < shortestOfMany) || n > 1 && (longest < shortestOfMany || longest <= n && !named) {
		return nil
	}
	t.sheet = Sheet{lines: longest, Walk: func(visit func(Row) bool) error {
		cells := make([]string, len(vectors))
		for i := range longest {
			for j, vector := range vectors {
				cells[j] = Row{Cells: vector}.Cell(i)
			}
			if !visit(Row{Line: t.start, Cells: cells}) {
				break
			}
		}
		return nil
	}}
	t.Head, _ = t.sheet.head() // this walk cannot fail
	return t
}
