package signalfit

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/twostep"
)

// Outcome is a fit to one recording, by either Fit or FitTwoStep.
type Outcome struct {
	// Result is that of Fit. Unless its Status is OK, the methods of Outcome do not apply.
	Result fit.Result

	recording Recording
	start     models.Values
	steps     []twostep.Step // of FitTwoStep
	// scored holds the samples that were fitted, which lie in so many unbroken
	// stretches. modelled holds the fitted model's signals at the same times.
	scored, modelled models.Signals
	stretches        int
}

// prepared is the built-in model with its cost tied to one recording. The model's own
// Objective would infer the history again, and so ignore what the user said of it.
type prepared struct {
	models.Model
	recording *cr.Recording
}

func (p prepared) Objective(obs models.Observation) (models.Objective, error) {
	return p.recording.Objective(obs.Start), nil
}

func (r Recording) model() models.Fittable {
	if r.Model == nil {
		return cr.New()
	}
	return r.Model
}

func (r Recording) isBuiltIn() bool { return r.model() == cr.New() }

// prepare cuts the signals into the stretches that the built-in model is scored on.
func (r Recording) prepare(start models.Values) (*cr.Recording, error) {
	spec := r.model().Spec()
	if err := spec.Check(start); err != nil {
		return nil, err
	}
	tau, err := spec.Index("tau")
	if err != nil {
		return nil, err
	}
	recording, err := cr.NewRecording(r.Signals, r.History, start[tau])
	if err != nil {
		return nil, &data.FileError{Path: r.Path, Err: err}
	}
	return recording, nil
}

// Fit minimises the squared relative errors of both signals. Parameters that are not free keep start's values.
func Fit(ctx context.Context, r Recording, start models.Values, seed uint64, o fit.Options) (Outcome, error) {
	out := Outcome{recording: r, start: start}
	seed = rng.Derive(seed, "signals", strconv.Itoa(int(r.History)))
	obs := models.Observation{Signals: r.Signals, Start: start, Seed: seed}
	var err error
	if r.isBuiltIn() {
		err = out.fitBuiltIn(ctx, obs, o)
	} else {
		err = out.fitOther(ctx, obs, o)
	}
	if err != nil || out.Result.Status != results.OK {
		return out, err
	}
	if _, follows := out.Verdict(); follows {
		out.Result.Judge()
	} else {
		out.Result.Judge("the model does not follow the recording")
	}
	return out, nil
}

// fitBuiltIn fits the cardiorespiratory model, which starts afresh in each unbroken stretch.
func (o *Outcome) fitBuiltIn(ctx context.Context, obs models.Observation, options fit.Options) error {
	recording, err := o.recording.prepare(o.start)
	if err != nil {
		return err
	}
	o.Result, err = fit.Fit(ctx, prepared{cr.New(), recording}, obs, options)
	if err != nil || o.Result.Status != results.OK {
		return err
	}
	return o.predict(ctx, recording, o.Result.Values)
}

// FitTwoStep is the paper's estimator, held within the fit's bounds. It gives no intervals.
func FitTwoStep(ctx context.Context, r Recording, start models.Values) (Outcome, error) {
	out := Outcome{recording: r, start: start}
	if !r.isBuiltIn() {
		return out, fmt.Errorf("the two-step estimator is made for the cardiorespiratory model, not for %s",
			r.Model.Spec().Name)
	}
	recording, err := r.prepare(start)
	if err != nil {
		return out, err
	}
	costs, err := twostep.NewCosts(recording)
	if err != nil {
		return out, &data.FileError{Path: r.Path, Err: err}
	}
	steps, err := costs.Estimate(ctx, start, out.bound)
	if err != nil {
		return out, err
	}
	if math.IsInf(steps[0].Cost+steps[1].Cost, 0) {
		return out, fmt.Errorf("no values that the two-step estimator tried on %s gave a usable run", r.Path)
	}
	out.steps = steps[:]
	err = out.predict(ctx, recording, steps[1].Values)
	return out, err
}

// bound is the range searched for the parameter at position i, which holds its start.
func (o *Outcome) bound(i int) estimate.Bound {
	return paramspace.Range(cr.New().Spec().Params[i], o.start[i])
}

// predict keeps the scored samples, and the built-in model's signals at the values v.
func (o *Outcome) predict(ctx context.Context, recording *cr.Recording, v models.Values) (err error) {
	o.scored = recording.Scored()
	o.stretches = recording.Stretches()
	o.modelled, err = recording.Predict(ctx, v)
	return err
}

// fitOther fits a model by its own cost, and samples its run at the recording's times.
func (o *Outcome) fitOther(ctx context.Context, obs models.Observation, options fit.Options) (err error) {
	model := o.recording.Model
	t := obs.Signals.T
	o.Result, err = fit.Fit(ctx, model, obs, options)
	if err != nil || o.Result.Status != results.OK {
		return err
	}
	var drive models.Signals
	if volume := obs.Signals.Column(cr.LungVolume); volume != nil {
		drive = models.Signals{T: t, Columns: []models.Signal{{Name: cr.LungVolume, Values: volume}}}
	}
	run, err := model.Simulate(ctx, models.Run{
		Values:   o.Result.Values,
		Duration: t[len(t)-1],
		Drive:    drive,
		Seed:     obs.Seed,
	})
	if err != nil {
		return err
	}
	o.scored = obs.Signals
	o.modelled = models.Signals{T: t}
	o.stretches = 1
	for _, s := range comparedSignals {
		simulated := run.Signals.Column(s.column)
		if len(simulated) < 2 {
			return fmt.Errorf("%s simulates no %s", model.Spec().Name, s.column)
		}
		values := numeric.Resample(run.Signals.T, simulated, t)
		o.modelled.Columns = append(o.modelled.Columns, models.Signal{Name: s.column, Values: values})
	}
	return nil
}
