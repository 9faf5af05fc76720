package store

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// headPart is some of a head's forecasts and predictions. Those lists are long, so they are
// saved in parts, and are never whole in memory unless a caller asks for them.
type headPart struct {
	Forecasts   []results.Measures
	Predictions []results.Prediction
}

// forecastsInPart is about 200 subjects' worth.
const forecastsInPart = 1000

// SavePartIfLong moves the head's forecasts and predictions to the folder, once there are many.
func (head *Head) SavePartIfLong(f folder.Folder) error {
	if len(head.Forecasts) < forecastsInPart {
		return nil
	}
	return head.savePart(f)
}

func (head *Head) savePart(f folder.Folder) error {
	for i := range head.Forecasts {
		head.Forecasts[i].Values = head.Forecasts[i].Values.Unpack() // gob does not see packed values
	}
	key, err := saveByContent(f, headPart{head.Forecasts, head.Predictions})
	head.Parts = append(head.Parts, key)
	head.Forecasts = nil
	head.Predictions = nil
	return err
}

// Save saves what is left of the head's lists as a last part, and then the head.
func (head *Head) Save(f folder.Folder) (folder.Key, error) {
	if err := head.savePart(f); err != nil {
		return "", err
	}
	return saveByContent(f, *head)
}

func (head Head) eachPart(ctx context.Context, f folder.Folder, do func(headPart) error) error {
	for _, key := range head.Parts {
		if err := ctx.Err(); err != nil {
			return err
		}
		part, err := folder.Load[headPart](f, key)
		if err != nil {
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
	if head.Parts == nil { // format 1 kept them in the head itself
		return do(head.Predictions)
	}
	return head.eachPart(ctx, f, func(p headPart) error { return do(p.Predictions) })
}

// AddForecasts joins the saved forecasts to the study's measures, and its predictions too if they are wanted.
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
// scores that it would have had. A model is scored against persistence, so only
// the predictions of those two are in memory at a time.
func (head Head) ScoreForecasts(ctx context.Context, f folder.Folder, info results.Info, v *results.Validation) error {
	const noModel = "" // as in the predictions of persistence
	persistence, err := head.appendPredictions(ctx, f, nil, noModel)
	if err != nil {
		return err
	}
	// A model has as many predictions as persistence, or fewer, so this has room for both.
	n := len(persistence)
	rows := slices.Grow(persistence, n)

	byCondition := v.Within()
	for _, spec := range info.Models {
		rows, err = head.appendPredictions(ctx, f, rows[:n], spec.Name)
		if err != nil {
			return err
		}
		addScores(byCondition, results.Study{Info: info, Predictions: rows}, spec.Name)
	}
	addScores(byCondition, results.Study{Info: info, Predictions: rows[:n]}, noModel)

	// The validation itself repeats that of its own condition.
	own := slices.IndexFunc(byCondition, func(w results.Validation) bool { return w.Condition == v.Condition })
	v.Forecasts = byCondition[own].Forecasts
	return nil
}

// appendPredictions adds one model's saved predictions to rows.
func (head Head) appendPredictions(
	ctx context.Context, f folder.Folder, rows []results.Prediction, model string,
) ([]results.Prediction, error) {
	g := newGatherer(false)
	err := head.EachPredictions(ctx, f, func(part []results.Prediction) error {
		for _, p := range part {
			if p.Model == model {
				rows = gather(g, rows, p)
			}
		}
		return nil
	})
	return rows, err
}

// addScores validates a study's predictions, and adds one model's scores to each condition's validation.
func addScores(byCondition []results.Validation, study results.Study, model string) {
	for i, scored := range study.Validate().Within() {
		for _, score := range scored.Forecasts {
			if score.Model == model {
				byCondition[i].Forecasts = append(byCondition[i].Forecasts, score)
			}
		}
	}
}
