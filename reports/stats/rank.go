package stats

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// midRanks ranks x from 1, giving ties their mean rank, and returns the sum of
// t³ - t over tie groups of size t. Two neighbours also tie when they are within
// the sum of their tolerances, which may be nil.
func midRanks(x, tolerance []float64) (ranks []float64, ties float64) {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(x[a], x[b]), a-b) })
	tied := func(a, b int) bool {
		if x[a] == x[b] {
			return true
		}
		return tolerance != nil && x[a]+tolerance[a] >= x[b]-tolerance[b]
	}
	ranks = make([]float64, len(x))
	for first := 0; first < len(x); {
		end := first + 1
		for end < len(x) && tied(order[end-1], order[end]) {
			end++
		}
		for _, i := range order[first:end] {
			ranks[i] = float64(first+1+end) / 2
		}
		t := float64(end - first)
		ties += t*t*t - t
		first = end
	}
	return ranks, ties
}

// waysOfU counts the subsets of ranks of one size by their U, which is their sum less the
// least possible: ways[u] subsets have a U of u/2. Doubling makes mid-ranks whole.
//
// It takes the ranks in ascending order. Each either joins a subset of k-1 of the
// earlier ones or does not, so the counts for k members gain those for k-1, moved up by that rank.
func waysOfU(ranks []float64, size int) []float64 {
	n := len(ranks)
	// bySum[k][s] subsets of the ranks so far have k members and the sum s/2.
	bySum := make([][]float64, size+1)
	for k := range bySum {
		bySum[k] = make([]float64, k*(2*n-k+1)+1)
	}
	bySum[0][0] = 1
	for seen, rank := range slices.Sorted(slices.Values(ranks)) {
		step := int(2 * rank)
		// A subset that the remaining ranks cannot fill is not followed.
		fewest := max(1, size-(n-seen)+1)
		for k := min(seen+1, size); k >= fewest; k-- {
			// The doubled sum of k-1 ranks is at least that of 1, 2, ..., k-1, and none of them is above this one.
			lo := (k - 1) * k
			hi := min((k-1)*step+1, len(bySum[k-1]), len(bySum[k])-step)
			if lo < hi {
				floats.Add(bySum[k][lo+step:hi+step], bySum[k-1][lo:hi])
			}
		}
	}
	return bySum[size][size*(size+1):]
}

// signedSums counts the subsets of ranks by their sum, doubled as in waysOfU.
func signedSums(ranks []float64) []float64 {
	ways := make([]float64, len(ranks)*(len(ranks)+1)+1)
	ways[0] = 1
	for _, rank := range ranks {
		step := int(2 * rank)
		for s := len(ways) - 1; s >= step; s-- {
			ways[s] += ways[s-step]
		}
	}
	return ways
}

// rankTest is a statistic that runs from 0 to most, and its distribution by chance.
type rankTest struct {
	statistic, most float64
	// ways[s] counts the arrangements whose statistic is s/2. If it is nil, the
	// statistic is normal, with this SD and correction for continuity.
	ways           []float64
	sd, continuity float64
}

// atMost is the chance of a statistic of x or less.
func (t rankTest) atMost(x float64) float64 {
	if t.ways != nil {
		return floats.Sum(t.ways[:int(2*x)+1]) / floats.Sum(t.ways)
	}
	return distuv.UnitNormal.CDF((x - t.most/2 + t.continuity) / t.sd)
}

// atLeast is the chance of a statistic of x or more.
func (t rankTest) atLeast(x float64) float64 {
	if t.ways != nil {
		return floats.Sum(t.ways[int(2*x):]) / floats.Sum(t.ways)
	}
	return t.atMost(t.most - x)
}

// p is twice the smaller tail.
func (t rankTest) p() float64 {
	return min(1, 2*min(t.atMost(t.statistic), t.atLeast(t.statistic)))
}
