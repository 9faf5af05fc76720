package predict

import (
	"context"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// statusNoFirstSplit marks a forecast that has no split 1 to start from.
const statusNoFirstSplit = "no_first_split"

// arms makes the predicted and persistence arms.
type arms struct {
	models    []string // that were fitted
	rows      map[results.Key]*results.Measures
	head      *store.Head
	condition string
}

// Study adds to head the forecasts of every usable split 2 among rows. Each condition learns from itself alone.
func Study(ctx context.Context, rows []results.Measures, fittedModels []string, head *store.Head, shelf folder.Folder) error {
	for _, condition := range append([]string{""}, head.Index.Conditions...) {
		if err := (arms{fittedModels, map[results.Key]*results.Measures{}, head, condition}).forecast(ctx, rows, shelf); err != nil {
			return err
		}
	}
	if head.Predictions != nil || head.Parts != nil {
		head.Notes = append(head.Notes, Note)
	}
	return ctx.Err()
}

func (f arms) forecast(ctx context.Context, rows []results.Measures, shelf folder.Folder) error {
	var names []string
	for i, row := range rows {
		if row.Condition != f.condition {
			continue
		}
		if row.Split <= 2 && row.Arm != results.Derived {
			f.rows[row.Key] = &rows[i]
		}
		if row.Split == 1 && row.Arm == results.Recorded {
			names = append(names, row.Subject)
		}
	}
	var subjects []Subject
	for _, name := range names {
		if f.row(name, 1, "").Status == results.OK {
			subjects = append(subjects, f.subject(name))
		} else if f.row(name, 2, "").Status == results.OK {
			for _, model := range append([]string{""}, f.models...) {
				f.fail(name, model, statusNoFirstSplit, "split 1 was excluded")
			}
		}
	}
	learnt, err := Learn(ctx, subjects)
	if err != nil {
		return err
	}
	for i, s := range subjects {
		if f.row(s.Name, 2, "").Status != results.OK {
			continue
		}
		if err := f.head.Shelve(shelf); err != nil {
			return err
		}
		f.add(s, "", learnt.Forecast(i, Persistence))
		for m, model := range f.models {
			if first := f.row(s.Name, 1, model); first.Status == results.OK {
				f.add(s, model, learnt.Forecast(i, m))
			} else {
				f.fail(s.Name, model, first.Status, "in the fit to split 1: "+first.Reason)
			}
		}
	}
	return nil
}

// row returns a model's fitted arm, or with no model the recorded one. It is empty if there is none.
func (f arms) row(subject string, split int, model string) results.Measures {
	key := results.Key{Subject: subject, Split: split, Model: model, Arm: results.Fitted, Condition: f.condition}
	if model == "" {
		key.Arm = results.Recorded
	}
	if row := f.rows[key]; row != nil {
		return *row
	}
	return results.Measures{}
}

func (f arms) subject(name string) Subject {
	vector := func(split int, model string) Vector {
		if row := f.row(name, split, model); row.Status == results.OK {
			return Take(row.Values.Get)
		}
		return None()
	}
	s := Subject{Name: name, First: vector(1, ""), Second: vector(2, "")}
	for _, model := range f.models {
		s.Fitted = append(s.Fitted, vector(1, model))
	}
	return s
}

func (f arms) add(s Subject, model string, forecasts [len(Names)]Forecast) {
	values := hrv.Measures{Values: map[string]float64{}, Reasons: map[string]string{}}
	for k, name := range Names {
		c := forecasts[k]
		if math.IsNaN(c.Value) {
			values.Reasons[name] = c.Reason
		} else {
			values.Values[name] = c.Value
		}
		f.head.Predictions = append(f.head.Predictions, results.Prediction{
			Subject: s.Name, Condition: f.condition, Split: 2, Model: model, Measure: name,
			Recorded: s.Second[k], Predicted: c.Value, Low: c.Low, High: c.High, WithoutDrift: c.Plain, Reason: c.Reason,
		})
	}
	if model == "" {
		values = f.row(s.Name, 1, "").Values
	}
	row := store.MeasuresRow(f.key(s.Name, model), results.OK, "", values, hrv.Series{})
	forecastBreath(&row, f.row(s.Name, 1, model).Breath, f.row(s.Name, 2, "").Breath)
	f.head.Forecasts = append(f.head.Forecasts, row)
}

// forecastBreath gives a forecast's row split 1's mean breath, and its error from split 2's.
func forecastBreath(row *results.Measures, first, second hrv.Breath) {
	if first.IsZero() || second.RMS() == 0 {
		return
	}
	values := map[string]float64{hrv.BreathRate: first.Hz, hrv.BreathSwing: first.Swing(), hrv.BreathError: first.ErrorFrom(second)}
	for _, c := range hrv.Columns() { // a copy, since persistence's are split 1's own
		if x, ok := row.Values.Get(c.Name); ok && c.Name != hrv.BreathError {
			values[c.Name] = x
		}
	}
	row.Breath = first.Aligned(second)
	row.Values = hrv.Measures{Values: values, Reasons: row.Values.Reasons}
}

func (f arms) fail(subject, model, status, reason string) {
	f.head.Forecasts = append(f.head.Forecasts, store.MeasuresRow(f.key(subject, model), status, reason, hrv.Measures{}, hrv.Series{}))
}

func (f arms) key(subject, model string) results.Key {
	return results.Key{Subject: subject, Condition: f.condition, Split: 2, Model: model, Arm: results.Prediction{Model: model}.Arm()}
}
