package contrast

import (
	"cmp"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Table returns the table "contrasts". Without rows it still has its columns.
func (r Result) Table() table.Table {
	return table.Build("contrasts", r.Rows,
		table.Text("comparison", func(r Row) string { return string(r.Comparison) }),
		table.Text("model", func(r Row) string { return r.Model }),
		table.Text("quantity", func(r Row) string { return r.Name }),
		table.Text("a", func(r Row) string { return r.A }),
		table.Text("b", func(r Row) string { return r.B }),
		table.Int("n", func(r Row) int { return r.N }),
		table.Float("difference", func(r Row) float64 { return r.Value }),
		table.Float("low", func(r Row) float64 { return r.Low }),
		table.Float("high", func(r Row) float64 { return r.High }),
		table.Float("p", func(r Row) float64 { return r.P }),
		table.Float("p_holm", func(r Row) float64 { return r.PHolm }),
		table.Text("condition", func(r Row) string { return r.Condition }),
		table.Text("unit", func(r Row) string { return r.Unit }),
		table.Text("test", func(r Row) string { return r.Test }),
		table.Bool("main", func(r Row) bool { return r.Main }),
		table.Bool("finding", func(r Row) bool { return r.Finding }),
		table.Text("caution", func(r Row) string { return cmp.Or(r.Withheld, r.Caution) }),
		table.Float("rank_biserial", func(r Row) float64 { return r.RankBiserial }),
		table.Float("median_a", func(r Row) float64 { return r.MedianA }),
		table.Float("median_b", func(r Row) float64 { return r.MedianB }),
		table.IntOrNull("n_a", func(r Row) (int, bool) { return r.NA, !r.Overall() }),
		table.IntOrNull("n_b", func(r Row) (int, bool) { return r.NB, !r.Overall() }),
		table.IntOrNull("n_unchanged", func(r Row) (int, bool) {
			isPaired := r.Comparison == Conditions && !r.Overall()
			return r.Unchanged(), isPaired
		}),
		table.Int("n_left_out", func(r Row) int { return r.LeftOut.Count }),
		table.Text("left_out", func(r Row) string { return r.LeftOut.String() }),
		table.Float("q1_a", func(r Row) float64 { return r.QuartilesA[0] }),
		table.Float("q3_a", func(r Row) float64 { return r.QuartilesA[1] }),
		table.Float("q1_b", func(r Row) float64 { return r.QuartilesB[0] }),
		table.Float("q3_b", func(r Row) float64 { return r.QuartilesB[1] }),
		table.Bool("exact", func(r Row) bool { return r.Exact }),
		table.Text("family", func(r Row) string { return string(r.Outcomes()) }),
		table.BoolOrNull("too_small", func(r Row) (bool, bool) { return r.TooSmall(), !r.Overall() }))
}

// AdjustedTable returns the table "adjusted". Without rows it still has its columns.
func (r Result) AdjustedTable() table.Table {
	return table.Build("adjusted", r.Adjusted,
		table.Text("model", func(a Adjusted) string { return a.Model }),
		table.Text("quantity", func(a Adjusted) string { return a.Name }),
		table.Text("condition", func(a Adjusted) string { return a.Condition }),
		table.Text("a", func(a Adjusted) string { return a.A }),
		table.Text("b", func(a Adjusted) string { return a.B }),
		table.Int("n", func(a Adjusted) int { return a.N }),
		table.Text("scale", func(a Adjusted) string {
			if a.Log {
				return "log"
			}
			return "linear"
		}),
		table.Float("difference", func(a Adjusted) float64 { return a.Value }),
		table.Float("low", func(a Adjusted) float64 { return a.Low }),
		table.Float("high", func(a Adjusted) float64 { return a.High }),
		table.Float("p", func(a Adjusted) float64 { return a.P }),
		table.Float("p_holm", func(a Adjusted) float64 { return a.PHolm }),
		table.Text("adjusted_for", func(a Adjusted) string {
			names := make([]string, len(a.For))
			for i, term := range a.For {
				names[i] = term.Name
			}
			return strings.Join(names, ",")
		}),
		table.Text("family", func(a Adjusted) string { return string(a.Outcomes()) }),
		table.Bool("finding", func(a Adjusted) bool { return a.Finding }),
		table.Text("caution", Adjusted.Caution))
}
