package protocol

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// undrivenNote is given to a fit that could have been driven by the split's breathing channel, and was not.
const undrivenNote = "The breathing channel is of too little use to drive the model, so the fit was made without it."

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
