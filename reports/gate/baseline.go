package gate

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// DefaultTolerance is how far a value may move from the baseline's, in per cent.
const DefaultTolerance = 0.1

// comparison says how a table's rows are matched, and which columns count.
type comparison struct {
	table string
	keys  []string // the columns that, with the condition, name a row
	// only lists the columns to compare. If it is nil, all are compared but the keys and the ignored.
	only, ignored []string
}

var comparisons = []comparison{
	{
		table: "verdicts",
		keys:  []string{"model", "arm"},
		only:  []string{"verdict", "n_subjects", "n_failed"},
	},
	{
		table: "wilcoxon",
		keys:  []string{"model", "arm", "measure"},
		only:  []string{errorColumn, "equivalent"},
	},
	{
		table:   "splits",
		keys:    []string{"subject", "split"},
		ignored: []string{"reason"},
	},
	{
		table:   "measures",
		keys:    []string{"subject", "split", "model", "arm"},
		ignored: []string{"reason", "null_reasons"},
	},
	{
		table: "parameters",
		keys:  []string{"subject", "split", "model", "parameter"},
		only:  []string{"value", "at_bound", "identifiable"},
	},
	{
		table: "predictions",
		keys:  []string{"subject", "split", "model", "measure"},
		only:  []string{"predicted", "low", "high"},
	},
	{
		table: "fits",
		keys:  []string{"subject", "split", "model"},
		only:  []string{"status", "adequate"},
	},
	{
		table: "people",
		keys:  []string{"subject", "model", "parameter"},
		only:  []string{"value", "n_splits"},
	},
	{
		table: "contrasts",
		keys:  []string{"comparison", "model", "quantity", "a", "b"},
		only:  []string{"n", "difference", "low", "high", "p_holm"},
	},
	{
		table: "breaths",
		keys:  []string{"subject", "split", "model", "arm", "phase"},
		only:  []string{"rr_ms"},
	},
	{
		table: "breath_errors",
		keys:  []string{"model", "arm"},
		only:  []string{"n", "n_wrong_rhythm", "median_error"},
	},
}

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
	breaths := []table.Table{results.BreathsTable(s.Measures)}
	for _, t := range slices.Concat(s.Tables(), v.Tables(), breaths) {
		tables[t.Name] = t
	}
	return tables
}

// compare sets the study's tables against the baseline's. A table that neither has rows in is passed over, unless
// the rules name it.
func (r Rules) compare(s results.Study, v results.Validation, baseline results.Study) (findings Findings) {
	if !slices.ContainsFunc(v.Within(), func(v results.Validation) bool { return len(v.Verdicts) > 0 }) {
		const why = "no model was run on any split, so there are no results to compare"
		findings = append(findings, Failure("baseline", "run", why))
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
			findings = append(findings, c.apply(ours[c.table], theirs[c.table], tolerance)...)
		}
	}
	return findings
}
