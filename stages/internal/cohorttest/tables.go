package cohorttest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Row is one row of a table, for a test to look at.
type Row struct {
	tb    testing.TB
	table table.Table
	index int
	name  string
}

// Find returns the first row that has all the cells, each given as column=value.
func Find(tb testing.TB, t table.Table, cells ...string) Row {
	tb.Helper()
	for i := range t.Len() {
		row := Row{tb, t, i, fmt.Sprint(t.Name, cells)}
		if !slices.ContainsFunc(cells, row.lacks) {
			return row
		}
	}
	tb.Fatalf("the table %s has no row with %q", t.Name, cells)
	return Row{}
}

// Cells returns a column's cells as they are written.
func Cells(tb testing.TB, t table.Table, column string) (cells []string) {
	tb.Helper()
	for i := range t.Len() {
		cells = append(cells, Row{tb: tb, table: t, index: i}.Cell(column))
	}
	return cells
}

func (r Row) column(name string) table.Column {
	r.tb.Helper()
	column, ok := r.table.Column(name)
	if !ok {
		r.tb.Fatalf("the table %s has no column %s among %q", r.table.Name, name, r.table.Names())
	}
	return column
}

// Cell returns a cell as it is written. A null is empty.
func (r Row) Cell(column string) string {
	r.tb.Helper()
	return r.column(column).Exact(r.index)
}

func (r Row) lacks(cell string) bool {
	column, want, _ := strings.Cut(cell, "=")
	return r.Cell(column) != want
}

// Has fails the test unless the row has all the cells, each given as column=value.
func (r Row) Has(cells ...string) Row {
	r.tb.Helper()
	for _, cell := range cells {
		if r.lacks(cell) {
			column, _, _ := strings.Cut(cell, "=")
			r.tb.Errorf("%s has %s=%s, want %s", r.name, column, r.Cell(column), cell)
		}
	}
	return r
}

// Near fails the test unless a cell's number is at most tolerance from want.
func (r Row) Near(column string, want, tolerance float64) Row {
	r.tb.Helper()
	expect.Near(r.tb, r.name+" "+column, r.column(column).Number(r.index), want, tolerance)
	return r
}

// ReadTable reads the CSV file of a table from a folder.
func ReadTable(tb testing.TB, dir, name string) table.Table {
	tb.Helper()
	t, _, err := tablefile.Read(filepath.Join(dir, name+".csv"))
	Must(tb, err)
	t.Name = name
	return t
}

// Must ends the test at an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Refuses fails the test unless there is an error that holds each of the phrases.
func Refuses(tb testing.TB, err error, phrases ...string) {
	tb.Helper()
	if err == nil {
		tb.Errorf("there is no error, want one with %q", phrases)
		return
	}
	expect.Says(tb, err.Error(), phrases...)
}

// Equal fails the test unless two values print alike. Unlike ==, it takes slices, and NaN for NaN.
func Equal[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if g, w := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); g != w {
		tb.Errorf("%s:\n got %s\nwant %s", what, g, w)
	}
}
