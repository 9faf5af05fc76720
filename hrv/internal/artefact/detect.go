// Package artefact classifies intervals by the method of Lipponen and Tarvainen
// (2019), J Med Eng Technol 43:173, doi:10.1080/03091902.2019.1640306.
//
// The method looks at two series: each interval's step from the one before (the
// paper's dRR), and its deviation from the local median (mRR). Each is divided by a
// threshold that follows its spread nearby, so that a value beyond ±1 is unusual
// for this person at this time. The pattern of the unusual values gives the class.
//
// Detect makes four passes, and an earlier one has the first claim on an interval:
//
//  1. runs of missed beats (missedruns.go), which would move the local median;
//  2. ectopic beats, which make a large step between two of the other sign;
//  3. missed and extra beats, whose halves or sums are as long as the local median;
//  4. any other interval that jumps far from the local median.
//
// The paper's tests take strong sinus arrhythmia for artefacts, so sinus.go holds
// rules of our own that overrule them. Those rules and our own constants were chosen
// with four labelled recordings in view, and docs/results/cleaning.md scores them on others.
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
	Normal      Class = iota
	Ectopic           // on either side of a misplaced beat
	Missed            // two intervals in one
	Extra             // on either side of a spurious beat
	LongOrShort       // far from the local median in some other way
)

// The paper's constants, with its names.
const (
	alpha           = 5.2        // quartile deviations in a threshold
	c1, c2          = 0.13, 0.17 // the slope and the offset of the boundary of ectopic beats
	thresholdWindow = 91         // intervals
	medianWindow    = 11         // intervals
)

// Bounds on the thresholds, as shares of the local median, which the paper does
// not have. Without the floors a steady rhythm has its jitter flagged, and without
// the ceilings frequent ectopic beats raise the thresholds until none is.
const (
	leastStep, mostStep           = 0.07, 0.4
	leastDeviation, mostDeviation = 0.06, 0.25
	// leastTicks is a floor too: rounding alone moves a difference by up to two ticks.
	leastTicks = 2.5
)

const (
	// repairSlack is the share of the local median by which the repair of a missed or
	// extra beat may differ from it. It keeps a sudden slowing from passing as a missed beat.
	repairSlack = 0.15
	// clearlyLarger is the ratio by which one ectopic step must exceed its neighbour to explain it away.
	clearlyLarger = 1.3
	// An interval is long or short beyond this many thresholds of deviation if it
	// is reached abruptly, and beyond the lesser if the jump is soon undone.
	farIfAbrupt, farIfUndone = 3, 2
)

// Result holds a value for each interval.
type Result struct {
	Class  []Class
	Median []float64 // of the intervals around, ms
}

// Detect classifies rr (ms), in which NaN is a gap. The clock's tick (ms) may be zero.
func Detect(rr []float64, tick float64) Result {
	d := detector{rr: slices.Clone(rr)}
	d.Class = make([]Class, len(rr))
	d.markMissedRuns()
	d.measure(tick)
	d.markEctopic()
	d.markMissedAndExtra()
	d.markLongOrShort()
	return d.Result
}

// detector holds what the passes share. Each slice has a value for each interval.
type detector struct {
	Result
	rr                 intervals
	step               steps     // from the interval before, in thresholds
	deviation          []float64 // from the local median, in thresholds
	deviationThreshold []float64 // ms
}

// markMissedRuns also turns those intervals into gaps, for the later passes.
func (d *detector) markMissedRuns() {
	for i, missed := range missedRuns(d.rr) {
		if missed {
			d.Class[i] = Missed
			d.rr[i] = math.NaN()
		}
	}
}

// measure finds the local medians, the steps and the deviations.
func (d *detector) measure(tick float64) {
	n := len(d.rr)
	d.Median = make([]float64, n)
	rolling(d.rr, medianWindow, func(i int, sorted []float64) {
		d.Median[i] = numeric.LinearQuantile(sorted, 0.5)
	})
	d.step = make(steps, n)
	d.deviation = make([]float64, n)
	for i, v := range d.rr {
		d.step[i] = v - d.rr.at(i-1)
		d.deviation[i] = v - d.Median[i]
		// The paper doubles a shortfall, so that half an interval counts as much as a double one.
		if d.deviation[i] < 0 {
			d.deviation[i] *= 2
		}
	}
	normalise(d.step, d.Median, leastStep, mostStep, tick)
	d.deviationThreshold = normalise(d.deviation, d.Median, leastDeviation, mostDeviation, tick)
}

func (d *detector) markEctopic() {
	for i := range d.rr {
		if !d.step.isEctopic(i) {
			continue
		}
		// The steps into and out of a misplaced pair can pass the test too, but their outer intervals are sound.
		outdoneBy := func(j int) bool {
			return d.step.isEctopic(j) && math.Abs(d.step[j]) > clearlyLarger*math.Abs(d.step[i])
		}
		if outdoneBy(i-1) || outdoneBy(i+1) || d.rr.isSinusArrhythmia(i) {
			continue
		}
		d.Class[i-1] = Ectopic
		d.Class[i] = Ectopic
	}
}

func (d *detector) markMissedAndExtra() {
	for i, v := range d.rr {
		if d.Class[i] != Normal {
			continue
		}
		slack := min(2*d.deviationThreshold[i], repairSlack*d.Median[i])
		fitsMedian := func(repaired float64) bool { return math.Abs(repaired-d.Median[i]) < slack }
		isLong := d.deviation[i] > 1
		isShort := d.deviation[i] < -1
		switch {
		case isLong && fitsMedian(v/2) && !d.isRebound(i):
			d.Class[i] = Missed
		case isShort && fitsMedian(v+d.rr.at(i+1)):
			d.Class[i] = Extra
			d.Class[i+1] = Extra
		}
	}
}

func (d *detector) markLongOrShort() {
	for i := range d.rr {
		if d.Class[i] == Normal && d.isFar(i) && !d.isNatural(i) {
			d.Class[i] = LongOrShort
		}
	}
}

// isFar reports whether interval i lies further from its neighbours than breathing would take it.
func (d *detector) isFar(i int) bool {
	size := math.Abs(d.deviation[i])
	switch {
	case size > farIfAbrupt && d.isAbrupt(i):
		return true
	case size > farIfUndone && d.step.isUndone(i):
		return true
	}
	return d.rr.isPremature(i)
}

// isAbrupt reports whether interval i lies beside a jump, or follows a gap or an
// artefact. Deep breathing takes an interval far from the median too, but smoothly.
func (d *detector) isAbrupt(i int) bool {
	jumpsIn := math.Abs(d.step[i]) > 1
	// A jump out of a short interval is no evidence, since the vagus slows the heart within a beat.
	jumpsOutOfLong := d.deviation[i] > 0 && math.Abs(d.step.at(i+1)) > 1
	followsUnknown := math.IsNaN(d.rr.at(i-1)) || d.Class[i-1] != Normal
	return jumpsIn || jumpsOutOfLong || followsUnknown
}

// isNatural reports whether a long interval belongs to a vagal rebound, or a short one to a gradual quickening.
func (d *detector) isNatural(i int) bool {
	if d.deviation[i] > 0 {
		return d.isRebound(i) || d.isRebound(i-1) && d.rr[i] < d.rr[i-1]
	}
	return d.rr.isQuickening(i) && d.Class[i-1] == Normal && d.Class[i-2] == Normal
}

// isRebound reports whether interval i is a vagal rebound from a normal interval.
func (d *detector) isRebound(i int) bool {
	return i > 0 && d.Class[i-1] == Normal && d.rr.isVagalRebound(i)
}

// steps are successive differences over their thresholds.
type steps []float64

// at is zero outside the series.
func (s steps) at(i int) float64 {
	if i < 0 || i >= len(s) {
		return 0
	}
	return s[i]
}

// isEctopic is the paper's test in subspace S1: a jump between two steps of the other sign.
func (s steps) isEctopic(i int) bool {
	before, jump, after := s.at(i-1), s.at(i), s.at(i+1)
	switch {
	case jump > 1:
		return max(before, after) < -c1*jump-c2
	case jump < -1:
		return min(before, after) > -c1*jump+c2
	}
	return false
}

// isUndone is the paper's test in subspace S2: a jump that another undoes within two beats.
func (s steps) isUndone(i int) bool {
	next, afterNext := s.at(i+1), s.at(i+2)
	switch {
	case s[i] > 1:
		return min(next, afterNext) < -1
	case s[i] < -1:
		return max(next, afterNext) > 1
	}
	return false
}

// normalise divides each x by its threshold, and returns the thresholds. NaN becomes zero.
//
// A threshold is alpha times the quartile deviation of |x| nearby, kept between the
// least and the most share of the local median, and above the clock's rounding.
func normalise(x, median []float64, least, most, tick float64) []float64 {
	size := make([]float64, len(x))
	for i, v := range x {
		size[i] = math.Abs(v)
	}
	threshold := make([]float64, len(x))
	rolling(size, thresholdWindow, func(i int, sorted []float64) {
		interquartile := numeric.LinearQuantile(sorted, 0.75) - numeric.LinearQuantile(sorted, 0.25)
		floor := max(least*median[i], leastTicks*tick)
		ceiling := most * median[i]
		threshold[i] = max(min(alpha*interquartile/2, ceiling), floor)
		x[i] /= threshold[i]
		if math.IsNaN(x[i]) {
			x[i] = 0
		}
	})
	return threshold
}
