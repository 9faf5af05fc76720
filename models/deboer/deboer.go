// Package deboer is the beat-to-beat model of blood pressure and heart interval
// of deBoer, Karemaker and Strackee (1987), as Neacsu (2020) implements it.
//
// Each beat has a diastolic and a systolic pressure D and S (mmHg), an interval I, and a windkessel time
// constant T (ms). The baroreceptors sense the systolic pressure. Through the vagus they set the same
// beat's interval. Through the sympathetic nerves they act two to six beats later, on the interval and on
// the vessels. Breathing moves the pulse pressure. With Neacsu's equation numbers, and standard normals g:
//
//	D[n] = c3 S[n-1] exp(-I[n-1]/T[n-1])                                        (2.8)       windkessel
//	S[n] = D[n] + S0 - D0 + gamma (I[n-1] - I0) + A sin(2 pi f t) + mu + sP g   (2.7, 2.9)  pulse
//	e[n] = 18 atan((S[n] - S0)/18)                                              (2.1)       effective pressure
//	w[n] = e[n-2] + 2 e[n-3] + 3 e[n-4] + 2 e[n-5] + e[n-6]                                 sympathetic activity
//	I[n] = I0 + a0 e[n] + ka w[n] + mu + sI g                                   (2.3, 2.4)  sinus node
//	T[n] = T0 - 2 kb w[n]                                                       (2.5, 2.6)  vessels
//
// The constant c3 makes the operating point S0, D0, I0, T0 a steady state.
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

const (
	// sensedRange (mmHg) is the scale on which the baroreceptors saturate (2.1).
	sensedRange = 18
	// highestPressure (mmHg) is that at which a run is out of range.
	highestPressure = 400
)

type model struct{}

// New returns the model. Its trace is "windkessel_ms", the time constant of each beat.
func New() models.Resting { return model{} }

func (model) Spec() models.Spec {
	return models.Spec{
		Name:  "deboer",
		Title: "deBoer beat-to-beat model",
		Citation: "Neacsu (2020), Models of heart rate and blood pressure variability, University of Sheffield; " +
			"after deBoer, Karemaker and Strackee (1987)",
		Version:    1,
		Params:     slices.Clone(params[:]),
		Replicates: 63,
		WarmUp:     60,
		Caveat: "Intervals alone do not separate the vagal gain a0 " +
			"from the size of the pressure swings that it acts on (A, sP).",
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
	v[iI0] = 1000 * in.T0
	v[iF] = beatwise.BreathingHz(in)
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
	s0, d0, i0, t0 := v[iS0], v[iD0], v[iI0], v[iT0]
	c3 := d0 / s0 * math.Exp(i0/t0)
	noise := rng.New(run.Seed)

	// These describe the latest beat, which at first is the operating point.
	var (
		systolic  = s0
		interval  = i0
		tau       = t0
		t         float64    // when it starts, s
		effective [7]float64 // e, by how many beats ago
	)
	systolics, diastolics, taus := log.Column(), log.Column(), log.Column()
	for log.More(ctx) {
		t += interval / 1000
		diastolic := c3 * systolic * math.Exp(-interval/tau) // (2.8)
		filling := v[iGamma] * (interval - i0)               // (2.7)
		breathing := v[iA] * math.Sin(2*math.Pi*v[iF]*t)     // (2.9)
		systolic = diastolic + (s0 - d0) + filling + breathing + v[iMu] + v[iSP]*noise.Normal()

		copy(effective[1:], effective[:])
		effective[0] = sensedRange * math.Atan((systolic-s0)/sensedRange) // (2.1)
		sympathetic := effective[2] + 2*effective[3] + 3*effective[4] + 2*effective[5] + effective[6]
		interval = i0 + v[iA0]*effective[0] + v[iKa]*sympathetic + v[iMu] + v[iSI]*noise.Normal() // (2.4)
		tau = t0 - 2*v[iKb]*sympathetic                                                           // (2.6)

		if !(interval > 0 && tau > 0) {
			return models.Output{}, errUnstable(t, interval, tau)
		}
		if !(diastolic > 0 && systolic < highestPressure) {
			return models.Output{}, errPressure(t, systolic, diastolic)
		}
		if log.Add(interval) {
			systolics = append(systolics, systolic)
			diastolics = append(diastolics, diastolic)
			taus = append(taus, tau)
		}
	}
	out, err := log.Finish(ctx, models.Signal{Name: "windkessel_ms", Values: taus})
	out.Beats.Systolic = systolics
	out.Beats.Diastolic = diastolics
	return out, err
}

func errUnstable(t, interval, tau float64) error {
	return &models.Failure{
		Status: models.Unstable,
		Reason: fmt.Sprintf("at %.1f s the interval is %.4g ms and the time constant %.4g ms, "+
			"but both must be positive; lower the gains or the noise", t, interval, tau),
	}
}

func errPressure(t, systolic, diastolic float64) error {
	return &models.Failure{
		Status: models.OutOfRange,
		Reason: fmt.Sprintf("at %.1f s the pressure is %.4g/%.4g mmHg, outside 0-%d",
			t, systolic, diastolic, highestPressure),
	}
}
