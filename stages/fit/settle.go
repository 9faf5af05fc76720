package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
)

const (
	// drift is the rise in cost from a search run to a full one, both as a share and
	// in itself, that calls for a polish.
	drift = 0.1
	// mendBudget is the most full runs that follow up a fit which only search runs confirm.
	mendBudget = 3 * lanes
)

// settle scores the start and each search's end by full runs, and mends the
// result where those disagree with the search runs.
func (j *job) settle(ctx context.Context, found estimate.Result) (estimate.Result, error) {
	full, points := j.problem(j.cost.Evaluate), [][]float64{j.start()}
	for _, s := range found.Searches {
		points = append(points, s.X)
	}
	scores := full.Evaluate(ctx, points)
	costs := costsOf(scores)
	k := floats.MinIdx(costs[1:])
	rough := found.Searches[k].Score
	for i := range found.Searches {
		found.Searches[i].Score = estimate.Score{Cost: costs[i+1], Residuals: scores[i+1].Residuals}
	}
	best, matching := &found.Searches[k], j.cost.matching != nil
	if matching && best.Score.Cost > rough.Cost*(1+drift)+drift && best.Score.Residuals != nil {
		if err := j.polish(ctx, best, rough); err != nil {
			return found, err
		}
	}
	// What is left is an instability or a slow transient that shows only in a full run.
	if failed := math.IsInf(best.Score.Cost, 1); failed || matching && best.Score.Cost > 2*rough.Cost+poorCost/2 {
		o := j.searchOptions()
		if !failed {
			o = j.optionsFor(estimate.LevenbergMarquardt)
			o.MaxEvaluations = mendBudget
		}
		o.Starts = [][]float64{best.X}
		again, err := estimate.Minimise(ctx, full, o)
		if err != nil {
			return again, err
		}
		*best = again
	}
	found.X, found.Score, found.Stop, found.StartCost = best.X, best.Score, best.Stop, costs[0]
	if costs[0] < best.Score.Cost {
		found.X, found.Score, found.Stop = points[0], scores[0], noGain
	}
	return found, ctx.Err()
}

// polish goes on from best with search runs whose residuals are shifted to agree
// with the full run there. It keeps the outcome if a full run confirms it.
func (j *job) polish(ctx context.Context, best *estimate.Result, rough estimate.Score) error {
	shift := floats.SubTo(make([]float64, len(rough.Residuals)), best.Score.Residuals, rough.Residuals)
	p := j.smoothProblem()
	unshifted := p.Evaluate
	p.Evaluate = func(ctx context.Context, points [][]float64) []estimate.Score {
		scores := unshifted(ctx, points)
		for i, s := range scores {
			if len(s.Residuals) == len(shift) {
				r := floats.AddTo(slices.Clone(shift), s.Residuals, shift)
				scores[i] = estimate.Score{Cost: floats.Dot(r, r), Residuals: r}
			}
		}
		return scores
	}
	o := j.optionsFor(estimate.LevenbergMarquardt)
	o.Starts, o.MaxEvaluations, o.MaxIterations = [][]float64{best.X}, 4*(len(best.X)+1), 2
	polished, err := estimate.Minimise(ctx, p, o)
	if err != nil || slices.Equal(polished.X, best.X) {
		return err
	}
	if score := j.problem(j.cost.Evaluate).Evaluate(ctx, [][]float64{polished.X})[0]; score.Cost < best.Score.Cost {
		best.X, best.Score = polished.X, score
	}
	return ctx.Err()
}
