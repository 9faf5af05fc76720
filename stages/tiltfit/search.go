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

// tiltProblem is the model with its objective changed for one fit. This is
// how a tilt's own start, free parameters and bounds reach package fit.
type tiltProblem struct {
	models.Fittable
	start  models.Values
	paper  bool // keep the paper's six parameters and their bounds
	coarse bool // every run takes the long steps of a search
}

// widerRanges replace the paper's bounds in a fit to a person. That of Ts applies only if it is made free.
var widerRanges = map[string][2]float64{"Ks": {0, mostKs}, "Ts": {2, 60}}

func (m tiltProblem) Objective(obs models.Observation) (models.Objective, error) {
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
	obs.Seed = rng.Derive(o.Seed, "tilt", p.content(), strconv.Itoa(repeat))
	model := tiltProblem{Fittable: p.model, start: slices.Clone(obs.Start), paper: p.settings.Paper}
	if repeat > 0 {
		scatterStart(model.start, model.Spec(), rng.Derive(obs.Seed, "start"))
	}
	automatic := o.Method == "" || o.Method == fit.Auto
	if automatic && !p.settings.Paper {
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
	// The coarse runs found nothing that a full run bears out, so the search is made again with full ones.
	model.coarse = false
	o.FullRuns = true
	return fit.Fit(ctx, model, obs, o.Options)
}

// scatterStart draws each value uniformly within its bounds. A fit takes only its free
// parameters from the start. The supine rate, which is derived, is best left as measured.
func scatterStart(start models.Values, spec models.Spec, seed uint64) {
	stream := rng.New(seed)
	for i, param := range spec.Params {
		if !param.Derived && !param.Setting {
			lo, hi := param.FitBounds()
			start[i] = lo + (hi-lo)*stream.Float64()
		}
	}
}

// rescore gives a fit the costs of full runs, and reports whether its values stand such a run.
func (p Patient) rescore(ctx context.Context, r *fit.Result) bool {
	objective, err := p.model.Objective(p.obs)
	if err != nil {
		return false
	}
	scores := objective.Evaluate(ctx, []models.Values{p.obs.Start, r.Values})
	r.CostStart = fitted.Maybe(scores[0].Cost)
	r.Cost = fitted.Maybe(scores[1].Cost)
	return !math.IsNaN(float64(r.Cost))
}
