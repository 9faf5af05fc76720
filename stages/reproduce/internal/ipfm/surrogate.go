package ipfm

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// surrogateOf returns a series with the values of s and nearly its spectrum, but with
// random phases, and so with no deterministic structure.
//
// This is the iterated amplitude-adjusted Fourier transform of Schreiber and Schmitz (1996).
// Starting from noise, each round gives the series the wanted Fourier amplitudes while
// keeping its phases, and then replaces its values, rank for rank, by the wanted ones.
func surrogateOf(s hrv.Series, seed uint64) hrv.Series {
	const rounds = 20
	x := gapsFilled(s)
	plan := fourier.NewFFT(len(x))
	wanted := plan.Coefficients(nil, x)
	sorted := slices.Sorted(slices.Values(x))
	random := rng.New(rng.Derive(seed, "twin"))
	for i := range x {
		x[i] = random.Float64()
	}
	order := make([]int, len(x))
	filtered := make([]float64, len(x))
	var coefficients []complex128
	for range rounds {
		coefficients = plan.Coefficients(coefficients, x)
		for k, c := range coefficients {
			coefficients[k] = cmplx.Rect(cmplx.Abs(wanted[k]), cmplx.Phase(c))
		}
		floats.Argsort(plan.Sequence(filtered, coefficients), order)
		for rank, i := range order {
			x[i] = sorted[rank]
		}
	}
	return hrv.FromIntervals(x)
}

// gapsFilled returns the intervals with each invalid one replaced by the last valid one or, at the start, by the mean.
func gapsFilled(s hrv.Series) []float64 {
	x := slices.Clone(s.RR)
	last := 1000 * s.ValidSeconds() / float64(s.Len()-s.Invalid())
	for i := range x {
		if s.IsValid(i) {
			last = x[i]
		}
		x[i] = last
	}
	return x
}
