package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Open reads a finished study's record and head, and the rows of its subjects.
func Open(ctx context.Context, f folder.Folder, workers int) (r Record, head Head, study results.Study, err error) {
	if r, err = Finished(f); err != nil {
		return r, head, study, err
	}
	if head, err = folder.Load[Head](f, r.Head); err == nil {
		study, err = Rows(ctx, f, workers, head.Index.Subjects, func(Subject) {})
	}
	if errors.Is(err, folder.ErrAbsent) || errors.Is(err, folder.ErrDamaged) {
		err = fmt.Errorf("%w; repeat the command that made the folder, which redoes only what is lost", err)
	}
	return r, head, study, err
}

// Person is all of one person's units.
type Person struct {
	Subject
	Trials []Trial
}

// Load reads the units that ref names.
func Load(f folder.Folder, ref Ref) (s Person, err error) {
	if s.Subject, err = folder.Load[Subject](f, ref.Key); err != nil {
		return s, err
	}
	s.Trials = make([]Trial, len(ref.Models))
	for i, key := range ref.Models {
		if s.Trials[i], err = folder.Load[Trial](f, key); err != nil {
			return s, err
		}
	}
	return s, nil
}

// Each calls do in order, loading a few subjects at a time to bound memory.
func Each(ctx context.Context, f folder.Folder, workers int, refs []Ref, do func(Person) error) error {
	for batch := range slices.Chunk(refs, 4*workers) {
		loaded := make([]Person, len(batch))
		if err := parallel.Each(ctx, workers, len(batch), func(_ context.Context, i int) (err error) {
			loaded[i], err = Load(f, batch[i])
			return err
		}); err != nil {
			return err
		}
		for _, s := range loaded {
			if err := do(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// Rows returns the rows that each subject gives alone, and shows each to see.
func Rows(ctx context.Context, f folder.Folder, workers int, refs []Ref, see func(Subject)) (study results.Study, err error) {
	err = Each(ctx, f, workers, refs, func(s Person) error {
		see(s.Subject)
		study.Inputs = append(study.Inputs, s.Input)
		for _, split := range s.Splits {
			study.Splits = append(study.Splits, splitRow(s.Input, split))
			study.Measures = append(study.Measures, recordedRow(s.Input, split))
		}
		for _, m := range s.Trials {
			for _, arm := range m.Arms {
				study.Measures = append(study.Measures, armRow(arm))
			}
			if m.Fit.Model != "" {
				study.Fits = append(study.Fits, m.Fit)
			}
			study.Parameters = append(study.Parameters, m.Parameters...)
		}
		return nil
	})
	return study, err
}

// Complete adds the cohort-wide results to the subjects' own rows.
func (head Head) Complete(study results.Study) results.Study {
	study.Models, study.Notes, study.Cautions = head.Index.Specs, head.Notes, head.Cautions
	study.Conditions = head.Index.Conditions
	study.Sensitivity, study.Predictions, study.Examples = head.Index.Sensitivity, head.Predictions, head.Examples
	study.Inputs = append(study.Inputs, head.Omitted...)
	slices.SortStableFunc(study.Inputs, func(a, b results.Input) int {
		return cmp.Or(strings.Compare(a.Subject, b.Subject), slices.Index(study.Conditions, a.Condition)-slices.Index(study.Conditions, b.Condition), cmp.Compare(a.File, b.File))
	})
	study.Measures = append(study.Measures, head.Forecasts...)
	order := keyOrder(head.Index.Specs, head.Index.Conditions)
	slices.SortFunc(study.Measures, func(a, b results.Measures) int { return order(a.Key, b.Key) })
	return study
}

// keyOrder sorts by subject, condition, split, model (none first, then as in specs) and arm.
func keyOrder(specs []models.Spec, conditions []string) func(a, b results.Key) int {
	place := map[string]int{"": math.MinInt}
	for i, spec := range specs {
		place[spec.Name] = i
	}
	arms := []results.Arm{results.Recorded, results.Derived, results.Fitted, results.Predicted, results.Persistence}
	return func(a, b results.Key) int {
		if c := cmp.Or(strings.Compare(a.Subject, b.Subject), slices.Index(conditions, a.Condition)-slices.Index(conditions, b.Condition), cmp.Compare(a.Split, b.Split)); c != 0 {
			return c
		}
		return cmp.Or(cmp.Compare(place[a.Model], place[b.Model]), cmp.Compare(slices.Index(arms, a.Arm), slices.Index(arms, b.Arm)))
	}
}
