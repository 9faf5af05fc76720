package fit

import (
	"context"
	"errors"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// evaluator scores a batch of points, each of which holds all of the model's values.
type evaluator = func(ctx context.Context, points []models.Values) []models.Score

// cost is what a fit minimises: a model's own objective, or the matching of measures.
//
// It has up to two forms. Evaluate is exact, and makes full runs of the model. Search,
// if it is set, makes short and coarse runs, and serves only to steer a search.
type cost struct {
	models.Objective
	matching *matching // nil for a model's own objective
}

// costOf returns the model's cost for the observation, or says why there is none.
func costOf(model models.Model, obs models.Observation, solver string) (cost, error) {
	own, ok := model.(models.Fittable)
	if !ok {
		m, err := newMatching(model, obs, solver)
		if err != nil {
			return cost{}, err
		}
		return m.cost(obs.Start, 0), nil
	}
	objective, err := own.Objective(obs)
	incomplete := len(objective.Starts) == 0 || objective.Evaluate == nil
	if err == nil && incomplete {
		err = errors.New("the model's objective has no start or no cost")
	}
	return cost{Objective: objective}, err
}

// costsOf returns the scores' costs, with every failure as +Inf.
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

// whyInfeasible explains a search that found no point to score.
func (j *job) whyInfeasible(ctx context.Context) (status, reason string) {
	const none = "no values tried within the bounds gave a usable run"
	if j.cost.matching == nil {
		return models.Unstable, none
	}
	err := j.cost.matching.firstFailure(ctx, j.cost.Starts[0])
	if failure, ok := errors.AsType[*models.Failure](err); ok {
		return failure.Status, none + "; at the start, " + failure.Reason
	}
	if err != nil {
		return Unfittable, err.Error()
	}
	return Unfittable, none + ": the model's beats could not be measured"
}
