package stages

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/behaviour"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/examples"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/predict"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// validate forecasts each second split, and sets every run against its recording.
// It needs the whole cohort, and starts from the saved units, so an undivided run
// and a merge go through the very same steps.
func (r *run) validate(ctx context.Context) error {
	if !r.Shard.Whole() {
		return nil
	}
	var whole cohort.Intake
	study, err := store.Rows(ctx, r.folder, r.rowOptions(), r.head.Index.Subjects, func(s store.Subject) {
		if s.Input.Status == results.OK {
			whole.Add(cohort.IntakeOf(s, nil))
		}
	})
	if err != nil {
		return err
	}
	r.head.Cautions = append(r.head.Cautions, whole.Warnings()...)
	r.record.Synthetic = whole.Synthetic > 0
	if r.record.Synthetic && whole.Synthetic < whole.Read {
		r.head.Cautions = append(r.head.Cautions, fmt.Sprintf("%d of the %d recordings are synthetic, so the whole study is marked as synthetic.", whole.Synthetic, whole.Read))
	}
	fittedModels := r.record.Models
	if r.Settings.Fit == NoFit {
		fittedModels = nil
	}
	if err := predict.Study(ctx, study.Measures, fittedModels, &r.head, r.folder); err != nil {
		return err
	}
	repeatable := map[string]models.Resting{}
	for _, name := range r.record.Models {
		repeatable[name] = r.model(ctx, name)
	}
	source := examples.Source{
		Folder: r.folder, Index: r.head.Index, Seed: r.Settings.Seed, Solver: r.Settings.Solver,
		Model: func(name string) models.Resting { return repeatable[name] }, Workers: r.Workers,
	}
	if r.head.Examples, err = source.Pick(ctx, study.Measures); err != nil {
		return err
	}
	scorer := predict.DrivenScorer{Folder: r.folder, Workers: r.Workers, Model: source.Model}
	if r.head.Driven, err = scorer.Score(ctx, r.head.Index.Subjects, study.Measures); err != nil {
		return err
	}
	if r.record.Head, err = r.head.Save(r.folder); err != nil {
		return err
	}
	return r.summarise(ctx, study)
}

// rowOptions leave a compact study's predictions in the folder. They are a fifth of its memory.
func (r *run) rowOptions() store.RowOptions {
	return store.RowOptions{Workers: r.Workers, Packed: r.Compact, Predictions: !r.Compact}
}

// complete adds what holds for the whole study to its subjects' rows.
func (r *run) complete(study results.Study) results.Study {
	s := r.Settings
	study.Info = s.info()
	study.Synthetic = r.record.Synthetic
	study.Build = r.record.Build.Version
	if conditions := r.head.Index.Conditions; len(conditions) > 0 {
		study.Reference = cmp.Or(s.Reference, conditions[0])
	}
	return r.head.Complete(study)
}

// model returns the named model, or nil unless it behaves as the one that was run.
func (r *run) model(ctx context.Context, name string) models.Resting {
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
	return Summary{
		Results: study, Validation: study.Validate(), Refused: count(study.Inputs, results.Input.Refused),
		Usable: count(study.Splits, func(s results.Split) bool { return s.Status == results.OK }),
	}
}

func count[T any](rows []T, holds func(T) bool) (n int) {
	for _, row := range rows {
		if holds(row) {
			n++
		}
	}
	return n
}
