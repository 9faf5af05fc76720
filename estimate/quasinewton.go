package estimate

// The quasi-Newton method keeps a quadratic model of the cost on the unit scale. Each iteration:
//
//  1. steps towards the model's minimum within the bounds (see package quadratic);
//  2. shortens that step until the cost falls enough;
//  3. takes the gradient there by differences;
//  4. corrects the model's curvature to agree with the change in the gradient.
//
// The correction is BFGS with Powell's damping (Nocedal and Wright 2006, procedure 18.2), which keeps
// the curvature positive. If no step lowers the cost, the curvature is reset and tried once more.

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/quadratic"
)

const (
	// armijoShare is the share of the fall that the gradient promises which a step must achieve.
	armijoShare = 1e-4
	// mostBacktracks is how many lengths of one step are tried.
	mostBacktracks = 12
	// mostIdleSteps is how many steps in a row may gain next to nothing. One such step is
	// no sign of convergence, since the model may still be learning the curvature.
	mostIdleSteps = 3
)

func quasiNewton(s *search) Stop {
	if s.ask(s.start) == nil {
		return Budget
	}
	if !s.findScorable() {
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
	model.resetCurvature(s.Spread)
	justReset := true
	idle := 0
	for range s.MaxIterations {
		next, nextCost, ok := s.lineSearch(model, cost)
		switch {
		case !ok:
			return Budget
		case next == nil && justReset:
			return Converged
		case next == nil:
			model.resetCurvature(s.Spread / 10)
			justReset = true
			continue
		}
		idle++
		if !s.negligible(cost, nextCost) {
			idle = 0
		}
		if idle == mostIdleSteps {
			return Converged
		}
		gradient := s.gradient(next, nextCost)
		if gradient == nil {
			return Budget
		}
		model.update(next, gradient)
		cost = nextCost
		justReset = false
	}
	return Budget
}

// gradient returns the slopes at u, whose cost is given, or nil if the search must end. Over the long
// step that a rough cost needs, a forward difference would be biased, so it then takes central ones.
func (s *search) gradient(u []float64, cost float64) []float64 {
	n := len(u)
	points := s.neighbours(u)
	if s.Step > 0 {
		for i := range n {
			points = append(points, s.moved(u, i, u[i]-points[i][i]))
		}
	}
	scores := s.askUnit(points...)
	if scores == nil {
		return nil
	}
	gradient := make([]float64, n)
	for i := range gradient {
		// side is point k's coordinate and cost, or those of u if there is no such point or it failed.
		side := func(k int) (float64, float64) {
			if k >= len(scores) || scores[k].failed() {
				return u[i], cost
			}
			return points[k][i], scores[k].Cost
		}
		ahead, costAhead := side(i)
		behind, costBehind := side(n + i)
		if ahead != behind {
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
	t := min(1, 2*s.Spread/length) // the share of the step d that is tried
	for range mostBacktracks {
		worthTrying := slope < 0 && t*length > s.Resolution
		if !worthTrying {
			break
		}
		next = floats.AddScaledTo(make([]float64, len(d)), model.Point, t, d)
		score := s.askUnit(next)
		if score == nil {
			return nil, 0, false
		}
		rise := score[0].Cost - cost
		if rise < armijoShare*t*slope {
			return next, score[0].Cost, true
		}
		// Go to the minimum of the parabola through what is known, but keep a tenth to a half of the step.
		toMinimum := -slope * t / (2 * (rise - slope*t))
		t *= min(max(toMinimum, 0.1), 0.5)
	}
	return nil, 0, true
}

// bfgs is a quadratic model whose curvature is learnt from the gradients along the way.
type bfgs struct{ quadratic.Model }

// resetCurvature sets the curvature so that the next step is downhill, of the given length.
func (q *bfgs) resetCurvature(length float64) {
	q.Hessian = mat.NewSymDense(len(q.Point), nil)
	for i := range q.Point {
		q.Hessian.SetSym(i, i, floats.Norm(q.Gradient, 2)/length+aboveZero)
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
	// Powell's damping: the curvature along the step may fall to no less than a fifth of the model's.
	seen := mat.Dot(step, change)
	if seen < 0.2*curvature {
		theta := 0.8 * curvature / (curvature - seen)
		change.ScaleVec(theta, change)
		change.AddScaledVec(change, 1-theta, &expected)
	}
	// H <- H - (H s)(H s)' / (s' H s) + y y' / (s' y), for the step s and the change y.
	q.Hessian.SymRankOne(q.Hessian, -1/curvature, &expected)
	q.Hessian.SymRankOne(q.Hessian, 1/mat.Dot(step, change), change)
}
