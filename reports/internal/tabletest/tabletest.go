// Package tabletest compares the rows of a table with known values, for tests.
package tabletest

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Row fails the test unless a row of a table is as given, and the table has no other column. want holds each
// column's name and then its value, in the table's order. A value of nil is a null.
func Row(t *testing.T, got table.Table, row int, want ...any) {
	t.Helper()
	var names []string
	for pair := range slices.Chunk(want, 2) {
		names = append(names, pair[0].(string))
	}
	if !slices.Equal(got.Names(), names) {
		t.Errorf("%s has the columns %q, want %q", got.Name, got.Names(), names)
	}
	Cells(t, got, row, want...)
}

// Cells is Row for some of the columns, in any order. Floats must agree to six digits.
func Cells(t *testing.T, got table.Table, row int, want ...any) {
	t.Helper()
	if row >= got.Len() {
		t.Fatalf("%s has %d rows, and so no row %d", got.Name, got.Len(), row)
	}
	for pair := range slices.Chunk(want, 2) {
		c, ok := got.Column(pair[0].(string))
		if !ok {
			t.Fatalf("%s has no column %s", got.Name, pair[0])
		}
		what := fmt.Sprintf("%s, row %d, %s", got.Name, row, c.Name)
		switch value := pair[1].(type) {
		case float64:
			expect.Close(t, what, c.Number(row), value, 1e-6)
		case nil:
			if c.Valid[row] {
				t.Errorf("%s is %q, want null", what, c.Exact(row))
			}
		default:
			if c.Exact(row) != fmt.Sprint(value) {
				t.Errorf("%s is %q, want %v", what, c.Exact(row), value)
			}
		}
	}
}

// Named finds a table among several.
func Named(t *testing.T, tables []table.Table, name string) table.Table {
	t.Helper()
	i := slices.IndexFunc(tables, func(t table.Table) bool { return t.Name == name })
	if i < 0 {
		t.Fatalf("there is no table %s", name)
	}
	return tables[i]
}
