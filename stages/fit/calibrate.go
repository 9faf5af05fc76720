package fit

import (
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// calibrate applies the objective's last adjustment, unless that cannot be run.
// The intervals stay the likelihood's, stretched to hold the new values.
func (j *job) calibrate(ctx context.Context, r *Result) error {
	if j.cost.Calibrate == nil {
		return nil
	}
	x := j.space.vector(j.cost.Calibrate(slices.Clone(r.Values), j.Free))
	cost := costsOf(j.problem(j.cost.Evaluate).Evaluate(ctx, [][]float64{x}))[0]
	if ctx.Err() != nil || math.IsInf(cost, 0) {
		return ctx.Err()
	}
	r.Values = j.space.values(x)
	r.Cost = fitted.Number(cost)
	move := func(p *fitted.Parameter, value float64) {
		p.Value = value
		p.Low = min(p.Low, value)
		p.High = max(p.High, value)
	}
	for k := range x {
		move(&r.Parameters[k], x[k])
		r.Parameters[k].AtBound = atBound(j.space.bounds[k], x[k])
	}
	for k, c := range j.cost.Combinations {
		move(&r.Combinations[k], c.Value(r.Values))
	}
	return nil
}
