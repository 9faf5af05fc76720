package hrv

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// steadyRate returns the rate near hz at which the first two harmonics are largest.
//
// A scan of Fourier sums finds the peak. Two parabolas through the variance that
// the fit itself explains then find its top, which is exact for a wave that repeats.
func (b breathBeats) steadyRate(hz float64) float64 {
	const (
		justUnder = 1 - 1e-9
		finer     = 8 // times, for the second parabola
	)
	lo := hz * (1 - rateSlack)
	hi := min(hz*(1+rateSlack), justUnder*mostCyclesPerBeat/b.spacing)
	power, step := b.scanRates(lo, hi, min(2, b.resolvedHarmonics(hi)))
	rate := lo + float64(floats.MaxIdx(power))*step

	harmonics := b.resolvedHarmonics(rate)
	explained := func(hz float64) float64 {
		fit, _ := fitHarmonics(b.steadyPhase(hz), b.y, harmonics)
		return fit.explained
	}
	for _, width := range [2]float64{step, step / finer} {
		left := explained(rate - width)
		mid := explained(rate)
		right := explained(rate + width)
		curvature := 2*mid - left - right
		if curvature > 0 {
			toVertex := width * (right - left) / (2 * curvature)
			rate = clamp(rate+clamp(toVertex, -step, step), lo, hi)
		}
	}
	return rate
}

// scanRates returns the squared Fourier sums of the rates lo, lo+step, ... hi,
// each added over so many harmonics.
func (b breathBeats) scanRates(lo, hi float64, harmonics int) (power []float64, step float64) {
	// A peak is about 1/span wide, and its second harmonic's half of that.
	const stepsPerPeak = 8
	steps := max(2, math.Ceil(stepsPerPeak*b.span()*(hi-lo)))
	step = (hi - lo) / steps
	power = make([]float64, int(steps)+1)
	for k := 1; k <= harmonics; k++ {
		sums := b.fourierSums(float64(k)*lo, float64(k)*step, len(power))
		for j, sum := range sums {
			power[j] += numeric.SquaredAbs(sum)
		}
	}
	return power, step
}

// fourierSums returns the sum of y exp(2 pi i f t) at each of n frequencies f, which start from lo.
func (b breathBeats) fourierSums(lo, step float64, n int) []complex128 {
	// start returns a beat's term at lo, and the factor that leads to its term at the next frequency.
	start := func(i int) (term, factor complex128) {
		if i >= len(b.t) {
			return 0, 0
		}
		return complex(b.y[i], 0) * circle.At(lo*b.t[i]), circle.At(step * b.t[i])
	}
	sums := make([]complex128, n)
	// Each product waits for the one before it, so two beats at once take little longer than one.
	for i := 0; i < len(b.t); i += 2 {
		first, firstFactor := start(i)
		second, secondFactor := start(i + 1)
		for j := range sums {
			sums[j] += first + second
			first *= firstFactor
			second *= secondFactor
		}
	}
	return sums
}
