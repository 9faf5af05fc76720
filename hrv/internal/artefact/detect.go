// Package artefact classifies intervals by the method of Lipponen and Tarvainen
// (2019), J Med Eng Technol 43:173, doi:10.1080/03091902.2019.1640306.
package artefact

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Class is what is wrong with an interval.
type Class uint8

// The classes of an interval.
const (
	Normal  Class = iota
	Ectopic       // either side of a misplaced beat
	Missed        // two intervals in one
	Extra         // either side of a spurious beat
	LongOrShort
)

// The paper's constants.
const (
	alpha           = 5.2
	c1, c2          = 0.13, 0.17
	thresholdWindow = 91
	medianWindow    = 11
)

// Bounds on the thresholds, as shares of the local interval, which the paper does
// not have. Without the floors a steady rhythm has its jitter flagged, and without
// the ceilings frequent ectopic beats raise the thresholds until none is.
const (
	leastStep, mostStep           = 0.07, 0.4
	leastDeviation, mostDeviation = 0.06, 0.25
	// leastTicks is a floor too: rounding alone moves a difference by up to two ticks.
	leastTicks = 2.5
	// fitShare is the most by which a missed or extra beat's repair may differ from the local interval.
	fitShare = 0.15
)

// Result holds a value for each interval.
type Result struct {
	Class  []Class
	Median []float64 // of the intervals around, ms
}

// Detect classifies rr (ms), in which NaN is a gap. The clock's tick (ms) may be zero.
func Detect(rr []float64, tick float64) Result {
	n := len(rr)
	r := Result{Class: make([]Class, n), Median: make([]float64, n)}
	rr = slices.Clone(rr)
	for i, missed := range doubled(rr) {
		if missed {
			r.Class[i], rr[i] = Missed, math.NaN()
		}
	}
	rolling(rr, medianWindow, func(i int, w []float64) { r.Median[i] = numeric.LinearQuantile(w, 0.5) })
	d, m := make(steps, n), make([]float64, n)
	for i, v := range rr {
		d[i] = math.NaN()
		if i > 0 {
			d[i] = v - rr[i-1]
		}
		m[i] = v - r.Median[i]
		if m[i] < 0 {
			m[i] *= 2
		}
	}
	own := sinus(rr)
	normalise(d, r.Median, leastStep, mostStep, tick)
	th2 := normalise(m, r.Median, leastDeviation, mostDeviation, tick)

	for i := range rr {
		// The steps into and out of a misplaced pair can pass the test too, but their outer intervals are sound.
		outdone := func(j int) bool { return d.ectopic(j) && math.Abs(d[j]) > 1.3*math.Abs(d[i]) }
		if d.ectopic(i) && !outdone(i-1) && !outdone(i+1) && !own.swings(i) {
			r.Class[i-1], r.Class[i] = Ectopic, Ectopic
		}
	}
	rebounds := func(i int) bool { return i > 0 && r.Class[i-1] == Normal && own.rebounds(i) }
	for i := range rr {
		fits := func(v float64) bool { return math.Abs(v-r.Median[i]) < min(2*th2[i], fitShare*r.Median[i]) }
		switch {
		case r.Class[i] != Normal:
		case m[i] > 1 && fits(rr[i]/2) && !rebounds(i):
			r.Class[i] = Missed
		case m[i] < -1 && i+1 < n && fits(rr[i]+rr[i+1]):
			r.Class[i], r.Class[i+1] = Extra, Extra
		}
	}
	natural := func(i int) bool {
		if m[i] > 0 {
			return rebounds(i) || rebounds(i-1) && rr[i] < rr[i-1]
		}
		return own.quickens(i) && r.Class[i-1] == Normal && r.Class[i-2] == Normal
	}
	for i := range rr {
		// An interval far from the median counts only beside a jump or a gap, since deep breathing takes it there smoothly.
		// A jump out of a short one is no evidence: the vagus slows the heart within a beat.
		abrupt := math.Abs(d[i]) > 1 || m[i] > 0 && math.Abs(d.at(i+1)) > 1 || i == 0 || math.IsNaN(rr[i-1]) || r.Class[i-1] != Normal
		far := math.Abs(m[i]) > 3 && abrupt || math.Abs(m[i]) > 2 && d.returns(i) || own.premature(i)
		if r.Class[i] == Normal && far && !natural(i) {
			r.Class[i] = LongOrShort
		}
	}
	return r
}

// steps are successive differences over their thresholds.
type steps []float64

func (d steps) at(i int) float64 {
	if i < 0 || i >= len(d) {
		return 0
	}
	return d[i]
}

// ectopic is the paper's test in subspace S1: a jump between two of the other sign.
func (d steps) ectopic(i int) bool {
	before := d.at(i - 1)
	jump := d.at(i)
	after := d.at(i + 1)
	return jump > 1 && max(before, after) < -c1*jump-c2 || jump < -1 && min(before, after) > -c1*jump+c2
}

// returns is the paper's test in subspace S2: a jump that is undone within two beats.
func (d steps) returns(i int) bool {
	return d[i] > 1 && min(d.at(i+1), d.at(i+2)) < -1 || d[i] < -1 && max(d.at(i+1), d.at(i+2)) > 1
}

// normalise divides x by its threshold, alpha times the quartile deviation of
// |x| nearby, and returns the thresholds. NaN becomes zero.
func normalise(x, median []float64, least, most, tick float64) []float64 {
	size := make([]float64, len(x))
	threshold := make([]float64, len(x))
	for i, v := range x {
		size[i] = math.Abs(v)
	}
	rolling(size, thresholdWindow, func(i int, w []float64) {
		spread := alpha * (numeric.LinearQuantile(w, 0.75) - numeric.LinearQuantile(w, 0.25)) / 2
		threshold[i] = max(min(spread, most*median[i]), least*median[i], leastTicks*tick)
		x[i] /= threshold[i]
		if math.IsNaN(x[i]) {
			x[i] = 0
		}
	})
	return threshold
}
