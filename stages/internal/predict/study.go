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

// noModel stands for a model's name in the rows of a recording, and in those of persistence.
const noModel = ""

// Study adds to head the forecasts of every usable split 2 among rows, as the arms
// predicted and persistence. Each condition learns from itself alone. The folder
// takes the head's lists as they grow long.
func Study(ctx context.Context, rows []results.Measures, fittedModels []string, head *store.Head, f folder.Folder) error {
	conditions := append([]string{""}, head.Index.Conditions...) // the first is that of a study without any
	for _, name := range conditions {
		c := newCondition(name, rows, fittedModels, head)
		if err := c.forecast(ctx, f); err != nil {
			return err
		}
	}
	if head.Predictions != nil || head.Parts != nil {
		head.Notes = append(head.Notes, Note)
	}
	return ctx.Err()
}

// condition makes the forecasts within one condition.
type condition struct {
	name     string
	models   []string // that were fitted
	subjects []string // in the order of the tables
	rows     map[results.Key]*results.Measures
	head     *store.Head
}

func newCondition(name string, rows []results.Measures, fittedModels []string, head *store.Head) condition {
	c := condition{name: name, models: fittedModels, rows: map[results.Key]*results.Measures{}, head: head}
	for i, row := range rows {
		if row.Condition != name {
			continue
		}
		if row.Split <= 2 && row.Arm != results.Derived { // no other is needed, and a cohort has many
			c.rows[row.Key] = &rows[i]
		}
		if row.Split == 1 && row.Arm == results.Recorded {
			c.subjects = append(c.subjects, row.Subject)
		}
	}
	return c
}

func (c condition) forecast(ctx context.Context, f folder.Folder) error {
	var subjects []Subject
	for _, name := range c.subjects {
		switch {
		case c.isUsable(name, 1):
			subjects = append(subjects, c.subject(name))
		case c.isUsable(name, 2):
			for _, model := range append([]string{noModel}, c.models...) {
				c.addFailure(name, model, statusNoFirstSplit, "split 1 was excluded")
			}
		}
	}
	forecaster, err := Learn(ctx, subjects)
	if err != nil {
		return err
	}

	for i, s := range subjects {
		if !c.isUsable(s.Name, 2) {
			continue
		}
		if err := c.head.SavePartIfLong(f); err != nil {
			return err
		}
		c.add(s, noModel, forecaster.Forecast(i, Persistence))
		for m, model := range c.models {
			fit := c.row(s.Name, 1, model)
			if fit.Status == results.OK {
				c.add(s, model, forecaster.Forecast(i, m))
			} else {
				c.addFailure(s.Name, model, fit.Status, "in the fit to split 1: "+fit.Reason)
			}
		}
	}
	return nil
}

func (c condition) isUsable(subject string, split int) bool {
	return c.row(subject, split, noModel).Status == results.OK
}

// row returns a model's fitted arm, or with noModel the recorded one. It is empty if there is none.
func (c condition) row(subject string, split int, model string) results.Measures {
	key := results.Key{Subject: subject, Split: split, Model: model, Arm: results.Fitted, Condition: c.name}
	if model == noModel {
		key.Arm = results.Recorded
	}
	if row := c.rows[key]; row != nil {
		return *row
	}
	return results.Measures{}
}

func (c condition) subject(name string) Subject {
	vector := func(split int, model string) Vector {
		row := c.row(name, split, model)
		if row.Status != results.OK {
			return None()
		}
		return Take(row.Values.Get)
	}
	s := Subject{Name: name, First: vector(1, noModel), Second: vector(2, noModel)}
	for _, model := range c.models {
		s.Fitted = append(s.Fitted, vector(1, model))
	}
	return s
}

// add gives one model's forecasts of a subject their rows: one in measures, and one for each measure in predictions.
func (c condition) add(s Subject, model string, forecasts [len(Names)]Forecast) {
	values := hrv.Measures{Values: map[string]float64{}, Reasons: map[string]string{}}
	for m, name := range Names {
		forecast := forecasts[m]
		if math.IsNaN(forecast.Value) {
			values.Reasons[name] = forecast.Reason
		} else {
			values.Values[name] = forecast.Value
		}
		c.head.Predictions = append(c.head.Predictions, results.Prediction{
			Subject:      s.Name,
			Condition:    c.name,
			Split:        2,
			Model:        model,
			Measure:      name,
			Recorded:     s.Second[m],
			Predicted:    forecast.Value,
			Low:          forecast.Low,
			High:         forecast.High,
			WithoutDrift: forecast.Plain,
			Reason:       forecast.Reason,
		})
	}
	first := c.row(s.Name, 1, model)
	if model == noModel {
		values = first.Values // persistence has every measure of split 1, and not only those of Names
	}
	row := store.MeasuresRow(c.key(s.Name, model), results.OK, "", values, hrv.Series{})
	forecastBreath(&row, first.Breath, c.row(s.Name, 2, noModel).Breath)
	c.head.Forecasts = append(c.head.Forecasts, row)
}

// forecastBreath gives a forecast's row split 1's mean breath, and its error from split 2's.
func forecastBreath(row *results.Measures, first, second hrv.Breath) {
	if first.IsZero() || second.RMS() == 0 {
		return
	}
	// The row's values are copied and not changed, since those of persistence are split 1's own.
	values := map[string]float64{hrv.BreathRate: first.Hz, hrv.BreathSwing: first.Swing()}
	for _, column := range hrv.Columns() {
		if x, ok := row.Values.Get(column.Name); ok {
			values[column.Name] = x
		}
	}
	values[hrv.BreathError] = first.ErrorFrom(second)
	row.Values = hrv.Measures{Values: values, Reasons: row.Values.Reasons}
	row.Breath = first.Aligned(second)
}

func (c condition) addFailure(subject, model, status, reason string) {
	row := store.MeasuresRow(c.key(subject, model), status, reason, hrv.Measures{}, hrv.Series{})
	c.head.Forecasts = append(c.head.Forecasts, row)
}

// key names a model's forecast of a subject.
func (c condition) key(subject, model string) results.Key {
	arm := results.Prediction{Model: model}.Arm()
	return results.Key{Subject: subject, Condition: c.name, Split: 2, Model: model, Arm: arm}
}
