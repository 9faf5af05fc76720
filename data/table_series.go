package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// These limits on a table of several series bound the memory that it takes.
const (
	maxTableRows   = 5 * MaxIntervals
	maxTableSeries = 200_000
)

// seriesGroup is the rows of a table that agree in every key column.
type seriesGroup struct {
	seriesName
	key   []string    // the value of each key
	arm   string      // in a study's beats table
	cells []beatCells // for each of the layout's series
}

// The column "arm" of a study's beats table tells recorded beats from a model's.
const recordedArm = "recorded"

var simulatedArms = []string{"derived", "fitted", "predicted"}

func isSimulatedArm(arm string) bool { return slices.Contains(simulatedArms, arm) }

// seriesSorter deals a table's rows out to its series, so that two are never run together.
type seriesSorter struct {
	*layout
	arm            *column
	selected       map[*column]string // the values that Options.Select demands
	wantsSimulated bool               // Options.Select names the arm or the model
	// resumes says that rows which return to a key carry on its series. Otherwise
	// they start another, since beats that were not neighbours must not meet.
	resumes bool

	groups    []*seriesGroup
	byKey     map[string]*seriesGroup
	current   *seriesGroup // nil once the key has changed
	key       []string     // of the present row
	spellings firstSpellings

	rows          int // those taken
	simulatedRows int // those passed over
}

func (l *layout) withHeading(key string) *column {
	return l.all.where(func(c *column) bool { return c.name.Key() == key }).first()
}

func newSeriesSorter(l *layout, o Options) (*seriesSorter, error) {
	s := &seriesSorter{
		layout:    l,
		arm:       l.withHeading("arm"),
		selected:  map[*column]string{},
		byKey:     map[string]*seriesGroup{},
		key:       make([]string, len(l.keys)),
		spellings: firstSpellings{},
	}
	// A clock shows the gap in a person's series. A condition that returns is a new series even then.
	isTimed := l.series[0].clocks != nil || l.series[0].beats.couldBeClock()
	keysAreIdentities := every(l.varyingKeys(), func(c *column) bool { return c.isKeyByHeading() || c.namesPeople() })
	s.resumes = l.seriesTakeTurns() || (isTimed && keysAreIdentities)

	for _, term := range o.Select {
		name, value, _ := strings.Cut(term, "=")
		c, err := l.find(option.Select, name)
		if err != nil {
			return nil, err
		}
		if _, twice := s.selected[c]; twice {
			return nil, fmt.Errorf("%s names %s twice, and a row must match every term", option.Select, c.label)
		}
		s.selected[c] = strings.TrimSpace(value)
		if c == s.arm || c == l.withHeading("model") {
			s.wantsSimulated = true
		}
	}
	return s, nil
}

// keyIndex is a column's place among the keys, or -1.
func (s *seriesSorter) keyIndex(c *column) int {
	return slices.IndexFunc(s.keys, func(k keyColumn) bool { return k.column == c })
}

// add gives a row to its series, unless the row is not wanted.
func (s *seriesSorter) add(row grid.Row) error {
	s.readKey(row)
	if !s.isSelected(row) {
		return nil
	}
	if !s.wantsSimulated && isSimulatedArm(s.arm.cell(row)) {
		s.simulatedRows++
		return nil
	}
	if s.current == nil {
		s.current = s.groupFor(row)
	}
	s.rows += len(s.series)
	if s.rows > maxTableRows || len(s.groups)*len(s.series) > maxTableSeries {
		return fmt.Errorf("the table passes the limit of %d rows or %d series; narrow it with %s",
			maxTableRows, maxTableSeries, option.Select)
	}
	for i := range s.series {
		cells := &s.current.cells[i]
		if len(cells.lines) > MaxIntervals {
			return errTooMany
		}
		if err := cells.add(s.layout, &s.series[i], row); err != nil {
			return err
		}
	}
	return nil
}

// readKey brings the present key up to date.
func (s *seriesSorter) readKey(row grid.Row) {
	for i, k := range s.keys {
		cell := k.cell(row)
		if cell == s.key[i] {
			continue
		}
		if !k.isKeyByHeading() && isBlankKey(cell) {
			cell = ""
		} else if k.role != roleSubject { // the subjects "m1" and "M1" may be two people
			cell = s.spellings.first(k.label, cell)
		}
		if cell != "" || !k.fillsDown {
			s.key[i] = cell
		}
	}
	if s.current != nil && !slices.Equal(s.current.key, s.key) {
		s.current = nil
	}
}

func (s *seriesSorter) isSelected(row grid.Row) bool {
	for c, value := range s.selected {
		cell := c.cell(row)
		if k := s.keyIndex(c); k >= 0 {
			cell = s.key[k]
		}
		if !strings.EqualFold(cell, value) {
			return false
		}
	}
	return true
}

// groupFor finds or starts the group of the present key.
func (s *seriesSorter) groupFor(row grid.Row) *seriesGroup {
	id := strings.Join(s.key, "\x00")
	if earlier := s.byKey[id]; earlier != nil && s.resumes {
		return earlier
	}
	g := &seriesGroup{key: slices.Clone(s.key), arm: s.arm.cell(row), cells: make([]beatCells, len(s.series))}
	s.byKey[id] = g
	s.groups = append(s.groups, g)
	if len(s.keys) == 0 && len(s.series) == 1 {
		g.cells[0].reserve(s.series[0], min(s.table.Lines(), MaxIntervals))
	}
	return g
}

// finish returns the series with their names, and a note if simulated rows were passed over.
func (s *seriesSorter) finish() (groups []*seriesGroup, note string, err error) {
	if len(s.groups) == 0 {
		return nil, "", s.errNoRows()
	}
	isSummary := len(s.groups) > 2 && 2*len(s.groups) > s.rows
	if isSummary {
		return nil, "", fmt.Errorf("%w: it has a row for each %s", errNoBeatColumn, s.keys[0].name.Text)
	}
	if s.simulatedRows > 0 {
		note = fmt.Sprintf("only the recorded arm (%s reads simulated beats)", option.Select.With("arm=fitted"))
	}
	s.joinSplits()
	nameGroups(s.groups, s.keys)
	return s.groups, note, nil
}

func (s *seriesSorter) errNoRows() error {
	switch {
	case s.simulatedRows > 0:
		return fmt.Errorf("it holds only simulated beats; ask for them with %s, as in %s",
			option.Select, option.Select.With("arm=fitted"))
	case len(s.selected) > 0:
		return errNoRowSelected()
	}
	return errNoBeats
}

func errNoRowSelected() error { return fmt.Errorf("no row matches %s", option.Select) }

// joinSplits makes one series of a subject's recorded splits, where the time column
// runs on from one to the next. Simulated splits are separate runs, and stay apart.
func (s *seriesSorter) joinSplits() {
	split := s.keyIndex(s.withHeading("split"))
	if split < 0 || len(s.series) > 1 || s.series[0].clocks == nil {
		return
	}
	otherKeys := func(g *seriesGroup) string {
		return strings.Join(slices.Concat(g.key[:split], g.key[split+1:]), "\x00")
	}
	latest := map[string]*seriesGroup{}
	parts := map[string]int{}
	var joined []*seriesGroup
	for _, g := range s.groups {
		id := otherKeys(g)
		before := latest[id]
		if before != nil && g.arm == recordedArm && g.cells[0].continues(&before.cells[0]) {
			before.cells[0].extend(&g.cells[0])
			continue
		}
		latest[id] = g
		parts[id]++
		joined = append(joined, g)
	}
	s.groups = joined
	// A recording that is whole again needs no split in its name.
	for _, g := range s.groups {
		if g.arm == recordedArm && parts[otherKeys(g)] == 1 {
			g.key[split] = ""
		}
	}
}
