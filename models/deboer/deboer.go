// Package deboer is the beat-to-beat model of blood pressure and heart interval
// of deBoer, Karemaker and Strackee (1987), as Neacsu (2020) implements it.
package deboer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/beatwise"
)

type model struct{}

// New returns the model. Its trace is "windkessel_ms", the time constant of each beat.
func New() models.Resting { return model{} }

func (model) Spec() models.Spec {
	return models.Spec{
		Name:       "deboer",
		Title:      "deBoer beat-to-beat model",
		Citation:   "Neacsu (2020), Models of heart rate and blood pressure variability, University of Sheffield; after deBoer, Karemaker and Strackee (1987)",
		Version:    1,
		Params:     slices.Clone(params[:]),
		Replicates: 63,
		WarmUp:     60,
		Caveat:     "Intervals alone do not separate the vagal gain a0 from the size of the pressure swings that it acts on (A, sP).",
		Free: []models.Chosen{
			{Name: "I0", Why: "sets mean RR"},
			{Name: "sI", Why: "the noise in the interval sets RMSSD"},
			{Name: "a0", Why: "the vagal gain scales what pressure does to the interval"},
			{Name: "kb", Why: "the sympathetic gain sets the 10 s wave, and so SDNN"},
		},
		FreePaced: []models.Chosen{
			{Name: "I0", Why: "sets mean RR"},
			{Name: "sI", Why: "the noise in the interval sets RMSSD"},
			{Name: "a0", Why: "the vagal gain scales what pressure does to the interval"},
			{Name: "A", Why: "the breath's swing in pressure sets the wave at its rate"},
		},
	}
}

// Derive sets the operating interval and the breathing frequency.
func (m model) Derive(in models.Inputs) models.Values {
	v := m.Spec().Defaults()
	v[iI0], v[iF] = 1000*in.T0, beatwise.BreathingHz(in)
	return v
}

func (m model) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	v := run.Values
	log, err := beatwise.Start(m.Spec(), run, iN)
	if err != nil {
		return models.Output{}, err
	}
	if v[iD0] >= v[iS0] {
		return models.Output{}, errors.New("D0 must be below S0")
	}
	var (
		s0, d0, i0, t0 = v[iS0], v[iD0], v[iI0], v[iT0]
		c3             = d0 / s0 * math.Exp(i0/t0)

		systolic, interval, tau = s0, i0, t0 // S, I and T of the latest beat
		t                       float64      // when that beat starts, s
		e                       [7]float64   // effective pressure deviation, by beats ago

		noise            = rng.New(run.Seed)
		tops, feet, taus = log.Column(), log.Column(), log.Column()
	)
	for log.More(ctx) {
		t += interval / 1000
		diastolic := c3 * systolic * math.Exp(-interval/tau)
		systolic = diastolic + (s0 - d0) + v[iGamma]*(interval-i0) + v[iA]*math.Sin(2*math.Pi*v[iF]*t) + v[iMu] + v[iSP]*noise.Normal()
		copy(e[1:], e[:])
		e[0] = 18 * math.Atan((systolic-s0)/18)
		sympathetic := e[2] + 2*e[3] + 3*e[4] + 2*e[5] + e[6]
		interval = i0 + v[iA0]*e[0] + v[iKa]*sympathetic + v[iMu] + v[iSI]*noise.Normal()
		tau = t0 - 2*v[iKb]*sympathetic

		if !(interval > 0 && tau > 0) {
			return models.Output{}, &models.Failure{Status: models.Unstable,
				Reason: fmt.Sprintf("at %.1f s the interval is %.4g ms and the time constant %.4g ms, but both must be positive; lower the gains or the noise", t, interval, tau)}
		}
		if !(diastolic > 0 && systolic < 400) {
			return models.Output{}, &models.Failure{Status: models.OutOfRange,
				Reason: fmt.Sprintf("at %.1f s the pressure is %.4g/%.4g mmHg, outside 0-400", t, systolic, diastolic)}
		}
		if log.Add(interval) {
			tops = append(tops, systolic)
			feet = append(feet, diastolic)
			taus = append(taus, tau)
		}
	}
	out, err := log.Finish(ctx, models.Signal{Name: "windkessel_ms", Values: taus})
	out.Beats.Systolic, out.Beats.Diastolic = tops, feet
	return out, err
}
