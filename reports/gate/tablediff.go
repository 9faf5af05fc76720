package gate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// mostChangesListed is how many changes in one table get a finding each.
const mostChangesListed = 15

// errorColumn is itself a percentage and often near zero, so its tolerance is in points.
const errorColumn = "median_error_pct"

// apply pairs the rows of two tables by their keys, and compares each pair cell by cell.
// The first finding sums up the table, and the rest are its largest changes.
func (c comparison) apply(ours, theirs table.Table, tolerance float64) Findings {
	c.keys = slices.Insert(slices.Clone(c.keys), 1, "condition")
	d := tableDiff{comparison: c, tolerance: tolerance, counts: map[string]int{}}
	pairs := d.pairRows(ours, theirs)
	for _, name := range c.columns(ours, theirs) {
		now, inOurs := ours.Column(name)
		was, inTheirs := theirs.Column(name)
		if !inOurs || !inTheirs {
			d.recordOutright("columns", name, "only one of the runs has this column")
			continue
		}
		for _, pair := range pairs {
			d.compareCells(now, was, pair)
		}
	}
	findings := Findings{d.summary()}
	for _, change := range d.largest {
		findings = append(findings, change.Finding)
	}
	return findings
}

// columns names those to compare.
func (c comparison) columns(ours, theirs table.Table) []string {
	if c.only != nil {
		return c.only
	}
	var names []string
	for _, name := range slices.Concat(ours.Names(), theirs.Names()) {
		passedOver := slices.Contains(c.keys, name) || slices.Contains(c.ignored, name)
		if !passedOver && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// tableDiff gathers what changed in one table.
type tableDiff struct {
	comparison
	tolerance float64
	compared  int      // the pairs of cells that had a value
	largest   []change // sorted, and at most mostChangesListed
	// A change's kind is its column, or says that a whole row or column is new or lost.
	kinds  []string // in order of first appearance
	counts map[string]int
}

type change struct {
	Finding
	size float64 // infinite for a change that is not a number's
}

func (d *tableDiff) record(kind string, c change) {
	if d.counts[kind] == 0 {
		d.kinds = append(d.kinds, kind)
	}
	d.counts[kind]++
	d.largest = append(d.largest, c)
	slices.SortStableFunc(d.largest, func(a, b change) int { return cmp.Compare(b.size, a.size) })
	d.largest = d.largest[:min(len(d.largest), mostChangesListed)]
}

// recordOutright records a change that fails at any tolerance.
func (d *tableDiff) recordOutright(kind, where, note string) {
	d.record(kind, change{Failure("baseline", d.table+" "+where, note), math.Inf(1)})
}

// rowKey holds the key cells of a row, each followed by a NUL, which no name holds.
type rowKey string

// String gives the cells that are not empty, with spaces between them.
func (k rowKey) String() string {
	return strings.Join(strings.FieldsFunc(string(k), func(r rune) bool { return r == 0 }), " ")
}

func (d *tableDiff) rowKeys(t table.Table) []rowKey {
	keys := make([]rowKey, t.Len())
	for _, name := range d.keys {
		c, ok := t.Column(name)
		if !ok {
			continue
		}
		for i := range keys {
			keys[i] += rowKey(c.Exact(i) + "\x00")
		}
	}
	return keys
}

// rowPair is one row's place in each of the two tables.
type rowPair struct {
	key          rowKey
	ours, theirs int
}

// pairRows records the rows that only one table has, and returns the others.
func (d *tableDiff) pairRows(ours, theirs table.Table) []rowPair {
	theirKeys := d.rowKeys(theirs)
	unmatched := make(map[rowKey]int, len(theirKeys))
	for j, key := range theirKeys {
		unmatched[key] = j
	}
	var pairs []rowPair
	for i, key := range d.rowKeys(ours) {
		if j, ok := unmatched[key]; ok {
			pairs = append(pairs, rowPair{key, i, j})
			delete(unmatched, key)
		} else {
			d.recordOutright("new rows", key.String(), "the baseline has no such row")
		}
	}
	for _, key := range theirKeys {
		if _, lost := unmatched[key]; lost {
			d.recordOutright("lost rows", key.String(), "only the baseline has this row")
		}
	}
	return pairs
}

func (d *tableDiff) compareCells(ours, theirs table.Column, row rowPair) {
	if !ours.Valid[row.ours] && !theirs.Valid[row.theirs] {
		return
	}
	d.compared++
	now := ours.Number(row.ours)
	was := theirs.Number(row.theirs)
	if !math.IsNaN(now) && !math.IsNaN(was) {
		d.compareNumbers(ours.Name, row.key, now, was)
		return
	}
	nowText := ours.Exact(row.ours)
	wasText := theirs.Exact(row.theirs)
	if nowText != wasText {
		note := fmt.Sprintf("was %s, is %s", cmp.Or(wasText, "null"), cmp.Or(nowText, "null"))
		d.recordOutright(ours.Name, row.key.String()+" "+ours.Name, note)
	}
}

func (d *tableDiff) compareNumbers(column string, row rowKey, now, was float64) {
	size := 100 * (now - was) / math.Abs(was)
	unit := "%"
	if column == errorColumn {
		size = now - was
		unit = " points"
	}
	if now == was || math.Abs(size) <= d.tolerance {
		return
	}
	note := fmt.Sprintf("moved by %+.3g%s", size, unit)
	if math.IsInf(size, 0) {
		note = "moved from zero"
	}
	where := d.table + " " + row.String() + " " + column
	finding := Finding{Check: "baseline", Where: where, Value: now, Limit: was, Note: note}
	d.record(column, change{finding, math.Abs(size)})
}

// summary passes if nothing changed and something was compared. Otherwise it counts the commonest kinds of change.
func (d *tableDiff) summary() Finding {
	if d.kinds == nil {
		f := Failure("baseline", d.table, fmt.Sprintf("%d values within %g%%", d.compared, d.tolerance))
		f.Passed = d.compared > 0
		return f
	}
	const mostKindsNamed = 4
	slices.SortStableFunc(d.kinds, func(a, b string) int { return cmp.Compare(d.counts[b], d.counts[a]) })
	total := 0
	var parts []string
	for _, kind := range d.kinds {
		total += d.counts[kind]
		parts = append(parts, fmt.Sprintf("%s %d", kind, d.counts[kind]))
	}
	if len(parts) > mostKindsNamed {
		parts = append(parts[:mostKindsNamed], "...")
	}
	note := fmt.Sprintf("%d changes past %g%% (%s)", total, d.tolerance, strings.Join(parts, ", "))
	return Failure("baseline", d.table, note)
}
