package data

import (
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// A chest strap sends a packet each second, with as many intervals as have ended
// in that second. Loggers write these in one cell, or in columns RR1, RR2 and so on.

// isPacket reports whether columns share out the intervals of each row. Each is
// then filled only where the one before it is, and the later ones come and go.
func isPacket(cs, all columns) bool {
	// Without a clock to check the reading, fewer holes than this are more likely a wide table's.
	const fewestReturns = 5
	if len(cs) < 2 || !differOnlyInNumber(cs) {
		return false
	}
	returns := 0 // values that follow an empty cell
	hasEmptyColumn := false
	for k := 1; k < len(cs); k++ {
		values := cs[k].Values
		for i, x := range values {
			if !isPositive(x) {
				continue
			}
			if !isPositive(cs[k-1].Values[i]) {
				return false
			}
			if i > 0 && !isPositive(values[i-1]) {
				returns++
			}
		}
		if !slices.ContainsFunc(values, isPositive) {
			hasEmptyColumn = true
		}
	}
	if hasEmptyColumn || returns >= fewestReturns {
		return true
	}
	return returns > 0 && len(all.clocks()) == 1
}

// packedValues splits a cell such as "783 795" or "[783, 795]". A bare comma may be
// a decimal mark, so it separates values only if nothing else does.
func packedValues(cell string) []string {
	cell = strings.TrimSpace(strings.Trim(cell, "[](){}"))
	cell = strings.ReplaceAll(cell, ", ", " ")
	values := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(" \t;|/:", r) })
	if len(values) == 1 {
		parts := strings.Split(values[0], ",")
		if couldBeSuccessive(parts) {
			return parts
		}
	}
	return values
}

// couldBeSuccessive reports whether two or more cells could be successive intervals, whatever their unit.
func couldBeSuccessive(cells []string) bool {
	const widestRatio = 3 // allows for an ectopic beat and its pause
	return len(cells) > 1 && every(cells, func(cell string) bool {
		return withinFactor(grid.Number(cell)/grid.Number(cells[0]), widestRatio)
	})
}

// hasPackedCells reports whether a column's first rows show several intervals in a
// cell, or running on past the last column. A number with a decimal comma can look
// like that, but not in four of five rows that have one.
func hasPackedCells(t *grid.Table, c *column) bool {
	if c.Clock || c.role != roleInterval {
		return false
	}
	isLastColumn := c.index == len(t.Names)-1
	packed := 0
	punctuated := 0 // single numbers that hold a comma or a space
	single := 0
	for _, row := range t.Head {
		cell := c.cell(row)
		values := packedValues(cell)
		if isLastColumn && len(row.Cells) > len(t.Names) {
			values = row.Cells[c.index:]
		}
		switch {
		case isPackedCell(cell, values):
			packed++
		case grid.IsValue(cell) && strings.ContainsAny(cell, ", "):
			punctuated++
		case len(values) <= 1:
			single++
		}
	}
	// If every row runs on, the table merely lacks a heading.
	someRowFits := single > 0 || len(t.Head[0].Cells) <= len(t.Names)
	return packed > 4*punctuated && someRowFits
}

// isPackedCell judges a cell and the values into which it splits.
func isPackedCell(cell string, values []string) bool {
	const closePair = 1.3 // "812,795" may be one number, so its halves must be closer than others
	switch {
	case len(values) == 1:
		return values[0] != cell && strings.HasPrefix(cell, "[") // a list of one
	case !couldBeSuccessive(values):
		return false
	case len(values) == 2 && grid.IsValue(cell):
		return withinFactor(grid.Number(values[0])/grid.Number(values[1]), closePair)
	}
	return true
}
