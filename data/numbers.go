package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	faults  []error // the first faulty cell of each column, which matters only if that is used
}

// NumberColumn is one column of Numbers.
type NumberColumn struct {
	Heading string
	Unit    string    // s, ms, min, bpm, mmhg or kpa if the heading or the cells say so
	Values  []float64 // NaN where a cell is empty or NA; clock times in seconds
}

// maxNumberCells bounds the memory that Numbers takes.
const maxNumberCells = 10 * MaxIntervals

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
	if err != nil || !format.isTable() {
		return Numbers{}, errors.New("it is not a table of numbers in text, .xlsx or Parquet")
	}
	file, err := openTableFile(src, format, o, beatHeader(o))
	if err != nil {
		return Numbers{}, err
	}
	t, sheetNote, err := file.numericTable(o.Sheet, beatHeader(o))
	if err != nil {
		return Numbers{}, err
	}
	width := len(t.Names)
	n := Numbers{path: src.path, table: t, columns: make([]grid.Column, width), faults: make([]error, width)}
	rows := 0
	notes, err := t.Each(ctx, func(row grid.Row) error {
		rows++
		if rows > MaxIntervals || rows*width > maxNumberCells {
			return fmt.Errorf("the table passes the limit of %d rows or %d cells", MaxIntervals, maxNumberCells)
		}
		n.add(row)
		return nil
	})
	for i := range n.columns {
		notes = append(notes, n.columns[i].Finish(o.decimal()))
	}
	n.Notes = distinctNotes(append(notes, sheetNote))
	return n, err
}

func (n Numbers) add(row grid.Row) {
	for i := range n.columns {
		if n.faults[i] != nil {
			continue
		}
		if err := n.columns[i].Add(row.Cell(i)); err != nil {
			n.faults[i] = fmt.Errorf("line %d: %s: %w", row.Line, n.table.Label(i), err)
		}
	}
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
		written := filtered(n.Headings(), func(heading string) bool { return heading != "" })
		err := fmt.Errorf("it needs one column named %s; its headings are %q", strings.Join(names, " or "), written)
		return NumberColumn{}, inFile(n.path, err)
	}
	heading, cells := n.table.Names[i], n.columns[i]
	column := NumberColumn{Heading: heading.Text, Unit: cmp.Or(cells.Unit, heading.Unit), Values: cells.Values}
	return column, inFile(n.path, n.faults[i])
}
