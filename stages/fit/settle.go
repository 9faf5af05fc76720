package fit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
)

// settle scores the start and each search's end by the objective's exact cost,
// where a coarser one has steered. If every end fails that, it searches again.
func (j *job) settle(ctx context.Context, found estimate.Result) (estimate.Result, error) {
	full := j.problem(j.cost.Evaluate)
	points := [][]float64{j.start()}
	for _, s := range found.Searches {
		points = append(points, s.X)
	}
	scores := full.Evaluate(ctx, points)
	costs := costsOf(scores)
	for i := range found.Searches {
		found.Searches[i].Score = estimate.Score{Cost: costs[i+1], Residuals: scores[i+1].Residuals}
	}
	best := &found.Searches[floats.MinIdx(costs[1:])]
	if math.IsInf(best.Score.Cost, 1) {
		o := j.searchOptions()
		o.Starts = [][]float64{best.X}
		again, err := estimate.Minimise(ctx, full, o)
		if err != nil {
			return again, err
		}
		*best = again
	}
	found.X = best.X
	found.Score = best.Score
	found.Stop = best.Stop
	found.StartCost = costs[0]
	if costs[0] < best.Score.Cost {
		found.X = points[0]
		found.Score = scores[0]
		found.Stop = noGain
	}
	return found, ctx.Err()
}
