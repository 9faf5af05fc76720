package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Recorder says how a simulated run becomes a recording.
type Recorder struct {
	// Tick (s) is the clock to which resting beats are rounded.
	Tick float64
	// Pressure keeps the pressures of resting beats.
	Pressure bool
	// Breath drives a models.Follower by a breath of changing pace, and keeps its phase as a breathing channel would.
	Breath bool
	// Noise is the relative SD of the error in each sample of a signal, or in each
	// beat's rate during a tilt. Correlation is that between one error and the next.
	Noise, Correlation float64
}

const (
	// latestStart (s) is how long after its warm-up a resting recording may begin,
	// so that it catches the model's oscillators at unknown phases.
	latestStart = 300
	// tiltBeats is the number of intervals that are kept of a tilt.
	tiltBeats = 200
)

// observe records a run at the true values. The observation starts from the
// point's own values, and so holds nothing of the truth but the recording.
func (p operatingPoint) observe(ctx context.Context, truth models.Values, rec Recorder, seed uint64) (models.Observation, error) {
	random := rng.New(rng.Derive(seed, "recorder"))
	run := p.run
	run.Values, run.Seed = truth, rng.Derive(seed, "person")
	kind := p.model.Spec().FitsTo
	if kind == models.RestingBeats {
		run.KeepFrom += latestStart * random.Float64()
		run.Duration = run.KeepFrom + splitLength
	}
	if rec.Breath {
		run.Drive = changingBreath(breathingRate(p.model.Spec(), truth), run.Duration, random)
	}
	out, err := p.model.Simulate(ctx, run)
	if err != nil {
		return models.Observation{}, err
	}
	obs := models.Observation{Start: slices.Clone(p.values), Seed: seed}
	switch {
	case kind == models.Waveforms:
		obs.Signals.T = out.Signals.T
		for _, s := range out.Signals.Columns {
			factors := rec.factors(len(s.Values), random)
			for i, x := range s.Values {
				factors[i] *= x
			}
			obs.Signals.Columns = append(obs.Signals.Columns, models.Signal{Name: s.Name, Values: factors})
		}
	case out.Beats.Len() < 3:
		return obs, errors.New("the run has no beats to record")
	case kind == models.TiltResponse:
		obs.Beats = retime(out.Beats, rec.factors(min(out.Beats.Len(), tiltBeats), random))
		obs.Length = obs.Beats.End[obs.Beats.Len()-1]
	default:
		obs.Beats = out.Beats.Window(run.KeepFrom, run.Duration).OnClock(rec.Tick)
		obs.Length = splitLength
		obs.Tick = rec.Tick
		if !rec.Pressure {
			obs.Beats.Systolic, obs.Beats.Diastolic = nil, nil
		}
		obs.Inputs = models.Inputs{T0: stat.Mean(obs.Beats.RR, nil) / 1000, Breathing: run.Breathing}
		obs.Inputs.SF, obs.Inputs.PF, err = hrv.Peaks(obs.Beats, 0)
	}
	return obs, err
}

// breathingRate is the frequency that a study would take from a breathing channel, or else 15 a minute.
func breathingRate(spec models.Spec, v models.Values) float64 {
	if i := slices.IndexFunc(spec.Params, func(p models.Param) bool { return p.Derived && p.Unit == "Hz" }); i >= 0 {
		return v[i]
	}
	return 0.25
}

// changingBreath is the phase of breaths at a mean rate (Hz), whose lengths are lognormal with an SD of 20%.
func changingBreath(hz, seconds float64, random *rng.Stream) models.Signals {
	const spread = 0.2
	times, phases := []float64{0}, []float64{0}
	for t := 0.0; t < seconds; {
		t += math.Exp(spread*(random.Normal()-spread/2)) / hz
		times = append(times, t)
		phases = append(phases, float64(len(phases)))
	}
	return models.Signals{T: times, Columns: []models.Signal{{Name: models.BreathPhase, Values: phases}}}
}

// factors returns n values of 1 plus first-order autoregressive noise.
func (rec Recorder) factors(n int, random *rng.Stream) []float64 {
	factors := make([]float64, n)
	z := random.Normal()
	for i := range factors {
		z = rec.Correlation*z + math.Sqrt(1-rec.Correlation*rec.Correlation)*random.Normal()
		factors[i] = max(1+rec.Noise*z, 0.1)
	}
	return factors
}

// retime returns beats that each take the given share of the pacemaker's cycle.
// Their rate errs, while the response beneath it keeps its place in time.
func retime(beats hrv.Series, shares []float64) hrv.Series {
	phases := []float64{0}
	times := append([]float64{beats.Start()}, beats.End...)
	for i := range beats.End {
		phases = append(phases, float64(i+1))
	}
	var clock interp.FritschButland
	_ = clock.Fit(phases, times) // it returns no error
	var out hrv.Series
	phase, last := 0.0, times[0]
	for _, share := range shares {
		phase += share
		if phase > float64(beats.Len()) {
			break
		}
		t := clock.Predict(phase)
		out.End = append(out.End, t)
		out.RR = append(out.RR, 1000*(t-last))
		last = t
	}
	return out
}
