package data

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// Limits on a table of several series.
const (
	maxTableRows   = 5 * MaxIntervals
	maxTableSeries = 200_000
)

// seriesGroup is the rows of a table that agree in every key column.
type seriesGroup struct {
	key             []string
	arm             string
	name, condition string
	choice          []string    // the flags that pick it
	cells           []beatCells // for each of the layout's series
}

const recordedArm = "recorded"

func (g *seriesGroup) simulated() bool { return slices.Contains(simulatedArms, g.arm) }

// simulatedArms are those of a study's beats table that hold a model's beats.
var simulatedArms = []string{"derived", "fitted", "predicted"}

// seriesSorter deals a table's rows out to its series, so that several are never run together.
type seriesSorter struct {
	*layout
	arm    *column
	wanted map[*column]string // --select
	anyArm bool               // --select asks for simulated beats
	// resumes is set if rows that return to a key carry on its series. Otherwise
	// they start another, since beats that were not neighbours must not meet.
	resumes bool

	groups    []*seriesGroup
	byKey     map[string]*seriesGroup
	last      *seriesGroup
	key       []string // of the present row
	spellings firstSpellings
	rows      int
	dropped   int // simulated rows
}

func (l *layout) named(key string) *column {
	return l.all.where(func(c *column) bool { return c.name.Key() == key }).first()
}

func newSeriesSorter(l *layout, o Options) (*seriesSorter, error) {
	s := &seriesSorter{layout: l, arm: l.named("arm"), wanted: map[*column]string{}, byKey: map[string]*seriesGroup{}, key: make([]string, len(l.keys)), spellings: firstSpellings{}}
	timed := l.series[0].clocks != nil || l.series[0].beats.advances()
	s.resumes = l.interleaved() || timed && !slices.ContainsFunc(l.partingKeys(), func(c *column) bool { return !c.isNamedKey() && !c.namesPeople() })
	for _, term := range o.Select {
		name, value, _ := strings.Cut(term, "=")
		c, err := l.find("--select", name)
		if err != nil {
			return nil, err
		}
		if _, twice := s.wanted[c]; twice {
			return nil, fmt.Errorf("--select names %s twice, and a row must match every term", c.label)
		}
		s.wanted[c] = strings.TrimSpace(value)
		s.anyArm = s.anyArm || c == s.arm || c == l.named("model")
	}
	return s, nil
}

func (s *seriesSorter) keyIndex(c *column) int {
	return slices.IndexFunc(s.keys, func(k keyColumn) bool { return k.column == c })
}

func (s *seriesSorter) add(row grid.Row) error {
	for i, k := range s.keys {
		cell := k.cell(row)
		switch {
		case cell == s.key[i]:
		case !k.isNamedKey() && isBlankKey(cell):
			cell = ""
		case k.role != roleSubject:
			cell = s.spellings.first(k.label, cell)
		}
		if cell != "" || !k.inherits {
			s.key[i] = cell
		}
	}
	if s.last != nil && !slices.Equal(s.last.key, s.key) {
		s.last = nil
	}
	for c, value := range s.wanted {
		cell := c.cell(row)
		if k := s.keyIndex(c); k >= 0 {
			cell = s.key[k]
		}
		if !strings.EqualFold(cell, value) {
			return nil
		}
	}
	if !s.anyArm && slices.Contains(simulatedArms, s.arm.cell(row)) {
		s.dropped++
		return nil
	}
	if s.last == nil {
		s.open(row)
	}
	s.rows += len(s.series)
	if s.rows > maxTableRows || len(s.groups)*len(s.series) > maxTableSeries {
		return fmt.Errorf("the table passes the limit of %d rows or %d series; narrow it with --select", maxTableRows, maxTableSeries)
	}
	for i := range s.series {
		cells := &s.last.cells[i]
		if len(cells.lines) > MaxIntervals {
			return errTooMany
		}
		if err := cells.add(s.layout, &s.series[i], row); err != nil {
			return err
		}
	}
	return nil
}

// open finds or starts the group of the present key.
func (s *seriesSorter) open(row grid.Row) {
	id := strings.Join(s.key, "\x00")
	s.last = s.byKey[id]
	if s.last != nil && s.resumes {
		return
	}
	s.last = &seriesGroup{key: slices.Clone(s.key), arm: s.arm.cell(row), cells: make([]beatCells, len(s.series))}
	s.byKey[id], s.groups = s.last, append(s.groups, s.last)
	if len(s.keys) == 0 && len(s.series) == 1 {
		s.last.cells[0].reserve(s.series[0], min(s.table.Lines(), MaxIntervals))
	}
}

// finish returns the series, with their names.
func (s *seriesSorter) finish() (groups []*seriesGroup, note string, err error) {
	switch {
	case len(s.groups) == 0 && s.dropped > 0:
		return nil, "", errors.New("it holds only simulated beats; ask for them with --select, as in --select arm=fitted")
	case len(s.groups) == 0 && len(s.wanted) > 0:
		return nil, "", errors.New("no row matches --select")
	case len(s.groups) == 0:
		return nil, "", errNoBeats
	case len(s.groups) > 2 && 2*len(s.groups) > s.rows:
		return nil, "", fmt.Errorf("%w: it has a row for each %s", errNoBeatColumn, s.keys[0].name.Text)
	case s.dropped > 0:
		note = "only the recorded arm (--select arm=fitted reads simulated beats)"
	}
	s.joinSplits()
	nameGroups(s.groups, s.keys)
	return s.groups, note, nil
}

// joinSplits makes one series of a subject's recorded splits where the time
// column runs on from one to the next. Simulated splits are separate runs.
func (s *seriesSorter) joinSplits() {
	k := s.keyIndex(s.named("split"))
	if k < 0 || len(s.series) > 1 || s.series[0].clocks == nil {
		return
	}
	apartFromSplit := func(g *seriesGroup) string {
		return strings.Join(slices.Delete(slices.Clone(g.key), k, k+1), "\x00")
	}
	earlier := map[string]*seriesGroup{}
	parts := map[string]int{}
	s.groups = slices.DeleteFunc(s.groups, func(g *seriesGroup) bool {
		id := apartFromSplit(g)
		if first := earlier[id]; first != nil && g.arm == recordedArm && first.cells[0].continueWith(&g.cells[0]) {
			return true
		}
		earlier[id] = g
		parts[id]++
		return false
	})
	for _, g := range s.groups {
		if g.arm == recordedArm && parts[apartFromSplit(g)] == 1 {
			g.key[k] = ""
		}
	}
}
