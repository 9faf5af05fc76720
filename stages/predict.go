package stages

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/behaviour"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/examples"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/predict"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// predictAndValidate forecasts each second split, and sets every arm against its recording.
// It needs the whole cohort, and starts from the saved units, so an undivided run
// and a merge go through the very same steps.
func (r *run) predictAndValidate(ctx context.Context) error {
	study, err := r.loadRows(ctx)
	if err != nil {
		return err
	}
	fittedModels := r.record.Models
	if r.Settings.Fit == NoFit {
		fittedModels = nil
	}
	if err := predict.Study(ctx, study.Measures, fittedModels, &r.head, r.folder); err != nil {
		return err
	}
	if err := r.rerunModels(ctx, study.Measures); err != nil {
		return err
	}
	r.record.Head, err = r.head.Save(r.folder)
	if err != nil {
		return err
	}
	return r.summarise(ctx, study)
}

// loadRows gathers every subject's rows, and notes the cautions that hold for the whole cohort.
func (r *run) loadRows(ctx context.Context) (results.Study, error) {
	var intake cohort.Intake // of all shards, which r.intake is not
	study, err := store.Rows(ctx, r.folder, r.rowOptions(), r.head.Index.Subjects, func(s store.Subject) {
		if s.Input.Status == results.OK {
			intake.Add(cohort.IntakeOf(s, nil))
		}
	})
	if err != nil {
		return study, err
	}
	r.head.Cautions = append(r.head.Cautions, intake.Warnings()...)
	r.record.Synthetic = intake.Synthetic > 0
	if r.record.Synthetic && intake.Synthetic < intake.Read {
		r.head.Cautions = append(r.head.Cautions, fmt.Sprintf(
			"%d of the %d recordings %s synthetic, so the whole study is marked as synthetic.",
			intake.Synthetic, intake.Read, words.Verb(intake.Synthetic, "is", "are")))
	}
	return study, nil
}

// rerunModels adds the results for which the models must be run again: the signals of
// the report's examples, and what other people's fits predict from a person's breath.
func (r *run) rerunModels(ctx context.Context, rows []results.Measures) (err error) {
	byName := map[string]models.Resting{}
	for _, name := range r.record.Models {
		byName[name] = r.modelThatRan(ctx, name)
	}
	source := examples.Source{
		Folder:  r.folder,
		Index:   r.head.Index,
		Seed:    r.Settings.Seed,
		Solver:  r.Settings.Solver,
		Models:  byName,
		Workers: r.Workers,
	}
	r.head.Examples, err = source.Pick(ctx, rows)
	if err != nil {
		return err
	}
	scorer := predict.DrivenScorer{Folder: r.folder, Workers: r.Workers, Models: byName}
	r.head.Driven, err = scorer.Score(ctx, r.head.Index.Subjects, rows)
	return err
}

// summarise validates the study whose head is saved.
func (r *run) summarise(ctx context.Context, study results.Study) error {
	o := r.rowOptions()
	if err := r.head.AddForecasts(ctx, r.folder, &study, o); err != nil {
		return err
	}
	r.summary = Summarise(r.withStudyInfo(study))
	if o.Predictions {
		return nil // Summarise has scored them
	}
	return r.head.ScoreForecasts(ctx, r.folder, r.summary.Results.Info, &r.summary.Validation)
}

// rowOptions leave a compact study's predictions in the folder. They are a fifth of its memory.
func (r *run) rowOptions() store.RowOptions {
	return store.RowOptions{Workers: r.Workers, Packed: r.Compact, Predictions: !r.Compact}
}

// withStudyInfo adds what holds for the whole study to its subjects' rows.
func (r *run) withStudyInfo(study results.Study) results.Study {
	study.Info = r.Settings.info()
	study.Synthetic = r.record.Synthetic
	study.Build = r.record.Build.Version
	if conditions := r.head.Index.Conditions; len(conditions) > 0 {
		study.Reference = cmp.Or(r.Settings.Reference, conditions[0])
	}
	return r.head.Complete(study)
}

// modelThatRan finds the named model among the caller's and the built-in ones. It returns
// nil unless one behaves as the model that made the units, which a merge may not have.
func (r *run) modelThatRan(ctx context.Context, name string) models.Resting {
	candidates := slices.Clone(r.Models)
	if builtIn, err := catalog.Find(name); err == nil {
		if resting, ok := builtIn.(models.Resting); ok {
			candidates = append(candidates, resting)
		}
	}
	for _, m := range candidates {
		if m.Spec().Name == name && behaviour.Of(ctx, m) == r.record.Behaviour[name] {
			return m
		}
	}
	return nil
}

// Summarise validates a study that Open returned.
func Summarise(study results.Study) Summary {
	summary := Summary{Results: study, Validation: study.Validate()}
	for _, input := range study.Inputs {
		if input.Refused() {
			summary.Refused++
		}
	}
	for _, split := range study.Splits {
		if split.Status == results.OK {
			summary.Usable++
		}
	}
	return summary
}
