package tiltpage

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Tilt is one tilt of one person, with the model fitted.
type Tilt struct {
	Subject, Condition, Group, Path string
	Synthetic                       bool
	Edits                           results.Edits
	Protocol
	Response

	Spec    models.Spec
	Fit     fitted.Result // the repeat with the least error
	Repeats []fitted.Result
	// Gain is the fit's combined gain, and MostGain the highest that its bounds allow, 1/s.
	Gain, MostGain float64
	// Follows says that the fit removes enough of a constant rate's error to count as adequate.
	Follows bool
	// ExponentialError is the error of a delayed exponential, fitted to the same intervals.
	ExponentialError float64
	// PressureChange is the fitted model's mean pressure at the full angle less its supine one, mmHg.
	PressureChange float64
	Course         []Beat

	Notes     []string      // what was inferred
	Diagnoses []hrv.Warning // of the beats, as any command gives them
	Cautions  []Caution
}

// Protocol is how the table moved. It starts to rise at Onset, and takes Ramp to reach
// its Angle, in degrees. It starts to be lowered at Down, and that takes DownRamp.
type Protocol struct{ Onset, Ramp, Angle, Down, DownRamp float64 }

// Response is what the fitted intervals show without any model.
type Response struct {
	From, To           float64
	Intervals, Missing int
	Supine             float64
	// Rise is the rate at the full angle less the supine one. Shortening is the fall in the mean interval, ms.
	Rise, Shortening float64
	SDNN, SupineSDNN float64 // ms
	// ConstantError is the error of a rate that stays at the supine one.
	// Floor is the least error that a smooth curve can be expected to have.
	ConstantError, Floor float64
}

// Beat is one recorded interval, with the means of the fitted model and of the exponential over it.
type Beat struct {
	End                        float64
	Recorded                   float64 // NaN if the interval is not scored
	Fitted, Vagal, Sympathetic float64 // the last two are what each branch adds to the supine rate
	Exponential                float64
}

// Cohort is the fits to any number of tilts.
type Cohort struct {
	Tilts   []Tilt
	Blind   []Pair
	Refused []data.Omitted
	// Record has the tilts as the rows of a study, from which the rest is made.
	Record        results.Study
	People        []results.Person
	Contrasts     contrast.Result
	Repeatability []repeatability.Row
}

// Name tells a tilt from the cohort's others.
func (t Tilt) Name() string { return name(t.Subject, t.Condition) }

func name(subject, condition string) string {
	if condition == "" {
		return subject
	}
	return subject + " (" + condition + ")"
}

// meanError is the mean absolute error of the fitted heart rate, which is the cost that the fit lowers.
func (t Tilt) meanError() float64 { return float64(t.Fit.Cost) }

// value returns the named one of a fit's values, or NaN if it has none.
func (t Tilt) value(r fitted.Result, parameter string) float64 {
	i, err := t.Spec.Index(parameter)
	if err != nil || i >= len(r.Values) {
		return math.NaN()
	}
	return r.Values[i]
}

// estimates are a fit's combined gain, which is what heart rate determines, and then its free parameters.
func estimates(r fitted.Result) []fitted.Parameter {
	return slices.Concat(r.Combinations, r.Parameters)
}

// Synthetic reports whether any tilt is.
func (c Cohort) Synthetic() bool {
	return slices.ContainsFunc(c.Tilts, func(t Tilt) bool { return t.Synthetic })
}

// people returns each person's tilts, in the order in which the people are met.
func (c Cohort) people() [][]Tilt {
	return grouping.By(c.Tilts, func(t Tilt) string { return t.Subject })
}

// each returns a value for each item.
func each[T, V any](items []T, value func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// SharesFiles reports whether one file serves several subjects, who are then probably one person.
func (c Cohort) SharesFiles() bool {
	owners := map[string]string{}
	for _, t := range c.Tilts {
		owner, seen := owners[t.Path]
		if seen && t.Path != "" && owner != t.Subject {
			return true
		}
		owners[t.Path] = t.Subject
	}
	return false
}
