package data

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// keyColumn tells a table's series apart.
type keyColumn struct {
	*column
	*tally
	inherits bool // an empty cell has the value above it
}

// isNamedKey reports whether the heading alone makes a column a key. One named
// "record" may yet number the rows.
func (c *column) isNamedKey() bool {
	return c.role == roleSeries || c.role == roleSubject && (len(c.Values) <= 2 || !isCounter(c.Values))
}

// namesPeople reports whether the column's values are names by themselves.
func (c *column) namesPeople() bool {
	return c.role == roleSubject || c.role == rolePerson || c.role == roleCounter || hasWord(c.name, "id")
}

// mayBeKey reports whether later rows could show a column to be a key.
func (c *column) mayBeKey() bool {
	// A "No" may number the people, not the rows.
	return slices.Contains([]role{roleUnknown, roleSubject, rolePerson, roleCounter, roleSeries, roleCondition, roleCalendar, roleLabel, roleRemark}, c.role) || wholeNames[c.name.Key()] == roleOther
}

// isKey applies the rule: a column that is constant in long blocks parts the
// series. A heading that names people or conditions lowers the bar.
func isKey(c *column, t *tally) bool {
	switch {
	case c.isNamedKey():
		return true
	case !c.mayBeKey() || c.role == roleRemark && 2*t.filled < t.rows:
		return false
	case c.role == rolePerson || c.role == roleCounter:
		return t.inBlocks(2) || t.levels != nil && t.filled >= longBlock/2*len(t.levels) && t.filled > 0 || c.role == roleCounter && t.repeats
	case c.role == roleCondition:
		return t.inBlocks(longBlock / 4)
	case c.role == roleCalendar || t.fractions:
		// Midnight, or a slow measurement, does not end a recording.
		return t.inBlocks(longBlock) && t.breaks > 0
	}
	return t.repeats && (t.inBlocks(longBlock) || t.words && t.inBlocks(longBlock/2))
}

// chooseKeys takes the keys from the columns that have no use yet.
func (l *layout) chooseKeys(tallies map[*column]*tally, o Options) error {
	keys := l.rest.where(func(c *column) bool { return len(o.SeriesColumns) == 0 && isKey(c, tallies[c]) })
	for _, name := range o.SeriesColumns {
		if name == noColumn {
			continue
		}
		c, err := l.find("--series-column", name)
		if err != nil {
			return err
		} else if !slices.Contains(l.rest, c) {
			return fmt.Errorf("--series-column: %s has another use", c.label)
		}
		keys = append(keys.without(c), c)
	}
	l.rest = l.rest.without(keys...)
	for _, c := range l.rest.having(roleUnknown) {
		if t := tallies[c]; len(o.SeriesColumns) == 0 && c.name.Text != "" && t.headsBlocks() && t.inBlocks(longBlock) && t.breaks > 0 && keys == nil {
			return fmt.Errorf("%s has a value at the start of each of %d blocks of rows; if these are separate series, give --series-column %d; if they are remarks, give --series-column none", c.label, t.blocks, c.at+1)
		}
	}
	slices.SortStableFunc(keys, func(a, b *column) int { return keyRank(a, tallies[a].blocks) - keyRank(b, tallies[b].blocks) })
	for _, c := range keys {
		t := tallies[c]
		l.keys = append(l.keys, keyColumn{c, t, c.namesPeople() || t.headsBlocks() || !t.longBlank && c.role != roleSeries && c.name.Key() != "condition"})
	}
	return nil
}

// keyRank orders keys: people first, and of unknown columns the one with the most blocks, which makes the coarser needless.
func keyRank(c *column, blocks int) int {
	switch {
	case c.namesPeople():
		return -2 * maxTableRows
	case c.role == roleSeries || c.role == roleCondition:
		return -maxTableRows
	}
	return -blocks
}

// partingKeys are the keys that have more than one value.
func (l *layout) partingKeys() (parting columns) {
	for _, k := range l.keys {
		if k.blocks > 1 {
			parting = append(parting, k.column)
		}
	}
	return parting
}

// interleaved reports whether the series take turns, a few rows at a time.
func (l *layout) interleaved() bool {
	return slices.ContainsFunc(l.keys, func(k keyColumn) bool { return k.recurs && k.rows < longBlock/4*k.blocks })
}

// mayHoldSeveral reports whether the table could have several series, judging by its first rows.
func (l *layout) mayHoldSeveral(o Options) bool {
	head := l.table.Head
	return len(l.series) > 1 || len(o.SeriesColumns) > 0 || slices.ContainsFunc(l.rest, func(c *column) bool {
		changes, last := 0, ""
		for _, row := range head {
			if cell := c.cell(row); cell != "" && cell != last {
				changes, last = changes+1, cell
			}
		}
		return c.isNamedKey() || c.role == rolePerson || c.role == roleCounter || c.mayBeKey() && changes > 0 && 2*changes <= len(head)
	})
}

// formulaGuard matches the apostrophe that our CSV puts before what a spreadsheet would run.
var formulaGuard = regexp.MustCompile(`^'([' ]*[-=+@])`)

// nameGroups names each series by its keys: its condition by those that name
// conditions, and its subject by the others, as far as they are needed.
func nameGroups(groups []*seriesGroup, keys []keyColumn) {
	sofar, told := make([]string, len(groups)), 1 // by the keys before; how many series they tell apart
	for k, key := range keys {
		distinct := map[string]bool{}
		for i, g := range groups {
			sofar[i] += "\x00" + g.key[k]
			distinct[sofar[i]] = true
		}
		needed := len(distinct) > told
		told = len(distinct)
		differs := slices.ContainsFunc(groups, func(g *seriesGroup) bool { return g.key[k] != groups[0].key[k] })
		telling := key.namesPeople() && (k == 0 || key.isNamedKey()) || differs && (key.role == roleSeries || key.role == roleCondition)
		if !needed && !telling {
			continue
		}
		for _, g := range groups {
			word := tidyName(formulaGuard.ReplaceAllString(g.key[k], "$1"))
			if word != "" && !key.words && !key.namesPeople() && key.name.Key() != "condition" {
				word = key.name.Key() + word
			}
			if key.role != roleCondition {
				g.name = joinName(g.name, word)
			} else if g.condition = joinName(g.condition, word); word == "" {
				g.condition = joinName(g.condition, "blank")
			}
			if needed {
				g.choice = append(g.choice, fmt.Sprintf("--select %q", fmt.Sprint(key.at+1, "=", g.key[k])))
			}
		}
	}
	seen := map[[2]string]int{}
	for _, g := range groups {
		id := [2]string{g.name, g.condition}
		seen[id]++
		if seen[id] > 1 && g.condition != "" {
			g.condition = joinName(g.condition, fmt.Sprint(seen[id]))
		} else if seen[id] > 1 {
			g.name = joinName(g.name, fmt.Sprint(seen[id]))
		}
	}
}

func joinName(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "_")
}
