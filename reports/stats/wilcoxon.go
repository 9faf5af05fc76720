package stats

import "math"

// exactSignedRank is the largest number of differences whose p MATLAB counts exactly.
const exactSignedRank = 15

// SignedRankResult is the outcome of Wilcoxon's signed-rank test.
type SignedRankResult struct {
	Pairs int     // complete pairs
	N     int     // those of them that differ
	WPlus float64 // sum of the ranks of the positive differences x - y
	P     float64
	Exact bool
}

// SignedRank tests whether the differences x - y are centred on zero, as MATLAB's
// signrank does. Zero differences are dropped, and zeros and ties are judged to
// within the rounding of x and y. Up to 15 differences p is exact, even with
// ties; above, it is normal, with no continuity correction:
//
//	z = (W - n(n+1)/4) / sqrt(n(n+1)(2n+1)/24 - Σ(t³-t)/48)
//
// P is 1 if every difference is zero, and NaN if there is no pair.
func SignedRank(x, y []float64) SignedRankResult {
	x, y = complete(x, y)
	if len(x) == 0 {
		return SignedRankResult{WPlus: math.NaN(), P: math.NaN()}
	}
	differences, test := signedRanks(x, y, exactSignedRank)
	return SignedRankResult{
		Pairs: len(x), N: len(differences),
		WPlus: test.statistic, P: test.p(), Exact: test.ways != nil,
	}
}

// signedRanks returns the differences of complete pairs that are not zero, and the test of W+.
func signedRanks(x, y []float64, mostExact int) (differences []float64, test rankTest) {
	var sizes, tolerances []float64
	for i := range x {
		d := x[i] - y[i]
		tolerance := ulp(x[i]) + ulp(y[i])
		if math.Abs(d) > tolerance {
			differences = append(differences, d)
			sizes = append(sizes, math.Abs(d))
			tolerances = append(tolerances, tolerance)
		}
	}
	ranks, ties := midRanks(sizes, tolerances)
	n := float64(len(ranks))
	variance := n*(n+1)*(2*n+1)/24 - ties/48
	test = rankTest{most: n * (n + 1) / 2, sd: math.Sqrt(variance)}
	for i, rank := range ranks {
		if differences[i] > 0 {
			test.statistic += rank
		}
	}
	if len(ranks) <= mostExact {
		test.ways = signedSums(ranks)
	}
	return differences, test
}

// ulp is MATLAB's eps(x): the gap from |x| to the next float.
func ulp(x float64) float64 { return math.Nextafter(math.Abs(x), math.Inf(1)) - math.Abs(x) }
