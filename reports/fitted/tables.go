package fitted

import (
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Rows returns the fit as rows of a study's fits and parameters tables. The combinations
// and then the held values follow the parameters, and have no partner.
func (r Result) Rows(subject string, split int, model string) (results.Fit, []results.Parameter) {
	none := math.NaN()
	var rows []results.Parameter
	for i, p := range slices.Concat(r.Parameters, r.Combinations) {
		row := results.Parameter{
			Subject: subject, Split: split, Model: model,
			Parameter: p.Name, Unit: p.Unit, Meaning: p.Meaning,
			Nominal: p.Nominal, Value: p.Value, Low: p.Low, High: p.High, Spread: float64(p.Spread),
			AtBound: p.AtBound, Identifiable: p.Identifiable,
			RHat: p.RHat, EffectiveDraws: p.EffectiveDraws,
		}
		row.Partner, row.Correlation = r.partnerOf(i)
		rows = append(rows, row)
	}
	for _, h := range r.Held {
		rows = append(rows, results.Parameter{
			Subject: subject, Split: split, Model: model,
			Parameter: h.Name, Unit: h.Unit, Held: true,
			Nominal: h.Default, Value: h.Value, Low: none, High: none, Spread: none, Correlation: none,
		})
	}
	fit := results.Fit{
		Subject: subject, Split: split, Model: model,
		Method: r.Method, Optimiser: r.Optimiser, Stop: r.Stop, Status: r.Status, Reason: r.Reason,
		CostStart: float64(r.CostStart), Cost: float64(r.Cost), Evaluations: r.Evaluations,
		Adequate: r.Adequate, Why: r.Why, Driven: r.Driven,
		Notes: strings.Join(r.Notes, " "), Remarks: strings.Join(r.Notes, "\n"),
	}
	return fit, rows
}

// partnerOf finds the parameter whose estimate correlates most strongly with the i-th one's, in either direction.
func (r Result) partnerOf(i int) (name string, correlation float64) {
	correlation = math.NaN()
	if i >= len(r.Correlations) {
		return "", correlation
	}
	for j, c := range r.Correlations[i] {
		noStronger := math.Abs(c) <= math.Abs(correlation) // false for the first, against NaN
		if j != i && !noStronger {
			name = r.Parameters[j].Name
			correlation = c
		}
	}
	return name, correlation
}

// Table has a row for each free parameter, then for each combination, and then,
// with no interval, for each held value.
func (r Result) Table() table.Table {
	type row = results.Parameter
	_, rows := r.Rows("", 0, "")
	return table.Build("parameters", rows,
		table.Text("parameter", func(p row) string { return p.Parameter }),
		table.Text("unit", func(p row) string { return p.Unit }),
		table.Float("nominal", func(p row) float64 { return p.Nominal }),
		table.Float("value", func(p row) float64 { return p.Value }),
		table.Float("low", func(p row) float64 { return p.Low }),
		table.Float("high", func(p row) float64 { return p.High }),
		table.Float("spread", func(p row) float64 { return p.Spread }),
		table.Bool("at_bound", func(p row) bool { return p.AtBound }),
		table.Bool("identifiable", func(p row) bool { return p.Identifiable }))
}

// Sampling has the convergence of each row of Table whose interval is a posterior's.
func (r Result) Sampling() table.Table {
	sampled := func(p Parameter) bool { return p.RHat > 0 }
	return table.Build("sampling", slices.Concat(r.Parameters, r.Combinations),
		table.Text("parameter", func(p Parameter) string { return p.Name }),
		table.FloatOrNull("r_hat", func(p Parameter) (float64, bool) { return p.RHat, sampled(p) }),
		table.FloatOrNull("effective_draws", func(p Parameter) (float64, bool) {
			return math.Round(p.EffectiveDraws), sampled(p)
		}))
}

// Summary is the fit's one row of method, costs and status.
func (r Result) Summary() table.Table {
	judged := r.Adequate || r.Why != ""
	return table.Build("fits", []Result{r},
		table.Text("method", func(r Result) string { return r.Method }),
		table.Float("cost_start", func(r Result) float64 { return float64(r.CostStart) }),
		table.Float("cost", func(r Result) float64 { return float64(r.Cost) }),
		table.Int("evaluations", func(r Result) int { return r.Evaluations }),
		table.Text("stop", func(r Result) string { return r.Stop }),
		table.Text("status", func(r Result) string { return r.Status }),
		table.Text("reason", func(r Result) string { return r.Reason }),
		table.BoolOrNull("adequate", func(r Result) (bool, bool) { return r.Adequate, judged }),
		table.Text("why", func(r Result) string { return r.Why }),
		table.Text("notes", func(r Result) string { return strings.Join(r.Notes, " ") }))
}
