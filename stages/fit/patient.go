package fit

import (
	"cmp"
	"context"
	"errors"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// PatientOptions steer Patient.
type PatientOptions struct {
	Options
	Subject       string
	Start, Length float64 // of the stretch to fit, s; the default length is 300
	Clean         hrv.CleanOptions
	SFMin         float64 // floor of the search for sf, Hz
	Breathing     models.Breathing
	Set           []string // assignments name=value that replace nominal and derived values
	Seed          uint64
}

// Check reports a stretch or a floor that cannot be used.
func (o PatientOptions) Check() error {
	return protocol.Declared(&o.Start, &o.Length, &o.SFMin).Check()
}

// Patient fits a resting model to one stretch of a series, as a study does to a
// subject's first split, and simulates it before and after the fit. Unlike a study
// it also fits a rhythm that is not sinus, with a warning; such a fit is never adequate.
func Patient(ctx context.Context, model models.Resting, recording hrv.Series, o PatientOptions) (fitted.Patient, error) {
	o.Length = cmp.Or(o.Length, splitLength)
	if err := o.Check(); err != nil {
		return fitted.Patient{}, err
	}
	spec := model.Spec()
	if err := spec.Set(spec.Defaults(), o.Set...); err != nil {
		return fitted.Patient{}, err
	}
	cut := protocol.Cut{
		Options:   stretch.Options{Start: o.Start, Clean: o.Clean, Breathing: o.Breathing},
		Length:    o.Length,
		Count:     1,
		SFMin:     o.SFMin,
		AnyRhythm: true,
	}
	split := cut.Splits(recording)[0]
	if split.Status != protocol.OK {
		return fitted.Patient{}, errors.New(split.Reason)
	}
	trial := protocol.NewTrial(model, split, split.Measure(hrv.Options{}), o.Seed, o.Set)
	trial.Solver = o.Solver
	var selection Selection
	p, err := trial.Run(ctx, func(ctx context.Context, obs models.Observation) (r Result, err error) {
		selection, r, err = o.selectAndFit(ctx, model, obs)
		return r, err
	})
	p.Subject = o.Subject
	p.Selection = selection
	return p, err
}

// selectAndFit ranks the parameters of a model without a cost of its own, for the page, and then fits the model.
func (o PatientOptions) selectAndFit(ctx context.Context, model models.Model, obs models.Observation) (
	selection Selection, r Result, err error,
) {
	if !hasOwnCost(model) {
		conditions := Conditions{Set: o.Set, Seed: o.Seed, Workers: o.Workers}
		selection, err = Select(ctx, model, SelectOptions{Conditions: conditions, Free: o.Free})
		if err != nil {
			return selection, r, err
		}
	}
	if NeedsChoice(model, o.Free) {
		o.Free = selection.Free
	}
	r, err = Fit(ctx, model, obs, o.Options)
	return selection, r, err
}
