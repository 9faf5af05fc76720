package signal

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// Text is delimited text with a row for each instant.
type Text struct {
	Open     Opener
	Decimal  grid.Decimal
	Encoding string
	IsHeader func(cells []string) bool // recognises the row of headings; may be nil
}

// table is a Text whose layout has been found.
type table struct {
	*grid.Table
	decimal  grid.Decimal
	preamble string // the text above the rows
}

func (x Text) locate() (table, error) {
	if x.IsHeader == nil {
		x.IsHeader = func([]string) bool { return false }
	}
	first := ""
	t, err := grid.Numbers(grid.Sheet{Walk: func(visit func(grid.Row) bool) error { return x.walk(&first, visit) }}, x.IsHeader)
	if err != nil {
		return table{}, err
	}
	if len(t.Names) > MaxChannels || len(t.Head) == 0 {
		return table{}, fmt.Errorf("a table of samples needs a row for each instant, and at most %d columns", MaxChannels)
	}
	lines := strings.SplitN(first, "\n", t.Head[0].Line)
	return table{t, cmp.Or(x.Decimal, t.DecimalMark()), strings.Join(lines[:len(lines)-1], "\n")}, nil
}

// walk visits the rows a piece of text at a time. The first piece is put in
// front of each later one, so that all are split alike.
func (x Text) walk(first *string, visit func(grid.Row) bool) error {
	return x.Open.with(func(packed *bufio.Reader) error {
		r := transform.NewReader(packed, unicode.BOMOverride(transform.Nop))
		buffer := make([]byte, MaxHeader)
		lead, held, before, more := "", 0, 0, true
		for size := 1 << 16; more; size = len(buffer) {
			n, err := fill(r, buffer[held:size])
			if err != nil {
				return err
			}
			n += held
			end := n
			if more = n == size; more {
				if end = bytes.LastIndexByte(buffer[:n], '\n') + 1; end == 0 {
					end = bytes.LastIndexByte(buffer[:n-1], '\r') + 1
				}
				if end == 0 && size == len(buffer) {
					return fmt.Errorf("line %d is longer than the limit of 1 MiB; put each instant on a line of its own", before+1)
				}
			}
			text, _, err := charset.Decode(string(buffer[:end]), x.Encoding)
			if err != nil {
				return err
			}
			skip := strings.Count(lead, "\n")
			if err := grid.Text(lead+text, x.Decimal, x.IsHeader).Walk(func(row grid.Row) bool {
				if row.Line > skip {
					row.Line += before - skip
					if !visit(row) {
						more = false
						return false
					}
				}
				return true
			}); err != nil {
				return err
			}
			if lead == "" {
				lead, *first = text, text
			}
			before, held = before+strings.Count(text, "\n"), copy(buffer, buffer[end:n])
		}
		return nil
	})
}

// pieces visits some columns, a few thousand rows at a time, with each row's line.
func (t table) pieces(ctx context.Context, columns []int, visit func(values [][]float64, lines []int) error) error {
	cells, values := make([]grid.Column, len(columns)), make([][]float64, len(columns))
	var lines []int
	var fault error
	flush := func() error {
		for k := range cells {
			cells[k].Finish(t.decimal)
			values[k], cells[k].Values = cells[k].Values, cells[k].Values[:0]
		}
		fault, lines = visit(values, lines), lines[:0]
		return fault
	}
	// The table's notes are dropped: they quote the lines above it, which may name a patient.
	_, err := t.Each(ctx, func(row grid.Row) error {
		for k, i := range columns {
			if err := cells[k].Add(row.Cell(i)); err != nil {
				return fmt.Errorf("%s: %w", t.Label(i), err)
			}
		}
		if lines = append(lines, row.Line); len(lines) == 4096 {
			return flush()
		}
		return nil
	})
	if err == nil && len(lines) > 0 {
		return flush()
	}
	return cmp.Or(fault, err)
}

// stretch is a run of rows with none lost among them.
type stretch struct {
	row   int
	start float64 // s
}

// file offers the given columns as channels, whose rows are timed by the stretches.
func (t table) file(columns []int, channels []Channel, stretches []stretch) *File {
	return &File{Channels: channels, Read: func(ctx context.Context, wanted []int, visit Visit) ([]string, error) {
		var read []int
		for _, i := range wanted {
			read = append(read, columns[i])
		}
		row, rest := 0, stretches
		return nil, t.pieces(ctx, read, func(values [][]float64, lines []int) error {
			for from := 0; from < len(lines); {
				if len(rest) > 1 && rest[1].row == row {
					rest = rest[1:]
				}
				n := len(lines) - from
				if len(rest) > 1 {
					n = min(n, rest[1].row-row)
				}
				for k, i := range wanted {
					if err := visit(i, rest[0].start+float64(row-rest[0].row)/channels[i].Rate, values[k][from:from+n]); err != nil {
						return err
					}
				}
				from, row = from+n, row+n
			}
			return nil
		})
	}}
}

// head returns a column's first values, less those that cannot be read.
func (t table) head(i int) grid.Column {
	var column grid.Column
	for _, row := range t.Head {
		_ = column.Add(row.Cell(i)) // reported when the whole table is read
	}
	column.Finish(t.decimal)
	column.Values = slices.DeleteFunc(column.Values, math.IsNaN)
	return column
}

// errNoRate says that a table has neither times nor a sampling rate.
var errNoRate = errors.New("it seems to hold a sampled signal, but states neither the samples' times nor their rate; give --rate, in Hz")
