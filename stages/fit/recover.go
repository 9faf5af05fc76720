package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// RecoverOptions steer Recover.
type RecoverOptions struct {
	Conditions
	Recorder
	// Fit steers each fit. Its Workers, Profiles, Progress, Save and Saved do not apply.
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
	e, err := newExperiment(ctx, model, o)
	if err != nil {
		return fitted.Recovery{}, err
	}
	recovery := fitted.Recovery{FromPrior: o.FromPrior, Model: model.Spec().Name, Trials: make([]fitted.Trial, o.Trials)}
	advance := o.startProgress(o.Trials)
	err = parallel.Each(ctx, o.Workers, o.Trials, func(ctx context.Context, i int) (err error) {
		recovery.Trials[i], err = e.trial(ctx, rng.Derive(o.Seed, "recover", recovery.Model, strconv.Itoa(i)))
		advance(1)
		return err
	})
	return recovery, err
}

func (o RecoverOptions) check() error {
	validShare := o.Share > 0 && o.Share < 1
	validRecorder := o.Tick >= 0 && o.Noise >= 0 && math.Abs(o.Correlation) < 1
	switch {
	case o.Trials < 1:
		return errors.New("a recovery experiment needs at least one trial")
	case !o.FromPrior && !validShare:
		return fmt.Errorf("a true value cannot lie within %g%% of its nominal one", 100*o.Share)
	case !validRecorder:
		return fmt.Errorf("there is no recorder with %+v", o.Recorder)
	}
	return nil
}

// experiment is what the trials of one recovery share.
type experiment struct {
	RecoverOptions
	point operatingPoint
	truth paramspace.Space // the ranges from which true values are drawn
	// With FromPrior, the prior within those ranges, and the objective that it is part of.
	prior     prior
	objective models.Objective
}

func newExperiment(ctx context.Context, model models.Model, o RecoverOptions) (*experiment, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	points, err := o.operatingPoints(model)
	if err != nil {
		return nil, err
	}
	if err := checkFittable(model); err != nil {
		return nil, err
	}
	// The truth must hold the values that a fit holds, or it would come from another model than is fitted.
	e := &experiment{RecoverOptions: o, point: points[0].asFitted()}
	e.Fit.Workers = 1 // the trials run side by side instead
	e.Fit.Profiles = false
	e.Fit.Progress = nil
	e.Fit.Save = nil
	e.Fit.Saved = nil
	e.Fit.Free, err = e.freeParameters(ctx)
	if err != nil {
		return nil, err
	}
	return e, e.defineTruths(ctx)
}

// freeParameters names the parameters that are drawn and then fitted.
func (e *experiment) freeParameters(ctx context.Context) ([]string, error) {
	if isExplicit(e.Fit.Free) {
		return e.Fit.Free, nil
	}
	if own, ok := e.point.model.(models.Fittable); ok {
		return ownFree(ctx, own, e.point, e.Recorder)
	}
	conditions := e.Conditions
	conditions.Progress = nil // which counts trials
	selection, err := Select(ctx, e.point.model, SelectOptions{Conditions: conditions, Free: e.Fit.Free})
	return selection.Free, err
}

// defineTruths sets the ranges, or the prior, from which the true values are drawn.
func (e *experiment) defineTruths(ctx context.Context) (err error) {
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
	nominal := withNominal(spec, e.point.values, e.Fit.Free, e.objective.Nominal)
	e.truth, err = paramspace.New(spec, nominal, e.Fit.Free)
	if err != nil {
		return err
	}
	if !e.FromPrior {
		e.truth = e.truth.Narrowed(e.Share)
		return nil
	}
	if e.objective.Prior == nil || e.objective.Kind != models.NegLogLikelihood {
		return fmt.Errorf("%s has no prior to draw true values from; draw them around the nominal ones", spec.Name)
	}
	e.prior = newPrior(e.truth, e.objective.Prior, e.truth.Vector(e.truth.Base))
	return nil
}

// mostRedraws bounds the search for values that the model allows.
const mostRedraws = 100

// draw returns a trial's true values of the free parameters. A prior gives no weight to values
// that the model's cost rules out, such as an unstable loop's, so those are drawn again.
func (e *experiment) draw(ctx context.Context, seed uint64) (truth []float64) {
	random := rng.New(rng.Derive(seed, "truth"))
	shares := make([]float64, len(e.truth.Bounds))
	for range mostRedraws {
		for k := range shares {
			shares[k] = random.Float64()
		}
		if !e.FromPrior {
			return estimate.FromUnit(e.truth.Bounds, shares)
		}
		truth = e.prior.at(shares)
		score := e.objective.Evaluate(ctx, []models.Values{e.truth.Values(truth)})[0]
		if score.Cost < math.Inf(1) {
			break
		}
	}
	return truth
}

// trial draws true values, records a run at them, and fits the recording.
// The trial's Truth has the free parameters, and then the combinations.
func (e *experiment) trial(ctx context.Context, seed uint64) (fitted.Trial, error) {
	t := fitted.Trial{Truth: e.draw(ctx, seed)}
	truth := e.truth.Values(t.Truth)
	obs, err := e.point.observe(ctx, truth, e.Recorder, seed)
	if err != nil {
		t.Fit = Result{Status: fitted.NotRecorded, Reason: err.Error(), CostStart: fitted.None(), Cost: fitted.None()}
		return t, ctx.Err()
	}
	if resting, ok := e.point.model.(models.Resting); ok {
		// As in a study, a free parameter that the recording gives directly starts there.
		derived := resting.Derive(obs.Inputs)
		for k, i := range e.truth.Index {
			if e.truth.Params[k].Derived {
				obs.Start[i] = derived[i]
			}
		}
	}
	t.Fit, err = Fit(ctx, e.point.model, obs, e.Fit)
	if err != nil || t.Fit.Status != results.OK || len(t.Fit.Combinations) == 0 {
		return t, err
	}
	cost, err := costOf(e.point.model, obs, e.Fit.Solver)
	for _, c := range e.truth.Varying(cost.Combinations) {
		t.Truth = append(t.Truth, c.Value(slices.Clone(truth)))
	}
	return t, err
}
