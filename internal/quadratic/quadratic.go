// Package quadratic minimises a local quadratic model of a cost within bounds.
//
// With the gradient g and the matrix of second derivatives H, a step d solves
// (H + lambda I) d = -g, where the damping lambda shortens it. A parameter that the step
// would carry out of bounds is held at the bound, and the rest are solved again.
package quadratic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A matrix that is singular to rounding is mended with more damping: so many times as much, and at least leastRetry.
const retryFactor, leastRetry = 4, 1e-12

// Model is the quadratic cost around Point. Its steps stay between Lo and Hi.
type Model struct {
	Point, Lo, Hi []float64
	Gradient      []float64
	Hessian       *mat.SymDense
}

// OfSquares is the Gauss-Newton model of half a sum of squared residuals. Their
// slopes have a row for each parameter and a column for each residual.
func OfSquares(point, lo, hi []float64, slopes *mat.Dense, residuals []float64) *Model {
	m := &Model{
		Point:    point,
		Lo:       lo,
		Hi:       hi,
		Gradient: make([]float64, len(point)),
		Hessian:  &mat.SymDense{},
	}
	m.Hessian.SymOuterK(1, slopes)
	for i := range point {
		m.Gradient[i] = floats.Dot(slopes.RawRowView(i), residuals)
	}
	return m
}

// Step returns the end of the step with the damping lambda.
func (m *Model) Step(lambda float64) []float64 {
	next := slices.Clone(m.Point)
	free := m.unpressed()
	for len(free) > 0 {
		step, ok := m.solve(lambda, free, next)
		if !ok {
			lambda = max(retryFactor*lambda, leastRetry)
			if math.IsInf(lambda, 1) {
				break
			}
			continue
		}
		k := m.firstAtBound(free, step)
		if k < 0 {
			for k, i := range free {
				next[i] = m.moved(i, step[k])
			}
			break
		}
		next[free[k]] = m.moved(free[k], step[k])
		free = slices.Delete(free, k, k+1)
	}
	return next
}

// unpressed lists the parameters that the gradient does not press against a bound.
func (m *Model) unpressed() []int {
	free := make([]int, 0, len(m.Point))
	for i, u := range m.Point {
		pressedDown := u <= m.Lo[i] && m.Gradient[i] > 0
		pressedUp := u >= m.Hi[i] && m.Gradient[i] < 0
		if !pressedDown && !pressedUp {
			free = append(free, i)
		}
	}
	return free
}

// moved returns parameter i after a step, held within its bounds.
func (m *Model) moved(i int, step float64) float64 {
	return min(max(m.Point[i]+step, m.Lo[i]), m.Hi[i])
}

// firstAtBound returns the place in free of the parameter that the step carries to a bound first, or -1.
func (m *Model) firstAtBound(free []int, step []float64) int {
	const rounding = 1e-9
	first, least := -1, 1.0
	for k, i := range free {
		share := (m.moved(i, step[k]) - m.Point[i]) / step[k]
		if share < least-rounding {
			first, least = k, share
		}
	}
	return first
}

// solve returns the step in the free parameters, given that the others move to next.
func (m *Model) solve(lambda float64, free []int, next []float64) ([]float64, bool) {
	n := len(free)
	matrix := make([]float64, n*n)
	step := make([]float64, n)
	for k, i := range free {
		for l, j := range free {
			matrix[k*n+l] = m.Hessian.At(i, j)
		}
		matrix[k*n+k] += lambda
		step[k] = -m.Gradient[i]
		for j := range next {
			step[k] -= m.Hessian.At(i, j) * (next[j] - m.Point[j])
		}
	}
	return step, Solve(matrix, n, step)
}

// Solve replaces b by the solution of a x = b, and overwrites a. Both have n rows, stored one after
// another. It reports false unless a is positive definite. On such small systems mat.Cholesky takes
// several times as long, because it also estimates their condition.
func Solve(a []float64, n int, b []float64) bool {
	root, ok := lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: a})
	if !ok {
		return false
	}
	columns := len(b) / n
	lapack64.Potrs(root, blas64.General{Rows: n, Cols: columns, Stride: columns, Data: b})
	return !floats.HasNaN(b)
}
