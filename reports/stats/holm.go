package stats

import (
	"cmp"
	"math"
	"slices"
)

// Holm adjusts a family of p values for multiple tests (Holm 1979): the i-th
// smallest of m is multiplied by m - i + 1, and none falls below a smaller one's.
// A NaN stays NaN and is not counted in m.
func Holm(p []float64) []float64 {
	var order []int
	for i, v := range p {
		if !math.IsNaN(v) {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	adjusted := slices.Clone(p)
	floor := 0.0
	for rank, i := range order {
		remaining := float64(len(order) - rank)
		floor = max(floor, min(1, remaining*p[i]))
		adjusted[i] = floor
	}
	return adjusted
}
