package data

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// column is what a table's heading and first rows say of one of its columns.
type column struct {
	*grid.Column // the values of the first rows

	index   int // in the table, from 0
	name    grid.Name
	label   string // names the column in messages
	role    role
	numeric bool
}

// columns are some or all of a table's columns, in order.
type columns []*column

// describeColumns gives each column the role that its heading states, unless its values contradict that.
func describeColumns(t *grid.Table, o Options) columns {
	all := make(columns, len(t.Names))
	for i, name := range t.Names {
		c := &column{
			Column:  headValues(t, i, o),
			index:   i,
			name:    name,
			label:   t.Label(i),
			role:    roleOf(name),
			numeric: t.Numeric[i],
		}
		c.role = c.correctedRole()
		all[i] = c
	}
	demoteWordsBesideIntervals(t, all)
	demoteTitleParts(t, all)
	return all
}

// headValues reads a column's first rows. A faulty cell is NaN here, and is reported when the whole table is read.
func headValues(t *grid.Table, index int, o Options) *grid.Column {
	column := &grid.Column{}
	for n, row := range t.Head {
		err := column.Add(row.Cell(index))
		if err != nil && len(column.Values) == n {
			column.Values = append(column.Values, math.NaN())
		}
	}
	column.Finish(o.decimal())
	return column
}

// correctedRole holds the role of the heading against the values.
func (c *column) correctedRole() role {
	switch c.role {
	case roleInterval:
		return c.roleUnderIntervalHeading()
	case roleSignal:
		if c.holdsPeakPositions() {
			return roleUnknown
		}
	case roleCalendar:
		if c.Clock {
			return roleTime
		}
	case roleTime:
		onlyMentionsTime := headingRoles[c.name.Key()] != roleTime
		if onlyMentionsTime && len(c.Values) > fewestJudged && wanders(c.Values) {
			return roleOther // a duration, such as a transit time
		}
	}
	return c.role
}

// roleUnderIntervalHeading tells intervals from columns such as "rr_time", "rr_type" and "rr_flag".
func (c *column) roleUnderIntervalHeading() role {
	second := secondRole(c.name, roleTime, roleArtefactFlag, roleValidFlag, roleLabel)
	namesClass := hasWord(c.name, "class", "type", "kind", "code", "category")
	switch {
	case second == roleTime && c.couldBeClock():
		return roleTime
	case namesClass && (!c.numeric || areCodes(c.Values)):
		return roleLabel
	case second.gradesBeats() && areCodes(c.Values):
		return second
	}
	return roleInterval
}

// holdsPeakPositions reports whether a column that is named for a signal lists the times of its peaks.
func (c *column) holdsPeakPositions() bool {
	const shortestStep = 0.2 // s, at 300 beats a minute; any other unit gives larger numbers
	if len(c.Values) <= fewestJudged || !rises(c.Values) || !slices.IsSorted(withoutNaN(c.Values)) {
		return false
	}
	return medianStep(c.Values) > shortestStep && stepsLikeBeats(c.Values)
}

// demoteWordsBesideIntervals finds columns of words whose headings mention
// intervals. Beside a column of numeric intervals, they only describe those.
func demoteWordsBesideIntervals(t *grid.Table, all columns) {
	named := all.withRole(roleInterval)
	if named.numeric() == nil {
		return
	}
	for _, c := range named {
		holdsWords := !c.numeric && !grid.IsMissing(c.cell(t.Head[0]))
		if holdsWords && !hasPackedCells(t, c) {
			c.role = roleUnknown
		}
	}
}

// demoteTitleParts deals with a title such as "Patient 7, RR intervals" above a plain
// list. Its comma makes it two headings, of which the second has no cells below it.
func demoteTitleParts(t *grid.Table, all columns) {
	numeric := all.numeric()
	if len(numeric) != 1 || numeric[0].role != roleUnknown || rises(numeric[0].Values) {
		return
	}
	filled := min(len(t.Head[0].Cells), len(all))
	firstEmpty := max(numeric[0].index+1, filled)
	for _, c := range all[firstEmpty:].withRole(roleInterval) {
		c.role = roleRemark
	}
}

// where returns the columns that pass a test, or nil if none does.
func (cs columns) where(test func(*column) bool) columns { return filtered(cs, test) }

func (cs columns) numeric() columns {
	return cs.where(func(c *column) bool { return c.numeric })
}

func (cs columns) withRole(roles ...role) columns {
	return cs.where(func(c *column) bool { return c.role.isOneOf(roles...) })
}

func (cs columns) without(others ...*column) columns {
	return cs.where(func(c *column) bool { return !slices.Contains(others, c) })
}

// first is nil if there are no columns.
func (cs columns) first() *column {
	if len(cs) == 0 {
		return nil
	}
	return cs[0]
}

// clocks returns the columns that could time the intervals: first those so named, then others that rise.
func (cs columns) clocks() columns {
	named := cs.numeric().withRole(roleTime)
	others := cs.numeric().withRole(roleUnknown, roleStatistic, roleCalendar)
	rising := others.where(func(c *column) bool { return c.couldBeClock() && !c.countsRows() })
	return append(named, rising...)
}

// String lists the columns for a message.
func (cs columns) String() string {
	const most = 12
	var labels []string
	for _, c := range firstN(cs, most) {
		labels = append(labels, c.label)
	}
	if len(cs) > most {
		labels = append(labels, "and more")
	}
	return strings.Join(labels, ", ")
}

// cell is the column's cell in a row. It is empty for a nil column.
func (c *column) cell(row grid.Row) string {
	if c == nil {
		return ""
	}
	return row.Cell(c.index)
}

// number is the column's number as a user gives it, from 1.
func (c *column) number() string { return strconv.Itoa(c.index + 1) }

// unit is the unit that the cells or the heading state, if any.
func (c *column) unit() string { return cmp.Or(c.Unit, c.name.Unit) }

func (c *column) hasHeading() bool { return c.name.Text != "" }

// couldBeClock reports whether the column's values could be times.
func (c *column) couldBeClock() bool {
	if c.Clock && !wanders(c.Values) {
		return true
	}
	return rises(c.Values) && (c.role == roleTime || !areLengtheningIntervals(c.Values))
}

// countsRows reports whether the column numbers the rows, even if it skips some.
func (c *column) countsRows() bool {
	if c.Clock {
		return false
	}
	if isCounter(c.Values) {
		return true
	}
	return areWhole(c.Values) && medianStep(c.Values) == 1 && rises(c.Values)
}

// namesBeats reports whether the heading says that its times are those of beats.
func (c *column) namesBeats() bool {
	return hasWord(c.name, "beat", "beats", "peak", "peaks", "rpeak", "rpeaks", "r", "qrs", "beattime", "rtime")
}

// countsSamples reports whether the heading says that the values are sample numbers.
func (c *column) countsSamples() bool {
	if c.name.Unit != "" {
		return c.name.Unit == unitSamples
	}
	return hasWord(c.name, "sample", "samples", "index", "idx", "indices", "tick", "ticks")
}
