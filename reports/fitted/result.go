// Package fitted holds what fitting, sensitivity analysis and the recovery
// experiment find, and turns it into tables. Its types survive gob and JSON.
package fitted

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Number is a value that may be absent: NaN in Go, null in JSON and in tables.
type Number float64

// None returns the absent Number.
func None() Number { return Number(math.NaN()) }

// Maybe returns x, or None if x is infinite.
func Maybe(x float64) Number { return Number(x + 0*x) }

// MarshalJSON writes null for no value.
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(Maybe(float64(n)))) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads what MarshalJSON writes.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = None()
	return json.Unmarshal(text, (*float64)(n))
}

// Result is one model's fit to one recording.
type Result struct {
	// Status is results.OK, or a code that Reason explains. Without OK there are no
	// Values and no Parameters.
	Status, Reason  string
	Method, Stop    string
	Optimiser       string // as in results.Fit
	CostStart, Cost Number
	// Evaluations counts the points scored in finding the fit, but not its uncertainty.
	Evaluations int
	Values      models.Values // every parameter, the free ones fitted
	Parameters  []Parameter   // the free ones
	// Combinations are the model's functions of its parameters. AtBound is never set.
	Combinations []Parameter
	// Held lists the other parameters that a run needs to repeat the fit, or that the model always shows.
	Held         []Held
	Correlations [][]float64 // between Parameters
	Flat         []Direction
	// StartCosts has the cost that each start reached, or None if it found no point that runs.
	StartCosts []Number
	Profiles   []Profile
	// Adequate says that the fitted model meets its targets and the recording's rhythm,
	// and Why what it misses. See Judge.
	Adequate  bool
	Why       string
	Notes     []string  // what the fit did that the user would not expect
	Driven    bool      // by the recording's measured breath
	Posterior Posterior // zero unless the intervals come from a sampler
}

// RankBins is the number of equally likely parts into which Posterior.Quantiles cut a posterior.
const RankBins = 20

// Posterior sums up the sampler's run.
type Posterior struct {
	Evaluations, Draws int
	// Converged is true if the chains agree, and are long enough, for every parameter and combination.
	Converged bool
	// Quantiles has the 5%, 10%, ..., 95% points of each parameter, and then of each combination.
	Quantiles [][]float64
}

// Parameter is one fitted value, with its 90% interval.
type Parameter struct {
	Name, Unit                string
	Nominal, Value, Low, High float64
	Min, Max                  float64 // the range searched
	Log                       bool    // on a logarithmic scale
	// Spread is the SD of the value over the starts, or None with fewer than two.
	Spread                Number
	AtBound, Identifiable bool
	// Meaning describes a combination. A parameter's is in its model's Spec.
	Meaning string
	// RHat and EffectiveDraws are a sampler's diagnostics, and zero without one.
	RHat, EffectiveDraws float64
}

// Held is a value that a fit did not vary.
type Held struct {
	Name, Unit     string
	Default, Value float64
}

// Direction is a joint change of parameters that leaves the fit, or the outputs,
// as they are.
type Direction struct {
	Parameters []string
	// Rates holds each one's relative change, the largest being 1. For a parameter
	// of zero, the change is relative to its range.
	Rates []float64
}

// String reads like "Ca +1, Rc0 -1".
func (d Direction) String() string {
	parts := make([]string, len(d.Parameters))
	for i, name := range d.Parameters {
		parts[i] = fmt.Sprintf("%s %+.2g", name, d.Rates[i])
	}
	return strings.Join(parts, ", ")
}

// Profile is the least cost with one parameter held at each of Values.
type Profile struct {
	Parameter string
	Values    []float64
	Costs     []Number
	// Limit is the cost that bounds a 90% interval. Only a likelihood has one.
	Limit Number
}

// Judge sets Adequate and Why from what the fit misses. The intervals of a fit that
// misses assume a model which the recording contradicts, so nothing of it is identifiable.
func (r *Result) Judge(misses ...string) {
	r.Adequate = len(misses) == 0
	r.Why = strings.Join(misses, "; ")
	if r.Adequate {
		return
	}
	for _, estimates := range [][]Parameter{r.Parameters, r.Combinations} {
		for i := range estimates {
			estimates[i].Identifiable = false
		}
	}
}

// Rows returns the fit as rows of a study's fits and parameters tables. The combinations
// and then the held values follow the parameters, and have no partner.
func (r Result) Rows(subject string, split int, model string) (results.Fit, []results.Parameter) {
	var rows []results.Parameter
	for i, p := range slices.Concat(r.Parameters, r.Combinations) {
		row := results.Parameter{
			Subject: subject, Split: split, Model: model, Parameter: p.Name, Unit: p.Unit, Meaning: p.Meaning,
			Nominal: p.Nominal, Value: p.Value, Low: p.Low, High: p.High, Spread: float64(p.Spread),
			AtBound: p.AtBound, Identifiable: p.Identifiable, Correlation: math.NaN(),
			RHat: p.RHat, EffectiveDraws: p.EffectiveDraws,
		}
		if i < len(r.Correlations) {
			for j, c := range r.Correlations[i] {
				if j != i && !(math.Abs(c) <= math.Abs(row.Correlation)) {
					row.Partner = r.Parameters[j].Name
					row.Correlation = c
				}
			}
		}
		rows = append(rows, row)
	}
	nan := math.NaN()
	for _, h := range r.Held {
		rows = append(rows, results.Parameter{
			Subject: subject, Split: split, Model: model, Parameter: h.Name, Unit: h.Unit, Held: true,
			Nominal: h.Default, Value: h.Value, Low: nan, High: nan, Spread: nan, Correlation: nan,
		})
	}
	return results.Fit{
		Subject: subject, Split: split, Model: model, Method: r.Method, Optimiser: r.Optimiser, Stop: r.Stop, Status: r.Status, Reason: r.Reason,
		CostStart: float64(r.CostStart), Cost: float64(r.Cost), Evaluations: r.Evaluations, Adequate: r.Adequate, Why: r.Why,
		Notes: strings.Join(r.Notes, " "), Remarks: strings.Join(r.Notes, "\n"), Driven: r.Driven,
	}, rows
}

// Table has a row for each free parameter, then for each combination, and then, with no interval, for each held value.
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
	return table.Build("sampling", slices.Concat(r.Parameters, r.Combinations),
		table.Text("parameter", func(p Parameter) string { return p.Name }),
		table.FloatOrNull("r_hat", func(p Parameter) (float64, bool) { return p.RHat, p.RHat > 0 }),
		table.FloatOrNull("effective_draws", func(p Parameter) (float64, bool) { return math.Round(p.EffectiveDraws), p.RHat > 0 }))
}

// Summary is the fit's one row of method, costs and status.
func (r Result) Summary() table.Table {
	return table.Build("fits", []Result{r},
		table.Text("method", func(r Result) string { return r.Method }),
		table.Float("cost_start", func(r Result) float64 { return float64(r.CostStart) }),
		table.Float("cost", func(r Result) float64 { return float64(r.Cost) }),
		table.Int("evaluations", func(r Result) int { return r.Evaluations }),
		table.Text("stop", func(r Result) string { return r.Stop }),
		table.Text("status", func(r Result) string { return r.Status }),
		table.Text("reason", func(r Result) string { return r.Reason }),
		table.BoolOrNull("adequate", func(r Result) (bool, bool) { return r.Adequate, r.Adequate || r.Why != "" }),
		table.Text("why", func(r Result) string { return r.Why }),
		table.Text("notes", func(r Result) string { return strings.Join(r.Notes, " ") }))
}
