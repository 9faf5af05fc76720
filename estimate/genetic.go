package estimate

// The evolutionary algorithm of Le Rolle et al. (2008) keeps a population of individuals,
// whose genes are the parameters. The first population is uniform within the bounds. Then:
//
//  1. The best individual passes to the next generation unchanged.
//  2. Two parents are drawn by roulette, with chances in inverse proportion to their costs.
//  3. They may be crossed, which swaps each gene between them with a chance of one half.
//  4. Each of the two children may have one gene moved by a normal step.
//
// Steps 2 to 4 repeat until the generation is full. There is no test of convergence. Genes
// are on a linear scale whatever Bound.Log says, and the start is scored but does not breed.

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
	// rouletteOffset is added to each cost, so that a cost of zero has a finite weight.
	rouletteOffset = 1e-9
)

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

// breed returns the next generation with its parents' costs. It also lists the
// children that differ from their parents, whose own costs are still to be found.
func (s *search) breed(genes [][]float64, costs []float64) (children [][]float64, inherited []float64, changed []int) {
	best := floats.MinIdx(costs)
	children = [][]float64{genes[best]}
	inherited = []float64{costs[best]}
	wheel := rouletteWheel(costs)
	spin := func() int {
		landing := (1 - s.random.Float64()) * wheel[len(wheel)-1]
		i, _ := slices.BinarySearch(wheel, landing)
		return i
	}
	for len(children) < population {
		parents := [2]int{spin(), spin()}
		pair := [2][]float64{slices.Clone(genes[parents[0]]), slices.Clone(genes[parents[1]])}
		s.maybeCross(pair[0], pair[1])
		room := min(len(pair), population-len(children))
		for k, child := range pair[:room] {
			s.maybeMutate(child)
			if !slices.Equal(child, genes[parents[k]]) {
				changed = append(changed, len(children))
			}
			children = append(children, child)
			inherited = append(inherited, costs[parents[k]])
		}
	}
	return children, inherited, changed
}

func (s *search) maybeCross(a, b []float64) {
	if s.random.Float64() >= crossoverRate {
		return
	}
	for gene := range a {
		if s.random.Float64() < 0.5 {
			a[gene], b[gene] = b[gene], a[gene]
		}
	}
}

func (s *search) maybeMutate(child []float64) {
	if s.random.Float64() >= mutationRate {
		return
	}
	gene := s.random.IntN(len(child))
	b := s.Bounds[gene]
	child[gene] = b.clamp(child[gene] + mutationSpread*(b.Hi-b.Lo)*s.random.Normal())
}

// rouletteWheel returns the running sum of the individuals' weights, which are the inverses
// of their costs. Costs that go below zero, as a log likelihood's may, are first shifted to start at 1.
func rouletteWheel(costs []float64) []float64 {
	least := floats.Min(costs)
	shift := 0.0
	if least < 0 {
		shift = 1 - least
	}
	weights := make([]float64, len(costs))
	for i, cost := range costs {
		weights[i] = 1 / (cost + shift + rouletteOffset)
		if math.IsInf(least, 1) { // none could be scored, so all have the same chance
			weights[i] = 1
		}
	}
	return floats.CumSum(weights, weights)
}
