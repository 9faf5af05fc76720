package fit

// The sampler roams further than the searches, and sometimes finds an optimum that they all missed. That
// happened in about 1 in 25 real fits with pressure. Its chains then agree on a place far from the fitted
// values, and no diagnostic would say so. So one more search starts from the sampler's best point.

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// clearlyLower is how far below the searches' least cost a point must lie to start another. A typical
// draw of a fit with pressure costs about this much more than the optimum, so values that are
// nearer to the optimum than this are as good as a draw. They stay, and so do not follow the seed.
const clearlyLower = 10

// lowestPoint is the point of least cost so far. Its x is nil until some point beats the cost that it began with.
type lowestPoint struct {
	x    []float64
	cost float64
}

// watching returns the problem with each point that it scores compared with l.
func (l *lowestPoint) watching(p estimate.Problem) estimate.Problem {
	evaluate := p.Evaluate
	p.Evaluate = func(ctx context.Context, points [][]float64) []estimate.Score {
		scores := evaluate(ctx, points)
		for i, score := range scores {
			if score.Cost < l.cost {
				l.x = slices.Clone(points[i])
				l.cost = score.Cost
			}
		}
		return scores
	}
	return p
}

// searchAgain searches from a point that is better than best, and puts the outcome in best and in r.
func (j *job) searchAgain(ctx context.Context, start []float64, best *estimate.Result, r *Result) error {
	before := j.evaluations
	found, err := j.minimiseFrom(ctx, j.problem(j.cost.Evaluate), start)
	if err != nil {
		return err
	}
	r.Evaluations += j.evaluations - before
	r.StartCosts = append(r.StartCosts, fitted.Maybe(found.Score.Cost))
	if found.Score.Cost < best.Score.Cost {
		best.X = found.X
		best.Score = found.Score
		best.Stop = found.Stop
		r.Values = j.space.Values(found.X)
		r.Cost = fitted.Number(found.Score.Cost)
		r.Stop = string(found.Stop)
	}
	return nil
}
