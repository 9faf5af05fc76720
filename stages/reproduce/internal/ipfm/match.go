package ipfm

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
)

const (
	leastBeats = 600
	mostBeats  = 3000
)

// bands each get one tone.
var bands = [3]hrv.Band{{High: 0.04}, {Low: 0.04, High: 0.15}, {Low: 0.15, High: 0.4}}

// target is the stretch of a recording that every threshold is matched to.
type target struct {
	beats      hrv.Series
	tick, mean float64 // s
	power, hz  [3]float64
	seed       uint64
}

func newTarget(recording hrv.Series, seed uint64) (target, error) {
	raw := recording.Slice(0, min(recording.Len(), mostBeats))
	t := target{tick: hrv.ClockTick(raw), seed: seed}
	t.beats, _ = hrv.Clean(raw, hrv.CleanOptions{})
	// A multiple of 100 keeps the Fourier transforms of the twins quick.
	t.beats = t.beats.Slice(0, t.beats.Len()/100*100)
	n := t.beats.Len()
	valid := t.beats.Len() - t.beats.Invalid()
	if n < leastBeats || 5*valid < 4*n {
		return t, fmt.Errorf("needs %d intervals of which 80%% are valid, and has %d of %d", leastBeats, valid, n)
	}
	t.mean = t.beats.ValidSeconds() / float64(valid)
	spectrum, err := hrv.EstimateSpectrum(t.beats, hrv.Options{HF: hrv.Band{Low: 0.15, High: 2}})
	if err != nil {
		return t, fmt.Errorf("no spectrum: %w", err)
	}
	for k, b := range bands {
		t.power[k], t.hz[k] = spectrum.Power(b), spectrum.Highest(hrv.Band{Low: max(b.Low, 0.0033), High: b.High})
	}
	// The slow tone also stands for the drift that is too slow for the spectrum.
	sd, _ := hrv.Measure(t.beats, hrv.Options{Only: []string{hrv.SDNN}}).Get(hrv.SDNN)
	t.power[0] += max(0, sd*sd-spectrum.Power(hrv.Band{High: 2}))
	return t, nil
}

// simulate runs the model for as many beats as the recording has, and returns their power in each band.
func (t target) simulate(ctx context.Context, thresholds []float64, set ...string) (beats hrv.Series, power [3]float64, err error) {
	m := ipfm.New()
	run := models.Run{Values: m.Spec().Defaults(), Seed: t.seed}
	run.Drive.Columns = []models.Signal{{Name: ipfm.ThresholdSignal, Values: thresholds}}
	if err := m.Spec().Set(run.Values, append(set, fmt.Sprint("Th0=", t.mean), fmt.Sprint("N=", t.beats.Len()))...); err != nil {
		return beats, power, err
	}
	out, err := m.Simulate(ctx, run)
	if err != nil {
		return beats, power, err
	}
	spectrum, err := hrv.EstimateSpectrum(out.Beats, hrv.Options{})
	for k, b := range bands {
		power[k] = spectrum.Power(b)
	}
	return out.Beats, power, err
}

// matched returns the model's beats with the recording's mean interval and power
// in each band. The threshold takes the given share of the most power that it
// could have without exceeding any band's, and a tone at each band's peak supplies
// the rest. A twin has the same thresholds in an order that keeps only their spectrum.
func (t target) matched(ctx context.Context, source string, share float64, twin bool) (hrv.Series, error) {
	// Without tones the intervals are the thresholds.
	alone, ofThreshold, err := t.simulate(ctx, nil, "source="+source, "eps=0.01", "a1=0", "a2=0")
	if err != nil {
		return alone, err
	}
	gain := 0.0
	if share > 0 {
		gain = share * min(t.power[0]/ofThreshold[0], t.power[1]/ofThreshold[1], t.power[2]/ofThreshold[2])
	}
	if twin {
		alone = twinOf(alone, t.seed)
	}
	thresholds := make([]float64, alone.Len())
	for i, rr := range alone.RR {
		thresholds[i] = t.mean + math.Sqrt(gain)*(rr/1000-t.mean)
	}
	var beats hrv.Series
	var ofTones, reached [3]float64
	floats.ScaleTo(reached[:], gain, ofThreshold[:])
	// Deep modulation moves power between bands, which the later rounds make up for.
	for range 3 {
		var set []string
		for k, hz := range t.hz {
			ofTones[k] = max(0, ofTones[k]+t.power[k]-reached[k])
			// A tone of amplitude a has the power (1000 Th0 a sin(q)/q)^2 / 2.
			q := math.Pi * hz * t.mean
			a := math.Sqrt(2*ofTones[k]) / (1000 * t.mean * math.Sin(q) / q)
			set = append(set, fmt.Sprintf("a%d=%v", k+1, a), fmt.Sprintf("f%d=%v", k+1, hz))
		}
		if beats, reached, err = t.simulate(ctx, thresholds, set...); err != nil {
			break
		}
	}
	return beats, err
}

// asRecorded gives simulated beats the recording's clock and gaps.
func (t target) asRecorded(s hrv.Series) hrv.Series {
	s = s.OnClock(t.tick)
	s.Flags = t.beats.Flags
	return s
}

// twinOf returns a series with the values of s and nearly its spectrum, but with
// random phases and so no deterministic structure (Schreiber and Schmitz 1996).
func twinOf(s hrv.Series, seed uint64) hrv.Series {
	x := slices.Clone(s.RR)
	last := 1000 * s.ValidSeconds() / float64(s.Len()-s.Invalid())
	for i := range x {
		if s.IsValid(i) {
			last = x[i]
		}
		x[i] = last
	}
	plan := fourier.NewFFT(len(x))
	wanted := plan.Coefficients(nil, x)
	sorted := slices.Sorted(slices.Values(x))
	random := rng.New(rng.Derive(seed, "twin"))
	for i := range x {
		x[i] = random.Float64()
	}
	order := make([]int, len(x))
	filtered := make([]float64, len(x))
	var coefficients []complex128
	for range 20 {
		coefficients = plan.Coefficients(coefficients, x)
		for k, c := range coefficients {
			coefficients[k] = cmplx.Rect(cmplx.Abs(wanted[k]), cmplx.Phase(c))
		}
		floats.Argsort(plan.Sequence(filtered, coefficients), order)
		for rank, i := range order {
			x[i] = sorted[rank]
		}
	}
	return hrv.FromIntervals(x)
}
