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

// RowOptions say how a study's rows are read into memory.
type RowOptions struct {
	Workers     int
	Packed      bool // the measures, by hrv.Measures.Pack
	Predictions bool // are wanted beside the forecasts
}

// Open reads the head of a finished study, and the rows of its subjects.
func (r Record) Open(ctx context.Context, f folder.Folder, o RowOptions) (head Head, study results.Study, err error) {
	head, err = folder.Load[Head](f, r.Head)
	if err == nil {
		study, err = Rows(ctx, f, o, head.Index.Subjects, func(Subject) {})
	}
	if err == nil {
		err = head.AddForecasts(ctx, f, &study, o)
	}
	return head, study, withRemedy(err)
}

func withRemedy(err error) error {
	if errors.Is(err, folder.ErrAbsent) || errors.Is(err, folder.ErrDamaged) {
		return fmt.Errorf("%w; repeat the command that made the folder, which redoes only what is lost", err)
	}
	return err
}

// Person is all of one person's units.
type Person struct {
	Subject
	Trials []Trial
}

// Load reads the units that ref names.
func Load(f folder.Folder, ref Ref) (s Person, err error) {
	pack, err := f.Pack(ref.Subject)
	if err != nil {
		return s, err
	}
	if s.Subject, err = folder.Load[Subject](pack, ref.Key); err != nil {
		return s, err
	}
	s.Trials = make([]Trial, len(ref.Models))
	for i, key := range ref.Models {
		if s.Trials[i], err = folder.Load[Trial](pack, key); err != nil {
			return s, err
		}
	}
	s.exclude(ref.Repeats)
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
func Rows(ctx context.Context, f folder.Folder, o RowOptions, refs []Ref, see func(Subject)) (study results.Study, err error) {
	g := newGatherer(o.Packed)
	study = roomFor(refs)
	err = Each(ctx, f, o.Workers, refs, func(p Person) error {
		see(p.Subject)
		g.add(&study, p)
		return nil
	})
	return study, err
}

// Complete adds the cohort-wide results to the subjects' own rows.
func (head Head) Complete(study results.Study) results.Study {
	study.Models = head.Index.Specs
	study.Notes = head.Notes
	study.Cautions = head.Cautions
	study.Conditions = head.Index.Conditions
	if warning := head.Index.RepeatWarning(); warning != "" {
		study.Cautions = append([]string{warning}, study.Cautions...)
	}
	study.Sensitivity = head.Index.Sensitivity
	study.Examples = head.Examples
	study.Driven = head.Driven
	study.Inputs = append(study.Inputs, head.Omitted...)
	slices.SortStableFunc(study.Inputs, func(a, b results.Input) int {
		return cmp.Or(strings.Compare(a.Subject, b.Subject), slices.Index(study.Conditions, a.Condition)-slices.Index(study.Conditions, b.Condition), cmp.Compare(a.File, b.File))
	})
	// Format 1 kept these in the head itself.
	study.Measures = append(study.Measures, head.Forecasts...)
	study.Predictions = append(study.Predictions, head.Predictions...)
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
