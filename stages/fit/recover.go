package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// RecoverOptions steer Recover.
type RecoverOptions struct {
	Conditions
	Recorder
	// Fit steers each fit. Its Workers, Profiles and checkpoints do not apply.
	Fit    Options
	Trials int
	// Share is how far each true value may lie from its nominal one, as a share of that.
	Share float64
	// FromPrior draws the true values from the prior of a model with a likelihood, and
	// ignores Share. That is the test which a posterior's intervals must pass.
	FromPrior bool
}

// Recover tests fitting where the answer is known. Each trial draws the free
// parameters uniformly around their nominal values or from the prior, records a run of the model,
// and fits that recording from the nominal values.
func Recover(ctx context.Context, model models.Model, o RecoverOptions) (fitted.Recovery, error) {
	switch {
	case o.Trials < 1:
		return fitted.Recovery{}, errors.New("a recovery experiment needs at least one trial")
	case !o.FromPrior && !(o.Share > 0 && o.Share < 1):
		return fitted.Recovery{}, fmt.Errorf("a true value cannot lie within %g%% of its nominal one", 100*o.Share)
	case !(o.Tick >= 0 && o.Noise >= 0 && o.Correlation > -1 && o.Correlation < 1):
		return fitted.Recovery{}, fmt.Errorf("there is no recorder with %+v", o.Recorder)
	}
	points, err := o.operatingPoints(model)
	if err = cmp.Or(err, checkFittable(model)); err != nil {
		return fitted.Recovery{}, err
	}
	e := experiment{point: points[0], RecoverOptions: o}
	e.Fit.Workers, e.Fit.Profiles, e.Fit.Save, e.Fit.Saved, e.Fit.Progress = 1, false, nil, nil, nil
	if err := e.chooseFree(ctx); err != nil {
		return fitted.Recovery{}, err
	}
	if err := e.chooseTruths(ctx); err != nil {
		return fitted.Recovery{}, err
	}
	recovery := fitted.Recovery{FromPrior: o.FromPrior, Model: model.Spec().Name, Trials: make([]fitted.Trial, o.Trials)}
	tell := o.start(o.Trials)
	return recovery, parallel.Each(ctx, o.Workers, o.Trials, func(ctx context.Context, i int) (err error) {
		recovery.Trials[i], err = e.trial(ctx, rng.Derive(o.Seed, "recover", recovery.Model, strconv.Itoa(i)))
		tell(1)
		return err
	})
}

type experiment struct {
	RecoverOptions
	point operatingPoint
	truth space // the ranges from which true values are drawn
	// With FromPrior, the prior within those ranges, and the objective that it is part of.
	prior     prior
	objective models.Objective
}

func (e *experiment) chooseFree(ctx context.Context) (err error) {
	e.point = e.point.asFitted() // or the truth would come from another model than is fitted
	own, isFittable := e.point.model.(models.Fittable)
	switch {
	case len(e.Fit.Free) > 0 && !isAuto(e.Fit.Free):
	case isFittable:
		e.Fit.Free, err = ownFree(ctx, own, e.point, e.Recorder)
	default:
		var selection Selection
		selection, err = Select(ctx, e.point.model, SelectOptions{Conditions: Conditions{Set: e.Set, Breathing: e.Breathing, Seed: e.Seed, Workers: e.Workers}, Free: e.Fit.Free})
		e.Fit.Free = selection.Free
	}
	return err
}

func (e *experiment) chooseTruths(ctx context.Context) (err error) {
	if own, ok := e.point.model.(models.Fittable); ok {
		obs, err := e.point.observe(ctx, e.point.values, e.Recorder, e.Seed)
		if err != nil {
			return err
		}
		if e.objective, err = own.Objective(obs); err != nil {
			return err
		}
	}
	spec := e.point.model.Spec()
	if e.truth, err = newSpace(spec, withNominal(spec, e.point.values, e.Fit.Free, e.objective.Nominal), e.Fit.Free); err != nil {
		return err
	}
	if !e.FromPrior {
		e.truth = e.truth.narrowed(e.Share)
		return nil
	}
	if e.objective.Prior == nil || e.objective.Kind != models.NegLogLikelihood {
		return fmt.Errorf("%s has no prior to draw true values from; draw them around the nominal ones", e.point.model.Spec().Name)
	}
	e.prior = e.truth.prior(e.objective.Prior, e.truth.vector(e.truth.base))
	return nil
}

// mostRedraws bounds the search for values that the model allows.
const mostRedraws = 100

// record draws true values and records a run at them. A prior gives no weight to
// values that the model's cost rules out, such as an unstable loop's, so those are drawn again.
func (e *experiment) record(ctx context.Context, seed uint64) (truth []float64, obs models.Observation, err error) {
	random := rng.New(rng.Derive(seed, "truth"))
	shares := make([]float64, len(e.truth.bounds))
	for range mostRedraws {
		for k := range shares {
			shares[k] = random.Float64()
		}
		if !e.FromPrior {
			truth = e.truth.vector(e.truth.fromUnit(shares))
			break
		}
		truth = e.prior.at(shares)
		if e.objective.Evaluate(ctx, []models.Values{e.truth.values(truth)})[0].Cost < math.Inf(1) {
			break
		}
	}
	obs, err = e.point.observe(ctx, e.truth.values(truth), e.Recorder, seed)
	return truth, obs, err
}

func (e *experiment) trial(ctx context.Context, seed uint64) (fitted.Trial, error) {
	drawn, obs, err := e.record(ctx, seed)
	t := fitted.Trial{Truth: drawn}
	truth := e.truth.values(drawn)
	if err != nil {
		t.Fit = Result{Status: fitted.NotRecorded, Reason: err.Error(), CostStart: fitted.None(), Cost: fitted.None()}
		return t, ctx.Err()
	}
	if resting, ok := e.point.model.(models.Resting); ok {
		// As in a study, a free parameter that the recording gives directly starts there.
		derived := resting.Derive(obs.Inputs)
		for k, i := range e.truth.index {
			if e.truth.params[k].Derived {
				obs.Start[i] = derived[i]
			}
		}
	}
	t.Fit, err = Fit(ctx, e.point.model, obs, e.Fit)
	if err != nil || t.Fit.Status != results.OK || len(t.Fit.Combinations) == 0 {
		return t, err
	}
	cost, err := costOf(e.point.model, obs, e.Fit.Solver)
	for _, c := range e.truth.varying(cost.Combinations) {
		t.Truth = append(t.Truth, c.Value(slices.Clone(truth)))
	}
	return t, err
}
