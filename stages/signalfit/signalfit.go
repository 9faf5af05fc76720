// Package signalfit fits the cardiorespiratory model to a table of pressure,
// heart rate and lung volume.
package signalfit

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/interp"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/twostep"
)

// Outcome is a fit to one recording, by either Fit or FitTwoStep.
type Outcome struct {
	// Result is that of Fit. Unless its Status is OK, the methods of Outcome do not apply.
	Result fit.Result

	recording        Recording
	start            models.Values
	steps            []twostep.Step // of FitTwoStep
	stretches        int
	scored, modelled models.Signals
}

// prepared is the model with the recording's history settled.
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

func (r Recording) prepare(start models.Values) (*cr.Recording, error) {
	spec := r.model().Spec()
	if r.model() != cr.New() {
		return nil, fmt.Errorf("the two-step estimator is made for the cardiorespiratory model, not for %s", spec.Name)
	}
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
	obs := models.Observation{Signals: r.Signals, Start: start, Seed: rng.Derive(seed, "signals", strconv.Itoa(int(r.History)))}
	if r.model() != cr.New() {
		return out.judged(out.fitOther(ctx, obs, o))
	}
	recording, err := r.prepare(start)
	if err != nil {
		return out, err
	}
	out.Result, err = fit.Fit(ctx, prepared{cr.New(), recording}, obs, o)
	if err != nil || out.Result.Status != results.OK {
		return out, err
	}
	return out.judged(out.compare(ctx, recording, out.Result.Values))
}

// FitTwoStep is the paper's estimator, held within the fit's bounds. It gives no intervals.
func FitTwoStep(ctx context.Context, r Recording, start models.Values) (Outcome, error) {
	out := Outcome{recording: r, start: start}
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
	return out, out.compare(ctx, recording, steps[1].Values)
}

// bound is the range searched for the parameter at position i, which holds its start.
func (o *Outcome) bound(i int) estimate.Bound {
	lo, hi := cr.New().Spec().Params[i].FitBounds()
	return estimate.Bound{Lo: min(lo, o.start[i]), Hi: max(hi, o.start[i])}
}

func (o *Outcome) compare(ctx context.Context, recording *cr.Recording, v models.Values) (err error) {
	o.scored, o.stretches = recording.Scored(), recording.Stretches()
	o.modelled, err = recording.Predict(ctx, v)
	return err
}

// fitOther fits a model by its own cost, and samples its run at the recording's times.
func (o *Outcome) fitOther(ctx context.Context, obs models.Observation, options fit.Options) (err error) {
	model, t := o.recording.Model, obs.Signals.T
	o.Result, err = fit.Fit(ctx, model, obs, options)
	if err != nil || o.Result.Status != results.OK {
		return err
	}
	var drive models.Signals
	if volume := obs.Signals.Column(cr.LungVolume); volume != nil {
		drive = models.Signals{T: t, Columns: []models.Signal{{Name: cr.LungVolume, Values: volume}}}
	}
	run, err := model.Simulate(ctx, models.Run{Values: o.Result.Values, Duration: t[len(t)-1], Drive: drive, Seed: obs.Seed})
	if err != nil {
		return err
	}
	o.scored = obs.Signals
	o.modelled = models.Signals{T: t}
	o.stretches = 1
	for _, s := range shownSignals {
		simulated := run.Signals.Column(s.name)
		values := make([]float64, len(t))
		if len(simulated) < 2 {
			return fmt.Errorf("%s simulates no %s", model.Spec().Name, s.name)
		}
		var line interp.PiecewiseLinear
		_ = line.Fit(run.Signals.T, simulated) // it returns no error
		for i := range values {
			values[i] = line.Predict(t[i])
		}
		o.modelled.Columns = append(o.modelled.Columns, models.Signal{Name: s.name, Values: values})
	}
	return nil
}

// judged returns the outcome with its fit judged, unless there is an error or no fit.
func (o *Outcome) judged(err error) (Outcome, error) {
	if err != nil || o.Result.Status != results.OK {
		return *o, err
	}
	if _, follows := o.Verdict(); follows {
		o.Result.Judge()
	} else {
		o.Result.Judge("the model does not follow the recording")
	}
	return *o, nil
}
