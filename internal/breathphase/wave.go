package breathphase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// The columns of the regression. Those of the breath come in pairs, a cosine and a sine.
const (
	constantTerm  = 0
	trendTerm     = 1
	firstHarmonic = 2
	// periodTerm is the first harmonic times the period: slow breaths swing more, and at another phase.
	periodTerm     = 4
	secondHarmonic = 6
	termCount      = 8
)

// rankTolerance drops a term that the others make, as the period's do when the pace is steady.
const rankTolerance = 1e-6

// Waves returns the part of y, a value for each of the track's times, that repeats with the breath:
// the wave at its rate, and that at twice its rate. They come from least squares on a line, two
// harmonics of the phase, and the first harmonic times the period. Both are NaN where the phase
// is unknown, and everywhere if too few values are known.
func (k Track) Waves(y []float64) (first, second []float64) {
	first = slices.Repeat([]float64{math.NaN()}, len(y))
	second = slices.Clone(first)
	var design, values []float64
	for i, value := range y {
		if !math.IsNaN(value + k.phases[i]) {
			terms := k.terms(i)
			design = append(design, terms[:]...)
			values = append(values, value)
		}
	}
	var svd mat.SVD
	if len(values) < 2*termCount || !svd.Factorize(mat.NewDense(len(values), termCount, design), mat.SVDThin) {
		return first, second
	}
	var weights mat.VecDense
	svd.SolveVecTo(&weights, mat.NewVecDense(len(values), values), svd.Rank(rankTolerance))
	for i := range y {
		terms := k.terms(i)
		first[i], second[i] = 0, 0
		for j := firstHarmonic; j < secondHarmonic; j++ {
			first[i] += weights.AtVec(j) * terms[j]
		}
		for j := secondHarmonic; j < termCount; j++ {
			second[i] += weights.AtVec(j) * terms[j]
		}
	}
	return first, second
}

func (k Track) terms(i int) (terms [termCount]float64) {
	sin, cos := math.Sincos(2 * math.Pi * k.phases[i])
	terms[constantTerm] = 1
	terms[trendTerm] = (k.times[i] - k.times[0]) / (k.times[len(k.times)-1] - k.times[0])
	terms[firstHarmonic], terms[firstHarmonic+1] = cos, sin
	terms[periodTerm], terms[periodTerm+1] = cos*k.periods[i], sin*k.periods[i]
	terms[secondHarmonic], terms[secondHarmonic+1] = cos*cos-sin*sin, 2*sin*cos
	return terms
}

// SlowestHz is the frequency under which variation is not held against a breath: the lower end of the LF band.
const SlowestHz = 0.04

// ShareExplained is 1 - var(recorded - predicted) / var(recorded), both over the cosine components above
// SlowestHz, with gaps interpolated. The values are intervals in ms. It is negative for a prediction
// that is worse than a constant, and NaN if the recorded intervals do not vary.
func ShareExplained(recorded, predicted []float64) float64 {
	if len(recorded) != len(predicted) {
		return math.NaN()
	}
	known := slices.Clone(recorded)
	misses := make([]float64, len(recorded))
	for i := range misses {
		misses[i] = recorded[i] - predicted[i]
		if math.IsNaN(misses[i]) {
			known[i] = math.NaN()
		}
	}
	if !interpolate(known) || !interpolate(misses) {
		return math.NaN()
	}
	n := transformLength(len(known))
	known, misses = known[:n], misses[:n]
	// Component k has k half cycles in the whole stretch.
	seconds := stat.Mean(known, nil) * float64(len(known)) / 1000
	lowest := int(2*seconds*SlowestHz) + 1
	transform := fourier.NewQuarterWaveFFT(len(known))
	power := func(x []float64) (sum float64) {
		for _, c := range transform.CosSequence(x, x)[min(max(lowest, 1), len(x)):] {
			sum += c * c
		}
		return sum
	}
	const rounding = 1e-6 // ms^2
	whole := power(known)
	if !(whole > rounding) {
		return math.NaN()
	}
	return 1 - power(misses)/whole
}

// transformLength is how many of n values are transformed. A length with a large prime factor takes
// time as its square, so a series of over half an hour loses a few per cent to have only small ones.
func transformLength(n int) int {
	const anyLength = 2400
	for ; n > anyLength; n-- {
		rest := n
		for _, factor := range []int{2, 3, 5, 7} {
			for rest%factor == 0 {
				rest /= factor
			}
		}
		if rest == 1 {
			break
		}
	}
	return n
}

// interpolate fills each gap with a line, and the ends with the nearest value. It fails if no value is known.
func interpolate(x []float64) bool {
	last := -1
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
