package data

import (
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// column is what a table's heading and first rows say of one of its columns.
type column struct {
	*grid.Column // the first rows
	at           int
	name         grid.Name
	label        string // for messages
	role         role
	numeric      bool
}

// columns are some or all of a table's, in order.
type columns []*column

// describe gives each column the role that its heading states, unless its values gainsay it.
func describe(t *grid.Table, o Options) columns {
	all := make(columns, len(t.Names))
	for i, name := range t.Names {
		c := &column{Column: headValues(t, i, o), at: i, name: name, label: t.Label(i), role: roleOf(name), numeric: t.Numeric[i]}
		lesser := lesserRole(name, roleTime, roleDoubt, roleTrust, roleLabel)
		switch {
		case c.role == roleInterval && lesser == roleTime && c.advances():
			c.role = roleTime
		case c.role == roleInterval && hasWord(name, "class", "type", "kind", "code", "category") && (!c.numeric || isCode(c.Values)):
			c.role = roleLabel
		case c.role == roleInterval && lesser > roleTime && isCode(c.Values):
			c.role = lesser
		case c.role == roleSignal && len(c.Values) > shortestJudged && rises(c.Values) && slices.IsSorted(present(c.Values)) && medianStep(c.Values) > 0.2 && stepsLikeBeats(c.Values):
			c.role = roleUnknown // the positions of the signal's peaks
		case c.role == roleCalendar && c.Clock:
			c.role = roleTime
		case c.role == roleTime && wholeNames[name.Key()] != roleTime && len(c.Values) > 20 && wanders(c.Values):
			c.role = roleOther // a transit time, say
		}
		all[i] = c
	}
	if named := all.having(roleInterval); slices.ContainsFunc(named, func(c *column) bool { return c.numeric }) {
		// Beside the intervals, words under a like heading describe them.
		for _, c := range named.where(func(c *column) bool {
			return !c.numeric && !grid.IsMissing(c.cell(t.Head[0])) && !hasPackedCells(t, c)
		}) {
			c.role = roleUnknown
		}
	}
	if numeric := all.where(func(c *column) bool { return c.numeric }); len(numeric) == 1 && numeric[0].role == roleUnknown && !rises(numeric[0].Values) {
		// A title with a comma, such as "Patient 7, RR intervals", reads as two headings.
		for _, c := range all[max(numeric[0].at+1, min(len(t.Head[0].Cells), len(all))):].having(roleInterval) {
			c.role = roleRemark
		}
	}
	return all
}

func (cs columns) where(test func(*column) bool) columns {
	var found columns
	for _, c := range cs {
		if test(c) {
			found = append(found, c)
		}
	}
	return found
}

func (cs columns) having(roles ...role) columns {
	return cs.where(func(c *column) bool { return slices.Contains(roles, c.role) })
}

func (cs columns) without(others ...*column) columns {
	return cs.where(func(c *column) bool { return !slices.Contains(others, c) })
}

func (cs columns) first() *column {
	if len(cs) == 0 {
		return nil
	}
	return cs[0]
}

// String lists the columns for a message.
func (cs columns) String() string {
	const most = 12
	var labels []string
	for _, c := range cs[:min(len(cs), most)] {
		labels = append(labels, c.label)
	}
	if len(cs) > most {
		labels = append(labels, "and more")
	}
	return strings.Join(labels, ", ")
}

// cell is the column's cell in a row. An absent column's is empty.
func (c *column) cell(row grid.Row) string {
	if c == nil {
		return ""
	}
	return row.Cell(c.at)
}

// advances reports whether the column could be a clock.
func (c *column) advances() bool {
	return c.Clock && !wanders(c.Values) || rises(c.Values) && (c.role == roleTime || !lengthens(c.Values))
}

// countsRows reports whether the column numbers the rows.
func (c *column) countsRows() bool {
	return !c.Clock && (isCounter(c.Values) || isWhole(c.Values) && medianStep(c.Values) == 1 && rises(c.Values))
}

// headValues reads a column's first rows. A faulty cell is NaN, and is reported when the whole table is read.
func headValues(t *grid.Table, i int, o Options) *grid.Column {
	column := &grid.Column{}
	for n, row := range t.Head {
		if column.Add(row.Cell(i)) != nil && len(column.Values) == n {
			column.Values = append(column.Values, math.NaN())
		}
	}
	column.Finish(o.decimal())
	return column
}
