package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
func (r Record) Open(ctx context.Context, f folder.Folder, o RowOptions) (Head, results.Study, error) {
	head, err := folder.Load[Head](f, r.Head)
	if err != nil {
		return head, results.Study{}, withRemedy(err)
	}
	study, err := Rows(ctx, f, o, head.Index.Subjects, func(Subject) {})
	if err != nil {
		return head, study, withRemedy(err)
	}
	err = head.AddForecasts(ctx, f, &study, o)
	return head, study, withRemedy(err)
}

// isLost reports whether an error is about a unit that must be made again.
func isLost(err error) bool {
	return errors.Is(err, folder.ErrAbsent) || errors.Is(err, folder.ErrDamaged)
}

func withRemedy(err error) error {
	if isLost(err) {
		return fmt.Errorf("%w; repeat the command that made the folder, which redoes only what is lost", err)
	}
	return err
}

// Person is all the units of one subject in one condition.
type Person struct {
	Subject
	Trials []Trial
}

// Load reads the units that ref names. The splits that it lists as repeats come out excluded.
func Load(f folder.Folder, ref Ref) (Person, error) {
	pack, err := f.Pack(ref.Subject)
	if err != nil {
		return Person{}, err
	}
	subject, err := folder.Load[Subject](pack, ref.Key)
	if err != nil {
		return Person{}, err
	}
	p := Person{Subject: subject}
	for _, key := range ref.Models {
		trial, err := folder.Load[Trial](pack, key)
		if err != nil {
			return Person{}, err
		}
		p.Trials = append(p.Trials, trial)
	}
	p.exclude(ref.Repeats)
	return p, nil
}

// loadsForEachWorker is how many subjects each worker loads at a time. It bounds the memory.
const loadsForEachWorker = 4

// Each loads the subjects in parallel, a few at a time, and calls do on them in order.
func Each(ctx context.Context, f folder.Folder, workers int, refs []Ref, do func(Person) error) error {
	for batch := range slices.Chunk(refs, loadsForEachWorker*workers) {
		loaded := make([]Person, len(batch))
		err := parallel.Each(ctx, workers, len(batch), func(_ context.Context, i int) (err error) {
			loaded[i], err = Load(f, batch[i])
			return err
		})
		if err != nil {
			return err
		}
		for _, p := range loaded {
			if err := do(p); err != nil {
				return err
			}
		}
	}
	return nil
}

// Rows returns the rows that each subject gives alone. It calls visit on each subject as it is loaded.
func Rows(ctx context.Context, f folder.Folder, o RowOptions, refs []Ref, visit func(Subject)) (results.Study, error) {
	g := newGatherer(o.Packed)
	study := roomFor(refs)
	err := Each(ctx, f, o.Workers, refs, func(p Person) error {
		visit(p.Subject)
		g.add(&study, p)
		return nil
	})
	return study, err
}

// Splits loads the beats of the splits that keys name by subject, condition and number, in the tables' order.
func (index Index) Splits(ctx context.Context, f folder.Folder, workers int, keys []results.Key) ([]results.Example, error) {
	type recording struct{ subject, condition string }
	numbers := map[recording][]int{}
	for _, key := range keys {
		of := recording{key.Subject, key.Condition}
		numbers[of] = append(numbers[of], key.Split)
	}
	var refs []Ref
	for _, ref := range index.Subjects {
		if numbers[recording{ref.Subject, ref.Condition}] != nil {
			refs = append(refs, ref)
		}
	}

	var splits []results.Example
	err := Each(ctx, f, workers, refs, func(p Person) error {
		wanted := numbers[recording{p.Input.Subject, p.Input.Condition}]
		for _, split := range p.Splits {
			if slices.Contains(wanted, split.Split.Number) {
				splits = append(splits, results.Example{
					Subject:   p.Input.Subject,
					Condition: p.Input.Condition,
					Split:     split.Split.Number,
					Beats:     p.Beats(split),
				})
			}
		}
		return nil
	})
	return splits, err
}

// Complete adds the cohort-wide results to the subjects' own rows, and puts all in the tables' order.
func (head Head) Complete(study results.Study) results.Study {
	study.Models = head.Index.Specs
	study.Conditions = head.Index.Conditions
	study.Sensitivity = head.Index.Sensitivity
	study.Examples = head.Examples
	study.Driven = head.Driven
	study.Notes = head.Notes
	study.Cautions = head.Cautions
	if warning := head.Index.RepeatWarning(); warning != "" {
		study.Cautions = append([]string{warning}, study.Cautions...)
	}

	study.Inputs = append(study.Inputs, head.Omitted...)
	slices.SortStableFunc(study.Inputs, func(a, b results.Input) int {
		return cmp.Or(
			strings.Compare(a.Subject, b.Subject),
			comparePlaces(study.Conditions, a.Condition, b.Condition),
			strings.Compare(a.File, b.File),
		)
	})

	// These are empty but in format 1, which had no parts.
	study.Measures = append(study.Measures, head.Forecasts...)
	study.Predictions = append(study.Predictions, head.Predictions...)
	order := keyOrder(head.Index.Specs, head.Index.Conditions)
	slices.SortFunc(study.Measures, func(a, b results.Measures) int { return order(a.Key, b.Key) })
	return study
}

// keyOrder sorts by subject, condition, split, model (none first, then as in specs) and arm.
func keyOrder(specs []models.Spec, conditions []string) func(a, b results.Key) int {
	var modelNames []string
	for _, spec := range specs {
		modelNames = append(modelNames, spec.Name)
	}
	arms := []results.Arm{results.Recorded, results.Derived, results.Fitted, results.Predicted, results.Persistence}
	return func(a, b results.Key) int {
		if a.Subject != b.Subject { // as in most comparisons, which then need nothing below
			return strings.Compare(a.Subject, b.Subject)
		}
		return cmp.Or(
			comparePlaces(conditions, a.Condition, b.Condition),
			cmp.Compare(a.Split, b.Split),
			comparePlaces(modelNames, a.Model, b.Model),
			comparePlaces(arms, a.Arm, b.Arm),
		)
	}
}

// comparePlaces orders two values as a list does. One that is not in the list comes first.
func comparePlaces[T comparable](list []T, a, b T) int {
	return cmp.Compare(slices.Index(list, a), slices.Index(list, b))
}
