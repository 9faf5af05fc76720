package contrast

import (
	"cmp"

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
		table.IntOrNull("n_unchanged", func(r Row) (int, bool) { return r.Unchanged(), r.Comparison == Conditions && !r.Overall() }),
		table.Int("n_left_out", func(r Row) int { return r.LeftOut.Count }),
		table.Text("left_out", func(r Row) string { return r.LeftOut.String() }))
}

// Unchanged counts the people with one value in both of two conditions. The test and the estimate leave them out.
func (r Row) Unchanged() int { return r.N - r.Higher - r.Lower }
