package estimate

// The Nelder-Mead method keeps a simplex of n+1 points. Each iteration reflects the worst
// point through the centre of the others. It goes further if that gives a new best point, and
// less far if the point is still the worst. If that fails too, the simplex shrinks towards its best
// point. It needs no derivatives, but asks for one point at a time, so it cannot fill lanes.
//
// The steps are gonum's, with the classical coefficients 1, 2, 0.5 and 0.5. The bounds, the first
// simplex, the budget and the test of convergence are ours, since gonum has none that fit. The
// simplex moves in an unbounded space that Bound.wrap maps into the bounds, unless
// Options.Fminsearch asks for MATLAB's way.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// The settings of MATLAB's fminsearch.
const (
	fminsearchTolerance = 1e-4    // its TolX and TolFun
	fminsearchFactor    = 1.05    // by which the first simplex multiplies each coordinate
	fminsearchFromZero  = 0.00025 // what it gives a coordinate that is zero
)

func nelderMead(s *search) Stop {
	corners := s.firstSimplex(s.start)
	scores := s.askSimplex(corners...)
	if scores != nil && s.best.Score.failed() {
		if !s.findScorable() {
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
	operations, results, stop := startGonumSimplex(corners, costs, shape[0])
	defer stop()

	var tried []vertex // in this iteration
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

// startGonumSimplex starts gonum's method, which sends each task on operations and waits to have it back
// on results. It is driven directly because optimize.Minimize would call the objective on
// another goroutine, and a search must pause on its own.
func startGonumSimplex(corners [][]float64, costs []float64, best vertex) (
	operations <-chan optimize.Task, results chan<- optimize.Task, stop func(),
) {
	method := &optimize.NelderMead{
		InitialVertices: corners,
		InitialValues:   costs,
		Reflection:      1,
		Expansion:       2,
		Contraction:     0.5,
		Shrink:          0.5,
	}
	fromMethod := make(chan optimize.Task)
	toMethod := make(chan optimize.Task)
	first := optimize.Task{
		Op:       optimize.FuncEvaluation,
		Location: &optimize.Location{X: slices.Clone(best.z), F: best.cost},
	}
	method.Init(len(best.z), 1)
	go method.Run(fromMethod, toMethod, []optimize.Task{first})
	return fromMethod, toMethod, func() {
		toMethod <- optimize.Task{Op: optimize.PostIteration}
		close(toMethod)
		for range fromMethod { // the method closes it as it ends
		}
	}
}

// firstSimplex returns x, and x with each coordinate moved in turn, in the simplex's own space.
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
			z[i] = fminsearchFromZero
		default:
			z[i] *= fminsearchFactor
		}
		corners = append(corners, z)
	}
	return corners
}

// askSimplex is ask for points in the simplex's own space. Under Fminsearch, a point
// out of bounds costs +Inf, and counts as an evaluation though it is not run.
func (s *search) askSimplex(points ...[]float64) []Score {
	if !s.Fminsearch {
		return s.ask(convertAll(s.Bounds, points, Bound.wrap)...)
	}
	scores := make([]Score, len(points))
	for i, x := range points {
		if !withinBounds(s.Bounds, x) {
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

// collapsed reports whether the simplex has converged.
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
	// Equal costs are not enough, because a wide simplex can straddle the minimum.
	flatAndSmall := s.negligible(worst, best) && size <= s.Spread/4
	return size <= s.Resolution || flatAndSmall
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
	shrank := len(tried) > 2
	if shrank {
		copy(x[1:], tried[2:])
		x.sort()
		return
	}
	reflected, accepted := tried[0], tried[len(tried)-1]
	expansionFailed := reflected.cost < x[0].cost && reflected.cost <= accepted.cost
	if expansionFailed {
		accepted = reflected
	}
	copy(x[1:], x) // drops the worst; gonum puts a newcomer before its equals
	x[0] = accepted
	x.sort()
}
