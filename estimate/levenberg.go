package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/quadratic"
)

const (
	smoothStep = 1e-6 // forward difference on the unit scale
	// A step that fails multiplies lambda by dampUp; one that works divides it by dampDown.
	dampUp, dampDown = 4, 5
	// The search ends when lambda has grown this many times past its first value.
	dampLimit = 1e10
)

// levenbergMarquardt takes the damped steps of package quadratic on the unit
// scale, with slopes from forward differences. A cost of absolute values is
// handled by reweighting the residuals; that stalls in a narrow valley, so their
// squares are minimised first.
//
// With lanes to spare, each batch holds the step, the differences around its
// end, and steps of other damping, so that an iteration costs one batch.
func levenbergMarquardt(s *search) Stop {
	u := convert(s.Bounds, s.start, Bound.Unit)
	scores := s.askUnit(append([][]float64{u}, s.neighbours(u)...)...)
	if scores == nil {
		return Budget
	}
	here, around := scores[0], scores[1:]
	if here.failed() {
		if !s.rescue() {
			return Infeasible
		}
		u = convert(s.Bounds, s.best.X, Bound.Unit)
		here = s.best.Score
		around = nil
	}
	if len(here.Residuals) == 0 {
		return noResiduals
	}
	if s.Absolute {
		u, here, _ = s.descend(u, here, around, true)
		around = nil
	}
	_, _, stop := s.descend(u, here, around, false)
	return stop
}

// descend lowers the cost, or if squares the sum of the squared residuals, from u.
// The scores of u's neighbours are around, if they are known.
func (s *search) descend(u []float64, here Score, around []Score, squares bool) ([]float64, Score, Stop) {
	cost := func(score Score) float64 {
		if squares && !score.failed() {
			return floats.Dot(score.Residuals, score.Residuals)
		}
		return score.Cost
	}
	lambda := s.Damping
	limit := s.Damping * dampLimit
	ahead := s.Lanes > len(u)
	for range s.MaxIterations {
		if around == nil {
			around = s.askUnit(s.neighbours(u)...)
			if around == nil {
				break
			}
		}
		model := s.linearise(u, here, around, s.Absolute && !squares)
		if lambda == 0 {
			for i := range u {
				lambda = max(lambda, model.Hessian.At(i, i)/100)
			}
			limit = lambda * dampLimit
		}
		for {
			lambdas := s.dampings(lambda)
			points := make([][]float64, len(lambdas))
			for i, l := range lambdas {
				points[i] = model.Step(l)
			}
			if lambda >= limit || floats.Distance(points[0], u, math.Inf(1)) <= s.Resolution {
				return u, here, Converged
			}
			if ahead {
				points = append(points, s.neighbours(points[0])...)
			}
			scores := s.askUnit(points...)
			if scores == nil {
				return u, here, Budget
			}
			gains := make([]float64, len(lambdas))
			for i := range gains {
				gains[i] = cost(here) - cost(scores[i])
			}
			pick := floats.MaxIdx(gains)
			if gains[pick] <= 0 {
				lambda = slices.Max(lambdas) * dampUp
				continue
			}
			// The first step comes with its differences, which is worth a slightly higher cost.
			if gains[0] > 0.8*gains[pick] {
				pick = 0
			}
			if s.negligible(cost(here), cost(scores[pick])) {
				return points[pick], scores[pick], Converged
			}
			u = points[pick]
			here = scores[pick]
			around = nil
			if pick == 0 && ahead {
				around = scores[len(lambdas):]
			}
			lambda = max(lambdas[pick]/dampDown, 1e-15)
			break
		}
	}
	return u, here, Budget
}

// dampings returns lambda, and as many other values as the lanes have room for.
func (s *search) dampings(lambda float64) []float64 {
	lambdas := []float64{lambda, lambda * 10, lambda / 30, lambda * 100, lambda * 1000}
	return lambdas[:min(max(s.Lanes-len(s.Bounds), 1), len(lambdas))]
}

// neighbours returns u with each coordinate in turn moved by the difference
// step: forwards, unless that would leave the bound.
func (s *search) neighbours(u []float64) [][]float64 {
	step := cmp.Or(s.Step, smoothStep)
	points := make([][]float64, len(u))
	for i, b := range s.Bounds {
		points[i] = slices.Clone(u)
		points[i][i] += step
		if points[i][i] > b.unitRange().Hi {
			points[i][i] = u[i] - step
		}
	}
	return points
}

// linearise gives a parameter whose neighbour failed a zero column, which holds it still.
func (s *search) linearise(u []float64, here Score, around []Score, absolute bool) *quadratic.Model {
	weights := reweight(here.Residuals, absolute)
	columns := mat.NewDense(len(u), len(weights), nil)
	for i, point := range s.neighbours(u) {
		if column := columns.RawRowView(i); len(around[i].Residuals) == len(column) {
			floats.SubTo(column, around[i].Residuals, here.Residuals)
			floats.Scale(1/(point[i]-u[i]), column)
			floats.Mul(column, weights)
		}
	}
	lo, hi := unitEnds(s.Bounds)
	floats.Mul(weights, here.Residuals)
	return quadratic.OfSquares(u, lo, hi, columns, weights)
}

// reweight returns weights that make the sum of the squared residuals follow that
// of their absolute values, or all ones.
func reweight(residuals []float64, absolute bool) []float64 {
	weights := make([]float64, len(residuals))
	floor := 0.1*floats.Norm(residuals, 1)/float64(len(residuals)) + 1e-300
	for i, r := range residuals {
		weights[i] = 1
		if absolute {
			weights[i] = math.Sqrt(floor / max(math.Abs(r), floor))
		}
	}
	return weights
}
