package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Test is a statistic and its p.
type Test struct{ Statistic, P float64 }

var untestable = Test{math.NaN(), math.NaN()}

// exactRankSum is the largest number of values, in both samples, whose p MATLAB counts exactly.
const exactRankSum = 19

// RankSum tests whether two independent samples differ in location (Wilcoxon,
// Mann-Whitney). The statistic is the sum of x's ranks. As in MATLAB's ranksum, p
// is exact for fewer than 20 values in all, and otherwise normal, with corrections
// for ties and continuity.
func RankSum(x, y []float64) Test {
	x, y = Sorted(x), Sorted(y)
	if len(x) == 0 || len(y) == 0 {
		return untestable
	}
	test := mannWhitney(x, y, len(x)+len(y) <= exactRankSum)
	leastSum := float64(len(x)) * float64(len(x)+1) / 2
	return Test{test.statistic + leastSum, test.p()}
}

// mannWhitney returns the test of U, the number of pairs in which x is the larger.
// By chance, with n values in all and ties in groups of size t,
//
//	var U = (nx ny / 12) (n + 1 - Σ(t³-t) / (n(n-1)))
func mannWhitney(x, y []float64, exact bool) rankTest {
	ranks, ties := midRanks(slices.Concat(x, y), nil)
	nx := float64(len(x))
	ny := float64(len(y))
	n := float64(len(ranks))
	variance := nx * ny / 12 * (n + 1 - ties/(n*(n-1)))
	test := rankTest{
		statistic:  floats.Sum(ranks[:len(x)]) - nx*(nx+1)/2,
		most:       nx * ny,
		sd:         math.Sqrt(max(0, variance)),
		continuity: 0.5,
	}
	if exact {
		// Counting the smaller sample is quicker, and the other's U is what its own leaves.
		test.ways = waysOfU(ranks, min(len(x), len(y)))
		if len(y) < len(x) {
			slices.Reverse(test.ways)
		}
	}
	return test
}

// KruskalWallis tests whether independent samples differ in location. The
// statistic is H, corrected for ties, and p is from the chi-squared distribution,
// which is rough for groups of under five. Empty groups are left out.
//
//	H = 12 Σ size (mean rank - (n+1)/2)² / (n(n+1)) / (1 - Σ(t³-t)/(n³-n))
func KruskalWallis(groups ...[]float64) Test {
	var all []float64
	var sizes []int
	for _, g := range groups {
		g = Sorted(g)
		if len(g) > 0 {
			all = append(all, g...)
			sizes = append(sizes, len(g))
		}
	}
	if len(sizes) < 2 {
		return untestable
	}
	if slices.Min(all) == slices.Max(all) {
		return Test{0, 1}
	}
	ranks, ties := midRanks(all, nil)
	n := float64(len(all))
	spread := 0.0
	for _, size := range sizes {
		offset := floats.Sum(ranks[:size])/float64(size) - (n+1)/2
		spread += float64(size) * offset * offset
		ranks = ranks[size:]
	}
	h := 12 * spread / (n * (n + 1)) / (1 - ties/(n*n*n-n))
	return Test{h, distuv.ChiSquared{K: float64(len(sizes) - 1)}.Survival(h)}
}

// Friedman tests whether conditions differ within people. Each row holds one
// person's value in every condition, and a row that lacks one is dropped. The
// statistic is corrected for ties, and p is from the chi-squared distribution.
// With k conditions, and each person's ranks less their mean,
//
//	Q = (k-1) Σ (a condition's sum of ranks)² / Σ rank²
func Friedman(people [][]float64) Test {
	var offsets []float64 // each condition's sum of ranks, less the expected
	spread := 0.0
	for _, row := range people {
		lacksOne := slices.ContainsFunc(row, func(v float64) bool { return !numeric.Finite(v) })
		if len(row) < 2 || lacksOne {
			continue
		}
		if offsets == nil {
			offsets = make([]float64, len(row))
		}
		ranks, _ := midRanks(row, nil)
		floats.AddConst(-float64(len(row)+1)/2, ranks)
		floats.Add(offsets, ranks)
		spread += floats.Dot(ranks, ranks)
	}
	if offsets == nil {
		return untestable
	}
	if spread == 0 {
		return Test{0, 1}
	}
	freedom := float64(len(offsets) - 1)
	q := freedom * floats.Dot(offsets, offsets) / spread
	return Test{q, distuv.ChiSquared{K: freedom}.Survival(q)}
}
