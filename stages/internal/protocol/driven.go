package protocol

import (
	"context"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// The notes of a fit that the split's breathing channel could have driven, and did not.
const (
	uselessChannelNote  = "The breathing channel is of too little use to drive the model, so the fit was made without it."
	mistimedChannelNote = "The intervals follow the breathing channel, but the model that it drives explains " +
		"under a tenth of them, so the fit was made without it. The channel may be upside down, or late."
)

// fitWithUsefulBreath fits the model. If the measured breath drove the fit, but the
// fitted model predicts too little of the intervals from it, it fits again without the breath.
func (t Trial) fitWithUsefulBreath(ctx context.Context, fit Fitter) (fitted.Result, error) {
	result, err := fit(ctx, t.Obs)
	if err != nil || result.Status != OK {
		return result, err
	}
	_, canFollow := t.Model.(models.Follower)
	if !canFollow || t.Obs.Beats.Breath == nil {
		return result, nil
	}
	if !result.Driven {
		result.Notes = append(result.Notes, uselessChannelNote)
		return result, nil
	}
	prediction := Follow(t.Model, result.Values, t.Split)
	if prediction != nil && prediction.Explained >= breathphase.LeastExplained {
		return result, nil
	}

	withoutBreath := t.Obs
	withoutBreath.Beats.Breath = nil
	result, err = fit(ctx, withoutBreath)
	result.Notes = append(result.Notes, mistimedChannelNote)
	return result, err
}

// Follow returns what the model predicts of a split's intervals from its measured breath alone,
// or nil if the model cannot follow a breath, the split has none, or the values give no run.
func Follow(model models.Model, v models.Values, split Split) *fitted.Driven {
	follower, ok := model.(models.Follower)
	if !ok || split.Status != OK || split.Beats.Breath == nil {
		return nil
	}
	predicted, err := follower.Follow(v, split.Inputs.Breathing, split.Beats)
	if err != nil {
		return nil
	}
	return &fitted.Driven{
		Beats:     hrv.Series{End: split.Beats.End, RR: predicted},
		Explained: fitted.Maybe(breathphase.ShareExplained(stretch.Stretch(split).ValidIntervals(), predicted)),
	}
}
