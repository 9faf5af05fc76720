package tiltfit

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit/internal/gain"
)

const combinedGain = "combined_gain"

// coarseStep is the difference step, as a share of a range, at which a delay or a time constant shows above a coarse run's noise.
const coarseStep = 0.05

// widestRatio is the most by which the ends of a determined gain's interval differ, as for any other estimate.
const widestRatio = 4

// withFree returns the fit's values with each free parameter changed.
func (f Fitted) withFree(change func(k int, p fitted.Parameter) float64) models.Values {
	v := slices.Clone(f.Best.Values)
	for k, p := range f.Best.Parameters {
		set(v, p.Name, change(k, p))
	}
	return v
}

// mostGain is the highest combined gain within the fit's bounds.
func (f Fitted) mostGain() float64 {
	return tilt.CombinedGain(f.withFree(func(_ int, p fitted.Parameter) float64 { return p.Max }))
}

// weightOf is a parameter's weight in the combined gain.
func weightOf(name string) float64 {
	unit := make(models.Values, len(tilt.New().Spec().Params))
	set(unit, name, 1)
	return tilt.CombinedGain(unit)
}

// profileGain replaces the combined gain's interval, which is symmetric and can pass below zero, by that of its profile.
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
	f.Best.Combinations, f.Best.Parameters = slices.Clone(f.Best.Combinations), slices.Clone(f.Best.Parameters)
	combined := &f.Best.Combinations[at]
	// The profile is of the free terms, to which a held gain adds.
	heldPart := tilt.CombinedGain(f.withFree(func(int, fitted.Parameter) float64 { return 0 }))
	combined.Low = min(heldPart+low, combined.Value)
	combined.High = max(heldPart+high, combined.Value)
	const rounding = 1e-9
	combined.Identifiable = combined.High < widestRatio*combined.Low && combined.High < f.mostGain()-rounding

	if len(f.Best.Parameters) == 1 {
		// The one free gain is the combined one in other units.
		only := &f.Best.Parameters[0]
		weight := problem.Weights[0]
		only.Low = min(low/weight, only.Value)
		only.High = max(high/weight, only.Value)
		only.Identifiable = only.Identifiable && combined.Identifiable
	}
	return nil
}

func (f Fitted) profileProblem(o Options) (gain.Fit, error) {
	objective, err := f.model.Objective(f.obs)
	if err != nil {
		return gain.Fit{}, err
	}
	problem := gain.Fit{Problem: estimate.Problem{Step: objective.Step}, MeasuredSupine: !f.isFree("I0")}
	evaluate := objective.Evaluate
	if objective.Search != nil && !o.FullRuns {
		evaluate = objective.Search
		if !o.onlyGains(f.Patient) {
			problem.Step = coarseStep
		}
	}
	for _, p := range f.Best.Parameters {
		problem.Bounds = append(problem.Bounds, estimate.Bound{Lo: p.Min, Hi: p.Max, Log: p.Log})
		problem.Best = append(problem.Best, p.Value)
		problem.Weights = append(problem.Weights, weightOf(p.Name))
	}
	problem.Evaluate = func(ctx context.Context, points [][]float64) []estimate.Score {
		scores := make([]estimate.Score, len(points))
		for i, x := range points {
			v := f.withFree(func(k int, _ fitted.Parameter) float64 { return x[k] })
			scores[i] = estimate.Score(evaluate(ctx, []models.Values{v})[0])
		}
		return scores
	}
	return problem, nil
}
