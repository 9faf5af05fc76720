// Package match is the cost by which a model without one of its own is fitted:
// the distance between its HRV measures and the recording's and, under paced
// breathing, between their mean breaths. Beats are not compared one by one,
// because the phases of breathing and of the slow waves are unknown.
package match

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// The positions in a Summary.
const (
	Mean  = iota // mean RR, ms
	SDNN         // ms
	RMSSD        // ms
	Slow         // root of the VLF and LF power, ms
	Fast         // root of the HF power, ms
	Size
)

// Independent is the number of parameters that a Summary can constrain: the two
// powers all but sum to the square of SDNN.
const Independent = Size - 1

// Summary is what the cost compares. VLF and LF count as one band, because most
// of a real recording's power lies under 0.04 Hz, where the models have almost none.
type Summary [Size]float64

// Scales are the differences that each cost 1: relative ones for the first three,
// and for the bands a share of the recording's SDNN. The bands weigh little, so
// that a spectrum which the model cannot make does not spoil the other measures.
var Scales = Summary{0.005, 0.03, 0.03, 0.25, 0.25}

var measured = hrv.Options{Only: []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.VLF, hrv.LF, hrv.HF}}.WithDefaults()

// Summarise measures beats. With a tick (s), it adds the variance that a
// recorder with that clock would add on average; rounding the beats themselves
// would make the cost a staircase. A band that the beats are too short for is NaN.
func Summarise(beats hrv.Series, tick float64) (Summary, error) {
	return summarise(beats, tick, false)
}

// summarise is Summarise, with the bands of evenBandPowers if rough is set and no interval is missing.
func summarise(beats hrv.Series, tick float64, rough bool) (Summary, error) {
	rough = rough && beats.Invalid() == 0
	options := measured
	if rough {
		options.Only = measured.Only[:Slow]
	}
	m := hrv.Measure(beats, options)
	get := func(name string) float64 {
		if x, ok := m.Get(name); ok {
			return x
		}
		return math.NaN()
	}
	for _, name := range measured.Only[:Slow] {
		if math.IsNaN(get(name)) {
			return Summary{}, fmt.Errorf("%s has no value: %s", name, m.Reason(name))
		}
	}
	mean := get(hrv.MeanRR)
	jitter := jitterOf(tick)
	slow := get(hrv.VLF) + get(hrv.LF)
	fast := get(hrv.HF)
	if rough {
		slow, fast = evenBandPowers(beats.RR, mean)
	}
	below := func(hz float64) float64 {
		angle := min(2*math.Pi*hz*mean/1000, math.Pi)
		return 2 * jitter * (angle - math.Sin(angle)) / math.Pi
	}
	return Summary{
		Mean:  mean,
		SDNN:  math.Hypot(get(hrv.SDNN), math.Sqrt(2*jitter)),
		RMSSD: math.Hypot(get(hrv.RMSSD), math.Sqrt(6*jitter)),
		Slow:  math.Sqrt(slow + below(measured.HF.Low)),
		Fast:  math.Sqrt(fast + below(measured.HF.High) - below(measured.HF.Low)),
	}, nil
}

// jitterOf is the variance (ms²) of the independent error that a clock gives each beat time.
func jitterOf(tick float64) float64 { return 1e6 * tick * tick / 12 }

// Target is a recording to be matched.
type Target struct {
	Summary
	beats  hrv.Series
	breath hrv.Breath // zero unless it is matched
	hz     float64    // the pace declared
}

// fewestIntervals leaves enough to tell the measures' sampling error.
const fewestIntervals = 4 * Freedom

// NewTarget says why the beats cannot be matched, if they cannot.
func NewTarget(beats hrv.Series) (Target, error) {
	if valid := beats.Len() - beats.Invalid(); valid < fewestIntervals {
		return Target{}, fmt.Errorf("the recording has %d usable intervals; a fit needs %d", valid, fewestIntervals)
	}
	s, err := Summarise(beats, 0)
	if err != nil {
		return Target{}, fmt.Errorf("the recording's %w", err)
	}
	if s[RMSSD] < 1e-6 {
		return Target{}, fmt.Errorf("the recording's intervals do not vary from beat to beat")
	}
	return Target{Summary: s, beats: beats}, nil
}

// Typical is a target without beats, and so without a Covariance. Its HF amplitude
// is taken as half of its RMSSD, and the rest of its variance as slow.
func Typical(mean, sdnn, rmssd float64) Target {
	return Target{Summary: Summary{mean, sdnn, rmssd, math.Sqrt(sdnn*sdnn - rmssd*rmssd/4), rmssd / 2}}
}

// Read returns what Score needs of a run's beats: their Summary, then the parts
// of their mean breath if that is matched. It is nil if they cannot be measured.
// For a search's run, set rough, which approximates the bands.
func (t Target) Read(beats hrv.Series, tick float64, rough bool) []float64 {
	s, err := summarise(beats, tick, rough)
	if err != nil {
		return nil
	}
	if !t.HasBreath() {
		return s[:]
	}
	b, err := hrv.MeanBreathAt(beats, t.hz)
	if err != nil {
		return nil
	}
	return t.appendBreath(s[:], b)
}

// Score is the sum of the squared, scaled differences of a row from the
// recording's. A band that the recording lacks adds nothing.
func (t Target) Score(s []float64) models.Score {
	r := make([]float64, Size, len(s))
	for k, want := range t.Summary {
		switch {
		case k < Slow:
			r[k] = math.Log(s[k]/want) / Scales[k]
		case !math.IsNaN(want):
			r[k] = (s[k] - want) / t.Summary[SDNN] / Scales[k]
		}
	}
	if t.HasBreath() {
		r = t.breathResiduals(r, s[Size:])
	}
	if cost := floats.Dot(r, r); cost < math.Inf(1) {
		return models.Score{Cost: cost, Residuals: r}
	}
	return models.Score{Cost: math.Inf(1)}
}

// Misses reports whether these residuals put SDNN or RMSSD over a fifth off.
func Misses(r []float64) bool {
	return len(r) < Size || max(math.Abs(r[SDNN])*Scales[SDNN], math.Abs(r[RMSSD])*Scales[RMSSD]) > math.Log(1.2)
}

// Distance says how far a point with these residuals is from a good fit, for
// choosing where to search. It weighs lightly an error that SDNN and RMSSD share,
// which most gains can undo, and leaves out mean RR if a parameter is free for it.
func Distance(r []float64, meanIsFree bool) float64 {
	if len(r) < Size {
		return math.Inf(1)
	}
	size := 0.3 * (r[SDNN] + r[RMSSD])
	shape := r[SDNN] - r[RMSSD]
	distance := (size*size+shape*shape)/2 + r[Slow]*r[Slow] + r[Fast]*r[Fast]
	distance += floats.Dot(r[Size:], r[Size:]) / 2
	if !meanIsFree {
		distance += r[Mean] * r[Mean]
	}
	return distance
}
