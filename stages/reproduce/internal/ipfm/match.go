package ipfm

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
)

// The limits on the stretch that is taken of a recording. They are judgements, and were not fitted to data.
const (
	leastBeats    = 600  // the nonlinear measures need many points
	mostBeats     = 3000 // their time grows faster than the number of points
	leastValidPct = 80
	// A length that is a multiple of this keeps the surrogates' Fourier transforms quick.
	lengthStep = 100
)

var (
	slowBand = hrv.Band{High: 0.04}
	lfBand   = hrv.Band{Low: 0.04, High: 0.15}
	hfBand   = hrv.Band{Low: 0.15, High: 0.4}
	// bands are those whose power is matched. The model's input has one sine, called a tone, in each.
	bands = [3]hrv.Band{slowBand, lfBand, hfBand}
)

const (
	// slowestTone (Hz) is the lower edge of the VLF band.
	slowestTone = 0.0033
	// wholeSpectrum (Hz) is above any frequency that a series of beats can hold.
	wholeSpectrum = 2
)

// target is the stretch of a recording that every threshold is matched to.
type target struct {
	beats hrv.Series
	tick  float64    // of the recorder's clock, s
	mean  float64    // interval, s
	power [3]float64 // in each band, ms²
	hz    [3]float64 // of each band's peak
	seed  uint64
}

func newTarget(recording hrv.Series, seed uint64) (target, error) {
	raw := recording.Slice(0, min(recording.Len(), mostBeats))
	t := target{tick: hrv.ClockTick(raw), seed: seed}
	t.beats, _ = hrv.Clean(raw, hrv.CleanOptions{})
	n := t.beats.Len() / lengthStep * lengthStep
	t.beats = t.beats.Slice(0, n)
	valid := n - t.beats.Invalid()
	if n < leastBeats || 100*valid < leastValidPct*n {
		return t, fmt.Errorf("needs %d intervals of which %d%% are valid, and has %d of %d",
			leastBeats, leastValidPct, valid, n)
	}
	t.mean = t.beats.ValidSeconds() / float64(valid)
	spectrum, err := hrv.EstimateSpectrum(t.beats, hrv.Options{HF: hrv.Band{Low: hfBand.Low, High: wholeSpectrum}})
	if err != nil {
		return t, fmt.Errorf("no spectrum: %w", err)
	}
	for k, b := range bands {
		t.power[k] = spectrum.Power(b)
		t.hz[k] = spectrum.Highest(hrv.Band{Low: max(b.Low, slowestTone), High: b.High})
	}
	// The slow tone also stands for the drift that is too slow for the spectrum.
	sd, _ := hrv.Measure(t.beats, hrv.Options{Only: []string{hrv.SDNN}}).Get(hrv.SDNN)
	drift := sd*sd - spectrum.Power(hrv.Band{High: wholeSpectrum})
	t.power[0] += max(0, drift)
	return t, nil
}

// simulate runs the model for as many beats as the recording has, and returns their power in each band.
func (t target) simulate(
	ctx context.Context, thresholds []float64, set ...string,
) (beats hrv.Series, power [3]float64, err error) {
	m := ipfm.New()
	run := models.Run{Values: m.Spec().Defaults(), Seed: t.seed}
	run.Drive.Columns = []models.Signal{{Name: ipfm.ThresholdSignal, Values: thresholds}}
	set = append(set, fmt.Sprint("Th0=", t.mean), fmt.Sprint("N=", t.beats.Len()))
	if err := m.Spec().Set(run.Values, set...); err != nil {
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
	gain := 0.0    // on the threshold's power
	if share > 0 { // it is NaN for the fixed threshold
		gain = share * min(t.power[0]/ofThreshold[0], t.power[1]/ofThreshold[1], t.power[2]/ofThreshold[2])
	}
	if twin {
		alone = surrogateOf(alone, t.seed)
	}
	thresholds := make([]float64, alone.Len())
	for i, rr := range alone.RR {
		thresholds[i] = t.mean + math.Sqrt(gain)*(rr/1000-t.mean)
	}
	var reached [3]float64
	floats.ScaleTo(reached[:], gain, ofThreshold[:])
	return t.addTones(ctx, thresholds, reached)
}

// addTones runs the model with tones that bring each band's power from what the thresholds
// have reached to the recording's. Deep modulation moves power between the bands, so the
// tones are corrected by what each run missed.
func (t target) addTones(ctx context.Context, thresholds []float64, reached [3]float64) (beats hrv.Series, err error) {
	const rounds = 3
	var ofTones [3]float64
	for range rounds {
		var set []string
		for k, hz := range t.hz {
			ofTones[k] = max(0, ofTones[k]+t.power[k]-reached[k])
			// A tone of amplitude a has the power (1000 Th0 a sin(q)/q)^2 / 2.
			q := math.Pi * hz * t.mean
			a := math.Sqrt(2*ofTones[k]) / (1000 * t.mean * math.Sin(q) / q)
			set = append(set, fmt.Sprintf("a%d=%v", k+1, a), fmt.Sprintf("f%d=%v", k+1, hz))
		}
		beats, reached, err = t.simulate(ctx, thresholds, set...)
		if err != nil {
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
