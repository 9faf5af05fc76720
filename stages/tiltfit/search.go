package tiltfit

import (
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// steered is the model with another start, and perhaps with the sum of squares as its cost.
type steered struct {
	models.Fittable
	start   models.Values
	squares bool
}

func (m steered) Objective(obs models.Observation) (models.Objective, error) {
	objective, err := m.Fittable.Objective(obs)
	objective.Starts = []models.Values{m.start}
	if absolute := objective.Evaluate; m.squares {
		objective.Kind, objective.Search = models.SumOfSquares, nil
		objective.Evaluate = func(ctx context.Context, points []models.Values) []models.Score {
			scores := absolute(ctx, points)
			for i, s := range scores {
				if !math.IsInf(s.Cost, 1) {
					scores[i].Cost = floats.Dot(s.Residuals, s.Residuals)
				}
			}
			return scores
		}
	}
	return objective, err
}

// fitOnce makes one repeat. All but the first start anywhere within the bounds,
// so that the repeats of a deterministic method differ.
func (o Options) fitOnce(ctx context.Context, p Patient, repeat int) (fit.Result, error) {
	obs, model := p.obs, steered{Fittable: p.model, start: slices.Clone(p.obs.Start)}
	obs.Seed = rng.Derive(o.Seed, "tilt", rng.Label(obs.Beats.RR), strconv.Itoa(repeat))
	if repeat > 0 {
		stream := rng.New(rng.Derive(obs.Seed, "start"))
		for i, param := range model.Spec().Params {
			// A fit takes only its free parameters from the start. The supine rate is best left as measured.
			if lo, hi := param.FitBounds(); !param.Derived && !param.Setting {
				model.start[i] = lo + (hi-lo)*stream.Float64()
			}
		}
	}
	if o.Method != estimate.LevenbergMarquardt {
		return fit.Fit(ctx, model, obs, o.Options)
	}

	// On absolute errors this method stalls in the narrow valley between Ks and Kv, so squared errors lead the way.
	lead, leadObs := o.Options, obs
	lead.Profiles, leadObs.Seed = false, rng.Derive(obs.Seed, "squares")
	first, err := fit.Fit(ctx, steered{model.Fittable, model.start, true}, leadObs, lead)
	if err != nil || first.Status != results.OK {
		return first, err
	}
	model.start, o.Starts = first.Values, 1
	result, err := fit.Fit(ctx, model, obs, o.Options)
	result.Evaluations += first.Evaluations
	for k := range result.Parameters {
		result.Parameters[k].Spread = first.Parameters[k].Spread
	}
	for k := range result.Combinations {
		result.Combinations[k].Spread = first.Combinations[k].Spread
	}
	return result, err
}
