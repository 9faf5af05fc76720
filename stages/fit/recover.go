package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
}

// Recover tests fitting where the answer is known. Each trial draws the free
// parameters uniformly around their nominal values, records a run of the model,
// and fits that recording from the nominal values.
func Recover(ctx context.Context, model models.Model, o RecoverOptions) (fitted.Recovery, error) {
	switch {
	case o.Trials < 1:
		return fitted.Recovery{}, errors.New("a recovery experiment needs at least one trial")
	case !(o.Share > 0 && o.Share < 1):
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
	recovery := fitted.Recovery{Model: model.Spec().Name, Trials: make([]fitted.Trial, o.Trials)}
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
}

func (e *experiment) chooseFree(ctx context.Context) (err error) {
	own, isFittable := e.point.model.(models.Fittable)
	switch {
	case len(e.Fit.Free) > 0:
	case isFittable:
		e.Fit.Free, err = ownFree(ctx, own, e.point, e.Recorder)
	default:
		var selection Selection
		selection, err = Select(ctx, e.point.model, SelectOptions{Conditions: Conditions{Set: e.Set, Seed: e.Seed, Workers: e.Workers}})
		e.Fit.Free = selection.Free
	}
	if err != nil {
		return err
	}
	if e.truth, err = newSpace(e.point.model.Spec(), e.point.values, e.Fit.Free); err == nil {
		e.truth = e.truth.narrowed(e.Share)
	}
	return err
}

func (e *experiment) trial(ctx context.Context, seed uint64) (fitted.Trial, error) {
	random := rng.New(rng.Derive(seed, "truth"))
	var t fitted.Trial
	for _, b := range e.truth.bounds {
		t.Truth = append(t.Truth, b.Value(random.Float64()))
	}
	truth := e.truth.values(t.Truth)
	obs, err := e.point.observe(ctx, truth, e.Recorder, seed)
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
	if t.Fit, err = Fit(ctx, e.point.model, obs, e.Fit); err != nil || t.Fit.Status != results.OK || len(t.Fit.Combinations) == 0 {
		return t, err
	}
	cost, err := costOf(e.point.model, obs, e.Fit.Solver)
	for _, c := range e.truth.varying(cost.Combinations) {
		t.Truth = append(t.Truth, c.Value(slices.Clone(truth)))
	}
	return t, err
}
