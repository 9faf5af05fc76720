package stats

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

//go:generate go run ./internal/lillietable lilliefors_table.go

// Bound says on which side of a reported p the true one lies.
type Bound string

// The bounds.
const (
	NoBound Bound = ""
	AtMost  Bound = "at_most"
	AtLeast Bound = "at_least"
)

// LillieforsResult is the outcome of Lilliefors's test of normality.
type LillieforsResult struct {
	N int
	D float64 // largest gap between the empirical and the fitted normal distribution
	P float64
	// Bound is set where P was clamped to 0.001 or 0.99, the ends of the table.
	Bound Bound
}

// Lilliefors tests whether x is normal, with unknown mean and variance. It needs
// four values that are not all equal. P is interpolated in a simulated table.
func Lilliefors(x []float64) LillieforsResult {
	x = Sorted(x)
	r := LillieforsResult{N: len(x), D: math.NaN(), P: math.NaN()}
	if r.N < lillieforsSizes[0] || !numeric.Varies(x) {
		return r
	}
	mean, sd := stat.MeanStdDev(x, nil)
	n := float64(r.N)
	d := 0.0
	for i, v := range x {
		cdf := distuv.UnitNormal.CDF((v - mean) / sd)
		d = max(d, cdf-float64(i)/n, float64(i+1)/n-cdf)
	}
	if numeric.Finite(d) && numeric.Finite(sd) && sd > 0 {
		r.D = d
		r.P, r.Bound = lillieforsP(r.N, math.Sqrt(n)*d)
	}
	return r
}

// lillieforsP interpolates critical values of √n·D linearly in 1/√n, in which they
// are nearly straight (also past the last row), and then p on the probit scale.
func lillieforsP(n int, scaled float64) (float64, Bound) {
	row := sort.SearchInts(lillieforsSizes[:], n)
	row = min(max(row, 1), len(lillieforsSizes)-1)
	smaller, larger := lillieforsSizes[row-1], lillieforsSizes[row]
	at := func(n int) float64 { return 1 / math.Sqrt(float64(n)) }
	w := (at(n) - at(smaller)) / (at(larger) - at(smaller)) // the weight of the larger size's row
	critical := func(j int) float64 { return (1-w)*lillieforsCritical[row-1][j] + w*lillieforsCritical[row][j] }

	j := sort.Search(len(lillieforsLevels), func(j int) bool { return critical(j) >= scaled })
	switch j {
	case 0:
		return lillieforsLevels[0], AtLeast
	case len(lillieforsLevels):
		return lillieforsLevels[j-1], AtMost
	}
	probit := distuv.UnitNormal.Quantile
	u := (scaled - critical(j-1)) / (critical(j) - critical(j-1))
	z := (1-u)*probit(lillieforsLevels[j-1]) + u*probit(lillieforsLevels[j])
	return distuv.UnitNormal.CDF(z), NoBound
}
