package models

import (
	"context"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Observation is one recording, as a fit sees it.
type Observation struct {
	Beats   hrv.Series
	Inputs  Inputs  // derived from Beats, for RestingBeats
	Length  float64 // of the stretch that Beats was cut to, s
	Tick    float64 // of the recorder's clock, s; zero if none shows
	Signals Signals // for Waveforms
	// Start holds the nominal values with what is known of this recording (derived
	// inputs, the tilt's onset, the user's settings) filled in.
	Start Values
	Seed  uint64 // of this recording's streams for this model
	// HF is the band in which free breathing is expected. Zero means the adult one, 0.15 to 0.4 Hz.
	HF hrv.Band
}

// Fittable is a Model with a cost of its own. Any other Resting model is fitted
// by matching the recording's HRV measures.
type Fittable interface {
	Model
	Objective(obs Observation) (Objective, error)
}

// Objective scores parameter values against one observation.
type Objective struct {
	Kind CostKind
	// Starts are the points from which to search. There is at least one.
	Starts []Values
	// Free names the parameters that are fitted unless the user names others.
	Free []string
	// Evaluate scores each point. It is deterministic and safe to call from several
	// goroutines. A point that cannot be run costs +Inf.
	Evaluate func(ctx context.Context, points []Values) []Score
	// Search, if set, is a cheaper and coarser Evaluate. It steers the methods that
	// take no differences; reported costs and intervals come from Evaluate.
	Search func(ctx context.Context, points []Values) []Score
	// CostOnly, if set, gives Evaluate's costs faster, by leaving out the residuals.
	// The sampler of a NegLogLikelihood cost uses it.
	CostOnly func(ctx context.Context, points []Values) []Score
	// Ranges replaces the FitBounds of the parameters that it names, for this recording.
	Ranges map[string][2]float64
	// Nominal replaces the default of each free parameter that it names, for this recording.
	// A value that the user has set stays.
	Nominal map[string]float64
	// Held names the parameters that get a row in the fit's table even where they keep their defaults.
	Held []string
	// Driven says that the recording's measured breath drives the model, which is then a Follower.
	Driven bool
	// Step is the smallest difference step, as a share of a parameter's range, that
	// rises above the solver's noise. Zero means that the cost is smooth.
	Step float64
	// Combinations are functions of the parameters that the data determine better than any one of them.
	Combinations []Combination
	// Prior, if set, is the part of a NegLogLikelihood cost that does not come from
	// the data: a sum of one term for each parameter, as a density on the scale
	// searched. A parameter is identifiable where the data narrow it.
	Prior func(Values) float64
	// Allowances gives, for the parameters and combinations named, the relative SD of a known
	// error that a NegLogLikelihood leaves out. Their intervals are widened by it.
	Allowances map[string]float64
	// Readings gives, for the parameters named, a value from a source that the fit does not use.
	// Either may be the wrong one, so a posterior's interval is stretched to hold it.
	Readings map[string]float64
	// Calibrate, if set, adjusts the free values once the optimum and its intervals
	// are found. The fit reports what it returns.
	Calibrate func(best Values, free []string) Values
}

// CostKind says how a cost is made, which decides how its uncertainty is found.
type CostKind int

// The kinds of cost.
const (
	// SumOfSquares is the sum of the squares of residuals whose variance is unknown.
	SumOfSquares CostKind = iota
	// MeanAbsolute is the mean absolute value of such residuals.
	MeanAbsolute
	// NegLogLikelihood is a negative log likelihood or posterior, up to a constant.
	NegLogLikelihood
)

// Score is the cost of one point, and the residuals behind it if there are any.
type Score struct {
	Cost      float64
	Residuals []float64
}

// Combination is a named function of the parameters.
type Combination struct {
	Name, Unit string
	Value      func(Values) float64
	Meaning    string // one line, for people
}
