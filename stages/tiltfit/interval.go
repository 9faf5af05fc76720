package tiltfit

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit/internal/gain"
)

const combinedGain = "combined_gain"

// coarseStep is the difference step, as a share of a range, at which a delay or a
// time constant shows above a coarse run's noise.
const coarseStep = 0.05

// widestRatio is the most by which the ends of a determined gain's interval
// differ, as package fit has it for any other estimate.
const widestRatio = 4

// gainWithFree is the combined gain with each free parameter at another value.
func (f Fitted) gainWithFree(valueOf func(fitted.Parameter) float64) float64 {
	v := slices.Clone(f.Best.Values)
	for _, p := range f.Best.Parameters {
		set(v, p.Name, valueOf(p))
	}
	return tilt.CombinedGain(v)
}

// mostGain is the highest combined gain within the fit's bounds.
func (f Fitted) mostGain() float64 {
	return f.gainWithFree(func(p fitted.Parameter) float64 { return p.Max })
}

// heldGain is the part of the combined gain that was not free.
func (f Fitted) heldGain() float64 {
	return f.gainWithFree(func(fitted.Parameter) float64 { return 0 })
}

// weightOf is a parameter's weight in the combined gain.
func weightOf(name string) float64 {
	unit := make(models.Values, len(tilt.New().Spec().Params))
	set(unit, name, 1)
	return tilt.CombinedGain(unit)
}

// profileGain replaces the combined gain's interval, which is symmetric and can
// pass below zero, by that of its profile.
func (f *Fitted) profileGain(ctx context.Context, o Options) error {
	at := slices.IndexFunc(f.Best.Combinations, func(p fitted.Parameter) bool { return p.Name == combinedGain })
	if at < 0 {
		return nil // neither gain is free
	}
	problem, err := f.profileProblem(o)
	if err != nil {
		return err
	}
	low, high, err := gain.Interval(ctx, problem)
	if err != nil {
		return err
	}
	f.setGainInterval(at, low, high)
	return nil
}

// setGainInterval gives the combination at that place the interval whose free terms sum to between low and high.
func (f *Fitted) setGainInterval(at int, low, high float64) {
	// The best fit shares these with its entry among the repeats, which keeps its own intervals.
	f.Best.Combinations = slices.Clone(f.Best.Combinations)
	f.Best.Parameters = slices.Clone(f.Best.Parameters)
	combined := &f.Best.Combinations[at]
	combined.Low = min(f.heldGain()+low, combined.Value)
	combined.High = max(f.heldGain()+high, combined.Value)
	const rounding = 1e-9
	narrow := combined.High < widestRatio*combined.Low
	endsBeforeBound := combined.High < f.mostGain()-rounding
	combined.Identifiable = narrow && endsBeforeBound

	if len(f.Best.Parameters) == 1 {
		// The one free gain is the combined one in other units.
		only := &f.Best.Parameters[0]
		weight := weightOf(only.Name)
		only.Low = min(low/weight, only.Value)
		only.High = max(high/weight, only.Value)
		only.Identifiable = only.Identifiable && combined.Identifiable
	}
}

// profileProblem is the best fit's own problem, on coarse runs unless full ones were asked for.
func (f Fitted) profileProblem(o Options) (gain.Fit, error) {
	objective, err := f.model.Objective(f.obs)
	if err != nil {
		return gain.Fit{}, err
	}
	space, err := paramspace.OfFit(f.model.Spec(), f.Best)
	if err != nil {
		return gain.Fit{}, err
	}
	evaluate := objective.Evaluate
	step := objective.Step
	if objective.Search != nil && !o.FullRuns {
		evaluate = objective.Search
		if !o.onlyGains(f.Patient) {
			step = coarseStep
		}
	}
	problem := gain.Fit{
		Problem:        estimate.Problem{Bounds: space.Bounds, Evaluate: space.Objective(evaluate), Step: step},
		MeasuredSupine: !f.isFree("I0"),
	}
	for _, p := range f.Best.Parameters {
		problem.Best = append(problem.Best, p.Value)
		problem.Weights = append(problem.Weights, weightOf(p.Name))
	}
	return problem, nil
}
