package predict

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Note says how the forecasts are made, for the reader of a report.
const Note = "A model's forecast of split 2 is its fit to split 1. " +
	"SDNN, SD2 and VLF power are then multiplied by a drift, which is the change that is usual from one split to the next. " +
	"The drift is learnt from the recordings of at least 9 other subjects without any model, and is the same for every model. " +
	"Persistence is split 1 with no drift, so a model's lead over it on those three measures may be the drift's alone. " +
	"Each 90% interval comes from the same forecast's errors on the other subjects, and needs 3 of them."

// Persistence stands in for a model's index: split 1's recorded measures, unchanged.
const Persistence = -1

// Up to mostLeftOutSingly subjects, each is forecast from all the others. A larger cohort
// is dealt into largeFolds folds, each forecast from the rest, to keep the cost near linear.
const (
	mostLeftOutSingly = 200
	largeFolds        = 5
)

// Subject is what the forecasts use of one person.
type Subject struct {
	Name string
	// First and Second are the recorded measures of splits 1 and 2.
	First, Second Vector
	// Fitted holds each model's fitted-arm measures of split 1, in one order for all subjects.
	Fitted []Vector
}

// withoutDrift returns what a model, or Persistence, says of split 2 by itself.
func (s *Subject) withoutDrift(model int) *Vector {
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

// fold is what is learnt from the subjects outside one fold, to forecast those within it.
type fold struct {
	drifts     [measureCount]drift
	halfWidths map[int]Vector // of the intervals, by model or Persistence
}

// Learn prepares the forecasts of a cohort. It keeps subjects, whose order has no
// effect. A subject without a split 2 has None there, and is still forecast.
func Learn(ctx context.Context, subjects []Subject) (*Forecaster, error) {
	if err := checkSubjects(subjects); err != nil {
		return nil, err
	}
	folds := len(subjects)
	if folds > mostLeftOutSingly {
		folds = largeFolds
	}
	f := &Forecaster{subjects: subjects, foldOf: make([]int, len(subjects)), folds: make([]fold, folds)}
	order := byContent(subjects)
	for rank, i := range order {
		f.foldOf[i] = rank % folds
	}
	for k := range f.folds {
		others := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return f.foldOf[i] == k })
		learnt, err := learnFold(ctx, subjects, others)
		if err != nil {
			return nil, err
		}
		f.folds[k] = learnt
	}
	return f, nil
}

func checkSubjects(subjects []Subject) error {
	seen := map[string]bool{}
	for _, s := range subjects {
		first := subjects[0]
		if len(s.Fitted) != len(first.Fitted) {
			return fmt.Errorf("subject %q has %d fitted models, but %q has %d",
				s.Name, len(s.Fitted), first.Name, len(first.Fitted))
		}
		if seen[s.Name] {
			return fmt.Errorf("subject %q occurs twice, so one's split 2 would inform the other's forecast", s.Name)
		}
		seen[s.Name] = true
	}
	return nil
}

// byContent returns the subjects' indices in the order of their first splits' measures. That fixes
// the folds and the order of every sum, whatever the subjects are called. Names only break ties.
func byContent(subjects []Subject) []int {
	order := make([]int, len(subjects))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		a, b := &subjects[i], &subjects[j]
		return cmp.Or(slices.Compare(a.First[:], b.First[:]), strings.Compare(a.Name, b.Name))
	})
	return order
}

// learnFold reads only the subjects that others lists.
func learnFold(ctx context.Context, subjects []Subject, others []int) (fold, error) {
	f := fold{halfWidths: map[int]Vector{}}
	// heldOutDrifts[m][i] is the drift of measure m that subject i is given when it is not learnt from.
	// The errors behind an interval must be those of such a drift, or they would be too small.
	var heldOutDrifts [measureCount][]float64
	for _, m := range drifting {
		heldOutDrifts[m] = make([]float64, len(subjects))
		f.drifts[m] = learnDrift(changesOf(subjects, others, m), heldOutDrifts[m])
	}

	sizes := make([]float64, 0, len(others))
	for model := Persistence; model < len(subjects[0].Fitted); model++ {
		if err := ctx.Err(); err != nil {
			return fold{}, err
		}
		var halfWidths Vector
		for m := range measureCount {
			hasDrift := model != Persistence && heldOutDrifts[m] != nil
			sizes = sizes[:0]
			for _, i := range others {
				e := forecastError(m, subjects[i].Second[m], subjects[i].withoutDrift(model)[m])
				if hasDrift {
					e -= heldOutDrifts[m][i]
				}
				if !math.IsNaN(e) {
					sizes = append(sizes, math.Abs(e))
				}
			}
			halfWidths[m] = halfWidth(sizes)
		}
		f.halfWidths[model] = halfWidths
	}
	return f, nil
}

// changesOf returns the recorded change in measure m of each of the listed subjects that has one.
func changesOf(subjects []Subject, listed []int, m int) []change {
	changes := make([]change, 0, len(listed))
	for _, i := range listed {
		s := &subjects[i]
		logRatio := forecastError(m, s.Second[m], s.First[m])
		if numeric.Finite(logRatio) {
			changes = append(changes, change{subject: i, predictors: predictorsOf(&s.First, m), logRatio: logRatio})
		}
	}
	return changes
}

// Forecast returns one forecast for each of Names. subject indexes the slice that
// Learn was given, and model indexes Subject.Fitted or is Persistence.
func (f *Forecaster) Forecast(subject, model int) [len(Names)]Forecast {
	s := &f.subjects[subject]
	learnt := &f.folds[f.foldOf[subject]]
	var forecasts [measureCount]Forecast
	for m, plain := range s.withoutDrift(model) {
		forecast := &forecasts[m]
		*forecast = Forecast{Value: plain, Plain: plain, Low: math.NaN(), High: math.NaN()}
		if math.IsNaN(plain) {
			forecast.Reason = "split 1 gave no value"
			continue
		}
		if model != Persistence {
			forecast.Value *= math.Exp(learnt.drifts[m].at(predictorsOf(&s.First, m)))
		}
		forecast.setInterval(m, learnt.halfWidths[model][m])
	}
	return forecasts
}
