package hrv

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

// ULFEdge is the frequency (Hz) under which power is ultra-low: the foot of the
// VLF band, or the usual 0.0033 Hz where that band starts at zero.
func (o Options) ULFEdge() float64 { return cmp.Or(o.VLF.Low, defaultVLF.Low) }

// ultraLow computes ULF power.
//
// Blocks of ten minutes cannot show it, so it comes from the whole series, which is
// never detrended. The intervals are averaged in equal steps of time, the waves
// faster than the band's edge are filtered out, and the variance of the rest is the
// power. Gaps are bridged by lines for the filter's sake, and do not count in the variance.
func (a *analysis) ultraLow() {
	// Averaging over a step takes 1.3% from the power at the edge, and far less below it.
	const stepsPerCycle = 16
	s := a.series
	edge := a.options.ULFEdge()
	seconds := s.ValidSeconds()
	leastSeconds := leastSlowCycles / edge
	if seconds < leastSeconds {
		a.null(tooShort(leastSeconds, seconds), ULF)
		return
	}
	duration := s.End[s.Len()-1] - s.Start()
	if !(seconds >= duration/2) {
		a.null(tooSparse(seconds, duration), ULF)
		return
	}
	steps := fft.Size(int(stepsPerCycle * edge * duration))
	level, covered := s.meansInSteps(duration, steps)
	bridgeByLines(level)
	slow := lowPass(level, edge*duration)

	meanOverTime := func(x []float64) float64 { return floats.Dot(x, covered) / floats.Sum(covered) }
	floats.AddConst(-meanOverTime(slow), slow)
	floats.Mul(slow, slow)
	a.set(ULF, meanOverTime(slow), notFinite)
}

// meansInSteps cuts the duration (s) of the series into equal steps. It returns the mean
// over time of the valid intervals whose middle lies in each step, which is NaN if
// there are none, and the time that they cover. Both are in ms.
func (s Series) meansInSteps(duration float64, steps int) (level, covered []float64) {
	level = make([]float64, steps)
	covered = make([]float64, steps)
	start := s.Start()
	for i, rr := range s.RR {
		if !s.IsValid(i) {
			continue
		}
		middle := s.End[i] - rr/2000
		k := int((middle - start) / duration * float64(steps))
		k = min(max(k, 0), steps-1)
		level[k] += rr * rr // each interval is weighted by its own length
		covered[k] += rr
	}
	floats.Div(level, covered)
	return level, covered
}

// bridgeByLines replaces each run of NaN by a line between its neighbours, or at an end by the nearest value.
func bridgeByLines(x []float64) {
	last := -1 // the index of the latest value
	for i, v := range x {
		if math.IsNaN(v) {
			continue
		}
		if last < 0 {
			x[0] = v
			last = 0
		}
		if i > last+1 {
			floats.Span(x[last:i+1], x[last], v)
		}
		last = i
	}
	for i := last + 1; i < len(x) && last >= 0; i++ {
		x[i] = x[last]
	}
}

// lowPass keeps the waves of x that have at most so many cycles within it. It
// transforms x followed by its mirror image, so that unequal ends make no step.
func lowPass(x []float64, cycles float64) []float64 {
	n := 2 * len(x)
	mirrored := make([]float64, n)
	for i, v := range x {
		mirrored[i] = v
		mirrored[n-1-i] = v
	}
	transform := fourier.NewFFT(n)
	coefficients := transform.Coefficients(nil, mirrored)
	kept := min(int(2*cycles)+1, len(coefficients)) // the mirror doubles the cycles
	clear(coefficients[kept:])
	slow := transform.Sequence(mirrored, coefficients)[:len(x)]
	floats.Scale(1/float64(n), slow)
	return slow
}
