package breathphase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// SlowestHz is the frequency under which variation is not held against a breath: the lower end of the LF band.
const SlowestHz = 0.04

// ShareExplained is 1 - var(recorded - predicted) / var(recorded), both over the cosine components above
// SlowestHz, with gaps interpolated. The values are intervals in ms. It is negative for a prediction
// that is worse than a constant, and NaN if the recorded intervals do not vary.
func ShareExplained(recorded, predicted []float64) float64 {
	const rounding = 1e-6 // ms²
	if len(recorded) != len(predicted) {
		return math.NaN()
	}
	known := slices.Clone(recorded) // where the prediction is known too
	residuals := floats.SubTo(make([]float64, len(recorded)), recorded, predicted)
	for i, residual := range residuals {
		if math.IsNaN(residual) {
			known[i] = math.NaN()
		}
	}
	if !interpolate(known) || !interpolate(residuals) {
		return math.NaN()
	}

	n := transformLength(len(known))
	// Component k has k half cycles in the whole stretch.
	seconds := stat.Mean(known[:n], nil) * float64(n) / 1000
	lowest := int(2*seconds*SlowestHz) + 1
	lowest = min(max(lowest, 1), n)
	transform := fourier.NewQuarterWaveFFT(n)
	power := func(x []float64) (sum float64) {
		components := transform.CosSequence(x, x)
		for _, c := range components[lowest:] {
			sum += c * c
		}
		return sum
	}
	whole := power(known[:n])
	if !(whole > rounding) {
		return math.NaN()
	}
	return 1 - power(residuals[:n])/whole
}

// transformLength is how many of n values are transformed. A length with a large prime factor takes
// time as its square, so a series of over half an hour loses a few per cent to have only small ones.
func transformLength(n int) int {
	const anyLength = 2400 // values, up to which every length is quick enough
	for n > anyLength && !hasOnlySmallFactors(n) {
		n--
	}
	return n
}

func hasOnlySmallFactors(n int) bool {
	for _, factor := range []int{2, 3, 5, 7} {
		for n%factor == 0 {
			n /= factor
		}
	}
	return n == 1
}

// interpolate fills each gap with a line, and the ends with the nearest value. It fails if no value is known.
func interpolate(x []float64) bool {
	last := -1 // the index of the latest known value
	for i, value := range x {
		if math.IsNaN(value) {
			continue
		}
		for j := last + 1; j < i; j++ {
			x[j] = value
			if last >= 0 {
				x[j] = x[last] + (value-x[last])*float64(j-last)/float64(i-last)
			}
		}
		last = i
	}
	if last < 0 {
		return false
	}
	for j := last + 1; j < len(x); j++ {
		x[j] = x[last]
	}
	return true
}
