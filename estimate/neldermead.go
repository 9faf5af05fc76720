package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// fminsearchTolerance is MATLAB's TolX and TolFun.
const fminsearchTolerance = 1e-4

// nelderMead takes its steps from gonum, with the classical coefficients 1, 2,
// 0.5 and 0.5. The bounds, the first simplex, the budget and the test of
// convergence are ours, since gonum has none that fit.
func nelderMead(s *search) Stop {
	corners := s.firstSimplex(s.start)
	scores := s.askSimplex(corners...)
	if scores != nil && s.best.Score.failed() {
		if !s.rescue() {
			return Infeasible
		}
		corners = s.firstSimplex(s.best.X)
		scores = s.askSimplex(corners...)
	}
	if scores == nil {
		return Budget
	}
	shape := make(simplex, len(corners))
	costs := make([]float64, len(corners))
	for i, z := range corners {
		shape[i] = vertex{z, scores[i].Cost}
		costs[i] = scores[i].Cost
	}
	shape.sort()
	method := &optimize.NelderMead{
		InitialVertices: corners, InitialValues: costs,
		Reflection: 1, Expansion: 2, Contraction: 0.5, Shrink: 0.5,
	}
	// The method is driven directly, because optimize.Minimize would run the
	// objective on another goroutine.
	operations := make(chan optimize.Task)
	results := make(chan optimize.Task)
	method.Init(len(s.start), 1)
	go method.Run(operations, results, []optimize.Task{{
		Op: optimize.FuncEvaluation, Location: &optimize.Location{X: slices.Clone(shape[0].z), F: shape[0].cost},
	}})
	defer func() {
		results <- optimize.Task{Op: optimize.PostIteration}
		close(results)
		for range operations {
		}
	}()
	var tried []vertex
	for iterations := 0; ; {
		task := <-operations
		switch {
		case task.Op&optimize.FuncEvaluation != 0:
			z := slices.Clone(task.X)
			score := s.askSimplex(z)
			if score == nil {
				return Budget
			}
			task.F = score[0].Cost
			tried = append(tried, vertex{z, task.F})
		case task.Op == optimize.MajorIteration && len(tried) > 0:
			shape.follow(tried)
			tried = tried[:0]
			if s.collapsed(shape) {
				return Converged
			}
			iterations++
			if iterations >= s.MaxIterations {
				return Budget
			}
		case task.Op == optimize.MethodDone:
			return Infeasible
		}
		results <- task
	}
}

func (s *search) firstSimplex(x []float64) [][]float64 {
	if !s.Fminsearch {
		x = convert(s.Bounds, x, Bound.unwrap)
	}
	corners := [][]float64{x}
	for i := range x {
		z := slices.Clone(x)
		switch {
		case !s.Fminsearch:
			z[i] -= math.Copysign(s.Spread, z[i]) // towards mid-range
		case z[i] == 0:
			z[i] = 0.00025
		default:
			z[i] *= 1.05
		}
		corners = append(corners, z)
	}
	return corners
}

func (s *search) askSimplex(points ...[]float64) []Score {
	if !s.Fminsearch {
		return s.ask(convertAll(s.Bounds, points, Bound.wrap)...)
	}
	scores := make([]Score, len(points))
	for i, x := range points {
		if !slices.Equal(x, convert(s.Bounds, x, Bound.clamp)) {
			s.best.Evaluations++
			if s.best.Evaluations > s.MaxEvaluations {
				return nil
			}
			scores[i].Cost = math.Inf(1)
			continue
		}
		score := s.ask(x)
		if score == nil {
			return nil
		}
		scores[i] = score[0]
	}
	return scores
}

func (s *search) collapsed(shape simplex) bool {
	size := 0.0
	for _, v := range shape[1:] {
		size = max(size, floats.Distance(v.z, shape[0].z, math.Inf(1)))
	}
	best := shape[0].cost
	worst := shape[len(shape)-1].cost
	if s.Fminsearch {
		return size <= fminsearchTolerance && worst-best <= fminsearchTolerance
	}
	// Equal costs alone do not do: a wide simplex can straddle the minimum.
	return size <= s.Resolution || s.negligible(worst, best) && size <= s.Spread/4
}

type vertex struct {
	z    []float64
	cost float64
}

// simplex mirrors gonum's, which is private. The best vertex is first.
type simplex []vertex

func (x simplex) sort() {
	slices.SortStableFunc(x, func(a, b vertex) int { return cmp.Compare(a.cost, b.cost) })
}

// follow applies the iteration that evaluated the points tried: a reflection,
// then perhaps an expansion or contraction, then perhaps a shrink.
func (x simplex) follow(tried []vertex) {
	accepted := tried[len(tried)-1]
	switch {
	case len(tried) > 2:
		copy(x[1:], tried[2:])
		x.sort()
		return
	case tried[0].cost < x[0].cost && tried[0].cost <= accepted.cost:
		accepted = tried[0]
	}
	copy(x[1:], x) // drops the worst; gonum puts a newcomer before its equals
	x[0] = accepted
	x.sort()
}
