package data

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// Keys split a table of samples as they split a table of intervals: rows that differ
// in a person or a condition are separate recordings. Such a table may be too large
// to hold, so only the lines at which each key changes are kept.

// mostSampleSeries limits the series in a table of samples.
const mostSampleSeries = 10_000

// addTableFile reads the samples in a sheet of a workbook, Parquet or MATLAB.
func (w *waveSource) addTableFile(ctx context.Context, file tableFile, o Options) error {
	if file.sheets == nil {
		return grid.ErrNoTable
	}
	found, sheetNote, err := file.numericTable(o.Sheet, isWaveHeader)
	if err != nil {
		return err
	}
	t, err := signal.NewTable(found, o.decimal())
	if err != nil {
		return err
	}
	w.notes = distinctNotes(append(file.notes, sheetNote))
	return w.addTable(ctx, t, o)
}

// addTable adds a part for each run of rows that agree in every key.
func (w *waveSource) addTable(ctx context.Context, t signal.Table, o Options) error {
	clock, err := t.FindClock(o.TimeColumn)
	if err != nil {
		return err
	}
	all := describeColumns(t.Table, o)
	stated := readPreamble(t.Table, all)
	timing := signal.Timing{Given: o.RateHz, Clock: clock}
	// A frequency that is not called a rate may be anything, so it does not contradict a clock.
	if stated.namesRate || clock < 0 {
		timing.Stated = stated.rateHz()
	}
	// Above a single column, the last title was taken for its heading.
	if heading := t.Names[0].Text; len(t.Names) == 1 && !namesWave(heading) {
		if stated.signalLabel != "" || strings.ContainsAny(heading, ":=") {
			t.Names[0] = grid.ParseName(stated.signalLabel)
		}
	}

	k := sampleKeys{layout: &layout{table: t.Table, all: all}, rows: t}
	if clock >= 0 {
		k.clock = all[clock]
	}
	if err := k.findKeys(ctx, o); err != nil {
		return err
	}
	for _, key := range k.keys {
		t.Numeric[key.index] = false // so that it is no channel
	}
	runs, err := k.split(o)
	if err != nil {
		return err
	}
	for _, run := range runs {
		rows := t.Between(run.firstLine, run.lastLine)
		open := func(ctx context.Context) (*signal.File, error) { return rows.File(ctx, timing) }
		w.parts = append(w.parts, wavePart{seriesName: run.seriesName, open: open})
	}
	w.notes = append(w.notes, k.keysNote()...)
	return nil
}

// sampleKeys finds the keys of a table of samples.
type sampleKeys struct {
	*layout
	rows     signal.Table
	clock    *column
	blocks   map[*column][]keyBlock
	lastLine int
}

// keyBlock is a run of rows with one value in a column. Empty cells do not end it.
type keyBlock struct {
	value         string
	firstLine     int
	clockRestarts bool
}

// findKeys collects the blocks of every column that may be a key, and keeps those that are.
func (k *sampleKeys) findKeys(ctx context.Context, o Options) error {
	asked, err := k.askedColumns(o)
	if err != nil {
		return err
	}
	var possible columns
	if len(o.SeriesColumns) == 0 {
		possible = k.all.without(k.clock).without(asked...).where(k.isWorthWatching)
	}
	if len(asked)+len(possible) == 0 {
		return nil
	}
	if err := k.collectBlocks(ctx, slices.Concat(asked, possible)); err != nil {
		return err
	}
	keys := append(asked, possible.where(k.isKey)...)
	sortKeys(keys, func(c *column) int { return len(k.blocks[c]) })
	for _, c := range keys {
		blocks := len(k.blocks[c])
		if blocks > mostSampleSeries || (blocks > 1 && k.meanBlockLength(c) < longBlock) {
			return fmt.Errorf("%s changes every few rows; sort the rows by it, or give %s "+
				"if it does not tell recordings apart", c.label, option.SeriesColumn.With(noColumn))
		}
		k.keys = append(k.keys, keyColumn{column: c, columnStats: &columnStats{blocks: blocks, hasWords: !c.numeric}})
	}
	return nil
}

// askedColumns are those that Options.SeriesColumns and Options.Select name.
func (k *sampleKeys) askedColumns(o Options) (columns, error) {
	var asked columns
	for _, name := range o.SeriesColumns {
		if name == noColumn {
			continue
		}
		c, err := k.find(option.SeriesColumn, name)
		if err != nil {
			return nil, err
		}
		asked = append(asked.without(c), c)
	}
	for _, term := range o.Select {
		name, _, _ := strings.Cut(term, "=")
		c, err := k.find(option.Select, name)
		if err != nil {
			return nil, err
		}
		asked = append(asked.without(c), c)
	}
	return asked, nil
}

// isWorthWatching reports whether a column could be a key, judging by its heading and its first rows.
func (k *sampleKeys) isWorthWatching(c *column) bool {
	const mostValues = 3 // in the first rows, which last only moments
	isOtherSignal := c.role == roleUnknown && isOtherLabel(c.name.Text)
	if namesWave(c.name.Text) || isOtherSignal || c.role.isOneOf(roleRemark, roleCalendar) {
		return false
	}
	if c.isKeyByHeading() {
		return true
	}
	var cells []string
	for _, row := range k.table.Head {
		cells = append(cells, c.cell(row))
	}
	return c.mayBeKey() && len(k.all) > 1 && len(slices.Compact(cells)) <= mostValues
}

func (k *sampleKeys) collectBlocks(ctx context.Context, watched columns) error {
	k.blocks = map[*column][]keyBlock{}
	spellings := firstSpellings{}
	previousTime := ""
	return k.rows.Rows(ctx, func(row grid.Row) error {
		time := k.clock.cell(row)
		for _, c := range watched {
			cell := c.cell(row)
			blocks := k.blocks[c]
			continues := func(value string) bool { return len(blocks) > 0 && value == blocks[len(blocks)-1].value }
			if continues(cell) || len(blocks) > mostSampleSeries || (len(blocks) > 0 && isBlankKey(cell)) {
				continue
			}
			cell = strings.Clone(cell) // the row's text is not kept
			if c.role != roleSubject {
				cell = spellings.first(c.label, cell)
			}
			if !continues(cell) {
				restarts := timeBetween(previousTime, time) < 0
				k.blocks[c] = append(blocks, keyBlock{value: cell, firstLine: row.Line, clockRestarts: restarts})
			}
		}
		previousTime = time
		k.lastLine = row.Line
		return nil
	})
}

// meanBlockLength is the mean number of lines in a column's blocks.
func (k *sampleKeys) meanBlockLength(c *column) int {
	blocks := k.blocks[c]
	lines := k.lastLine + 1 - blocks[0].firstLine
	return lines / len(blocks)
}

// isKey reports whether a column separates recordings. Beside samples, a status or a
// gain is constant for long too, so an unknown column must show more than that.
func (k *sampleKeys) isKey(c *column) bool {
	const fewestRows = 1000 // at the usual rates, fewer hold too few beats for any measure
	blocks := k.blocks[c]
	switch {
	case len(blocks) == 0:
		return false
	case c.isKeyByHeading() || c.role.isOneOf(rolePerson, roleCondition):
		return true
	case len(blocks) == 1 || len(blocks) > mostSampleSeries:
		return false
	case slices.ContainsFunc(blocks, func(b keyBlock) bool { return b.clockRestarts }):
		return true
	case isStatus(c, blocks):
		return false
	}
	// The first and the last block may be cut short.
	for i := 1; i < len(blocks)-1; i++ {
		if blocks[i+1].firstLine-blocks[i].firstLine < fewestRows {
			return false
		}
	}
	return k.meanBlockLength(c) >= fewestRows
}

// isStatus recognises a device's state or setting. It has a fraction, or a number that
// returns, unless the heading calls that a label.
func isStatus(c *column, blocks []keyBlock) bool {
	seen := map[string]bool{}
	for _, b := range blocks {
		x := grid.Number(b.value)
		returns := isNumber(x) && seen[b.value]
		if hasFraction(x) || (returns && c.role != roleLabel) {
			return true
		}
		seen[b.value] = true
	}
	return false
}

// sampleRun is the rows of one recording. Both lines are zero if those are all the rows.
type sampleRun struct {
	*seriesGroup
	firstLine, lastLine int
}

// split cuts the table wherever a key changes, and returns the runs that Options.Select keeps, with their names.
func (k *sampleKeys) split(o Options) ([]sampleRun, error) {
	if k.keys == nil {
		return []sampleRun{{seriesGroup: &seriesGroup{}}}, nil
	}
	cuts := []int{k.lastLine + 1}
	for _, key := range k.keys {
		for _, b := range k.blocks[key.column] {
			cuts = append(cuts, b.firstLine)
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)

	var runs []sampleRun
	var groups []*seriesGroup
	for i := 1; i < len(cuts); i++ {
		run := sampleRun{seriesGroup: &seriesGroup{}, firstLine: cuts[i-1], lastLine: cuts[i] - 1}
		isSelected := true
		for _, key := range k.keys {
			value := k.valueOnLine(key.column, run.firstLine)
			run.key = append(run.key, value)
			for _, wanted := range k.selectedValues(key.column, o) {
				isSelected = isSelected && strings.EqualFold(value, wanted)
			}
		}
		if isSelected {
			runs = append(runs, run)
			groups = append(groups, run.seriesGroup)
		}
	}
	if runs == nil {
		return nil, errNoRowSelected()
	}
	nameGroups(groups, k.keys)
	return runs, nil
}

func (k *sampleKeys) valueOnLine(c *column, line int) string {
	blocks := k.blocks[c]
	next, _ := slices.BinarySearchFunc(blocks, line+1, func(b keyBlock, line int) int { return b.firstLine - line })
	return blocks[next-1].value
}
