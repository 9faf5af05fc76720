package stats

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Alpha is the level at which the reports reject a hypothesis.
const Alpha = 0.05

// z95 is the half-width of a two-sided 95% normal interval.
var z95 = distuv.UnitNormal.Quantile(1 - Alpha/2)

// Estimate is a value with a confidence interval, of 95% unless stated.
type Estimate struct{ Value, Low, High float64 }

func withoutInterval(value float64) Estimate { return Estimate{value, math.NaN(), math.NaN()} }

// signTail is the chance of at most k heads in n fair tosses.
func signTail(k, n int) float64 {
	if k >= n {
		return 1
	}
	return mathext.RegIncBeta(float64(n-k), float64(k+1), 0.5)
}

// MedianInterval returns the median with the narrowest symmetric pair of order
// statistics that holds the population's median with at least the given
// confidence, whatever the distribution. 95% needs 6 values, and 90% needs 5.
func MedianInterval(x []float64, confidence float64) Estimate {
	sorted := Sorted(x)
	n := len(sorted)
	// The interval runs from the k-th value to the k-th from the top. It misses the
	// median on one side if fewer than k values lie on that side, as in tossing a coin.
	k := sort.Search(n/2, func(k int) bool { return signTail(k, n) > (1-confidence)/2 })
	if k == 0 {
		return withoutInterval(Quantile(sorted, 0.5))
	}
	return Estimate{Quantile(sorted, 0.5), sorted[k-1], sorted[n-k]}
}

// Equivalence is the outcome of an equivalence test.
type Equivalence struct {
	// Median has a 90% interval, which lies inside the margins exactly when P <= Alpha.
	Median Estimate
	P      float64
	// Testable is false for fewer than five values, which could never show equivalence.
	Testable   bool
	Equivalent bool
}

// Equivalent tests whether the median of d lies strictly between -margin and
// margin, by two one-sided sign tests (Schuirmann's TOST). Sign tests, unlike
// signed-rank tests, need no symmetry, which relative errors lack.
func Equivalent(d []float64, margin float64) Equivalence {
	e := Equivalence{Median: MedianInterval(d, 1-2*Alpha), P: math.NaN()}
	e.Testable = numeric.Finite(e.Median.Low)
	if !e.Testable {
		return e
	}
	var n, below, above int
	for _, v := range d {
		if !numeric.Finite(v) {
			continue
		}
		n++
		if v <= -margin {
			below++
		}
		if v >= margin {
			above++
		}
	}
	e.P = signTail(max(below, above), n)
	e.Equivalent = e.P <= Alpha
	return e
}

// Proportion returns hits/n with Wilson's score interval. With k = z²/n, its ends are
//
//	(p + k/2 ± sqrt(k (p(1-p) + k/4))) / (1 + k)
func Proportion(hits, n int) Estimate {
	if n <= 0 {
		return withoutInterval(math.NaN())
	}
	p := float64(hits) / float64(n)
	k := z95 * z95 / float64(n)
	centre := (p + k/2) / (1 + k)
	half := math.Sqrt(k*(p*(1-p)+k/4)) / (1 + k)
	return Estimate{p, max(centre-half, 0), min(centre+half, 1)}
}
