package data

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// Keys and labels are known by how their values are spread over the whole table.
// A key holds one value for a long block of rows, and a label changes from beat to
// beat. One pass over the rows collects what it takes to tell them apart.

// A block is a run of rows with one value. Empty cells do not end it. The less
// that a heading says, the longer its blocks must be on average to count as series.
const (
	longBlock   = 20 // rows, for numbers under an unknown heading
	mediumBlock = 10 // for words under an unknown heading
	shortBlock  = 5  // under a heading that names conditions
)

// maxLevels is the most different values of a column that are counted. It bounds the memory.
const maxLevels = 64

// tableStats has the statistics of each column that had no use when they were collected.
type tableStats map[*column]*columnStats

// columnStats sums up all the cells of a column.
type columnStats struct {
	rows, filled int
	levels       map[string]*level // by value; nil if there are more than maxLevels
	highest      float64           // of the numbers; NaN if there are none
	hasWords     bool              // some cell is no number
	hasFractions bool

	blocks       int
	fullBlocks   int  // those of at least mediumBlock rows
	clockJumps   int  // blocks at whose start the clock does not run on
	recurs       bool // some value has several blocks
	repeats      bool // some value is written in two successive rows
	startsFilled bool // the first row has a value
	hasLongBlank bool // mediumBlock successive rows have none

	// These are the changes of the interval where the column's value changes, and
	// between successive rows that have the same value.
	changeAcross, changeWithin meanChange

	value       string // of the present block
	blockLength int
	blankRun    int // the empty rows at its end
}

// level is one of a column's values.
type level struct {
	rows         int
	lastInterval float64
}

// meanChange averages the relative changes between pairs of intervals.
type meanChange struct{ sum, n float64 }

func (m *meanChange) add(a, b float64) {
	const largest = 0.3 // so that no artefact dominates the mean
	if a > 0 && b > 0 {
		m.sum += min(math.Abs(a-b)/max(a, b), largest)
		m.n++
	}
}

func (m *meanChange) mean() float64 { return m.sum / m.n }

// rowContext is the interval and the time of a row, and those of the row before it.
type rowContext struct {
	interval, previousInterval float64
	time, previousTime         string // parsed only when needed
	usualStep                  float64
}

// clockJumps reports whether the clock fails to run on into this row. It is true if there is no clock.
func (c *rowContext) clockJumps() bool {
	const mostSteps = 10 // a shorter pause may be a few lost beats
	step := timeBetween(c.previousTime, c.time)
	runsOn := math.Abs(step) < mostSteps*c.usualStep
	return !runsOn
}

// timeBetween is the time from one cell to another, in their unit, or NaN.
func timeBetween(from, to string) float64 {
	var pair grid.Column
	if pair.Add(from) != nil || pair.Add(to) != nil {
		return math.NaN()
	}
	return pair.Values[1] - pair.Values[0]
}

// collectStats reads all rows of the columns that have no use yet.
func collectStats(ctx context.Context, l *layout) (tableStats, error) {
	stats := tableStats{}
	if len(l.unused) == 0 {
		return stats, nil
	}
	inOrder := make([]*columnStats, len(l.unused)) // spares a look-up for each cell
	for i, c := range l.unused {
		inOrder[i] = &columnStats{levels: map[string]*level{}, highest: math.NaN()}
		stats[c] = inOrder[i]
	}
	intervals := l.series[0].beats
	clock := l.series[0].clocks.first()
	if intervals.couldBeClock() {
		clock = intervals
		intervals = nil
	}
	var here rowContext
	if clock != nil {
		here.usualStep = medianStep(clock.Values)
	}
	_, err := l.table.Each(ctx, func(row grid.Row) error {
		here.previousTime = here.time
		here.time = clock.cell(row)
		here.previousInterval = here.interval
		here.interval = grid.Number(intervals.cell(row))
		for i, c := range l.unused {
			inOrder[i].add(c.cell(row), &here)
		}
		return nil
	})
	for _, s := range inOrder {
		s.endBlock()
	}
	return stats, err
}

func (s *columnStats) add(cell string, here *rowContext) {
	s.rows++
	changed := cell != s.value
	if cell == "" || (changed && isBlankKey(cell)) {
		s.blockLength++
		s.blankRun++
		s.hasLongBlank = s.hasLongBlank || s.blankRun >= mediumBlock
		return
	}
	if s.rows == 1 {
		s.startsFilled = true
	}
	if changed {
		s.endBlock()
		s.startBlock(cell, here)
	} else if s.blankRun == 0 {
		s.repeats = true
	}
	s.filled++
	s.blockLength++
	s.blankRun = 0
	s.countLevel(cell, here.interval)
}

// isBlankKey reports whether a cell names nothing. "None" may well name a treatment, and "?" a kind of beat.
func isBlankKey(cell string) bool {
	return grid.IsMissing(cell) && cell != "none" && cell != "None" && cell != "?"
}

func (s *columnStats) startBlock(cell string, here *rowContext) {
	s.value = cell
	s.blocks++
	s.recurs = s.recurs || s.levels[cell] != nil
	s.changeAcross.add(here.previousInterval, here.interval)

	x := grid.Number(cell)
	s.hasWords = s.hasWords || math.IsNaN(x)
	s.hasFractions = s.hasFractions || hasFraction(x)
	if math.IsNaN(s.highest) || x > s.highest {
		s.highest = x
	}
	// Parsing two times is slow, so it is done only for a column that could be a key.
	couldBeKey := s.blocks > 1 && s.rows >= s.blocks*shortBlock
	if couldBeKey && here.clockJumps() {
		s.clockJumps++
	}
}

func (s *columnStats) endBlock() {
	if s.blocks > 0 && s.blockLength >= mediumBlock {
		s.fullBlocks++
	}
	s.blockLength = 0
}

func (s *columnStats) countLevel(cell string, interval float64) {
	known := s.levels[cell]
	if known == nil {
		if !s.hasFewLevels() || len(s.levels) == maxLevels {
			s.levels = nil
			return
		}
		known = &level{}
		s.levels[cell] = known
	}
	s.changeWithin.add(known.lastInterval, interval)
	known.rows++
	known.lastInterval = interval
}

func (s *columnStats) hasFewLevels() bool { return s.levels != nil }

// changesInBlocks reports whether the column changes, but on average only after so
// many rows. A flag that is now and then raised for one row does not count.
func (s *columnStats) changesInBlocks(meanLength int) bool {
	if s.blocks < 2 || s.rows < meanLength*s.blocks {
		return false
	}
	noValueReturns := s.hasFewLevels() && !s.recurs
	mostBlocksAreFull := 3*s.fullBlocks > 2*s.blocks
	return noValueReturns || mostBlocksAreFull
}

// fillsOnlyFirstRows reports whether each value stands only in the first row of
// its block, as merged cells do once they are saved as text.
func (s *columnStats) fillsOnlyFirstRows() bool {
	return s.startsFilled && !s.repeats && s.rows >= 2*s.filled
}

// isSparse reports whether most rows are empty.
func (s *columnStats) isSparse() bool { return 2*s.filled < s.rows }

// intervalsJumpAtChanges reports whether the intervals change far more where a
// column of few values changes than between rows with the same value.
func (s *columnStats) intervalsJumpAtChanges() bool {
	const (
		fewestChanges = 6 // fewer could coincide with artefacts
		farMore       = 3
	)
	isCategorical := s.hasFewLevels() && len(s.levels) <= s.filled/mediumBlock
	return isCategorical && s.changeAcross.n >= fewestChanges && s.changeAcross.mean() > farMore*s.changeWithin.mean()
}

// count adds up the rows whose value passes a test. It is zero if the column has too many values.
func (s *columnStats) count(test func(cell string) bool) int {
	rows := 0
	for cell, l := range s.levels {
		if test(cell) {
			rows += l.rows
		}
	}
	return rows
}

// allPass reports whether the column has values, and all of them pass a test.
func (s *columnStats) allPass(test func(cell string) bool) bool {
	return s.filled > 0 && s.count(test) == s.filled
}

// commonest is the value with the most rows. Of several, it is the first in the alphabet.
func (s *columnStats) commonest() string {
	values := slices.Sorted(maps.Keys(s.levels))
	return slices.MaxFunc(values, func(a, b string) int { return s.levels[a].rows - s.levels[b].rows })
}
