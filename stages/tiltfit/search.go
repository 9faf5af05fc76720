package tiltfit

import (
	"context"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// steered is the model as one fit searches it.
type steered struct {
	models.Fittable
	start  models.Values
	paper  bool
	coarse bool // every run takes the long steps of a search
}

// widerRanges replace the paper's bounds in a fit to a person. That of Ts applies only if it is made free.
var widerRanges = map[string][2]float64{"Ks": {0, mostKs}, "Ts": {2, 60}}

func (m steered) Objective(obs models.Observation) (models.Objective, error) {
	objective, err := m.Fittable.Objective(obs)
	objective.Starts = []models.Values{m.start}
	if !m.paper {
		ranges := maps.Clone(widerRanges)
		maps.Copy(ranges, objective.Ranges)
		objective.Free = slices.Clone(gains)
		objective.Ranges = ranges
	}
	if m.coarse && objective.Search != nil {
		objective.Evaluate = objective.Search
	}
	return objective, err
}

// onlyGains reports whether the patient's fit varies nothing but Ks and Kv.
func (o Options) onlyGains(p Patient) bool {
	if len(o.Free) == 0 || slices.Equal(o.Free, []string{fit.Auto}) {
		return !p.settings.Paper
	}
	return !slices.ContainsFunc(o.Free, func(name string) bool { return !slices.Contains(gains, name) })
}

// fitOnce makes one repeat. All but the first start anywhere within the paper's
// bounds, so that the repeats of a deterministic method differ.
func (o Options) fitOnce(ctx context.Context, p Patient, repeat int) (fit.Result, error) {
	obs := p.obs
	model := steered{Fittable: p.model, start: slices.Clone(p.obs.Start), paper: p.settings.Paper}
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
	if automatic := o.Method == "" || o.Method == fit.Auto; automatic && !p.settings.Paper {
		o.Method = estimate.LevenbergMarquardt
	}
	if o.FullRuns || !o.onlyGains(p) {
		return fit.Fit(ctx, model, obs, o.Options)
	}

	// A gain moves the rate by far more than the solver's noise, so coarse runs serve even for differences.
	model.coarse = true
	r, err := fit.Fit(ctx, model, obs, o.Options)
	if err != nil || r.Status == fit.Unfittable {
		return r, err
	}
	if r.Status == results.OK && p.rescore(ctx, &r) {
		return r, nil
	}
	model.coarse, o.FullRuns = false, true
	return fit.Fit(ctx, model, obs, o.Options)
}

// rescore gives a fit the costs of full runs, and reports whether its values stand such a run.
func (p Patient) rescore(ctx context.Context, r *fit.Result) bool {
	objective, err := p.model.Objective(p.obs)
	if err != nil {
		return false
	}
	scores := objective.Evaluate(ctx, []models.Values{p.obs.Start, r.Values})
	r.CostStart, r.Cost = fitted.Maybe(scores[0].Cost), fitted.Maybe(scores[1].Cost)
	return !math.IsNaN(float64(r.Cost))
}
