package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/roster"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// fit hands on how a model is fitted to a split, given the options that only its caller knows.
func (r *run) fit(context.Context) error {
	r.fitter = func(m roster.Model, o fit.Options) protocol.Fitter {
		if r.Settings.Fit == NoFit {
			return nil
		}
		o.Method = r.Settings.Fit
		o.Starts = r.Settings.Starts
		o.Free = m.Free
		o.Solver = m.Solver
		return func(ctx context.Context, obs models.Observation) (fit.Result, error) {
			if failure := m.Unranked; failure != nil && m.NeedsChoice() {
				return fit.Result{Status: failure.Status, Reason: failure.Reason, CostStart: fitted.None(), Cost: fitted.None()}, nil
			}
			return fit.Fit(ctx, m.Resting, obs, o)
		}
	}
	return nil
}

// Fit is the study of one person and one model, without a run folder. It returns
// the outcome on each usable split of each condition. Of search it takes what
// Settings does not hold: MaxEvaluations, Profiles and CheckpointDir.
func Fit(ctx context.Context, study Study, search fit.Options) ([]fitted.Patient, error) {
	study.Out = "none"
	r, err := study.plan()
	if err == nil && (r.entries[0].Subject != r.entries[len(r.entries)-1].Subject || len(r.models) != 1 || r.Settings.Fit == NoFit) {
		err = &SettingsError{errors.New("a fit takes one person, one model and a method")}
	}
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(r.ingest(ctx), r.fit(ctx)); err != nil {
		return nil, err
	}
	subjects := make([]store.Subject, len(r.entries))
	if err := r.read(ctx, func(_ context.Context, i int, recording data.Recording, refusal error) error {
		subjects[i], refusal = r.subject(r.entries[i], recording, refusal)
		return refusal
	}); err != nil {
		return nil, err
	}
	var (
		m          = &r.models[0]
		trials     []protocol.Trial
		inputs     []store.Subject
		exclusions []string
	)
	for i, subject := range subjects {
		for _, split := range subject.Splits {
			if s := split.Split; split.Usable() {
				trials = append(trials, r.trial(*m, split))
				inputs = append(inputs, subject)
			} else {
				exclusions = append(exclusions, fmt.Sprintf("%s, %.6g to %.6g s: %s", r.entries[i].Path, s.Start, s.Start+s.Length, s.Explain()))
			}
		}
	}
	if trials == nil {
		return nil, errors.New(exclusions[0])
	}
	for _, exclusion := range exclusions {
		r.Progress.Warn("excluded " + exclusion)
	}
	var selection fit.Selection
	if _, ownCost := m.Resting.(models.Fittable); !ownCost {
		selection = r.rank(ctx, m)
		if m.NeedsChoice() {
			m.Free = selection.Free
		}
	}
	record := r.describe(subjects)
	outcomes := make([]fitted.Patient, len(trials))
	search.Workers = max(r.Workers/len(trials), 1)
	return outcomes, parallel.Each(ctx, r.Workers, len(trials), func(ctx context.Context, i int) (err error) {
		p, in := &outcomes[i], inputs[i].Input
		trials[i].Features = true
		*p, err = trials[i].Run(ctx, r.fitter(*m, search))
		p.Subject = in.Subject
		p.Condition = in.Condition
		p.Notes = in.Notes
		p.Synthetic = inputs[i].Synthetic
		if lf := r.Settings.Measure.LF.Low; p.Inputs.SF < lf && protocol.TakesSF(m.Resting) {
			p.Warnings = append(p.Warnings, fmt.Sprintf("before the fit, the slow peak sf is under the LF band, as is usual without paced breathing; --sf-min %g keeps it within", lf))
		}
		p.Record = record
		p.Selection, p.Settings = selection, r.Settings.Declared().Values()
		return err
	})
}

// describe returns what was done to the recordings before any fit.
func (r *run) describe(subjects []store.Subject) *results.Study {
	record := &results.Study{Info: r.Settings.info()}
	record.Build = r.record.Build.Version
	for _, subject := range subjects {
		record.Synthetic = record.Synthetic || subject.Synthetic
		record.Inputs = append(record.Inputs, subject.Input)
		for _, split := range subject.Splits {
			record.Splits = append(record.Splits, split.Row(subject.Input))
		}
	}
	return record
}
