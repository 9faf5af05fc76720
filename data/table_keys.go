package data

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// keyColumn is a column that tells a table's series apart, such as subject or condition.
type keyColumn struct {
	*column
	*columnStats
	fillsDown bool // an empty cell has the value above it
}

// isKeyByHeading reports whether the heading alone makes a column a key. A column
// named "record" may yet number the rows.
func (c *column) isKeyByHeading() bool {
	if c.role == roleSubject {
		return len(c.Values) <= 2 || !isCounter(c.Values)
	}
	return c.role == roleSeries
}

// namesPeople reports whether the column's values can stand as names by themselves.
func (c *column) namesPeople() bool {
	return c.role.isOneOf(roleSubject, rolePerson, roleID) || hasWord(c.name, "id")
}

// mayBeKey reports whether later rows could show a column to be a key.
func (c *column) mayBeKey() bool {
	switch c.role {
	case roleUnknown, roleSubject, rolePerson, roleID, roleSeries, roleCondition, roleCalendar, roleLabel, roleRemark:
		return true
	}
	// A column "No" may number the people, and not the rows.
	return headingRoles[c.name.Key()] == roleOther
}

// isKey applies the rule that a column which is constant in long blocks separates
// series. Under a heading that names people or conditions, shorter blocks suffice.
func isKey(c *column, s *columnStats) bool {
	switch {
	case c.isKeyByHeading():
		return true
	case !c.mayBeKey() || (c.role == roleRemark && s.isSparse()):
		return false
	case c.role == roleID && s.repeats:
		return true // so it does not number the rows
	case c.role.isOneOf(rolePerson, roleID):
		// People may take turns, row by row.
		eachHasManyRows := s.hasFewLevels() && s.filled > 0 && s.filled >= mediumBlock*len(s.levels)
		return eachHasManyRows || s.changesInBlocks(2)
	case c.role == roleCondition:
		return s.changesInBlocks(shortBlock)
	case c.role == roleCalendar || s.hasFractions:
		// Neither midnight nor a new value of a slow measurement ends a recording.
		return s.changesInBlocks(longBlock) && s.clockJumps > 0
	case s.hasWords:
		return s.repeats && s.changesInBlocks(mediumBlock)
	}
	return s.repeats && s.changesInBlocks(longBlock)
}

// chooseKeys takes the keys from the columns that have no use yet.
func (l *layout) chooseKeys(stats tableStats, o Options) error {
	var keys columns
	var err error
	if len(o.SeriesColumns) > 0 {
		keys, err = l.askedKeys(o.SeriesColumns)
	} else {
		keys, err = l.inferKeys(stats)
	}
	if err != nil {
		return err
	}
	l.unused = l.unused.without(keys...)
	sortKeys(keys, func(c *column) int { return stats[c].blocks })
	for _, c := range keys {
		s := stats[c]
		// In our own tables, and over a long stretch, an empty cell is a value of its own.
		blankIsValue := s.hasLongBlank || c.role == roleSeries || c.name.Key() == "condition"
		fillsDown := c.namesPeople() || s.fillsOnlyFirstRows() || !blankIsValue
		l.keys = append(l.keys, keyColumn{column: c, columnStats: s, fillsDown: fillsDown})
	}
	return nil
}

func (l *layout) askedKeys(names []string) (columns, error) {
	var keys columns
	for _, name := range names {
		if name == noColumn {
			continue
		}
		c, err := l.findUnused(option.SeriesColumn, name)
		if err != nil {
			return nil, err
		}
		keys = append(keys.without(c), c)
	}
	return keys, nil
}

// inferKeys returns the columns that pass isKey. If there are none, it refuses a
// column that could as well be a key in merged cells as a column of remarks.
func (l *layout) inferKeys(stats tableStats) (columns, error) {
	keys := l.unused.where(func(c *column) bool { return isKey(c, stats[c]) })
	if keys != nil {
		return keys, nil
	}
	for _, c := range l.unused.withRole(roleUnknown).where((*column).hasHeading) {
		s := stats[c]
		if s.fillsOnlyFirstRows() && s.changesInBlocks(longBlock) && s.clockJumps > 0 {
			return nil, fmt.Errorf("%s has a value at the start of each of %d blocks of rows; "+
				"if these are separate series, give %s; if they are remarks, give %s",
				c.label, s.blocks, option.SeriesColumn.With(c.number()), option.SeriesColumn.With(noColumn))
		}
	}
	return nil, nil
}

// sortKeys puts people first, and then sessions and conditions. Of the other keys, the
// one with the most blocks comes first, since it may make the coarser ones needless.
func sortKeys(keys columns, blocks func(*column) int) {
	priority := func(c *column) int {
		switch {
		case c.namesPeople():
			return math.MaxInt
		case c.role.isOneOf(roleSeries, roleCondition):
			return math.MaxInt - 1
		}
		return blocks(c)
	}
	slices.SortStableFunc(keys, func(a, b *column) int { return cmp.Compare(priority(b), priority(a)) })
}

// varyingKeys are the keys that have more than one value.
func (l *layout) varyingKeys() columns {
	var varying columns
	for _, k := range l.keys {
		if k.blocks > 1 {
			varying = append(varying, k.column)
		}
	}
	return varying
}

// keysNote says by which columns the table was divided, if it was.
func (l *layout) keysNote() []string {
	varying := l.varyingKeys()
	if varying == nil {
		return nil
	}
	return []string{fmt.Sprintf("one of the series told apart by %s %s", varying, overridable(option.SeriesColumn))}
}

// seriesTakeTurns reports whether the series alternate, a few rows at a time.
func (l *layout) seriesTakeTurns() bool {
	return slices.ContainsFunc(l.keys, func(k keyColumn) bool { return k.recurs && k.rows < shortBlock*k.blocks })
}

// mayHoldSeveral reports whether the table could have several series, judging by its first rows.
func (l *layout) mayHoldSeveral(o Options) bool {
	if len(l.series) > 1 || len(o.SeriesColumns) > 0 {
		return true
	}
	head := l.table.Head
	return slices.ContainsFunc(l.unused, func(c *column) bool {
		if c.isKeyByHeading() || c.role.isOneOf(rolePerson, roleID) {
			return true
		}
		blocks := c.countBlocks(head)
		return c.mayBeKey() && blocks > 0 && 2*blocks <= len(head)
	})
}

func (c *column) countBlocks(rows []grid.Row) int {
	blocks := 0
	value := ""
	for _, row := range rows {
		cell := c.cell(row)
		if cell != "" && cell != value {
			blocks++
			value = cell
		}
	}
	return blocks
}

// nameGroups names each series by its keys. The keys that name conditions give its
// condition, and the others give its subject. A key is left out of the names if it
// tells no more series apart than those before it, unless its heading makes it
// worth stating.
func nameGroups(groups []*seriesGroup, keys []keyColumn) {
	prefixes := make([]string, len(groups)) // each group's values of the keys so far
	toldApart := 1
	for k, key := range keys {
		distinct := map[string]bool{}
		for i, g := range groups {
			prefixes[i] += "\x00" + g.key[k]
			distinct[prefixes[i]] = true
		}
		isNeeded := len(distinct) > toldApart
		toldApart = len(distinct)

		varies := slices.ContainsFunc(groups, func(g *seriesGroup) bool { return g.key[k] != groups[0].key[k] })
		namesSubject := key.namesPeople() && (k == 0 || key.isKeyByHeading())
		namesOccasion := varies && key.role.isOneOf(roleSeries, roleCondition)
		if !isNeeded && !namesSubject && !namesOccasion {
			continue
		}
		for _, g := range groups {
			g.extendName(key, g.key[k])
			if isNeeded {
				g.selectors = append(g.selectors, option.Select.Withf("%q", key.number()+"="+g.key[k]))
			}
		}
	}
	numberNamesakes(groups)
}

// formulaGuard matches the apostrophe that our CSV files put before what a spreadsheet would run as a formula.
var formulaGuard = regexp.MustCompile(`^'([' ]*[-=+@])`)

// extendName adds the value of a key to the group's subject or condition.
func (g *seriesGroup) extendName(key keyColumn, value string) {
	part := tidyName(formulaGuard.ReplaceAllString(value, "$1"))
	speaksForItself := key.hasWords || key.namesPeople() || key.name.Key() == "condition"
	if part != "" && !speaksForItself {
		part = key.name.Key() + part // as in "visit2"
	}
	if key.role == roleCondition {
		g.condition = joinName(g.condition, cmp.Or(part, "blank"))
	} else {
		g.name = joinName(g.name, part)
	}
}

// numberNamesakes calls a series that returns "rest_2", "rest_3" and so on.
func numberNamesakes(groups []*seriesGroup) {
	seen := map[[2]string]int{}
	for _, g := range groups {
		id := [2]string{g.name, g.condition}
		seen[id]++
		if seen[id] == 1 {
			continue
		}
		if g.condition != "" {
			g.condition = joinName(g.condition, strconv.Itoa(seen[id]))
		} else {
			g.name = joinName(g.name, strconv.Itoa(seen[id]))
		}
	}
}

// joinName joins the parts that are not empty with underscores.
func joinName(parts ...string) string {
	return strings.Join(filtered(parts, func(part string) bool { return part != "" }), "_")
}
