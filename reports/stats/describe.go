// Package stats holds the statistical tests and intervals of the reports.
//
// NaN stands for a missing value in and out: missing values are dropped, in
// pairs where data is paired, and a result that the data cannot give is NaN.
// Tests are two-sided unless they say otherwise. No function changes its input.
//
// The rank tests of two samples come in two forms, which share rank.go. [SignedRank] and [RankSum]
// follow MATLAB, so that the thesis's numbers can be reproduced. [PairedShift] and [UnpairedShift]
// (shift.go) stay exact for larger samples and add an estimate with its interval; the contrasts use those.
//
// The other files hold
//
//   - the tests of more than two samples (groups.go), and their exact forms for small studies (exact.go);
//   - intervals for a median and a proportion, and the test of equivalence (interval.go);
//   - correlation and the straight line (regress.go);
//   - the test of normality (lilliefors.go), and the correction for multiple tests (holm.go).
package stats

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Sorted returns the finite values of x in ascending order.
func Sorted(x []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(x), func(v float64) bool { return !numeric.Finite(v) })
	slices.Sort(sorted)
	return sorted
}

// Quantile returns the p-quantile of values from [Sorted], as MATLAB's quantile
// and boxplot do: the i-th of n values stands at (i - 0.5)/n, with straight
// lines between (Hyndman and Fan's type 5).
func Quantile(sorted []float64, p float64) float64 {
	return numeric.HazenQuantile(sorted, p)
}

// Median returns the median of the finite values of x.
func Median(x []float64) float64 { return Quantile(Sorted(x), 0.5) }

// complete returns the pairs in which both values are finite.
func complete(x, y []float64) (keptX, keptY []float64) {
	for i := range min(len(x), len(y)) {
		if numeric.Finite(x[i]) && numeric.Finite(y[i]) {
			keptX = append(keptX, x[i])
			keptY = append(keptY, y[i])
		}
	}
	return keptX, keptY
}
