// Package pagetest lets tests look into a page's blocks: its words, the cells
// of its tables, and the values that its figures are asked to draw.
package pagetest

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// all lists the blocks, with those inside each fold after it.
func all(blocks []page.Block) (flat []page.Block) {
	for _, block := range blocks {
		flat = append(flat, block)
		fold, isFold := block.(page.Fold)
		if isFold {
			flat = append(flat, all(fold.Blocks)...)
		}
	}
	return flat
}

// Find returns the first block of a kind that is wanted, and fails the test if there is none.
func Find[B page.Block](t testing.TB, blocks []page.Block, wanted func(B) bool) (found B) {
	t.Helper()
	for _, block := range all(blocks) {
		b, isOfKind := block.(B)
		if isOfKind && wanted(b) {
			return b
		}
	}
	t.Fatalf("the %T is missing from:\n%.4000s", found, Outline(blocks))
	return found
}

// Table returns the first table that has a column of that name.
func Table(t testing.TB, blocks []page.Block, column string) page.Table {
	t.Helper()
	return Find(t, blocks, func(b page.Table) bool { return slices.Contains(b.Data.Names(), column) })
}

// Figure returns the first figure of that name.
func Figure(t testing.TB, blocks []page.Block, name string) page.Figure {
	t.Helper()
	return Find(t, blocks, func(b page.Figure) bool { return b.Name == name })
}

// Marks returns a plot's marks of one kind, such as figure.Line.
func Marks[M figure.Mark](plot figure.Plot) (marks []M) {
	for _, mark := range plot.Marks {
		m, isOfKind := mark.(M)
		if isOfKind {
			marks = append(marks, m)
		}
	}
	return marks
}

// Rows fails the test unless the table has just these lines: its headings, and then
// its rows. Cells are parted by " | ", floats have five digits, and a null is "-".
func Rows(t testing.TB, data table.Table, want ...string) {
	t.Helper()
	got := []string{strings.Join(data.Names(), " | ")}
	for i := range data.Len() {
		var cells []string
		for _, column := range data.Columns {
			cells = append(cells, column.Rounded(i))
		}
		got = append(got, strings.Join(cells, " | "))
	}
	if !slices.Equal(got, want) {
		t.Errorf("the table %q is\n%s\nwant\n%s", data.Name, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// Values fails the test unless the numbers agree to nine digits. A NaN must stand just where one is wanted.
func Values(t testing.TB, what string, got []float64, want ...float64) {
	t.Helper()
	agree := func(a, b float64) bool {
		return expect.Within(a, b, 1e-9*max(1, math.Abs(b))) || math.IsNaN(a) && math.IsNaN(b)
	}
	if !slices.EqualFunc(got, want, agree) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
