package stats

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/combin"
)

// The largest samples whose p is counted exactly. Either count takes a few milliseconds,
// and a study makes hundreds of tests. Past them the normal approximation is close.
const (
	exactDifferences = 200
	exactPairs       = 2500 // the product of two samples' sizes, as of 50 against 50
)

// Shift is how far one sample lies above another, by a rank test.
type Shift struct {
	// Estimate is Hodges and Lehmann's. Its interval holds the shifts that the test
	// does not reject, so it leaves out zero when P <= Alpha, and only then; with ties
	// it may end at zero. It is NaN if so few values could reject nothing.
	Estimate
	P float64
	// Exact says that P counts every arrangement, with ties as they are. Otherwise it is normal.
	Exact bool
	// LeastP is the p that the test would give if every value were on one side.
	LeastP float64
	// RankBiserial runs from -1, all lower, to 1, all higher.
	RankBiserial float64
	// Higher and Lower count the pairs that differ. Only [PairedShift] fills them.
	Higher, Lower int
}

var noShift = Shift{
	Estimate: withoutInterval(math.NaN()),
	P:        math.NaN(), LeastP: math.NaN(), RankBiserial: math.NaN(),
}

// PairedShift is the signed-rank test of x - y, with the median of the
// differences' pairwise means. It differs from [SignedRank] in being exact up to 200
// differences. As in R, zero differences are left out of the estimate too.
func PairedShift(x, y []float64) Shift {
	x, y = complete(x, y)
	if len(x) == 0 {
		return noShift
	}
	differences, test := signedRanks(x, y, exactDifferences)
	leastP := min(1, math.Pow(2, float64(1-len(x))))
	if len(differences) == 0 {
		return Shift{Estimate: withoutInterval(0), P: 1, Exact: true, LeastP: leastP}
	}
	// The mean of two differences is the sum of their halves.
	halves := Sorted(differences)
	for i := range halves {
		halves[i] /= 2
	}
	s := test.shift(pairSums{x: halves, y: halves, triangle: true})
	s.LeastP = leastP
	s.Lower = sort.SearchFloat64s(halves, 0)
	s.Higher = len(halves) - s.Lower
	return s
}

// UnpairedShift is the rank-sum test, with the median of all differences x - y. It
// differs from [RankSum] in being exact up to 2500 such differences.
func UnpairedShift(x, y []float64) Shift {
	x, y = Sorted(x), Sorted(y)
	if len(x) == 0 || len(y) == 0 {
		return noShift
	}
	test := mannWhitney(x, y, len(x)*len(y) <= exactPairs)
	// A difference is a sum with -y, which must ascend too.
	slices.Reverse(y)
	for i := range y {
		y[i] = -y[i]
	}
	s := test.shift(pairSums{x: x, y: y})
	logArrangements := combin.LogGeneralizedBinomial(float64(len(x)+len(y)), float64(len(x)))
	s.LeastP = min(1, 2*math.Exp(-logArrangements))
	return s
}

// shift inverts the test, whose statistic counts the positive ones among m sums.
//
// If every value is moved by a trial shift, the statistic counts the sums above that shift. So the
// estimate is the sums' median, and the interval runs between the two sums beyond which the test rejects.
func (t rankTest) shift(sums pairSums) Shift {
	m := int(t.most)
	median := (sums.ranked((m+1)/2) + sums.ranked(m/2+1)) / 2
	s := Shift{
		Estimate:     withoutInterval(median),
		P:            t.p(),
		Exact:        t.ways != nil,
		RankBiserial: 2*t.statistic/t.most - 1,
	}
	// The test rejects a shift that leaves fewer than this many sums on one side. Ties count a half each.
	fewest := func(tail func(count float64) float64) int {
		halves := sort.Search(2*m, func(halves int) bool { return tail(float64(halves)/2) > Alpha/2 })
		return (halves + 1) / 2
	}
	below := fewest(func(count float64) float64 { return t.atLeast(t.most - count) })
	above := fewest(t.atMost)
	if below > 0 && above > 0 {
		s.Low = sums.ranked(below)
		s.High = sums.ranked(m + 1 - above)
	}
	return s
}

// pairSums stands for every x[i] + y[j] of two ascending lists, which are too many to store.
type pairSums struct {
	x, y     []float64
	triangle bool // only those with j >= i
}

// ranked returns the k-th smallest sum, from 1, by bisection with a linear pass for each step.
func (p pairSums) ranked(k int) float64 {
	lo := p.x[0] + p.y[0]
	hi := p.x[len(p.x)-1] + p.y[len(p.y)-1]
	for lo < hi {
		middle := lo/2 + hi/2
		isBetween := middle >= lo && middle < hi
		if !isBetween { // by rounding, when lo and hi are neighbours
			middle = lo
		}
		count, under, over := p.around(middle)
		if count >= k {
			hi = under
		} else {
			lo = over
		}
	}
	return lo
}

// around counts the sums that are at most limit, and finds the nearest on each side of it.
func (p pairSums) around(limit float64) (count int, under, over float64) {
	under, over = math.Inf(-1), math.Inf(1)
	end := len(p.y) // of the y whose sum with this x is at most limit; it only falls as x rises
	for i, x := range p.x {
		for end > 0 && x+p.y[end-1] > limit {
			end--
		}
		first := 0
		if p.triangle {
			first = i
		}
		if end > first {
			count += end - first
			if x+p.y[end-1] > under {
				under = x + p.y[end-1]
			}
		}
		next := max(end, first)
		if next < len(p.y) && x+p.y[next] < over {
			over = x + p.y[next]
		}
	}
	return count, under, over
}
