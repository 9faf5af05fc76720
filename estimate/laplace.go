package estimate

// The first mixture is Laplace's approximation at each mode: the curvature there gives its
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
	// negligibleModeCost is how far a mode's cost may lie above the best one's. A mode
	// beyond it has under a hundred-thousandth of the best one's density, and is left out.
	negligibleModeCost = 12
	// escapeTries is how often awayFromFailures moves a point before it gives up.
	escapeTries = 4
)

// newMixture returns a mixture with a component for each distinct mode, best first, and those modes' costs.
func newMixture(ctx context.Context, p Problem, modes [][]float64) (g mixture, costs []float64, err error) {
	scores, err := p.score(ctx, modes)
	if err != nil {
		return nil, nil, err
	}
	order := make([]int, len(modes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[a].Cost, scores[b].Cost) })
	var masses []float64 // their logarithms, until they are normalised
	for _, i := range order {
		u := convert(p.Bounds, modes[i], Bound.Unit)
		if !(scores[i].Cost < scores[order[0]].Cost+negligibleModeCost) {
			break
		}
		_, squares := g.nearest(u)
		if squares < 1 { // within an SD of a better mode, and so the same one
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
	inside, err := awayFromFailures(ctx, p, mode)
	if err != nil {
		return component{}, err
	}
	second, err := hessian(ctx, p, inside)
	if err != nil {
		return component{}, err
	}
	curvatures, axes, err := principalAxes(second)
	if err != nil {
		return component{}, err
	}
	shape := mat.NewSymDense(len(mode), nil)
	for k, curvature := range curvatures {
		variance := 1 / max(math.Abs(curvature), uniformCurvature)
		shape.SymRankOne(shape, variance, axes.ColView(k))
	}
	c, ok := newComponent(moments{convert(p.Bounds, mode, Bound.Unit), shape})
	if !ok {
		return c, errFactorise
	}
	return c, nil
}

// awayFromFailures moves x away from points that cannot be scored, until there is room
// for differences. A mode often lies against them, as at the edge of stability.
func awayFromFailures(ctx context.Context, p Problem, x []float64) ([]float64, error) {
	u := convert(p.Bounds, x, Bound.Unit)
	room := 2 * cmp.Or(p.Step, hessianStep)
	for range escapeTries {
		scores, err := p.scoreUnit(ctx, p.axisPairs(u, room))
		if err != nil || !slices.ContainsFunc(scores, Score.failed) {
			return convert(p.Bounds, u, Bound.Value), err
		}
		for i := range u {
			ahead, behind := scores[2*i], scores[2*i+1]
			if ahead.failed() {
				u = p.moved(u, i, -room)
			}
			if behind.failed() {
				u = p.moved(u, i, room)
			}
		}
	}
	return x, nil
}
