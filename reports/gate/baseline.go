package gate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// DefaultTolerance is how far a value may move from the baseline's, in per cent.
const DefaultTolerance = 0.1

// movesListed is how many moves of one table get a finding each.
const movesListed = 15

// comparison says how a table's rows are matched, and which columns count.
type comparison struct {
	table string
	keys  []string // beside the condition
	// only lists the columns; nil means all but the keys and ignored.
	only, ignored []string
}

var comparisons = []comparison{
	{table: "verdicts", keys: []string{"model", "arm"}, only: []string{"verdict", "n_subjects", "n_failed"}},
	{table: "wilcoxon", keys: []string{"model", "arm", "measure"}, only: []string{errorColumn, "equivalent"}},
	{table: "splits", keys: []string{"subject", "split"}, ignored: []string{"reason"}},
	{table: "measures", keys: []string{"subject", "split", "model", "arm"}, ignored: []string{"reason", "null_reasons"}},
	{table: "parameters", keys: []string{"subject", "split", "model", "parameter"}, only: []string{"value", "at_bound", "identifiable"}},
	{table: "predictions", keys: []string{"subject", "split", "model", "measure"}, only: []string{"predicted", "low", "high"}},
	{table: "fits", keys: []string{"subject", "split", "model"}, only: []string{"status", "adequate"}},
	{table: "people", keys: []string{"subject", "model", "parameter"}, only: []string{"value", "n_splits"}},
	{table: "contrasts", keys: []string{"comparison", "model", "quantity", "a", "b"}, only: []string{"n", "difference", "low", "high", "p_holm"}},
	{table: "breaths", keys: []string{"subject", "split", "model", "arm", "phase"}, only: []string{"rr_ms"}},
	{table: "breath_errors", keys: []string{"model", "arm"}, only: []string{"n", "n_wrong_rhythm", "median_error"}},
}

// errorColumn is itself a percentage and often near zero, so its tolerance is in points.
const errorColumn = "median_error_pct"

// Comparable lists the tables that can be compared with a baseline.
func Comparable() []string {
	names := make([]string, len(comparisons))
	for i, c := range comparisons {
		names[i] = c.table
	}
	return names
}

func tablesByName(s results.Study, v results.Validation) map[string]table.Table {
	tables := map[string]table.Table{}
	for _, t := range append(slices.Concat(s.Tables(), v.Tables()), results.BreathsTable(s.Measures)) {
		tables[t.Name] = t
	}
	return tables
}

func (r Rules) compare(s results.Study, v results.Validation, baseline results.Study) (findings Findings) {
	if !slices.ContainsFunc(v.Within(), func(v results.Validation) bool { return len(v.Verdicts) > 0 }) {
		findings = append(findings, Failure("baseline", "run", "no model was run on any split, so there are no results to compare"))
	}
	tolerance := DefaultTolerance
	if r.Tolerance != nil {
		tolerance = *r.Tolerance
	}
	ours := tablesByName(s, v)
	theirs := tablesByName(baseline, baseline.Validate())
	for _, c := range comparisons {
		named := slices.Contains(r.Compare, c.table)
		empty := ours[c.table].Len()+theirs[c.table].Len() == 0
		switch {
		case named && empty:
			findings = append(findings, Failure("baseline", c.table, "neither run has rows in this table"))
		case named || len(r.Compare) == 0 && !empty:
			d := diff{comparison: c, tolerance: tolerance, counts: map[string]int{}}
			d.keys = slices.Insert(slices.Clone(c.keys), 1, "condition")
			d.tables(ours[c.table], theirs[c.table])
			findings = append(findings, d.findings()...)
		}
	}
	return findings
}

// diff gathers what moved in one table.
type diff struct {
	comparison
	tolerance float64
	compared  int
	largest   []move // sorted, at most movesListed
	kinds     []string
	counts    map[string]int // of moves, by kind
}

type move struct {
	Finding
	size float64 // infinite for a change that is not a number's
}

func (d *diff) record(kind string, m move) {
	d.counts[kind]++
	if d.counts[kind] == 1 {
		d.kinds = append(d.kinds, kind)
	}
	d.largest = append(d.largest, m)
	slices.SortStableFunc(d.largest, func(a, b move) int { return cmp.Compare(b.size, a.size) })
	d.largest = d.largest[:min(len(d.largest), movesListed)]
}

func (d *diff) change(kind, where, note string) {
	d.record(kind, move{Failure("baseline", d.table+" "+where, note), math.Inf(1)})
}

// rowKeys names each row. A NUL, which no name holds, parts the cells.
func (d *diff) rowKeys(t table.Table) []string {
	keys := make([]string, t.Len())
	for _, name := range d.keys {
		c, has := t.Column(name)
		for i := 0; has && i < len(keys); i++ {
			keys[i] += c.Exact(i) + "\x00"
		}
	}
	return keys
}

func spoken(key string) string {
	return strings.Join(strings.FieldsFunc(key, func(r rune) bool { return r == 0 }), " ")
}

func (d *diff) tables(ours, theirs table.Table) {
	ourKeys := d.rowKeys(ours)
	theirKeys := d.rowKeys(theirs)
	unmatched := make(map[string]int, len(theirKeys))
	for j, key := range theirKeys {
		unmatched[key] = j
	}
	var pairs [][2]int
	for i, key := range ourKeys {
		if j, ok := unmatched[key]; ok {
			pairs = append(pairs, [2]int{i, j})
			delete(unmatched, key)
		} else {
			d.change("new rows", spoken(key), "the baseline has no such row")
		}
	}
	for _, key := range theirKeys {
		if _, lost := unmatched[key]; lost {
			d.change("lost rows", spoken(key), "only the baseline has this row")
		}
	}
	for _, name := range d.columns(ours, theirs) {
		a, inOurs := ours.Column(name)
		b, inTheirs := theirs.Column(name)
		if !inOurs || !inTheirs {
			d.change("columns", name, "only one of the runs has this column")
			continue
		}
		for _, pair := range pairs {
			d.cell(ourKeys[pair[0]], a, b, pair[0], pair[1])
		}
	}
}

func (d *diff) columns(ours, theirs table.Table) (names []string) {
	if d.only != nil {
		return d.only
	}
	for _, name := range slices.Concat(ours.Names(), theirs.Names()) {
		if !slices.Contains(slices.Concat(names, d.keys, d.ignored), name) {
			names = append(names, name)
		}
	}
	return names
}

func (d *diff) cell(key string, a, b table.Column, i, j int) {
	if !a.Valid[i] && !b.Valid[j] {
		return
	}
	d.compared++
	now, was := a.Number(i), b.Number(j)
	if math.IsNaN(now + was) {
		if a.Exact(i) != b.Exact(j) {
			d.change(a.Name, spoken(key)+" "+a.Name, fmt.Sprintf("was %s, is %s", cmp.Or(b.Exact(j), "null"), cmp.Or(a.Exact(i), "null")))
		}
		return
	}
	size := 100 * (now - was) / math.Abs(was)
	unit := "%"
	if a.Name == errorColumn {
		size, unit = now-was, " points"
	}
	if now != was && math.Abs(size) > d.tolerance {
		note := fmt.Sprintf("moved by %+.3g%s", size, unit)
		if math.IsInf(size, 0) {
			note = "moved from zero"
		}
		d.record(a.Name, move{Finding{"baseline", d.table + " " + spoken(key) + " " + a.Name, now, was, false, note}, math.Abs(size)})
	}
}

// findings sums the table up, and then lists its largest moves.
func (d *diff) findings() Findings {
	summary := Failure("baseline", d.table, "")
	if d.kinds == nil {
		summary.Passed = d.compared > 0
		summary.Note = fmt.Sprintf("%d values within %g%%", d.compared, d.tolerance)
		return Findings{summary}
	}
	const kindsNamed = 4
	slices.SortStableFunc(d.kinds, func(a, b string) int { return d.counts[b] - d.counts[a] })
	total, parts := 0, []string{}
	for i, kind := range d.kinds {
		total += d.counts[kind]
		if i < kindsNamed {
			parts = append(parts, fmt.Sprintf("%s %d", kind, d.counts[kind]))
		} else if i == kindsNamed {
			parts = append(parts, "...")
		}
	}
	summary.Note = fmt.Sprintf("%d changes past %g%% (%s)", total, d.tolerance, strings.Join(parts, ", "))
	findings := Findings{summary}
	for _, m := range d.largest {
		findings = append(findings, m.Finding)
	}
	return findings
}
