// Package predict forecasts each subject's split 2 from split 1, with 90% intervals.
//
// A model's forecast is the measure of its fit to split 1, times a drift. The drift
// is learnt from other subjects' recordings, so it is the same for every model and
// hides no model's error. The interval comes from that model's errors on other
// subjects. Nothing from a subject's own split 2 enters either.
package predict

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Note says how the forecasts are made, for the reader of a report.
const Note = "A model's forecast of split 2 is its fit to split 1. SDNN, SD2 and VLF power are then multiplied by a drift, " +
	"learnt from the other subjects' recordings without any model and the same for every model; it needs 9 other subjects. " +
	"Persistence is split 1 with no drift, so a model's lead over it on those three measures may be the drift's alone. " +
	"Each 90% interval comes from the same forecast's errors on the other subjects, and needs 3 of them."

// Persistence stands in for a model's index: split 1's recorded measures, unchanged.
const Persistence = -1

// Up to leaveOneOut subjects, each is forecast from all the others. A larger
// cohort is dealt into folds, each forecast from the rest, to keep the cost near linear.
const (
	leaveOneOut = 200
	largeFolds  = 5
)

// Subject is what the forecasts use of one person.
type Subject struct {
	Name string
	// First and Second are the recorded measures of splits 1 and 2.
	First, Second Vector
	// Fitted holds each model's fitted-arm measures of split 1, in one order for all subjects.
	Fitted []Vector
}

// plain returns what a model, or Persistence, says without drift.
func (s *Subject) plain(model int) *Vector {
	if model == Persistence {
		return &s.First
	}
	return &s.Fitted[model]
}

// Forecast is one measure's forecast. NaN means no value, which Reason explains.
type Forecast struct {
	Value     float64
	Plain     float64 // Value without the cohort's drift: the model's alone
	Low, High float64 // a 90% interval
	Reason    string
}

// Forecaster holds what a cohort teaches. It makes forecasts on demand.
type Forecaster struct {
	subjects []Subject
	foldOf   []int
	folds    []fold
}

// fold is what the subjects outside one fold teach.
type fold struct {
	drifts [count]drift
	widths []Vector // of Persistence, then of each model
}

// Learn prepares the forecasts of a cohort. It keeps subjects, whose order has no
// effect. A subject without a split 2 has None there, and is still forecast.
func Learn(ctx context.Context, subjects []Subject) (*Forecaster, error) {
	order, err := byContent(subjects)
	if err != nil {
		return nil, err
	}
	folds := len(subjects)
	if folds > leaveOneOut {
		folds = largeFolds
	}
	f := &Forecaster{subjects: subjects, foldOf: make([]int, len(subjects)), folds: make([]fold, folds)}
	for rank, i := range order {
		f.foldOf[i] = rank % folds
	}
	for k := range f.folds {
		others := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return f.foldOf[i] == k })
		if f.folds[k], err = learnFold(ctx, subjects, others); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// byContent returns the subjects' indices in the order of their first splits' measures. That fixes
// the folds and the order of every sum, whatever the subjects are called.
func byContent(subjects []Subject) ([]int, error) {
	order := make([]int, len(subjects))
	for i, s := range subjects {
		order[i] = i
		if len(s.Fitted) != len(subjects[0].Fitted) {
			return nil, fmt.Errorf("subject %q has %d fitted models, but %q has %d", s.Name, len(s.Fitted), subjects[0].Name, len(subjects[0].Fitted))
		}
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(subjects[a].Name, subjects[b].Name) })
	for rank := 1; rank < len(order); rank++ {
		if name := subjects[order[rank]].Name; name == subjects[order[rank-1]].Name {
			return nil, fmt.Errorf("subject %q occurs twice, so one's split 2 would inform the other's forecast", name)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return slices.Compare(subjects[a].First[:], subjects[b].First[:]) })
	return order, nil
}

// learnFold reads only the subjects that others lists.
func learnFold(ctx context.Context, subjects []Subject, others []int) (fold, error) {
	f := fold{widths: make([]Vector, 1+len(subjects[0].Fitted))}
	heldOut := make([]float64, len(subjects))
	sizes := make([]float64, 0, len(others))
	for m := range count {
		clear(heldOut)
		if slices.Contains(drifting[:], m) {
			f.drifts[m] = learnDrift(examplesOf(subjects, others, m), heldOut)
		}
		for w := range f.widths {
			if err := ctx.Err(); err != nil {
				return fold{}, err
			}
			model := Persistence + w
			sizes = sizes[:0]
			for _, i := range others {
				e := miss(m, subjects[i].Second[m], subjects[i].plain(model)[m])
				if model != Persistence {
					e -= heldOut[i]
				}
				if !math.IsNaN(e) {
					sizes = append(sizes, math.Abs(e))
				}
			}
			f.widths[w][m] = halfWidth(sizes)
		}
	}
	return f, nil
}

func examplesOf(subjects []Subject, others []int, m int) []example {
	examples := make([]example, 0, len(others))
	for _, i := range others {
		s := &subjects[i]
		if change := miss(m, s.Second[m], s.First[m]); numeric.Finite(change) {
			examples = append(examples, example{i, traitsOf(&s.First, m), change})
		}
	}
	return examples
}

// Forecast returns one forecast for each of Names. subject indexes the slice that
// Learn was given, and model indexes Subject.Fitted or is Persistence.
func (f *Forecaster) Forecast(subject, model int) [len(Names)]Forecast {
	s := &f.subjects[subject]
	learnt := &f.folds[f.foldOf[subject]]
	var forecasts [count]Forecast
	for m, plain := range s.plain(model) {
		forecast := &forecasts[m]
		*forecast = Forecast{Value: plain, Plain: plain, Low: math.NaN(), High: math.NaN()}
		if math.IsNaN(plain) {
			forecast.Reason = "split 1 gave no value"
			continue
		}
		if model != Persistence {
			forecast.Value *= math.Exp(learnt.drifts[m].at(traitsOf(&s.First, m)))
		}
		forecast.around(m, learnt.widths[model-Persistence][m])
	}
	return forecasts
}
