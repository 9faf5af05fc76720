// Package match is the cost by which a model without one of its own is fitted:
// the distance between its HRV measures and the recording's and, under paced
// breathing, between their mean breaths. Beats are not compared one by one,
// because the phases of breathing and of the slow waves are unknown.
//
// A Target holds what was measured on the recording. Its Read measures a run of the model in the
// same way, which gives a row of numbers, and its Score turns that row into residuals. Each residual
// is a difference divided by a scale, and the cost is the sum of their squares.
//
//	summary.go   the five measures, with the effect of the recorder's clock
//	target.go    the residuals and the cost
//	breath.go    the mean breath, and runs that repeat with it
//	bands.go     the quick band powers that steer a search
//	sampling.go  the covariance of the residuals, from which a fit's intervals follow
package match

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Scales are the differences that each cost 1: relative ones for the first three,
// and for the bands a share of the recording's SDNN. The bands weigh little, so
// that a spectrum which the model cannot make does not spoil the other measures.
// They say how much each error matters, which is a judgement, and are not sampling errors.
var Scales = Summary{0.005, 0.03, 0.03, 0.25, 0.25}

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
	const rounding = 1e-6 // ms
	if s[RMSSD] < rounding {
		return Target{}, fmt.Errorf("the recording's intervals do not vary from beat to beat")
	}
	return Target{Summary: s, beats: beats}, nil
}

// Typical is a target without beats, and so without a Covariance. Its HF amplitude
// is taken as half of its RMSSD, and the rest of its variance as slow.
func Typical(mean, sdnn, rmssd float64) Target {
	fast := rmssd / 2
	slow := math.Sqrt(sdnn*sdnn - fast*fast)
	return Target{Summary: Summary{Mean: mean, SDNN: sdnn, RMSSD: rmssd, Slow: slow, Fast: fast}}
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
	cost := floats.Dot(r, r)
	if cost < math.Inf(1) {
		return models.Score{Cost: cost, Residuals: r}
	}
	return models.Score{Cost: math.Inf(1)}
}

// missFactor is the ratio of a model's SDNN or RMSSD to the recording's, or the reverse, beyond which a search goes on.
const missFactor = 1.2

// Misses reports whether these residuals put SDNN or RMSSD off by over missFactor, or are those of a failed run.
func Misses(r []float64) bool {
	if len(r) < Size {
		return true
	}
	worstLogRatio := max(math.Abs(r[SDNN])*Scales[SDNN], math.Abs(r[RMSSD])*Scales[RMSSD])
	return worstLogRatio > math.Log(missFactor)
}

// Distance says how far a point with these residuals is from a good fit, for
// choosing where to search. It weighs lightly an error that SDNN and RMSSD share,
// which most gains can undo, and leaves out mean RR if a parameter is free for it.
func Distance(r []float64, meanIsFree bool) float64 {
	if len(r) < Size {
		return math.Inf(1)
	}
	const sharedWeight = 0.3
	size := sharedWeight * (r[SDNN] + r[RMSSD])
	shape := r[SDNN] - r[RMSSD]
	distance := (size*size+shape*shape)/2 + r[Slow]*r[Slow] + r[Fast]*r[Fast]
	distance += floats.Dot(r[Size:], r[Size:]) / 2
	if !meanIsFree {
		distance += r[Mean] * r[Mean]
	}
	return distance
}
