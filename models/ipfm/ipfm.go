// Package ipfm is integral pulse frequency modulation with a fixed, random or
// chaotic threshold. Beat k falls at the time t_k where
//
//	integral from t_(k-1) to t_k of (m0 + sum of a sin(2 pi f t)) dt = Th0 (1 + eps z_k)
package ipfm

import (
	"context"
	"fmt"
	"math"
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
		Name:       "ipfm",
		Title:      "IPFM model",
		Citation:   "Lak, Jafarnia Dabanloo and Setarehdan (2010), A chaotic model for generating heart rate variability signal using integral pulse frequency modulation, Computing in Cardiology",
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
	v[iTh0], v[iF1], v[iF2] = in.T0*v[iM0], in.SF, beatwise.BreathingHz(in)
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
	in := input{m0: v[iM0]}
	for _, i := range [...]int{iA1, iA2, iA3} {
		if v[i] != 0 {
			in.tones = append(in.tones, tone{a: v[i], omega: 2 * math.Pi * v[i+1]})
			in.depth += math.Abs(v[i])
		}
	}
	if in.depth >= in.m0 {
		return models.Output{}, &models.Failure{Status: models.OutOfRange,
			Reason: fmt.Sprintf("the tones' amplitudes sum to %g, but must stay below m0 = %g for the input to be positive", in.depth, in.m0)}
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
			return models.Output{}, &models.Failure{Status: models.OutOfRange,
				Reason: fmt.Sprintf("at %.1f s the threshold is %.3g s, but must be positive; lower eps", log.Now(), threshold)}
		}
		if log.Add(1000 * in.timeToReach(threshold, log.Now())) {
			thresholds = append(thresholds, threshold)
		}
	}
	return log.Finish(ctx, models.Signal{Name: ThresholdSignal, Values: thresholds})
}

type tone struct{ a, omega float64 }

// input is m0 + m(t).
type input struct {
	m0    float64
	tones []tone
	depth float64 // sum of |a|
}

// timeToReach returns how long after t the input's integral reaches the threshold.
// It takes Newton's steps on the closed-form integral, and bisects where one leaves the bracket.
func (in input) timeToReach(threshold, t float64) float64 {
	target := threshold
	for _, tone := range in.tones {
		target -= tone.a * math.Cos(tone.omega*t) / tone.omega
	}
	lo := threshold / (in.m0 + in.depth)
	hi := threshold / (in.m0 - in.depth)
	rr := threshold / in.m0
	for range 200 {
		excess, slope := in.m0*rr-target, in.m0
		for _, tone := range in.tones {
			sin, cos := math.Sincos(tone.omega * (t + rr))
			excess -= tone.a * cos / tone.omega
			slope += tone.a * sin
		}
		if excess > 0 {
			hi = rr
		} else {
			lo = rr
		}
		step := excess / slope
		rr -= step
		if math.Abs(step) < 1e-10 {
			break
		}
		if !(rr > lo && rr < hi) {
			rr = (lo + hi) / 2
			if hi-lo < 1e-10 {
				break
			}
		}
	}
	return rr
}
