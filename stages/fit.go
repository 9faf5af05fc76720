package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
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
		o.Method, o.Starts, o.Free, o.Solver = r.Settings.Fit, r.Settings.Starts, m.Free, m.Solver
		return func(ctx context.Context, obs models.Observation) (fit.Result, error) {
			if failure := m.Unranked; failure != nil && m.NeedsChoice() {
				return fit.Result{Status: failure.Status, Reason: failure.Reason, CostStart: fitted.None(), Cost: fitted.None()}, nil
			}
			return fit.Fit(ctx, m.Resting, obs, o)
		}
	}
	return nil
}

// Fit is the study of one recording and one model, without a run folder. It
// returns the outcome on each usable split. Of search it takes what Settings does
// not hold: MaxEvaluations, Profiles and CheckpointDir.
func Fit(ctx context.Context, study Study, search fit.Options) ([]fitted.Patient, error) {
	study.Out = "none"
	r, err := study.plan()
	if err == nil && (len(r.entries) != 1 || len(r.models) != 1 || r.Settings.Fit == NoFit) {
		err = &SettingsError{errors.New("a fit takes one recording, one model and a method")}
	}
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(r.ingest(ctx), r.fit(ctx)); err != nil {
		return nil, err
	}
	var subject store.Subject
	if err := r.read(ctx, func(_ context.Context, i int, recording data.Recording, refusal error) error {
		subject = r.subject(r.entries[i], recording, refusal)
		return refusal
	}); err != nil {
		return nil, err
	}
	if first := subject.Splits[0].Split; !slices.ContainsFunc(subject.Splits, store.Split.Usable) {
		return nil, fmt.Errorf("%s: %s", r.entries[0].Path, first.Reason)
	}
	m := &r.models[0]
	var selection fit.Selection
	if m.NeedsChoice() {
		selection = r.rank(ctx, m)
		m.Free = selection.Free
	}
	var outcomes []fitted.Patient
	search.Workers = r.Workers
	for _, split := range subject.Splits {
		if !split.Usable() {
			r.Progress.Warn(fmt.Sprintf("excluded split %d: %s", split.Split.Number, split.Split.Reason))
			continue
		}
		p, err := r.trial(*m, subject, split).Run(ctx, r.fitter(*m, search))
		if err != nil {
			return nil, err
		}
		p.Subject, p.Synthetic, p.Notes, p.Recorded.Measures = subject.Input.Subject, subject.Synthetic, subject.Input.Notes, split.Measures
		p.Selection, p.Settings = selection, r.Settings.Declared().Values()
		outcomes = append(outcomes, p)
	}
	return outcomes, nil
}
