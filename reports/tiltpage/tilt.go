// Package tiltpage holds what fits to head-up tilts found, and turns it into tables, sentences and pages.
// Rates are in bpm and times in s, on the recording's own clock. NaN stands for no value.
package tiltpage

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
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
	// ExponentialError is that of a delayed exponential, fitted to the same intervals.
	ExponentialError float64
	// PressureChange is the fitted model's mean pressure at the full angle less its supine one, mmHg.
	PressureChange float64
	Course         []Beat

	Notes     []string      // what was inferred
	Diagnoses []hrv.Warning // of the beats, as any command gives them
	Cautions  []Caution
}

// Protocol is how the table moved. The angle is in degrees.
type Protocol struct{ Onset, Ramp, Angle, Down, DownRamp float64 }

// Response is what the fitted intervals show without any model.
type Response struct {
	From, To           float64
	Intervals, Missing int
	Supine             float64
	// Rise is the rate at the full angle less the supine one. Shortening is the fall in the mean interval, ms.
	Rise, Shortening float64
	SDNN, SupineSDNN float64 // ms
	// ConstantError is that of a heart which stays at the supine rate. Floor is the least that a smooth curve can be expected to have.
	ConstantError, Floor float64
}

// Beat is one recorded interval, with the means of the fitted model and of the exponential over it.
type Beat struct {
	End                        float64
	Recorded                   float64 // NaN if the interval is not scored
	Fitted, Vagal, Sympathetic float64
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
	return grouped(c.Tilts, func(t Tilt) string { return t.Subject })
}

// grouped gathers the items that have one key, in the order in which the keys are met.
func grouped[T any](items []T, key func(T) string) (groups [][]T) {
	places := map[string]int{}
	for _, item := range items {
		place, seen := places[key(item)]
		if !seen {
			place = len(groups)
			places[key(item)] = place
			groups = append(groups, nil)
		}
		groups[place] = append(groups[place], item)
	}
	return groups
}

func each[T any](items []T, value func(T) float64) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// SharesFiles reports whether one file serves several subjects, who are then probably one person.
func (c Cohort) SharesFiles() bool {
	owners := map[string]string{}
	for _, t := range c.Tilts {
		if owner, seen := owners[t.Path]; seen && t.Path != "" && owner != t.Subject {
			return true
		}
		owners[t.Path] = t.Subject
	}
	return false
}
