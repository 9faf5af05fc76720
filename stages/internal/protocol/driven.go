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
	mistimedChannelNote = "The intervals follow the breathing channel, but the model that it drives explains under a tenth of them, so the fit was made without it. " +
		"The channel may be upside down, or late."
)

// fitWithUsefulBreath fits the model, and does so again without the measured breath if that drove it in vain.
func (t Trial) fitWithUsefulBreath(ctx context.Context, fit Fitter) (fitted.Result, error) {
	r, err := fit(ctx, t.Obs)
	_, follows := t.Model.(models.Follower)
	if err != nil || r.Status != OK || !follows || t.Obs.Beats.Breath == nil {
		return r, err
	}
	if !r.Driven {
		r.Notes = append(r.Notes, uselessChannelNote)
		return r, nil
	}
	if prediction := Follow(t.Model, r.Values, t.Split); prediction != nil && prediction.Explained >= breathphase.LeastExplained {
		return r, nil
	}
	without := t.Obs
	without.Beats.Breath = nil
	r, err = fit(ctx, without)
	r.Notes = append(r.Notes, mistimedChannelNote)
	return r, err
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
