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
	Recorded hrv.Measures // the split's own
}

// NewTrial starts the model from the split's inputs, and from the assignments name=value.
func NewTrial(model models.Resting, split Split, recorded hrv.Measures, seed uint64, set []string) Trial {
	obs := split.Observe(model, seed)
	_ = model.Spec().Set(obs.Start, set...) // Run reports a value out of range
	return Trial{Simulation{Model: model, Obs: obs, Split: split}, recorded}
}

// Run fits the model, unless fit is nil, and simulates it before and after. What
// goes wrong with the model, even a panic, is a status in the result.
func (t Trial) Run(ctx context.Context, fit Fitter) (fitted.Patient, error) {
	p := fitted.Patient{
		Split:    t.Split.Number,
		Start:    t.Split.Start,
		Length:   t.Split.Length,
		Inputs:   t.Split.Inputs,
		Recorded: fitted.Arm{Status: OK, Beats: t.Split.Beats, Measures: t.Recorded, Breath: t.Split.Breath},
		Warnings: stretch.Texts(t.Split.Warnings),
	}
	if t.Features {
		p.Alpha = AlphaIndex(t.Split.Beats, t.Measure)
	}
	err := t.fitAndSimulate(ctx, fit, &p)
	if fit == nil {
		return p, err
	}
	p.Fit.Judge(t.inadequacies(ctx, p)...)
	return p, cmp.Or(err, ctx.Err())
}

// fitAndSimulate fills in p's fit and its arms.
func (t Trial) fitAndSimulate(ctx context.Context, fit Fitter, p *fitted.Patient) error {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		p.Derived = fitted.Arm{Status: Crashed, Reason: CrashReason(cause)}
		if fit != nil {
			p.Fitted = p.Derived
			p.Fit = FailedFit(Crashed, p.Derived.Reason)
		}
	}()

	requests := []Request{{Values: t.Obs.Start, OffClock: t.Model.Spec().Thesis > 0}}
	if fit != nil {
		var err error
		p.Fit, err = t.fit(ctx, fit)
		if err != nil {
			return err
		}
		p.Fitted = fitted.Arm{Status: p.Fit.Status, Reason: p.Fit.Reason} // which stays if the fit has failed
		if p.Fit.Status == OK {
			requests = append(requests, t.fittedRequest(p.Fit))
		}
	}

	arms, err := t.Arms(ctx, requests...)
	if err != nil {
		return err
	}
	p.Derived = arms[0]
	if len(arms) == 1 {
		return nil
	}
	p.Fitted = arms[1]
	if p.Fitted.Status != OK {
		withdrawEstimates(&p.Fit, p.Fitted)
	}
	if p.Fit.Driven {
		p.Driven = Follow(t.Model, p.Fit.Values, t.Split)
	}
	return nil
}

const detrendingNote = "The fit aims at the beats without detrending, and is judged adequate on those; " +
	"the measures shown are detrended."

// fit fits the model, unless the split's own inputs lie outside the model's range. A fit
// would then stop at the end of the range, and pass that off as the person's value.
func (t Trial) fit(ctx context.Context, fit Fitter) (fitted.Result, error) {
	if outside := t.Model.Spec().Check(t.Obs.Start); outside != nil {
		return FailedFit(OutOfBounds, outside.Error()), nil //nolint:nilerr // it is a status, and stops no study
	}
	result, err := t.fitWithUsefulBreath(ctx, fit)
	if t.Measure.DetrendLambda > 0 {
		result.Notes = append(result.Notes, detrendingNote)
	}
	return result, err
}

// fittedRequest asks for the arm of a fit that has succeeded. A fit to the measures ends only at
// values whose full run it has verified. A fit by a model's own cost makes no such run.
func (t Trial) fittedRequest(result fitted.Result) Request {
	_, hasOwnCost := t.Model.(models.Fittable)
	return Request{Values: result.Values, Driven: result.Driven, Verified: !hasOwnCost}
}

// withdrawEstimates fails a fit whose arm has failed. Values that give no usable run are no estimate of anything.
func withdrawEstimates(result *fitted.Result, arm fitted.Arm) {
	result.Status = arm.Status
	result.Reason = arm.Reason
	result.Values = nil
	result.Parameters = nil
	result.Combinations = nil
	result.Held = nil
	result.Driven = false
}

// FailedFit returns the result of a fit that could not be made.
func FailedFit(status, reason string) fitted.Result {
	return fitted.Result{Status: status, Reason: reason, CostStart: fitted.None(), Cost: fitted.None()}
}

// CrashReason puts in words what recover returned.
func CrashReason(cause any) string {
	return fmt.Sprintf("a fault in the program, not in the recording: %v", cause)
}
