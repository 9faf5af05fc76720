package hrv

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

// ULFEdge is the frequency (Hz) under which power is ultra-low: the foot of the
// VLF band, or the usual 0.0033 Hz where that band starts at zero.
func (o Options) ULFEdge() float64 { return cmp.Or(o.VLF.Low, Options{}.WithDefaults().VLF.Low) }

// ultraLow computes ULF power. Blocks of ten minutes cannot show it, so it comes from
// the whole series, never detrended: the intervals are averaged in equal steps of time,
// waves faster than the edge are filtered out, and the variance of the rest is the power.
// Gaps are bridged by lines for the filter's sake, and do not count in the variance.
func (a *analysis) ultraLow() {
	// Averaging over a step takes 1.3% from the power at the edge, and far less below it.
	const stepsPerCycle = 16
	s, edge := a.series, a.options.ULFEdge()
	seconds := s.ValidSeconds()
	if least := slowCycles / edge; seconds < least {
		a.null(tooShort(least, seconds), ULF)
		return
	}
	start := s.Start()
	span := s.End[s.Len()-1] - s.Start()
	if !(seconds >= span/2) {
		a.null(fmt.Sprintf("needs valid intervals over half of the time, has %.0f%%", math.Floor(100*seconds/span)), ULF)
		return
	}
	steps := fft.Size(int(stepsPerCycle * edge * span))
	level := make([]float64, steps)
	covered := make([]float64, steps)
	for i, rr := range s.RR {
		if s.IsValid(i) {
			k := min(max(int((s.End[i]-rr/2000-start)/span*float64(steps)), 0), steps-1)
			level[k] += rr * rr
			covered[k] += rr
		}
	}
	floats.Div(level, covered)
	bridgeByLines(level)
	slow := lowPass(level, edge*span)
	floats.AddConst(-floats.Dot(slow, covered)/floats.Sum(covered), slow)
	floats.Mul(slow, slow)
	a.set(ULF, floats.Dot(slow, covered)/floats.Sum(covered), overflow)
}

// bridgeByLines replaces each run of NaN by a line between its neighbours, or at an end by the nearest value.
func bridgeByLines(x []float64) {
	last := -1
	for i, v := range x {
		if math.IsNaN(v) {
			continue
		}
		if last < 0 {
			last, x[0] = 0, v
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
		mirrored[i], mirrored[n-1-i] = v, v
	}
	transform := fourier.NewFFT(n)
	coefficients := transform.Coefficients(nil, mirrored)
	clear(coefficients[min(int(2*cycles)+1, len(coefficients)):])
	slow := transform.Sequence(mirrored, coefficients)[:len(x)]
	floats.Scale(1/float64(n), slow)
	return slow
}
