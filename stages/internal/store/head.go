package store

import (
	"cmp"
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// headPart is some of a head's long lists, which are never whole in memory unless a caller asks for them.
type headPart struct {
	Forecasts   []results.Measures
	Predictions []results.Prediction
}

// forecastsInPart is about 200 subjects' worth.
const forecastsInPart = 1000

// Shelve moves the head's forecasts and predictions to the folder, once there are many.
func (head *Head) Shelve(f folder.Folder) error {
	if len(head.Forecasts) < forecastsInPart {
		return nil
	}
	return head.shelve(f)
}

func (head *Head) shelve(f folder.Folder) error {
	for i := range head.Forecasts {
		head.Forecasts[i].Values = head.Forecasts[i].Values.Unpack()
	}
	key, err := saveNew(f, headPart{head.Forecasts, head.Predictions})
	head.Parts = append(head.Parts, key)
	head.Forecasts = nil
	head.Predictions = nil
	return err
}

// Save shelves what is left, and saves the head.
func (head *Head) Save(f folder.Folder) (folder.Key, error) {
	if err := head.shelve(f); err != nil {
		return "", err
	}
	return saveNew(f, *head)
}

func (head Head) eachPart(ctx context.Context, f folder.Folder, do func(headPart) error) error {
	for _, key := range head.Parts {
		part, err := folder.Load[headPart](f, key)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if err := do(part); err != nil {
			return err
		}
	}
	return nil
}

// EachPredictions gives do the saved predictions in order, some at a time.
func (head Head) EachPredictions(ctx context.Context, f folder.Folder, do func([]results.Prediction) error) error {
	if head.Parts == nil { // format 1
		return do(head.Predictions)
	}
	return head.eachPart(ctx, f, func(p headPart) error { return do(p.Predictions) })
}

// AddForecasts joins the shelved forecasts to the study's measures, and its predictions too if they are wanted.
func (head Head) AddForecasts(ctx context.Context, f folder.Folder, study *results.Study, o RowOptions) error {
	g := newGatherer(o.Packed)
	return head.eachPart(ctx, f, func(p headPart) error {
		study.Measures = g.measures(study.Measures, p.Forecasts...)
		if o.Predictions {
			study.Predictions = gather(g, study.Predictions, p.Predictions...)
		}
		return nil
	})
}

// ScoreForecasts gives a validation that was made without the predictions the
// scores that it would have had. Only one model's predictions, and persistence's,
// are in memory at a time.
func (head Head) ScoreForecasts(ctx context.Context, f folder.Folder, info results.Info, v *results.Validation) error {
	of := func(model string, rows []results.Prediction) ([]results.Prediction, error) {
		g := newGatherer(false)
		err := head.EachPredictions(ctx, f, func(part []results.Prediction) error {
			rows = gather(g, rows, slices.DeleteFunc(part, func(p results.Prediction) bool { return p.Model != model })...)
			return nil
		})
		return rows, err
	}
	// Each usable split 2 has as many predictions by a model as by persistence, or fewer.
	persistence, err := of("", nil)
	if err != nil {
		return err
	}
	rows := append(make([]results.Prediction, 0, 2*len(persistence)), persistence...)
	shared, within := len(rows), v.Within()
	add := func(model string, rows []results.Prediction) {
		for i, scored := range (results.Study{Info: info, Predictions: rows}).Validate().Within() {
			within[i].Forecasts = append(within[i].Forecasts, slices.DeleteFunc(scored.Forecasts, func(f results.Forecast) bool { return f.Model != model })...)
		}
	}
	for _, spec := range info.Models {
		if rows, err = of(spec.Name, rows[:shared]); err != nil {
			return err
		}
		add(spec.Name, rows)
	}
	add("", rows[:shared])
	v.Forecasts = within[slices.IndexFunc(within, func(w results.Validation) bool { return w.Condition == v.Condition })].Forecasts
	return nil
}
