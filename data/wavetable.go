package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
)

// Keys split a table of samples as they split a table of intervals: rows that
// differ in a person or a condition are separate recordings.

// openBook reads the samples in a sheet of a workbook, Parquet or MATLAB.
func (w *waveSource) openBook(ctx context.Context, b book, o Options) error {
	if b.sheets == nil {
		return grid.ErrNoTable
	}
	found, sheetNote, err := b.numbers(o.Sheet, waveHeader)
	if err != nil {
		return err
	}
	t, err := signal.NewTable(found, o.decimal())
	if err != nil {
		return err
	}
	w.notes = withoutEmpty(append(b.notes, sheetNote)...)
	return w.openTable(ctx, t, o)
}

// openTable adds a part for each run of rows that agree in every key.
func (w *waveSource) openTable(ctx context.Context, t signal.Table, o Options) error {
	clock, err := t.FindClock(o.TimeColumn)
	if err != nil {
		return err
	}
	all := describe(t.Table, o)
	stated := findStated(t.Table, all.having(roleSampleRate).first())
	timing := signal.Timing{Given: o.RateHz, Clock: clock}
	// A frequency that is not called a rate may be anything, so it does not contradict a clock.
	if stated.named || clock < 0 {
		timing.Stated = stated.rateHz()
	}
	// Above a single column, the last title passes for its heading.
	if isTitle := strings.ContainsAny(t.Names[0].Text, ":="); len(t.Names) == 1 && rankOfLabel(t.Names[0].Text) < 0 && (isTitle || stated.label != "") {
		t.Names[0] = grid.ParseName(stated.label)
	}
	k := sampleKeys{layout: &layout{table: t.Table, all: all}, rows: t}
	if clock >= 0 {
		k.clock = all[clock]
	}
	if err := k.find(ctx, o); err != nil {
		return err
	}
	for _, key := range k.keys {
		t.Numeric[key.at] = false
	}
	groups, lines, err := k.split(o)
	for i, g := range groups {
		rows := t.Between(lines[i][0], lines[i][1])
		w.parts = append(w.parts, wavePart{
			member{name: g.name, condition: g.condition, choice: g.choice},
			func(ctx context.Context) (*signal.File, error) { return rows.File(ctx, timing) },
		})
	}
	if parting := k.partingKeys(); parting != nil {
		w.notes = append(w.notes, fmt.Sprintf("one of the series told apart by %s (--series-column overrides)", parting))
	}
	return err
}

// mostSampleSeries limits the series in a table of samples.
const mostSampleSeries = 10_000

// sampleKeys finds the keys of a table of samples.
type sampleKeys struct {
	*layout
	rows   signal.Table
	clock  *column
	blocks map[*column][]keyBlock
	end    int // the last line
}

// keyBlock is a run of rows with one value in a column. Empty cells do not end it.
type keyBlock struct {
	value    string
	line     int  // its first
	restarts bool // the clock goes back there
}

// candidates are the columns that options name, and else those that could be keys and stand still at first.
func (k *sampleKeys) candidates(o Options) (named, possible columns, err error) {
	ask := func(flag, name string) {
		c, fault := k.layout.find(flag, name)
		err = cmp.Or(err, fault)
		if fault == nil {
			named = append(named.without(c), c)
		}
	}
	for _, name := range o.SeriesColumns {
		if name != noColumn {
			ask("--series-column", name)
		}
	}
	for _, term := range o.Select {
		name, _, _ := strings.Cut(term, "=")
		ask("--select", name)
	}
	return named, k.all.without(k.clock).without(named...).where(func(c *column) bool {
		_, _, isSignal := kindOfLabel(c.name.Text)
		if len(o.SeriesColumns) > 0 || isSignal || c.role == roleRemark || c.role == roleCalendar || c.role == roleUnknown && isOtherLabel(c.name.Text) {
			return false
		}
		var cells []string
		for _, row := range k.table.Head {
			cells = append(cells, c.cell(row))
		}
		const fewValues = 3
		return c.isNamedKey() || c.mayBeKey() && len(k.all) > 1 && len(slices.Compact(cells)) <= fewValues
	}), err
}

// find takes the blocks of every candidate from all the rows, and keeps the keys.
func (k *sampleKeys) find(ctx context.Context, o Options) error {
	named, possible, err := k.candidates(o)
	watched := slices.Concat(named, possible)
	if err != nil || len(watched) == 0 {
		return err
	}
	k.blocks = map[*column][]keyBlock{}
	spellings, before := firstSpellings{}, ""
	err = k.rows.Rows(ctx, func(row grid.Row) error {
		for _, c := range watched {
			cell, blocks := c.cell(row), k.blocks[c]
			n := len(blocks)
			if n > mostSampleSeries || n > 0 && (cell == blocks[n-1].value || isBlankKey(cell)) {
				continue
			}
			if c.role != roleSubject {
				cell = spellings.first(c.label, strings.Clone(cell))
			}
			if n == 0 || cell != blocks[n-1].value {
				k.blocks[c] = append(blocks, keyBlock{strings.Clone(cell), row.Line, goesBack(before, k.clock.cell(row))})
			}
		}
		before, k.end = k.clock.cell(row), row.Line
		return nil
	})
	if err != nil {
		return err
	}
	keys := append(named, possible.where(k.isKey)...)
	slices.SortStableFunc(keys, func(a, b *column) int { return keyRank(a, len(k.blocks[a])) - keyRank(b, len(k.blocks[b])) })
	for _, c := range keys {
		blocks := k.blocks[c]
		if len(blocks) > mostSampleSeries || len(blocks) > 1 && k.meanLength(c) < longBlock {
			return fmt.Errorf("%s changes every few rows; sort the rows by it, or give --series-column none if it does not tell recordings apart", c.label)
		}
		k.keys = append(k.keys, keyColumn{column: c, tally: &tally{blocks: len(blocks), words: !c.numeric}})
	}
	return nil
}

// goesBack reports whether the second of two times is the earlier.
func goesBack(before, now string) bool {
	var pair grid.Column
	return pair.Add(before) == nil && pair.Add(now) == nil && pair.Values[1] < pair.Values[0]
}

// meanLength is the mean number of lines in a column's blocks.
func (k *sampleKeys) meanLength(c *column) int {
	return (k.end + 1 - k.blocks[c][0].line) / len(k.blocks[c])
}

// isKey reports whether a column parts recordings. Beside samples, a status or a
// gain is constant for long too, so an unknown column must show more than that.
func (k *sampleKeys) isKey(c *column) bool {
	// At the usual rates, fewer rows hold too few beats for any measure.
	const fewestRows = 1000
	blocks := k.blocks[c]
	switch {
	case len(blocks) == 0:
		return false
	case c.isNamedKey() || c.role == rolePerson || c.role == roleCondition:
		return true
	case len(blocks) == 1 || len(blocks) > mostSampleSeries:
		return false
	case slices.ContainsFunc(blocks, func(b keyBlock) bool { return b.restarts }):
		return true
	}
	seen := map[string]bool{}
	for i, b := range blocks {
		end := k.end
		if i+1 < len(blocks) {
			end = blocks[i+1].line
		}
		x := grid.Number(b.value)
		// A number that returns is a state, unless the heading calls it a label.
		isState := !math.IsNaN(x) && (x != math.Trunc(x) || seen[b.value] && c.role != roleLabel)
		if isState || end-b.line < fewestRows && i > 0 && i+1 < len(blocks) {
			return false
		}
		seen[b.value] = true
	}
	return k.meanLength(c) >= fewestRows
}

// split returns the named runs of rows that --select keeps, each with its first and last line.
func (k *sampleKeys) split(o Options) (groups []*seriesGroup, lines [][2]int, err error) {
	if k.keys == nil {
		return []*seriesGroup{{}}, [][2]int{{}}, nil
	}
	var starts []int
	for _, key := range k.keys {
		for _, b := range k.blocks[key.column] {
			starts = append(starts, b.line)
		}
	}
	slices.Sort(starts)
	starts = append(slices.Compact(starts), k.end+1)
	for i, start := range starts[:len(starts)-1] {
		g, selected := &seriesGroup{}, true
		for _, key := range k.keys {
			blocks := k.blocks[key.column]
			after, _ := slices.BinarySearchFunc(blocks, start+1, func(b keyBlock, line int) int { return b.line - line })
			value := blocks[after-1].value
			g.key, selected = append(g.key, value), selected && k.matches(key.column, value, o)
		}
		if selected {
			groups = append(groups, g)
			lines = append(lines, [2]int{start, starts[i+1] - 1})
		}
	}
	if groups == nil {
		return nil, nil, errors.New("no row matches --select")
	}
	nameGroups(groups, k.keys)
	return groups, lines, nil
}

// matches reports whether a column's value is that which --select asks of it, if any.
func (k *sampleKeys) matches(c *column, value string, o Options) bool {
	return !slices.ContainsFunc(o.Select, func(term string) bool {
		name, wanted, _ := strings.Cut(term, "=")
		found, _ := k.layout.find("", name)
		return found == c && !strings.EqualFold(value, strings.TrimSpace(wanted))
	})
}
