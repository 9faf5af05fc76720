// Package ipfm is the integral pulse frequency modulation (IPFM) model of Lak, Jafarnia
// Dabanloo and Setarehdan (2010).
//
// It models the sinus node alone, with no reflex and no pressure. The node sums its input until the sum
// reaches a threshold, and then fires and starts again. The input is a constant m0, the node's own rate,
// plus sine waves, or tones, that stand for the nerves. Beat k falls at the time t_k where
//
//	integral from t_(k-1) to t_k of (m0 + sum of a sin(2 pi f t)) dt = Th0 (1 + eps z_k)
//
// The sequence z_k is zero, random or chaotic (source.go). The integral has a closed form, so each beat
// is found as a root, with no steps in time (input.go). Our copy of the paper lacks its
// equation and gives no values, so this is the standard form of the model, and every value is assumed.
package ipfm

import (
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/beatwise"
)

type model struct{}

// ThresholdSignal names the trace, which holds the threshold of each beat. A column
// of that name in Run.Drive gives the thresholds, in place of the source.
const ThresholdSignal = "threshold_s"

// New returns the model.
func New() models.Resting { return model{} }

func (model) Spec() models.Spec {
	return models.Spec{
		Name:  "ipfm",
		Title: "IPFM model",
		Citation: "Lak, Jafarnia Dabanloo and Setarehdan (2010), A chaotic model for generating heart rate " +
			"variability signal using integral pulse frequency modulation, Computing in Cardiology",
		Version:    1,
		Params:     slices.Clone(params[:]),
		Replicates: 31,
		Caveat:     "The model has no reflex: its parameters describe the recording's spectrum, not its physiology.",
		Free: []models.Chosen{
			{Name: "Th0", Why: "sets mean RR"},
			{Name: "eps", Why: "the threshold's noise sets RMSSD"},
			{Name: "a2", Why: "the size of the breathing tone"},
			{Name: "a1", Why: "the slow tone sets SDNN; a slow breath would double for it"},
		},
		FreePaced: []models.Chosen{
			{Name: "Th0", Why: "sets mean RR"},
			{Name: "eps", Why: "the threshold's noise sets RMSSD"},
			{Name: "a2", Why: "the size of the breathing tone"},
		},
	}
}

// Derive sets the mean threshold and the frequencies of the two tones.
func (m model) Derive(in models.Inputs) models.Values {
	v := m.Spec().Defaults()
	v[iTh0] = in.T0 * v[iM0]
	v[iF1] = in.SF
	v[iF2] = beatwise.BreathingHz(in)
	return v
}

func (m model) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	v := run.Values
	log, err := beatwise.Start(m.Spec(), run, iN)
	if err != nil {
		return models.Output{}, err
	}
	z, err := newSource(v, run.Seed)
	if err != nil {
		return models.Output{}, err
	}
	in := newInput(v)
	if in.depth >= in.m0 {
		return models.Output{}, &models.Failure{
			Status: models.OutOfRange,
			Reason: fmt.Sprintf("the tones' amplitudes sum to %g, "+
				"but must stay below m0 = %g for the input to be positive", in.depth, in.m0),
		}
	}
	thresholds := log.Column()
	given := run.Drive.Column(ThresholdSignal)
	for k := 0; log.More(ctx); k++ {
		threshold := v[iTh0] * (1 + v[iEps]*z())
		if k < len(given) {
			threshold = given[k]
		} else if given != nil {
			return models.Output{}, fmt.Errorf("the %d thresholds given end before the run does", len(given))
		}
		if !(threshold > 0) {
			return models.Output{}, &models.Failure{
				Status: models.OutOfRange,
				Reason: fmt.Sprintf("at %.1f s the threshold is %.3g s, but must be positive; lower eps",
					log.Now(), threshold),
			}
		}
		if log.Add(1000 * in.timeToReach(threshold, log.Now())) {
			thresholds = append(thresholds, threshold)
		}
	}
	return log.Finish(ctx, models.Signal{Name: ThresholdSignal, Values: thresholds})
}
