package stages

import (
	"context"
	"errors"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/roster"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// Fit is the study of one person and one model, without a run folder. It returns
// the outcome on each usable split of each condition. Of search it takes what
// Settings does not hold: MaxEvaluations, Profiles and CheckpointDir.
func Fit(ctx context.Context, study Study, search fit.Options) ([]fitted.Patient, error) {
	r, err := planSingleFit(study)
	if err != nil {
		return nil, err
	}
	recordings, err := r.readAll(ctx)
	if err != nil {
		return nil, err
	}
	splits, err := r.usableSplits(recordings)
	if err != nil {
		return nil, err
	}

	model := r.models[0]
	var selection fit.Selection
	if _, hasOwnCost := model.Resting.(models.Fittable); !hasOwnCost {
		selection = r.rank(ctx, &model)
		if model.NeedsChoice() {
			model.Free = selection.Free
		}
	}

	record := r.describe(recordings)
	search.Workers = max(r.Workers/len(splits), 1) // the splits share the cores
	outcomes := make([]fitted.Patient, len(splits))
	err = parallel.Each(ctx, r.Workers, len(splits), func(ctx context.Context, i int) error {
		outcome, err := r.fitSplit(ctx, model, splits[i], search)
		outcome.Record = record
		outcome.Selection = selection
		outcomes[i] = outcome
		return err
	})
	return outcomes, err
}

func planSingleFit(study Study) (*run, error) {
	study.Out = "none" // plan asks for a folder, but a single fit never opens it
	r, err := study.plan()
	if err != nil {
		return nil, err
	}
	onePerson := r.entries[0].Subject == r.entries[len(r.entries)-1].Subject // they are sorted by subject
	if !onePerson || len(r.models) != 1 || r.Settings.Fit == NoFit {
		return nil, &SettingsError{errors.New("a fit takes one person, one model and a method")}
	}
	return r, nil
}

// readAll cuts and measures every recording. Unlike a study, it stops at one that is refused.
func (r *run) readAll(ctx context.Context) ([]store.Subject, error) {
	r.tellOmitted()
	recordings := make([]store.Subject, len(r.entries))
	keep := func(_ context.Context, i int, recording data.Recording, refusal error) error {
		recordings[i], refusal = r.cutAndMeasure(r.entries[i], recording, refusal)
		return refusal
	}
	err := r.reader().Each(ctx, r.entries, keep)
	return recordings, err
}

// splitToFit is a split that can be fitted, with the recording that it was cut from.
type splitToFit struct {
	split     store.Split
	recording store.Subject
}

// usableSplits warns of each excluded split. If all are excluded, the first one's reason is the error.
func (r *run) usableSplits(recordings []store.Subject) ([]splitToFit, error) {
	var usable []splitToFit
	var exclusions []string
	for i, recording := range recordings {
		for _, split := range recording.Splits {
			if split.Usable() {
				usable = append(usable, splitToFit{split, recording})
				continue
			}
			s := split.Split
			exclusion := fmt.Sprintf("%s, %.6g to %.6g s: %s", r.entries[i].Path, s.Start, s.Start+s.Length, s.Explain())
			exclusions = append(exclusions, exclusion)
		}
	}
	if usable == nil {
		return nil, errors.New(exclusions[0])
	}
	for _, exclusion := range exclusions {
		r.Progress.Warn("excluded " + exclusion)
	}
	return usable, nil
}

// fitSplit makes one trial, with the further details that the page of a single fit shows.
func (r *run) fitSplit(ctx context.Context, m roster.Model, s splitToFit, search fit.Options) (fitted.Patient, error) {
	trial := r.trial(m, s.split)
	trial.Features = true
	outcome, err := trial.Run(ctx, r.fitter(m, search))
	outcome.Subject = s.recording.Input.Subject
	outcome.Condition = s.recording.Input.Condition
	outcome.Notes = s.recording.Input.Notes
	outcome.Synthetic = s.recording.Synthetic
	outcome.Settings = r.Settings.Declared().Values()

	lfLow := r.Settings.Measure.LF.Low
	if outcome.Inputs.SF < lfLow && protocol.TakesSF(m.Resting) {
		outcome.Warnings = append(outcome.Warnings, fmt.Sprintf(
			"before the fit, the slow peak sf is under the LF band, as is usual without paced breathing; "+
				"%s keeps it within that band",
			option.SFMin.Withf("%g", lfLow)))
	}
	return outcome, err
}

// describe returns what was done to the recordings before any fit.
func (r *run) describe(recordings []store.Subject) *results.Study {
	record := &results.Study{Info: r.Settings.info()}
	record.Build = r.record.Build.Version
	for _, recording := range recordings {
		record.Synthetic = record.Synthetic || recording.Synthetic
		record.Inputs = append(record.Inputs, recording.Input)
		for _, split := range recording.Splits {
			record.Splits = append(record.Splits, split.Row(recording.Input))
		}
	}
	return record
}
