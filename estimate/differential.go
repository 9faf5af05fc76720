package estimate

// Differential evolution (Storn and Price), in its current-to-pbest form, keeps a population
// of points on the unit scale. In each generation, every member x makes one child:
//
//	child = x + F (elite - x + a - b)
//
// Here elite is one of the best quarter, a and b are any two members, and F is uniform from 0.5
// to 1. A few coordinates keep their parent's values, and a child that is no worse replaces its
// parent. So the steps take the size and direction of the population itself, and follow a narrow
// valley, which a mutation of one gene at a time cannot.

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// differentialGenerations is the default limit, for each parameter.
	differentialGenerations = 25
	// The population has so many members for each parameter, and at least leastMembers.
	membersPerParameter, leastMembers = 3, 24
	// differentialCrossover is the chance that a coordinate moves. It is high
	// because a step along a valley must move the coordinates together.
	differentialCrossover = 0.9
)

func differential(s *search) Stop {
	size := max(leastMembers, membersPerParameter*len(s.Bounds))
	scattered := Scatter(s.Bounds, s.start, s.Spread, size-1, s.random.Uint64())
	members := convertAll(s.Bounds, append([][]float64{s.start}, scattered...), Bound.Unit)
	scores := s.askUnit(members...)
	if scores == nil {
		return Budget
	}
	costs := costsOf(scores)
	order := make([]int, size)
	for range s.MaxIterations {
		sorted := slices.Clone(costs)
		floats.ArgsortStable(sorted, order)
		betterHalfAgrees := s.negligible(sorted[size/2], sorted[0])
		if betterHalfAgrees && !s.best.Score.failed() {
			return Converged
		}
		children := make([][]float64, size)
		for i, parent := range members {
			children[i] = s.differentialChild(parent, members, order)
		}
		scores = s.askUnit(children...)
		if scores == nil {
			break
		}
		for i, score := range scores {
			if score.Cost <= costs[i] {
				members[i], costs[i] = children[i], score.Cost
			}
		}
	}
	return Budget
}

// differentialChild makes a parent's child. The members' indices are in order, best first.
func (s *search) differentialChild(parent []float64, members [][]float64, order []int) []float64 {
	elite := members[order[s.random.IntN(len(members)/4)]]
	a := members[s.random.IntN(len(members))]
	b := members[s.random.IntN(len(members))]
	f := 0.5 + 0.5*s.random.Float64()
	alwaysMoved := s.random.IntN(len(parent))

	child := slices.Clone(parent)
	for i, u := range parent {
		if i == alwaysMoved || s.random.Float64() < differentialCrossover {
			moved := u + f*(elite[i]-u+a[i]-b[i])
			// It goes at most halfway to a bound, so that the population does not collapse onto one.
			child[i] = min(max(moved, u/2), (1+u)/2)
		}
	}
	return child
}
