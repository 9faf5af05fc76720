package breathphase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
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
	if len(values) < 2*termCount {
		return first, second
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(len(values), termCount, design), mat.SVDThin) {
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

// terms returns row i of the regression's design.
func (k Track) terms(i int) (terms [termCount]float64) {
	sin, cos := math.Sincos(2 * math.Pi * k.phases[i])
	terms[constantTerm] = 1
	terms[trendTerm] = (k.times[i] - k.times[0]) / k.span()
	terms[firstHarmonic] = cos
	terms[firstHarmonic+1] = sin
	terms[periodTerm] = cos * k.periods[i]
	terms[periodTerm+1] = sin * k.periods[i]
	terms[secondHarmonic] = cos*cos - sin*sin
	terms[secondHarmonic+1] = 2 * sin * cos
	return terms
}
