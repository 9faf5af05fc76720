package signal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// Table is a table of samples whose layout has been found, or some of its rows.
type Table struct {
	*grid.Table
	decimal     grid.Decimal
	text        *Text // nil for a sheet that is in memory
	first, last int   // lines; zero where the table's own bounds hold
}

// toTheEnd, as the last line, stands for all that follow.
const toTheEnd = 0

// NewTable takes the table of a sheet as samples.
func NewTable(t *grid.Table, decimal grid.Decimal) (Table, error) {
	if len(t.Names) > MaxChannels || len(t.Head) == 0 {
		return Table{}, fmt.Errorf("a table of samples needs a row for each instant, and at most %d columns", MaxChannels)
	}
	return Table{Table: t, decimal: cmp.Or(decimal, t.DecimalMark())}, nil
}

// Table finds the layout of the text.
func (x Text) Table() (Table, error) {
	found, err := grid.Numbers(x.sheet(0, toTheEnd), x.isHeader)
	if err != nil {
		return Table{}, err
	}
	t, err := NewTable(found, x.Decimal)
	t.text = &x
	return t, err
}

// plainTable takes the text up to line last as rows of numbers, whatever they hold.
func (x Text) plainTable(last int) (Table, error) {
	found, err := grid.Plain(x.sheet(0, last))
	if err != nil {
		return Table{}, err
	}
	t, err := NewTable(found, x.Decimal)
	t.text = &x
	t.last = last
	return t, err
}

// Between returns the table's rows from one line to another.
func (t Table) Between(first, last int) Table {
	t.first, t.last = first, last
	if t.text != nil {
		t.Table = t.In(t.text.sheet(first, last))
	}
	return t
}

// File offers every numeric column but the clock as a channel. The other columns are
// listed too, with no rate, so that a channel's number is its column's.
func (t Table) File(ctx context.Context, timing Timing) (*File, error) {
	columns := make([]int, len(t.Names))
	channels := make([]Channel, len(t.Names))
	for i, name := range t.Names {
		channels[i] = Channel{Label: label(name.Text), Unit: name.Unit}
		columns[i] = i
		if i == timing.Clock || !t.Numeric[i] {
			columns[i] = noColumn
		}
	}
	return t.timedFile(ctx, timing, columns, channels)
}

// timedFile offers the given columns as channels. A channel with noColumn holds no signal.
func (t Table) timedFile(ctx context.Context, timing Timing, columns []int, channels []Channel) (*File, error) {
	f := &File{Channels: channels}
	s, err := t.scheduleRows(ctx, timing, f)
	if err != nil {
		return nil, err
	}
	t.offer(f, columns, s)
	return f, nil
}

// offer makes the columns the file's channels, with their rows timed by the schedule.
func (t Table) offer(f *File, columns []int, s schedule) {
	for i, column := range columns {
		if column != noColumn {
			f.Channels[i].Rate = s.rate
		}
	}
	f.Read = func(ctx context.Context, wanted []int, visit Visit) ([]Doubt, error) {
		wantedColumns := make([]int, len(wanted))
		samplers := make([]sampler, len(wanted))
		for k, channel := range wanted {
			wantedColumns[k] = columns[channel]
			samplers[k].schedule = s
			samplers[k].visit = func(start float64, samples []float64) error { return visit(channel, start, samples) }
		}
		return nil, t.batches(ctx, wantedColumns, func(values [][]float64, _ []int) error {
			for k := range samplers {
				if err := samplers[k].add(values[k]); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// Rows visits the rows of data.
func (t Table) Rows(ctx context.Context, visit func(grid.Row) error) error {
	// The table's notes are dropped: they quote the lines above it, which may name a patient.
	_, err := t.Each(ctx, func(row grid.Row) error {
		switch {
		case row.Line < t.first:
			return nil
		case t.last != toTheEnd && row.Line > t.last:
			return errEnough
		}
		return visit(row)
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// batchVisit takes some rows: the values of each column, and each row's line. The slices are reused.
type batchVisit func(values [][]float64, lines []int) error

// batches visits some columns, a few thousand rows at a time.
func (t Table) batches(ctx context.Context, columns []int, visit batchVisit) error {
	cells := make([]grid.Column, len(columns))
	values := make([][]float64, len(columns))
	var lines []int
	var visitErr error // is returned as it is, without the line at which its batch happened to end
	flush := func() error {
		for k := range cells {
			cells[k].Finish(t.decimal)
			values[k] = cells[k].Values
			cells[k].Values = cells[k].Values[:0]
		}
		visitErr = visit(values, lines)
		lines = lines[:0]
		return visitErr
	}
	err := t.Rows(ctx, func(row grid.Row) error {
		for k, i := range columns {
			if err := cells[k].Add(row.Cell(i)); err != nil {
				return fmt.Errorf("%s: %w", t.Label(i), err)
			}
		}
		lines = append(lines, row.Line)
		if len(lines) == samplesPerVisit {
			return flush()
		}
		return nil
	})
	if err == nil && len(lines) > 0 {
		return flush()
	}
	return cmp.Or(visitErr, err)
}

// firstValues returns a column's first values, less those that are missing or cannot be read.
func (t Table) firstValues(i int) grid.Column {
	var column grid.Column
	for _, row := range t.Head {
		_ = column.Add(row.Cell(i)) // reported when the whole table is read
	}
	column.Finish(t.decimal)
	column.Values = slices.DeleteFunc(column.Values, math.IsNaN)
	return column
}
