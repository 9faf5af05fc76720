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

// NewTable takes the table of a sheet as samples.
func NewTable(t *grid.Table, decimal grid.Decimal) (Table, error) {
	if len(t.Names) > MaxChannels || len(t.Head) == 0 {
		return Table{}, fmt.Errorf("a table of samples needs a row for each instant, and at most %d columns", MaxChannels)
	}
	return Table{Table: t, decimal: cmp.Or(decimal, t.DecimalMark())}, nil
}

// Table finds the layout of the text.
func (x Text) Table() (Table, error) {
	found, err := grid.Numbers(x.sheet(0, 0), x.isHeader)
	if err != nil {
		return Table{}, err
	}
	t, err := NewTable(found, x.Decimal)
	t.text = &x
	return t, err
}

// rows takes the text up to line last (or all, if that is zero) as rows of numbers, whatever they hold.
func (x Text) rows(last int) (Table, error) {
	found, err := grid.Plain(x.sheet(0, last))
	if err != nil {
		return Table{}, err
	}
	t, err := NewTable(found, x.Decimal)
	t.text, t.last = &x, last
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

// File offers every numeric column but the clock as a channel. All are listed, so that a channel's number is its column's.
func (t Table) File(ctx context.Context, timing Timing) (*File, error) {
	columns := make([]int, len(t.Names))
	channels := make([]Channel, len(t.Names))
	for i, name := range t.Names {
		columns[i], channels[i] = i, Channel{Label: label(name.Text), Unit: name.Unit}
		if i == timing.Clock || !t.Numeric[i] {
			columns[i] = -1
		}
	}
	return t.timedFile(ctx, timing, columns, channels)
}

// timedFile offers the given columns as channels; -1 is a channel that holds no signal.
func (t Table) timedFile(ctx context.Context, timing Timing, columns []int, channels []Channel) (*File, error) {
	f := &File{Channels: channels}
	s, err := t.timed(ctx, timing, f)
	if err != nil {
		return nil, err
	}
	t.offer(f, columns, s)
	return f, nil
}

// offer makes the columns the file's channels, with their rows timed by the schedule.
func (t Table) offer(f *File, columns []int, s schedule) {
	for i, column := range columns {
		if column >= 0 {
			f.Channels[i].Rate = s.rate
		}
	}
	f.Read = func(ctx context.Context, wanted []int, visit Visit) ([]Doubt, error) {
		read := make([]int, len(wanted))
		players := make([]player, len(wanted))
		for k, i := range wanted {
			read[k] = columns[i]
			players[k] = player{schedule: s, visit: func(start float64, samples []float64) error { return visit(i, start, samples) }}
		}
		return nil, t.pieces(ctx, read, func(values [][]float64, _ []int) error {
			for k := range players {
				if err := players[k].play(values[k]); err != nil {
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
		case t.last > 0 && row.Line > t.last:
			return errEnough
		}
		return visit(row)
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// pieces visits some columns, a few thousand rows at a time, with each row's line.
func (t Table) pieces(ctx context.Context, columns []int, visit func(values [][]float64, lines []int) error) error {
	cells := make([]grid.Column, len(columns))
	values := make([][]float64, len(columns))
	var lines []int
	var fault error
	flush := func() error {
		for k := range cells {
			cells[k].Finish(t.decimal)
			values[k] = cells[k].Values
			cells[k].Values = cells[k].Values[:0]
		}
		fault = visit(values, lines)
		lines = lines[:0]
		return fault
	}
	err := t.Rows(ctx, func(row grid.Row) error {
		for k, i := range columns {
			if err := cells[k].Add(row.Cell(i)); err != nil {
				return fmt.Errorf("%s: %w", t.Label(i), err)
			}
		}
		lines = append(lines, row.Line)
		if len(lines) == 4096 {
			return flush()
		}
		return nil
	})
	if err == nil && len(lines) > 0 {
		return flush()
	}
	return cmp.Or(fault, err)
}

// head returns a column's first values, less those that cannot be read.
func (t Table) head(i int) grid.Column {
	var column grid.Column
	for _, row := range t.Head {
		_ = column.Add(row.Cell(i)) // reported when the whole table is read
	}
	column.Finish(t.decimal)
	column.Values = slices.DeleteFunc(column.Values, math.IsNaN)
	return column
}
