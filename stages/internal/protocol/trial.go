package protocol

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// Fitter fits a model to an observation.
type Fitter func(ctx context.Context, obs models.Observation) (fitted.Result, error)

// Trial is one model set against one split. Every fit to resting beats, in a study or alone, is one.
type Trial struct {
	Simulation
	Recorded hrv.Measures
}

// NewTrial starts the model from the split's inputs, and from the assignments name=value.
func NewTrial(model models.Resting, split Split, recorded hrv.Measures, seed uint64, set []string) Trial {
	obs := split.Observe(model, seed)
	_ = model.Spec().Set(obs.Start, set...) // Run reports a value out of range
	return Trial{Simulation{Model: model, Obs: obs, Split: split}, recorded}
}

// Run fits the model, unless fit is nil, and simulates it before and after. What
// goes wrong with the model, even a panic, is a status in the result.
func (t Trial) Run(ctx context.Context, fit Fitter) (p fitted.Patient, err error) {
	p = fitted.Patient{
		Split: t.Split.Number, Start: t.Split.Start, Length: t.Split.Length, Inputs: t.Split.Inputs,
		Recorded: fitted.Arm{Status: OK, Beats: t.Split.Beats, Measures: t.Recorded, Breath: t.Split.Breath},
	}
	p.Warnings = stretch.Texts(t.Split.Warnings)
	if t.Features {
		p.Alpha = AlphaIndex(t.Split.Beats, t.Measure)
	}
	failFit := func(status, reason string) {
		if fit != nil {
			p.Fitted = fitted.Arm{Status: status, Reason: reason}
			p.Fit = fitted.Result{Status: status, Reason: reason, CostStart: fitted.None(), Cost: fitted.None()}
		}
	}
	defer func() {
		if cause := recover(); cause != nil {
			p.Derived = fitted.Arm{Status: Crashed, Reason: CrashReason(cause)}
			err = nil
			failFit(Crashed, p.Derived.Reason)
		}
		if fit != nil {
			p.Fit.Judge(t.misses(ctx, p)...)
			err = cmp.Or(err, ctx.Err())
		}
	}()
	spec := t.Model.Spec()
	requests := []Request{{Values: t.Obs.Start, OffClock: spec.Thesis > 0}}
	if outside := spec.Check(t.Obs.Start); outside != nil {
		// A fit would stop at the end of the range, and pass that off as the person's value.
		failFit(OutOfBounds, outside.Error())
	} else if fit != nil {
		if p.Fit, err = t.fitWithUsefulBreath(ctx, fit); err != nil {
			return p, err
		}
		if t.Measure.DetrendLambda > 0 {
			p.Fit.Notes = append(p.Fit.Notes, "The fit aims at the beats without detrending, and is judged adequate on those; the measures shown are detrended.")
		}
		p.Fitted = (fitted.Arm{Status: p.Fit.Status, Reason: p.Fit.Reason})
		if p.Fit.Status == OK {
			// A fit to measures ends only at values whose full run it has verified.
			_, ownCost := t.Model.(models.Fittable)
			requests = append(requests, Request{Values: p.Fit.Values, Driven: p.Fit.Driven, Verified: !ownCost})
		}
	}
	arms, err := t.Arms(ctx, requests...)
	if err != nil {
		return p, err
	}
	p.Derived = arms[0]
	if len(arms) > 1 {
		p.Fitted = arms[1]
		if p.Fitted.Status != OK {
			// Values that give no usable run are not an estimate of anything.
			p.Fit.Status, p.Fit.Reason, p.Fit.Values, p.Fit.Parameters, p.Fit.Combinations = p.Fitted.Status, p.Fitted.Reason, nil, nil, nil
			p.Fit.Held, p.Fit.Driven = nil, false
		}
	}
	if p.Fit.Driven {
		p.Driven = Follow(t.Model, p.Fit.Values, t.Split)
	}
	return p, nil
}

// CrashReason words what recover returned.
func CrashReason(cause any) string {
	return fmt.Sprintf("a fault in the program, not in the recording: %v", cause)
}
