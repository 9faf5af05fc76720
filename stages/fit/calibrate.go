package fit

import (
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// calibrate lets the objective adjust the fitted values one last time, unless the adjusted ones
// cannot be run. The intervals stay those of the likelihood, and are stretched to hold the new values.
func (j *job) calibrate(ctx context.Context, r *Result) error {
	if j.cost.Calibrate == nil {
		return nil
	}
	x := j.space.Vector(j.cost.Calibrate(slices.Clone(r.Values), j.Free))
	scores := j.problem(j.cost.Evaluate).Evaluate(ctx, [][]float64{x})
	cost := costsOf(scores)[0]
	if ctx.Err() != nil || math.IsInf(cost, 0) {
		return ctx.Err()
	}
	r.Values = j.space.Values(x)
	r.Cost = fitted.Number(cost)
	move := func(p *fitted.Parameter, value float64) {
		p.Value = value
		p.Low = min(p.Low, value)
		p.High = max(p.High, value)
	}
	for k := range x {
		move(&r.Parameters[k], x[k])
		r.Parameters[k].AtBound = paramspace.AtBound(j.space.Bounds[k], x[k])
	}
	for k, c := range j.cost.Combinations {
		move(&r.Combinations[k], c.Value(r.Values))
	}
	return nil
}
