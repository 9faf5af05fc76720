package data

import (
	"context"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// longBlock is the mean number of rows for which a value must hold to mark a series of its own.
const longBlock = 20

// maxLevels is the most different values of a column that are counted.
const maxLevels = 64

// tally sums up all the cells of a column. A block is a run of one value,
// which empty cells do not end.
type tally struct {
	rows, filled     int
	levels           map[string]*level // nil if there are more than maxLevels
	low, high        float64           // of the numbers; NaN if there are none
	words, fractions bool              // some cell is no number, or no whole one

	blocks, longBlocks int
	breaks             int  // blocks at whose start the clock does not run on
	recurs             bool // a value has several blocks
	repeats            bool // a value is written in successive rows
	opens              bool // the first row has a value
	longBlank          bool

	across, along meanChange // of the intervals where the value changes, and among rows of one value

	last         string
	length, idle int // rows in the present block, and empty ones at its end
}

type level struct {
	rows     int
	interval float64 // in its last row
}

// meanChange averages relative changes, each capped so that no artefact dominates.
type meanChange struct{ sum, n float64 }

func (m *meanChange) add(a, b float64) {
	if a > 0 && b > 0 {
		m.sum = m.sum + min(math.Abs(a-b)/max(a, b), 0.3)
		m.n++
	}
}

// rowFacts are what a census knows of a row besides the cell.
type rowFacts struct {
	interval, previous float64
	clockBreaks        func() bool
}

// takeCensus tallies the columns that have no use yet.
func takeCensus(ctx context.Context, l *layout) (map[*column]*tally, error) {
	tallies := map[*column]*tally{}
	ordered := make([]*tally, len(l.rest))
	for i, c := range l.rest {
		ordered[i] = &tally{levels: map[string]*level{}, low: math.NaN(), high: math.NaN()}
		tallies[c] = ordered[i]
	}
	if len(l.rest) == 0 {
		return tallies, nil
	}
	beats := l.series[0].beats
	clock := l.series[0].clocks.first()
	if beats.advances() {
		beats, clock = nil, beats
	}
	var before, now string // the clock's cells
	facts := rowFacts{clockBreaks: func() bool { return true }}
	if clock != nil {
		usual := medianStep(clock.Values)
		facts.clockBreaks = func() bool {
			var pair grid.Column
			return pair.Add(before) != nil || pair.Add(now) != nil || !(math.Abs(pair.Values[1]-pair.Values[0]) < 10*usual)
		}
	}
	_, err := l.table.Each(ctx, func(row grid.Row) error {
		before, now = now, clock.cell(row)
		facts.previous, facts.interval = facts.interval, grid.Number(beats.cell(row))
		for i, c := range l.rest {
			ordered[i].add(c.cell(row), &facts)
		}
		return nil
	})
	for _, t := range ordered {
		t.endBlock()
	}
	return tallies, err
}

func (t *tally) add(cell string, facts *rowFacts) {
	t.rows++
	if cell != t.last && isBlankKey(cell) || cell == "" {
		t.length, t.idle = t.length+1, t.idle+1
		t.longBlank = t.longBlank || t.idle >= longBlock/2
		return
	}
	changed := cell != t.last
	t.opens = t.opens || t.rows == 1
	t.repeats = t.repeats || !changed && t.idle == 0
	known := t.levels[cell]
	if changed {
		t.endBlock()
		t.noteValue(cell)
		t.blocks++
		t.recurs = t.recurs || known != nil
		// Only a column that could be a key is worth the reading of two times.
		if t.blocks > 1 && t.rows >= t.blocks*longBlock/4 && facts.clockBreaks() {
			t.breaks++
		}
		t.across.add(facts.previous, facts.interval)
	}
	t.last = cell
	t.filled++
	t.length++
	t.idle = 0
	if known == nil && len(t.levels) == maxLevels {
		t.levels = nil
	}
	if t.levels == nil {
		return
	}
	if known == nil {
		known = &level{}
		t.levels[cell] = known
	}
	t.along.add(known.interval, facts.interval)
	known.rows++
	known.interval = facts.interval
}

// isBlankKey reports whether a cell names nothing. "None" may well name a treatment.
func isBlankKey(cell string) bool {
	return grid.IsMissing(cell) && cell != "none" && cell != "None" && cell != "?"
}

func (t *tally) noteValue(cell string) {
	x := grid.Number(cell)
	switch {
	case math.IsNaN(x):
		t.words = true
	case math.IsNaN(t.low):
		t.low, t.high = x, x
	default:
		t.low = min(t.low, x)
		t.high = max(t.high, x)
	}
	t.fractions = t.fractions || x != math.Trunc(x) && !math.IsNaN(x)
}

func (t *tally) endBlock() {
	if t.blocks > 0 && t.length >= longBlock/2 {
		t.longBlocks++
	}
	t.length = 0
}

// inBlocks reports whether the column changes, but only after some number of
// rows on average. A flag that is now and then raised for one row does not count.
func (t *tally) inBlocks(rows int) bool {
	return t.blocks > 1 && t.rows >= rows*t.blocks && (t.levels != nil && !t.recurs || 3*t.longBlocks > 2*t.blocks)
}

// headsBlocks reports whether values stand only in the first row of their
// block, as merged cells do once they are saved as text.
func (t *tally) headsBlocks() bool { return t.opens && !t.repeats && t.rows >= 2*t.filled }

// partsIntervals reports whether the intervals jump where a column of few values
// changes, far more than from one row to the next with the same value.
func (t *tally) partsIntervals() bool {
	return t.levels != nil && len(t.levels) <= t.filled/10 && t.across.n >= 6 && t.across.sum/t.across.n > 3*t.along.sum/t.along.n
}

// count adds up the rows whose value passes a test.
func (t *tally) count(test func(cell string) bool) (rows int) {
	for cell, l := range t.levels {
		if test(cell) {
			rows += l.rows
		}
	}
	return rows
}
