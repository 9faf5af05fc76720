package estimate

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// differentialGenerations is the default limit, for each parameter.
const differentialGenerations = 25

// differential is the evolutionary algorithm with a mutation that adapts: the
// differential evolution of Storn and Price, in its current-to-pbest form. A
// child is its parent, moved towards one of the best quarter and by the difference
// of two others, and crossed with the parent, whom it replaces if it is better.
// The steps so take the size and direction of the population itself, which a
// mutation of one gene cannot in a narrow valley.
func differential(s *search) Stop {
	const crossover = 0.9
	n := len(s.Bounds)
	population := max(24, 3*n)
	genes := convertAll(s.Bounds, append([][]float64{s.start}, Scatter(s.Bounds, s.start, s.Spread, population-1, s.random.Uint64())...), Bound.Unit)
	scores := s.askUnit(genes...)
	if scores == nil {
		return Budget
	}
	costs := costsOf(scores)
	order := make([]int, population)
	for range s.MaxIterations {
		ranked := slices.Clone(costs)
		floats.ArgsortStable(ranked, order)
		if !s.best.Score.failed() && s.negligible(ranked[population/2], ranked[0]) {
			return Converged
		}
		children := make([][]float64, population)
		for i, parent := range genes {
			elite := genes[order[s.random.IntN(population/4)]]
			a := genes[s.random.IntN(population)]
			b := genes[s.random.IntN(population)]
			step := 0.5 + 0.5*s.random.Float64()
			always := s.random.IntN(n)
			children[i] = slices.Clone(parent)
			for g, u := range parent {
				if g == always || s.random.Float64() < crossover {
					// Past a bound it goes halfway there, so that the population does not collapse onto it.
					children[i][g] = min(max(u+step*(elite[g]-u+a[g]-b[g]), u/2), (1+u)/2)
				}
			}
		}
		scores = s.askUnit(children...)
		if scores == nil {
			break
		}
		for i, score := range scores {
			if score.Cost <= costs[i] {
				genes[i], costs[i] = children[i], score.Cost
			}
		}
	}
	return Budget
}
