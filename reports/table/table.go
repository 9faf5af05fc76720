// Package table holds typed columns with nulls, and writes them as aligned
// text, CSV or JSON.
//
// A table is built from a slice of rows and one [Field] for each column:
//
//	table.Build("splits", rows,
//		table.Text("subject", func(r Row) string { return r.Subject }),
//		table.Float("t0_s", func(r Row) float64 { return r.T0 }))
package table

import (
	"fmt"
	"math"
	"slices"
)

// Kind is the type of a column's values.
type Kind uint8

// The kinds of column.
const (
	KindText Kind = iota
	KindInt
	KindFloat
	KindBool
)

// Column is a named run of values. Only the slice of its Kind is filled, and it
// is as long as Valid. A row whose Valid is false is null.
type Column struct {
	Name   string
	Kind   Kind
	Valid  []bool
	Texts  []string
	Ints   []int64
	Floats []float64
	Bools  []bool
}

// Number returns row i of an integer or float column. It is NaN for a null and
// for the other kinds.
func (c Column) Number(i int) float64 {
	switch {
	case c.Valid[i] && c.Kind == KindFloat:
		return c.Floats[i]
	case c.Valid[i] && c.Kind == KindInt:
		return float64(c.Ints[i])
	}
	return math.NaN()
}

// values is the length of the slice of the column's kind.
func (c Column) values() int {
	switch c.Kind {
	case KindText:
		return len(c.Texts)
	case KindInt:
		return len(c.Ints)
	case KindFloat:
		return len(c.Floats)
	case KindBool:
		return len(c.Bools)
	}
	return 0
}

// Numeric reports whether the column holds integers or floats.
func (c Column) Numeric() bool { return c.Kind == KindInt || c.Kind == KindFloat }

// Table is a set of columns of one length.
type Table struct {
	// Name is the stem of the table's file name.
	Name    string
	Columns []Column
}

// Len returns the number of rows.
func (t Table) Len() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Valid)
}

// Names returns the names of the columns, in order.
func (t Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// Column returns the first column of that name.
func (t Table) Column(name string) (Column, bool) {
	i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name })
	if i < 0 {
		return Column{}, false
	}
	return t.Columns[i], true
}

// With returns the table with more columns at its right. t is not changed.
func (t Table) With(columns ...Column) Table {
	return Table{t.Name, slices.Concat(t.Columns, columns)}
}

// Check reports columns of unequal length and repeated names.
func (t Table) Check() error {
	seen := make(map[string]bool, len(t.Columns))
	for _, c := range t.Columns {
		if seen[c.Name] {
			return fmt.Errorf("table %s has two columns named %q", t.Name, c.Name)
		}
		seen[c.Name] = true
		values := c.values()
		if len(c.Valid) != t.Len() || values != t.Len() {
			return fmt.Errorf("table %s has %d rows, but its column %q has %d", t.Name, t.Len(), c.Name, values)
		}
	}
	return nil
}
