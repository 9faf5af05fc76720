package fit

import (
	"cmp"
	"context"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// The search for the least cost.
//
// There are two, because the two kinds of cost differ in shape:
//
//   - A model's own cost is fairly smooth, and comes with good starts. So one search is made from each
//     start, and the best end is taken (ownsearch.go).
//   - The cost of matching measures is rough. It has many local minima and wide plateaus, and no good start
//     is known. So points are screened, many descents are made, and their ends are checked (matchsearch.go).
//
// Both save time in the same way. They are steered by the cost's short and coarse runs where it has
// them, and only the points that may become the fit are scored by full runs. The costs that a Result
// reports always come from full runs. This file has the settings of the optimisers, which both share.

// search returns the best point. Its score and its StartCost come from full runs.
func (j *job) search(ctx context.Context) (estimate.Result, error) {
	if j.cost.matching != nil {
		return j.searchMeasures(ctx)
	}
	return j.searchOwnCost(ctx)
}

// differenceCost is the cheapest form of the cost from which finite differences may be taken.
// A model's own coarse form is not assumed to be smooth enough for that.
func (j *job) differenceCost() evaluator {
	if j.cost.matching != nil && j.cost.Search != nil {
		return j.cost.Search
	}
	return j.cost.Evaluate
}

func (j *job) differenceProblem() estimate.Problem { return j.problem(j.differenceCost()) }

// A search stops when the cost falls by less than its tolerance, as a share of the cost. Further
// gains would mean nothing beside the cost's numerical noise or the estimate's own uncertainty.
const (
	smoothTolerance     = 1e-6
	likelihoodTolerance = 1e-5
	roughTolerance      = 1e-4 // for a model's own cost that declares a Step
	matchTolerance      = 0.02
)

const (
	// matchDamping is Levenberg-Marquardt's first damping when it matches measures. The default
	// would follow the steep residual of mean RR, and hold every other parameter still.
	matchDamping = 30
	// matchBudget is the most evaluations of one such search, for each parametersPerBudget free parameters.
	matchBudget         = 10 * lanes
	parametersPerBudget = 4
)

// searchOptions are the settings of the fit's own method.
func (j *job) searchOptions() estimate.Options { return j.optionsFor(j.Method) }

// optionsFor returns the settings with which a method searches the fit's cost.
func (j *job) optionsFor(method string) estimate.Options {
	o := estimate.Options{
		Method:         method,
		Seed:           rng.Derive(j.obs.Seed, "fit", "search"),
		MaxEvaluations: j.MaxEvaluations,
		Tolerance:      smoothTolerance,
		// For a resting model, the genetic method is differential evolution.
		// The other models keep the algorithm as their papers have it.
		Differential: j.spec.FitsTo == models.RestingBeats,
	}
	if _, ok := j.model.(models.Batcher); ok {
		o.Lanes = lanes
	}
	switch {
	case j.cost.matching != nil && method == estimate.LevenbergMarquardt:
		budgets := (len(j.Free) + parametersPerBudget - 1) / parametersPerBudget
		o.Tolerance = matchTolerance
		o.Damping = matchDamping
		o.MaxEvaluations = cmp.Or(j.MaxEvaluations, matchBudget*budgets)
	case j.cost.matching != nil:
		o.Tolerance = matchTolerance / 2
		o.Resolution = matchStep / 10
	case j.cost.Step > 0:
		o.Tolerance = roughTolerance
	case j.cost.Kind == models.NegLogLikelihood:
		o.Tolerance = likelihoodTolerance
	}
	return o
}

// minimiseFrom makes one search of p from start, by the fit's own method.
func (j *job) minimiseFrom(ctx context.Context, p estimate.Problem, start []float64) (estimate.Result, error) {
	o := j.searchOptions()
	o.Starts = [][]float64{start}
	return estimate.Minimise(ctx, p, o)
}

// optimiserName is what a paper calls the algorithm that the options run.
func optimiserName(o estimate.Options) string {
	switch o.Method {
	case estimate.NelderMead:
		return "the Nelder-Mead simplex method"
	case estimate.Genetic:
		if o.Differential {
			return "differential evolution"
		}
		return "a genetic algorithm"
	case estimate.LevenbergMarquardt:
		return "the Levenberg-Marquardt method"
	case estimate.CMAES:
		return "CMA-ES"
	case estimate.QuasiNewton:
		return "a quasi-Newton method"
	}
	return ""
}
