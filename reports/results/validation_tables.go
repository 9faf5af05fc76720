package results

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/column"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Tables returns the tables of the tests, with every condition's rows. One without rows still has its columns.
func (v Validation) Tables() []table.Table {
	conditions := v.Within()
	all := conditions[0].conditionTables()
	for _, other := range conditions[1:] {
		for i, more := range other.conditionTables() {
			for j, c := range more.Columns {
				column.Append(&all[i].Columns[j], c, 0, more.Len())
			}
		}
	}
	return append(all,
		PeopleTable(v.People),
		v.Contrasts.Table(),
		v.Contrasts.AdjustedTable(),
		repeatability.Table(v.Repeatability))
}

// conditionTables returns the tests within one condition, each with a last column that names it.
func (v Validation) conditionTables() []table.Table {
	tables := []table.Table{
		wilcoxonTable("wilcoxon", v.BySplit.Wilcoxon),
		wilcoxonTable("wilcoxon_subjects", v.BySubject.Wilcoxon),
		lillieforsTable("lilliefors", v.BySplit.Lilliefors),
		lillieforsTable("lilliefors_subjects", v.BySubject.Lilliefors),
		forecastsTable(v.Forecasts),
		v.verdictsTable(),
		groupsTable(v.Groups),
		breathScoresTable(v.Breaths),
	}
	for i, t := range tables {
		tables[i] = t.With(table.Texts("condition", slices.Repeat([]string{v.Condition}, t.Len())))
	}
	return tables
}

func wilcoxonTable(name string, rows []Agreement) table.Table {
	return table.Build(name, rows,
		table.Text("model", func(a Agreement) string { return a.Model }),
		table.Text("arm", func(a Agreement) string { return string(a.Arm) }),
		table.Text("measure", func(a Agreement) string { return a.Measure }),
		table.Int("n", func(a Agreement) int { return a.N }),
		table.Float("w_plus", func(a Agreement) float64 { return a.WPlus }),
		table.Float("p", func(a Agreement) float64 { return a.P }),
		table.Float("p_holm", func(a Agreement) float64 { return a.PHolm }),
		table.Float("median_difference", func(a Agreement) float64 { return a.Difference.Value }),
		table.Float("low", func(a Agreement) float64 { return a.Difference.Low }),
		table.Float("high", func(a Agreement) float64 { return a.Difference.High }),
		table.Float("median_error_pct", func(a Agreement) float64 { return a.ErrorPct }),
		table.BoolOrNull("equivalent", func(a Agreement) (bool, bool) {
			return a.Equivalence.Equivalent, a.Equivalence.Testable
		}),
		table.Float("median_abs_error", func(a Agreement) float64 { return a.AbsError }),
		table.Float("median_difference_pct", func(a Agreement) float64 { return unlessWorst(a.Equivalence.Median.Value) }),
		table.Float("low_pct", func(a Agreement) float64 { return unlessWorst(a.Equivalence.Median.Low) }),
		table.Float("high_pct", func(a Agreement) float64 { return unlessWorst(a.Equivalence.Median.High) }),
		table.Float("margin_pct", func(a Agreement) float64 { return a.MarginPct }),
		table.Float("p_equivalence", func(a Agreement) float64 { return a.Equivalence.P }),
		table.Int("n_pairs", func(a Agreement) int { return a.Pairs }),
		table.BoolOrNull("exact", func(a Agreement) (bool, bool) { return a.Exact, a.Pairs > 0 }),
		table.Text("family", func(a Agreement) string { return string(a.Family) }))
}

func lillieforsTable(name string, rows []Normality) table.Table {
	return table.Build(name, rows,
		table.Text("model", func(n Normality) string { return n.Model }),
		table.Text("arm", func(n Normality) string { return string(n.Arm) }),
		table.Text("measure", func(n Normality) string { return n.Measure }),
		table.Int("n", func(n Normality) int { return n.N }),
		table.Float("d", func(n Normality) float64 { return n.D }),
		table.Float("p", func(n Normality) float64 { return n.P }),
		table.Text("p_bound", func(n Normality) string { return string(n.Bound) }))
}

func forecastsTable(rows []Forecast) table.Table {
	return table.Build("prediction_errors", rows,
		table.Text("model", func(f Forecast) string { return f.Model }),
		table.Text("arm", func(f Forecast) string { return string(f.Arm) }),
		table.Text("measure", func(f Forecast) string { return f.Measure }),
		table.Int("n", func(f Forecast) int { return f.N }),
		table.Float("median_error_pct", func(f Forecast) float64 { return f.ErrorPct }),
		table.Float("median_abs_error", func(f Forecast) float64 { return f.AbsError }),
		table.Float("without_drift_error_pct", func(f Forecast) float64 { return f.WithoutDriftPct }),
		table.Float("persistence_error_pct", func(f Forecast) float64 { return f.PersistencePct }),
		table.Float("p", func(f Forecast) float64 { return f.P }),
		table.Float("p_holm", func(f Forecast) float64 { return f.PHolm }),
		table.Int("n_with_interval", func(f Forecast) int { return f.Intervals }),
		table.Float("coverage_pct", func(f Forecast) float64 { return 100 * f.Coverage.Value }),
		table.Float("coverage_low_pct", func(f Forecast) float64 { return 100 * f.Coverage.Low }),
		table.Float("coverage_high_pct", func(f Forecast) float64 { return 100 * f.Coverage.High }),
		table.Float("median_width", func(f Forecast) float64 { return f.Width }))
}

func (v Validation) verdictsTable() table.Table {
	ranks := map[Source]int{}
	scores := map[Source]float64{}
	for i, s := range v.Ranking {
		if !math.IsNaN(s.Score) {
			ranks[s.Source] = i + 1
			scores[s.Source] = s.Score
		}
	}
	return table.Build("verdicts", v.Verdicts,
		table.Text("model", func(r Verdict) string { return r.Model }),
		table.Text("arm", func(r Verdict) string { return string(r.Arm) }),
		table.Text("verdict", func(r Verdict) string { return string(r.Outcome) }),
		table.Int("n_subjects", func(r Verdict) int { return r.Subjects }),
		table.Int("n_runs", func(r Verdict) int { return r.Runs }),
		table.Int("n_failed", func(r Verdict) int { return r.Failed }),
		table.Int("n_within", func(r Verdict) int { return r.Within }),
		table.Text("matched", func(r Verdict) string { return strings.Join(r.Matched, " ") }),
		table.Text("missed", func(r Verdict) string { return strings.Join(r.Missed, " ") }),
		table.Text("undecided", func(r Verdict) string { return strings.Join(r.Undecided, " ") }),
		table.IntOrNull("rank", func(r Verdict) (int, bool) {
			rank, ok := ranks[r.Source]
			return rank, ok
		}),
		table.FloatOrNull("score", func(r Verdict) (float64, bool) {
			score, ok := scores[r.Source]
			return score, ok
		}),
		table.FloatOrNull("breath_error", func(r Verdict) (float64, bool) { return r.Breath.Error, r.Breath.N > 0 }),
		table.IntOrNull("n_wrong_rhythm", func(r Verdict) (int, bool) { return r.Breath.WrongRhythm, r.Breath.N > 0 }))
}

func groupsTable(tests []GroupTest) table.Table {
	type row struct {
		*GroupTest
		Group
	}
	var rows []row
	for i, t := range tests {
		for _, g := range t.Groups {
			rows = append(rows, row{&tests[i], g})
		}
	}
	quantile := func(p float64) func(row) float64 {
		return func(r row) float64 { return stats.Quantile(r.Values, p) }
	}
	return table.Build("groups", rows,
		table.Text("model", func(r row) string { return r.Model }),
		table.Text("quantity", func(r row) string { return r.Quantity }),
		table.Text("unit", func(r row) string { return r.Unit }),
		table.Text("group", func(r row) string { return r.Name }),
		table.Int("n", func(r row) int { return len(r.Values) }),
		table.Float("median", quantile(0.5)),
		table.Float("q1", quantile(0.25)),
		table.Float("q3", quantile(0.75)),
		table.Bool("tested", func(r row) bool { return r.Method != "" && len(r.Values) >= contrast.LeastGroup }),
		table.Text("test", func(r row) string { return r.Method }),
		table.Float("statistic", func(r row) float64 { return r.Statistic }),
		table.Float("p", func(r row) float64 { return r.P }),
		table.Float("p_holm", func(r row) float64 { return r.PHolm }),
		table.Text("caution", func(r row) string { return cmp.Or(r.Withheld, r.Caution) }))
}
