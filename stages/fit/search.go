package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// How Levenberg-Marquardt matches measures.
const (
	// matchDamping is fixed, because the default would follow the steep residual of
	// mean RR and hold every other parameter still.
	matchDamping   = 30
	matchTolerance = 0.02
	// matchBudget is the evaluations of one search, for every four parameters.
	matchBudget = 10 * lanes
)

// search returns the best point. Its score and StartCost come from full runs.
func (j *job) search(ctx context.Context) (estimate.Result, error) {
	if j.cost.matching != nil {
		return j.searchMeasures(ctx)
	}
	evaluate := j.cost.Search
	o := j.searchOptions()
	o.Starts = j.ownStarts()
	if evaluate == nil || j.takesDifferences() {
		return estimate.Minimise(ctx, j.problem(j.cost.Evaluate), o)
	}
	best, err := estimate.Minimise(ctx, j.problem(evaluate), o)
	if err != nil || best.Stop == estimate.Infeasible {
		return best, err
	}
	return j.settle(ctx, best)
}

func (j *job) takesDifferences() bool {
	return j.Method == estimate.LevenbergMarquardt || j.Method == estimate.QuasiNewton
}

func (j *job) start() []float64 { return j.space.vector(j.cost.Starts[0]) }

// smoothCost is the cheapest form of the cost that is fit for differences.
func (j *job) smoothCost() evaluator {
	if j.cost.matching != nil && j.cost.Search != nil {
		return j.cost.Search
	}
	return j.cost.Evaluate
}

func (j *job) smoothProblem() estimate.Problem { return j.problem(j.smoothCost()) }

// searchOptions stop a search where further gains would mean nothing beside the
// cost's numerical noise or the estimate's own uncertainty.
func (j *job) searchOptions() estimate.Options { return j.optionsFor(j.Method) }

func (j *job) optionsFor(method string) estimate.Options {
	o := estimate.Options{Method: method, Seed: rng.Derive(j.obs.Seed, "fit", "search"), MaxEvaluations: j.MaxEvaluations, Tolerance: 1e-6}
	// Other models keep the algorithm as their papers have it.
	o.Differential = j.spec.FitsTo == models.RestingBeats
	if _, ok := j.model.(models.Batcher); ok {
		o.Lanes = lanes
	}
	switch {
	case j.cost.matching != nil && method == estimate.LevenbergMarquardt:
		o.Tolerance = matchTolerance
		o.Damping = matchDamping
		o.MaxEvaluations = cmp.Or(j.MaxEvaluations, matchBudget*((len(j.Free)+3)/4))
	case j.cost.matching != nil:
		o.Tolerance = matchTolerance / 2
		o.Resolution = matchStep / 10
	case j.cost.Step > 0:
		o.Tolerance = 1e-4
	case j.cost.Kind == models.NegLogLikelihood:
		o.Tolerance = 1e-5
	}
	return o
}

// ownStarts returns the objective's starts, and scattered ones if more are wanted.
func (j *job) ownStarts() [][]float64 {
	var starts [][]float64
	for _, v := range j.cost.Starts {
		if x := j.space.vector(v); !slices.ContainsFunc(starts, func(other []float64) bool { return slices.Equal(x, other) }) {
			starts = append(starts, x)
		}
	}
	wanted := cmp.Or(j.Starts, len(starts))
	return append(starts, estimate.Scatter(j.space.bounds, j.start(), 1, max(wanted-len(starts), 0), rng.Derive(j.obs.Seed, "fit", "starts"))...)[:wanted]
}

// costsOf gives every failure as +Inf.
func costsOf(scores []estimate.Score) []float64 {
	costs := make([]float64, len(scores))
	for i, s := range scores {
		costs[i] = s.Cost
		if math.IsNaN(s.Cost) {
			costs[i] = math.Inf(1)
		}
	}
	return costs
}

// startWhereSet puts the values that the user set into the first start, over any guess of the cost's.
func (j *job) startWhereSet() {
	resting, ok := j.model.(models.Resting)
	if !ok || !(j.obs.Inputs.T0 > 0) {
		return
	}
	first := slices.Clone(j.cost.Starts[0])
	for i, derived := range resting.Derive(j.obs.Inputs) {
		if j.obs.Start[i] != derived {
			first[i] = j.obs.Start[i]
		}
	}
	if !slices.Equal(first, j.cost.Starts[0]) {
		j.cost.Starts = append([]models.Values{first}, j.cost.Starts...)
	}
}
