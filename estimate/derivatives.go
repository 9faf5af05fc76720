package estimate

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// The steps of central differences on the unit scale, for a smooth cost. A second difference
// divides the cost's rounding error by the step's square, so it needs the longer one.
const (
	jacobianStep = 1e-5
	hessianStep  = 1e-3
)

// ErrNotScored is returned when derivatives are wanted at a point that cannot be scored.
var ErrNotScored = errors.New("the cost has no value at the estimate")

// moved returns u with coordinate i moved by step, within its bound.
func (p Problem) moved(u []float64, i int, step float64) []float64 {
	v := slices.Clone(u)
	v[i] = p.Bounds[i].unitRange().clamp(v[i] + step)
	return v
}

// axisPairs returns u moved forwards and backwards along each axis: points 2i and 2i+1 are those of axis i.
func (p Problem) axisPairs(u []float64, step float64) [][]float64 {
	var points [][]float64
	for i := range u {
		points = append(points, p.moved(u, i, step), p.moved(u, i, -step))
	}
	return points
}

// Jacobian returns the derivatives of the residuals at x on the unit scale, a row
// for each residual, by central differences. The residuals at x are given. A
// difference is one-sided at a bound or a failed point, and zero between two.
func Jacobian(ctx context.Context, p Problem, x, residuals []float64) (*mat.Dense, error) {
	if len(residuals) == 0 {
		return nil, ErrNotScored
	}
	u := convert(p.Bounds, x, Bound.Unit)
	points := p.axisPairs(u, cmp.Or(p.Step, jacobianStep))
	scores, err := p.scoreUnit(ctx, points)
	if err != nil {
		return nil, err
	}
	for k, s := range scores {
		if len(s.Residuals) != len(residuals) { // the point failed, so x takes its place
			points[k] = u
			scores[k].Residuals = residuals
		}
	}
	jacobian := mat.NewDense(len(residuals), len(u), nil)
	column := make([]float64, len(residuals))
	for i := range u {
		ahead, behind := 2*i, 2*i+1
		span := points[ahead][i] - points[behind][i]
		if span > 0 {
			floats.SubTo(column, scores[ahead].Residuals, scores[behind].Residuals)
			floats.Scale(1/span, column)
			jacobian.SetCol(i, column)
		}
	}
	return jacobian, nil
}

// hessian returns the second derivatives of the cost on the unit scale, one step
// inside any bound that x touches. Those that need a failed point are zero.
func hessian(ctx context.Context, p Problem, x []float64) (*mat.SymDense, error) {
	u := convert(p.Bounds, x, Bound.Unit)
	h := cmp.Or(p.Step, hessianStep)
	for i, b := range p.Bounds {
		ends := b.unitRange()
		u[i] = min(max(u[i], ends.Lo+h), ends.Hi-h)
	}
	// The centre is followed by pairs of points on either side of it: a pair along each axis,
	// and then one along the diagonal of each two axes.
	points := append([][]float64{u}, p.axisPairs(u, h)...)
	for i := range u {
		for j := range i {
			points = append(points, p.moved(points[1+2*i], j, h), p.moved(points[2+2*i], j, -h))
		}
	}
	scores, err := p.scoreUnit(ctx, points)
	if err != nil {
		return nil, err
	}
	// curvature is the second difference along the k-th pair of points.
	curvature := func(k int) float64 {
		return (scores[1+2*k].Cost + scores[2+2*k].Cost - 2*scores[0].Cost) / (h * h)
	}
	second := mat.NewSymDense(len(u), nil)
	set := func(i, j int, v float64) {
		if numeric.Finite(v) {
			second.SetSym(i, j, v)
		}
	}
	pair := len(u)
	for i := range u {
		set(i, i, curvature(i))
		for j := range i {
			// The curvature along a diagonal is H_ii + 2 H_ij + H_jj.
			set(i, j, (curvature(pair)-curvature(i)-curvature(j))/2)
			pair++
		}
	}
	return second, nil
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
