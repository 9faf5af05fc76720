package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/quadratic"
)

// quasiNewton is BFGS with Powell's damping (Nocedal and Wright 2006, procedure
// 18.2) on the unit scale, with differences for gradients. Each step minimises the
// quadratic model within the bounds, and is shortened until the cost falls.
func quasiNewton(s *search) Stop {
	if s.ask(s.start) == nil {
		return Budget
	}
	if !s.rescue() {
		return Infeasible
	}
	var model bfgs
	model.Point = convert(s.Bounds, s.best.X, Bound.Unit)
	model.Lo, model.Hi = unitEnds(s.Bounds)
	cost := s.best.Score.Cost
	model.Gradient = s.gradient(model.Point, cost)
	if model.Gradient == nil {
		return Budget
	}
	model.forget(s.Spread)
	fresh, idle := true, 0
	for range s.MaxIterations {
		next, nextCost, ok := s.lineSearch(model, cost)
		switch {
		case !ok:
			return Budget
		case next == nil && fresh:
			return Converged
		case next == nil:
			model.forget(s.Spread / 10)
			fresh = true
			continue
		}
		idle++
		if !s.negligible(cost, nextCost) {
			idle = 0
		}
		if idle == 3 {
			return Converged
		}
		gradient := s.gradient(next, nextCost)
		if gradient == nil {
			return Budget
		}
		model.update(next, gradient)
		cost, fresh = nextCost, false
	}
	return Budget
}

// gradient returns nil if the search must end. Over the long step that a rough
// cost needs, a forward difference would be biased, so it is then central.
func (s *search) gradient(u []float64, cost float64) []float64 {
	n, points := len(u), s.neighbours(u)
	for i := 0; i < n && s.Step > 0; i++ {
		points = append(points, s.moved(u, i, u[i]-points[i][i]))
	}
	scores := s.askUnit(points...)
	if scores == nil {
		return nil
	}
	gradient := make([]float64, n)
	for i := range gradient {
		side := func(k int) (float64, float64) {
			if k >= len(scores) || scores[k].failed() {
				return u[i], cost
			}
			return points[k][i], scores[k].Cost
		}
		ahead, costAhead := side(i)
		if behind, costBehind := side(n + i); ahead != behind {
			gradient[i] = (costAhead - costBehind) / (ahead - behind)
		}
	}
	return gradient
}

// lineSearch returns a point that meets Armijo's condition, or nil if there is
// none. It is not ok if the search must end.
func (s *search) lineSearch(model bfgs, cost float64) (next []float64, nextCost float64, ok bool) {
	d := model.Step(0)
	floats.Sub(d, model.Point)
	slope := floats.Dot(d, model.Gradient)
	length := floats.Norm(d, math.Inf(1))
	for t, tries := min(1, 2*s.Spread/length), 0; slope < 0 && t*length > s.Resolution && tries < 12; tries++ {
		next = floats.AddScaledTo(make([]float64, len(d)), model.Point, t, d)
		score := s.askUnit(next)
		if score == nil {
			return nil, 0, false
		}
		rise := score[0].Cost - cost
		if rise < 1e-4*t*slope {
			return next, score[0].Cost, true
		}
		// The minimum of the parabola through what is known.
		t *= min(max(-slope*t/(2*(rise-slope*t)), 0.1), 0.5)
	}
	return nil, 0, true
}

// bfgs is a quadratic model whose curvature is learnt from the gradients along the way.
type bfgs struct{ quadratic.Model }

// forget sets the curvature so that the next step is downhill, of the given length.
func (q *bfgs) forget(length float64) {
	q.Hessian = mat.NewSymDense(len(q.Point), nil)
	for i := range q.Point {
		q.Hessian.SetSym(i, i, floats.Norm(q.Gradient, 2)/length+1e-300)
	}
}

// update moves the model to u, where the gradient is as given.
func (q *bfgs) update(u, gradient []float64) {
	n := len(u)
	step := mat.NewVecDense(n, floats.SubTo(make([]float64, n), u, q.Point))
	change := mat.NewVecDense(n, floats.SubTo(make([]float64, n), gradient, q.Gradient))
	q.Point, q.Gradient = u, gradient
	var expected mat.VecDense
	expected.MulVec(q.Hessian, step)
	curvature := mat.Dot(step, &expected)
	if !(curvature > 0) {
		return
	}
	if seen := mat.Dot(step, change); seen < 0.2*curvature {
		theta := 0.8 * curvature / (curvature - seen)
		change.ScaleVec(theta, change)
		change.AddScaledVec(change, 1-theta, &expected)
	}
	q.Hessian.SymRankOne(q.Hessian, -1/curvature, &expected)
	q.Hessian.SymRankOne(q.Hessian, 1/mat.Dot(step, change), change)
}
