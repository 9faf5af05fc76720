package data

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// Numbers is a table of numeric columns, such as sampled signals, read with the
// same care for spelling as a recording.
type Numbers struct {
	Notes []string // what was inferred

	path    string
	table   *grid.Table
	columns []grid.Column
	faults  []error // the first faulty cell of each column
}

// NumberColumn is one column of Numbers.
type NumberColumn struct {
	Heading string
	Unit    string    // s, ms, min, bpm, mmhg or kpa if the heading or the cells say so
	Values  []float64 // NaN where a cell is empty or NA; clock times in seconds
}

// ReadNumbers reads a table of text, .xlsx or Parquet with at most MaxIntervals
// rows. Of the options it uses Format, Sheet, Decimal and Encoding.
func ReadNumbers(ctx context.Context, path string, o Options) (Numbers, error) {
	if err := o.Validate(); err != nil {
		return Numbers{}, &OptionError{err}
	}
	src, err := load(ctx, path, o)
	if err != nil {
		return Numbers{}, inFile(path, err)
	}
	n, err := decodeNumbers(ctx, src, o)
	return n, inFile(path, err)
}

func decodeNumbers(ctx context.Context, src source, o Options) (Numbers, error) {
	format, err := formatOf(src, o)
	if err != nil || !slices.Contains(tableFormats, format) {
		return Numbers{}, errors.New("it is not a table of numbers in text, .xlsx or Parquet")
	}
	b, err := openBook(src, format, o, beatHeader(o))
	if err != nil {
		return Numbers{}, err
	}
	t, sheetNote, err := b.numbers(o.Sheet, beatHeader(o))
	if err != nil {
		return Numbers{}, err
	}
	n := Numbers{path: src.path, table: t, columns: make([]grid.Column, len(t.Names)), faults: make([]error, len(t.Names))}
	rows := 0
	notes, err := t.Each(ctx, func(row grid.Row) error {
		rows++
		if rows > MaxIntervals || rows*len(n.columns) > 10*MaxIntervals {
			return fmt.Errorf("the table passes the limit of %d rows or %d cells", MaxIntervals, 10*MaxIntervals)
		}
		for i := range n.columns {
			if n.faults[i] != nil {
				continue
			}
			if err := n.columns[i].Add(row.Cell(i)); err != nil {
				n.faults[i] = fmt.Errorf("line %d: %s: %w", row.Line, t.Label(i), err)
			}
		}
		return nil
	})
	for i := range n.columns {
		notes = append(notes, n.columns[i].Finish(o.decimal()))
	}
	n.Notes = withoutEmpty(append(notes, sheetNote)...)
	return n, err
}

// Headings returns the columns' headings; they are empty if the table has none.
func (n Numbers) Headings() []string { return headings(n.table) }

// Has reports whether Column would find a column.
func (n Numbers) Has(names ...string) bool { return n.find(names) >= 0 }

func (n Numbers) find(names []string) int {
	for _, name := range names {
		if i, err := n.table.Find(name); err == nil {
			return i
		}
	}
	return -1
}

// Column returns the column of the first name that matches. Case and
// punctuation do not count, and a name without a unit matches any: "pressure"
// finds "Pressure (mmHg)". A name may also be a column's number, from 1.
func (n Numbers) Column(names ...string) (NumberColumn, error) {
	i := n.find(names)
	if i < 0 {
		return NumberColumn{}, inFile(n.path, fmt.Errorf("it needs one column named %s; its headings are %q", strings.Join(names, " or "), slices.DeleteFunc(n.Headings(), func(h string) bool { return h == "" })))
	}
	name := n.table.Names[i]
	column := n.columns[i]
	if column.Unit != "" {
		name.Unit = column.Unit
	}
	return NumberColumn{name.Text, name.Unit, column.Values}, inFile(n.path, n.faults[i])
}
