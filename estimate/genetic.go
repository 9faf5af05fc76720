package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Le Rolle et al. (2008) give the operators. These settings are assumed.
const (
	population     = 40
	generations    = 50
	crossoverRate  = 0.7
	mutationRate   = 0.3
	mutationSpread = 0.1 // SD, as a share of the gene's range
)

// genetic is the evolutionary algorithm of Le Rolle et al. (2008): real genes, a
// random first population, roulette selection, uniform crossover and Gaussian
// mutation of one gene. The best individual passes on unchanged. Genes are on a
// linear scale whatever Bound.Log says, and the start is scored but does not breed.
func genetic(s *search) Stop {
	genes := make([][]float64, population)
	for i := range genes {
		for _, b := range s.Bounds {
			genes[i] = append(genes[i], b.Lo+(b.Hi-b.Lo)*s.random.Float64())
		}
	}
	scores := s.ask(append([][]float64{s.start}, genes...)...)
	if scores == nil {
		return Budget
	}
	costs := costsOf(scores[1:])
	for range s.MaxIterations {
		var changed []int
		genes, costs, changed = s.breed(genes, costs)
		points := make([][]float64, len(changed))
		for k, i := range changed {
			points[k] = genes[i]
		}
		if len(points) == 0 {
			continue
		}
		scores = s.ask(points...)
		if scores == nil {
			break
		}
		for k, i := range changed {
			costs[i] = scores[k].Cost
		}
	}
	return Budget
}

// breed returns the next generation, and which of it differ from their parents
// and so still lack a cost.
func (s *search) breed(genes [][]float64, costs []float64) (children [][]float64, known []float64, changed []int) {
	best := floats.MinIdx(costs)
	children = [][]float64{genes[best]}
	known = []float64{costs[best]}
	wheel := rouletteWheel(costs)
	spin := func() int {
		i, _ := slices.BinarySearch(wheel, (1-s.random.Float64())*wheel[len(wheel)-1])
		return i
	}
	for len(children) < population {
		parents := [2]int{spin(), spin()}
		pair := [2][]float64{slices.Clone(genes[parents[0]]), slices.Clone(genes[parents[1]])}
		if s.random.Float64() < crossoverRate {
			for g := range s.Bounds {
				if s.random.Float64() < 0.5 {
					pair[0][g], pair[1][g] = pair[1][g], pair[0][g]
				}
			}
		}
		for k, child := range pair[:min(2, population-len(children))] {
			if s.random.Float64() < mutationRate {
				g := s.random.IntN(len(child))
				b := s.Bounds[g]
				child[g] = b.clamp(child[g] + mutationSpread*(b.Hi-b.Lo)*s.random.Normal())
			}
			if !slices.Equal(child, genes[parents[k]]) {
				changed = append(changed, len(children))
			}
			children = append(children, child)
			known = append(known, costs[parents[k]])
		}
	}
	return children, known, changed
}

// rouletteWheel returns the running sum of the weights 1/(E + 1e-9). Costs that
// go below zero, as a log likelihood's may, are first shifted to start at 1.
func rouletteWheel(costs []float64) []float64 {
	least, shift := floats.Min(costs), 0.0
	if least < 0 {
		shift = 1 - least
	}
	weights := make([]float64, len(costs))
	for i, cost := range costs {
		weights[i] = 1 / (cost + shift + 1e-9)
		if math.IsInf(least, 1) {
			weights[i] = 1
		}
	}
	return floats.CumSum(weights, weights)
}

func costsOf(scores []Score) []float64 {
	costs := make([]float64, len(scores))
	for i, s := range scores {
		costs[i] = s.Cost
	}
	return costs
}
