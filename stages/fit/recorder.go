package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	// leastBeats is the fewest through which retime can pass a curve.
	leastBeats = 3
	// usualBreathHz is 15 breaths a minute.
	usualBreathHz = 0.25
	// leastFactor keeps strong noise from making a signal or an interval negative.
	leastFactor = 0.1
)

// observe records a run at the true values. The observation starts from the
// point's own values, and so holds nothing of the truth but the recording.
func (p operatingPoint) observe(
	ctx context.Context, truth models.Values, rec Recorder, seed uint64,
) (models.Observation, error) {
	random := rng.New(rng.Derive(seed, "recorder"))
	run := p.run
	run.Values = truth
	run.Seed = rng.Derive(seed, "person")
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
		obs.Signals = rec.withNoise(out.Signals, random)
	case out.Beats.Len() < leastBeats:
		return obs, errors.New("the run has no beats to record")
	case kind == models.TiltResponse:
		kept := min(out.Beats.Len(), tiltBeats)
		obs.Beats = retime(out.Beats, rec.factors(kept, random))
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

// withNoise returns the signals with a relative error in each sample.
func (rec Recorder) withNoise(signals models.Signals, random *rng.Stream) models.Signals {
	noisy := models.Signals{T: signals.T}
	for _, s := range signals.Columns {
		values := rec.factors(len(s.Values), random)
		floats.Mul(values, s.Values)
		noisy.Columns = append(noisy.Columns, models.Signal{Name: s.Name, Values: values})
	}
	return noisy
}

// breathingRate is the value of the parameter that a study would take from a breathing channel, if the model has one.
func breathingRate(spec models.Spec, v models.Values) float64 {
	for i, p := range spec.Params {
		if p.Derived && p.Unit == "Hz" {
			return v[i]
		}
	}
	return usualBreathHz
}

// changingBreath is the phase of breaths at a mean rate (Hz), whose lengths are lognormal with an SD of 20%.
func changingBreath(hz, seconds float64, random *rng.Stream) models.Signals {
	const spread = 0.2
	times := []float64{0}
	phases := []float64{0}
	for t := 0.0; t < seconds; {
		// Taking off half of the variance gives the lengths a mean of 1/hz.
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
		factors[i] = max(1+rec.Noise*z, leastFactor)
	}
	return factors
}

// retime returns beats that each take the given share of the pacemaker's cycle, in place of exactly one cycle.
// So each beat's rate has an error, while the response to the tilt keeps its place in time.
func retime(beats hrv.Series, shares []float64) hrv.Series {
	phases := []float64{0}
	times := append([]float64{beats.Start()}, beats.End...)
	for i := range beats.End {
		phases = append(phases, float64(i+1))
	}
	var clock interp.FritschButland
	_ = clock.Fit(phases, times) // it returns no error
	var out hrv.Series
	phase := 0.0
	last := times[0]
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
