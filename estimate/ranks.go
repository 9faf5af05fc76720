package estimate

import (
	"math"
	"slices"
)

// draw is a value with its place among the chains' values.
type draw struct {
	value float64
	place int
}

// ranked returns the values in rising order.
func ranked(values []float64) []draw {
	draws := make([]draw, len(values))
	for i, x := range values {
		draws[i] = draw{x, i}
	}
	slices.SortFunc(draws, func(a, b draw) int {
		switch { // cmp.Compare would look for NaN at every step
		case a.value < b.value:
			return -1
		case a.value > b.value:
			return 1
		}
		return 0
	})
	return draws
}

// folded returns the distances of an even number of ranked draws from their median, in rising order.
// Those on each side are in order already, so it only merges them.
func folded(draws []draw) []draw {
	above := len(draws) / 2
	below := above - 1
	median := (draws[below].value + draws[above].value) / 2
	distances := make([]draw, 0, len(draws))
	for len(distances) < len(draws) {
		noneAbove := above == len(draws)
		belowIsNearer := noneAbove || below >= 0 && median-draws[below].value < draws[above].value-median
		if belowIsNearer {
			distances = append(distances, draw{median - draws[below].value, draws[below].place})
			below--
		} else {
			distances = append(distances, draw{draws[above].value - median, draws[above].place})
			above++
		}
	}
	return distances
}

// scoreRanks puts at each ranked draw's place the normal quantile of (rank - 3/8) / (count + 1/4).
// Ties share their mean rank.
func scoreRanks(scores []float64, draws []draw) {
	for from := 0; from < len(draws); {
		to := from + 1
		for to < len(draws) && draws[to].value == draws[from].value {
			to++
		}
		rank := float64(from+1+to) / 2
		score := math.Sqrt2 * math.Erfinv(2*(rank-0.375)/(float64(len(draws))+0.25)-1)
		for _, d := range draws[from:to] {
			scores[d.place] = score
		}
		from = to
	}
}
