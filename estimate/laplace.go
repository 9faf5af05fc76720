package estimate

// The first guide is Laplace's approximation at each mode: the curvature there gives its
// covariance, and with the cost gives its share of the posterior.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// uniformCurvature is the inverse variance of a uniform on the unit scale. No direction is wider.
	uniformCurvature = 12
	// hopeless is the cost above the best mode's from which another is left out.
	hopeless = 12
)

// newGuide has a component for each distinct mode, best first, and returns their costs.
func newGuide(ctx context.Context, p Problem, modes [][]float64) (g guide, costs []float64, err error) {
	scores, err := p.score(ctx, modes)
	if err != nil {
		return nil, nil, err
	}
	order := make([]int, len(modes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[a].Cost, scores[b].Cost) })
	var masses []float64
	for _, i := range order {
		u := convert(p.Bounds, modes[i], Bound.Unit)
		if !(scores[i].Cost < scores[order[0]].Cost+hopeless) {
			break
		}
		if _, squares := g.nearest(u); squares < 1 {
			continue
		}
		c, err := componentAt(ctx, p, modes[i])
		if err != nil {
			return nil, nil, err
		}
		g = append(g, c)
		costs = append(costs, scores[i].Cost)
		masses = append(masses, c.logVolume-scores[i].Cost)
	}
	if g == nil {
		return nil, nil, ErrNotScored
	}
	total := floats.LogSumExp(masses)
	for k := range masses {
		masses[k] = math.Exp(masses[k] - total)
	}
	g.weigh(masses)
	return g, costs, nil
}

// componentAt is Laplace's approximation at a mode.
func componentAt(ctx context.Context, p Problem, mode []float64) (component, error) {
	inside, err := offTheWall(ctx, p, mode)
	if err != nil {
		return component{}, err
	}
	second, err := hessian(ctx, p, inside)
	if err != nil {
		return component{}, err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(second, true) {
		return component{}, errFactorise
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	shape := mat.NewSymDense(len(mode), nil)
	for k, curvature := range eigen.Values(nil) {
		shape.SymRankOne(shape, 1/max(math.Abs(curvature), uniformCurvature), vectors.ColView(k))
	}
	c, ok := newComponent(moments{convert(p.Bounds, mode, Bound.Unit), shape})
	if !ok {
		return c, errFactorise
	}
	return c, nil
}

// offTheWall moves x away from points that cannot be scored, until there is room
// for differences. A mode often lies against them, as at the edge of stability.
func offTheWall(ctx context.Context, p Problem, x []float64) ([]float64, error) {
	u := convert(p.Bounds, x, Bound.Unit)
	room := 2 * cmp.Or(p.Step, hessianStep)
	for range 4 {
		var points [][]float64
		for i := range u {
			points = append(points, p.moved(u, i, room), p.moved(u, i, -room))
		}
		scores, err := p.scoreUnit(ctx, points)
		if err != nil || !slices.ContainsFunc(scores, Score.failed) {
			return convert(p.Bounds, u, Bound.Value), err
		}
		for k, s := range scores {
			if s.failed() {
				u = p.moved(u, k/2, room*float64(2*(k%2)-1))
			}
		}
	}
	return x, nil
}
