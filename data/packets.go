package data

import (
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// A chest strap sends a packet each second, with as many intervals as have ended
// in it. Loggers write these in one cell, or in columns RR1, RR2 and so on.

// isPacket reports whether columns share out the intervals of each row: each is
// filled only where the one before is, and the last comes and goes.
func isPacket(cs, all columns) bool {
	if len(cs) < 2 || !isFamily(cs) {
		return false
	}
	returns, unused := 0, false
	for k := 1; k < len(cs); k++ {
		values := cs[k].Values
		for i, x := range values {
			if x > 0 && !(cs[k-1].Values[i] > 0) {
				return false
			} else if x > 0 && i > 0 && !(values[i-1] > 0) {
				returns++
			}
		}
		unused = unused || !slices.ContainsFunc(values, isPositive)
	}
	// Without a clock to check it, a few holes are more likely a wide table's.
	return unused || returns >= 5 || returns > 0 && len(clockColumns(all)) == 1
}

// packedValues splits a cell such as "783 795" or "[783, 795]". Commas part the
// values only if nothing else does, since they may be decimal.
func packedValues(cell string) []string {
	cell = strings.TrimSpace(strings.Trim(cell, "[](){}"))
	values := strings.FieldsFunc(strings.ReplaceAll(cell, ", ", " "), func(r rune) bool { return strings.ContainsRune(" \t;|/:", r) })
	if len(values) == 1 {
		if parts := strings.Split(values[0], ","); areNeighbours(parts) {
			return parts
		}
	}
	return values
}

// areNeighbours reports whether cells could be successive intervals, whatever their unit.
func areNeighbours(cells []string) bool {
	return len(cells) > 1 && !slices.ContainsFunc(cells, func(cell string) bool { return !within(grid.Number(cell)/grid.Number(cells[0]), 3) })
}

// hasPackedCells reports whether a column's first rows show several intervals in
// a cell, or running on past the last column. A decimal comma can look so, but
// not in every row that has one.
func hasPackedCells(t *grid.Table, c *column) bool {
	if c.Clock || c.role != roleInterval {
		return false
	}
	packed, whole, single := 0, 0, 0
	for _, row := range t.Head {
		cell := c.cell(row)
		values := packedValues(cell)
		if c.at == len(t.Names)-1 && len(row.Cells) > len(t.Names) {
			values = row.Cells[c.at:]
		}
		switch {
		case len(values) > 1 && areNeighbours(values) && (!grid.IsValue(cell) || len(values) != 2 || within(grid.Number(values[0])/grid.Number(values[1]), 1.3)),
			len(values) == 1 && values[0] != cell && strings.HasPrefix(cell, "["):
			packed++
		case grid.IsValue(cell) && strings.ContainsAny(cell, ", "):
			whole++
		case len(values) <= 1:
			single++
		}
	}
	return packed > 4*whole && (single > 0 || len(t.Head[0].Cells) <= len(t.Names))
}
