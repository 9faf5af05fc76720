package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// searchOwnCost searches a model's own cost from each of its starts. A method that
// takes no differences is steered by the cost's coarse form, if it has one.
func (j *job) searchOwnCost(ctx context.Context) (estimate.Result, error) {
	o := j.searchOptions()
	o.Starts = j.ownStarts()
	takesDifferences := j.Method == estimate.LevenbergMarquardt || j.Method == estimate.QuasiNewton
	if j.cost.Search == nil || takesDifferences {
		return estimate.Minimise(ctx, j.problem(j.cost.Evaluate), o)
	}
	best, err := estimate.Minimise(ctx, j.problem(j.cost.Search), o)
	if err != nil || best.Stop == estimate.Infeasible {
		return best, err
	}
	return j.rescoreExactly(ctx, best)
}

func (j *job) firstStart() []float64 { return j.space.Vector(j.cost.Starts[0]) }

// ownStarts returns the objective's distinct starts, and scattered ones if more are wanted.
func (j *job) ownStarts() [][]float64 {
	var starts [][]float64
	for _, v := range j.cost.Starts {
		x := j.space.Vector(v)
		seen := slices.ContainsFunc(starts, func(other []float64) bool { return slices.Equal(x, other) })
		if !seen {
			starts = append(starts, x)
		}
	}
	wanted := cmp.Or(j.Starts, len(starts))
	if wanted <= len(starts) {
		return starts[:wanted]
	}
	seed := rng.Derive(j.obs.Seed, "fit", "starts")
	scattered := estimate.Scatter(j.space.Bounds, j.firstStart(), wholeRange, wanted-len(starts), seed)
	return append(starts, scattered...)
}

// startWhereSet adds a first start that has the values which the user set, in place of the cost's guesses for them.
func (j *job) startWhereSet() {
	first := slices.Clone(j.cost.Starts[0])
	for i, derived := range j.derivedValues() {
		if j.obs.Start[i] != derived {
			first[i] = j.obs.Start[i]
		}
	}
	if !slices.Equal(first, j.cost.Starts[0]) {
		j.cost.Starts = append([]models.Values{first}, j.cost.Starts...)
	}
}

// rescoreExactly scores the start and each search's end by the exact cost, after the coarse one has steered
// the searches, and returns the best of them. If the exact cost fails at every end, it searches once more.
func (j *job) rescoreExactly(ctx context.Context, found estimate.Result) (estimate.Result, error) {
	exact := j.problem(j.cost.Evaluate)
	start := j.firstStart()
	points := [][]float64{start}
	for _, s := range found.Searches {
		points = append(points, s.X)
	}
	scores := exact.Evaluate(ctx, points)
	costs := costsOf(scores)
	for i := range found.Searches {
		found.Searches[i].Score = estimate.Score{Cost: costs[i+1], Residuals: scores[i+1].Residuals}
	}
	best := &found.Searches[floats.MinIdx(costs[1:])]
	if math.IsInf(best.Score.Cost, 1) {
		again, err := j.minimiseFrom(ctx, exact, best.X)
		if err != nil {
			return again, err
		}
		*best = again
	}
	found.X = best.X
	found.Score = best.Score
	found.Stop = best.Stop
	found.StartCost = costs[0]
	if found.StartCost < best.Score.Cost {
		found.X = start
		found.Score = scores[0]
		found.Stop = stopNoGain
	}
	return found, ctx.Err()
}
