// Package fitted holds what fitting, sensitivity analysis and the recovery
// experiment find, and turns it into tables. It computes no fit itself.
//
//   - A [Result] is one model's fit to one recording (result.go). Its tables are in tables.go.
//   - A [Patient] is a resting model's Result, with the recording and the model's runs beside it (patient.go).
//   - An [Analysis] says how strongly each parameter moves each output (analysis.go).
//   - A [Recovery] is a set of fits to recordings that were simulated from known values (recovery.go).
//
// These types are saved with gob and JSON, so their fields' names must not change.
// JSON has no NaN, so a value that may be absent is a [Number].
package fitted

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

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
	// StartCosts has the cost at each point where the search ended, or None if the model does not run there.
	// Separate starts give one each. The default search merges the starts that meet, and gives each minimum once.
	StartCosts []Number
	Profiles   []Profile
	// Adequate says that the fitted model meets its targets and the recording's rhythm, and Why
	// says what it misses. A fit that was never judged has neither. See Judge.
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
	Nominal, Value, Low, High float64 // Nominal is the value before the fit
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

// Judge sets Adequate and Why from a list of what the fit misses. If it misses anything, its
// intervals assume a model that the recording contradicts, so none of its values is identifiable.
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
