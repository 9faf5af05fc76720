package gain

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
)

// profile is a fit in other coordinates: first the gain; then, if it has two terms, the
// second's place from 0 to 1 in the range that the gain leaves it; then the other parameters.
type profile struct {
	estimate.Problem
	best []float64
}

// coordinates converts between a fit's parameters and its profile's.
type coordinates struct {
	Fit
	terms, others []int // the parameters with a weight, and those without
}

func newProfile(f Fit) profile {
	c := coordinates{Fit: f}
	var whole estimate.Bound
	for i, w := range f.Weights {
		if w == 0 {
			c.others = append(c.others, i)
			continue
		}
		c.terms = append(c.terms, i)
		whole.Lo += w * f.Bounds[i].Lo
		whole.Hi += w * f.Bounds[i].Hi
	}
	gain := floats.Dot(f.Weights, f.Best)
	p := profile{
		Problem: estimate.Problem{Bounds: []estimate.Bound{whole}, Step: f.Step, Absolute: true},
		best:    []float64{gain},
	}
	if len(c.terms) == 2 {
		place := 0.5 // if the gain leaves it no range, any place is the same
		lo, hi := c.secondRange(gain)
		if lo < hi {
			place = min(max((f.Best[c.terms[1]]-lo)/(hi-lo), 0), 1)
		}
		p.Bounds = append(p.Bounds, estimate.Bound{Lo: 0, Hi: 1})
		p.best = append(p.best, place)
	}
	for _, i := range c.others {
		p.Bounds = append(p.Bounds, f.Bounds[i])
		p.best = append(p.best, f.Best[i])
	}
	p.Evaluate = func(ctx context.Context, points [][]float64) []estimate.Score {
		converted := make([][]float64, len(points))
		for i, point := range points {
			converted[i] = c.parameters(point)
		}
		return f.Evaluate(ctx, converted)
	}
	return p
}

// secondRange returns the values of the second term at which the first can make up the gain.
func (c coordinates) secondRange(gain float64) (lo, hi float64) {
	first, second := c.terms[0], c.terms[1]
	needed := func(ofFirst float64) float64 { return (gain - c.Weights[first]*ofFirst) / c.Weights[second] }
	return c.within(second, needed(c.Bounds[first].Hi)), c.within(second, needed(c.Bounds[first].Lo))
}

func (c coordinates) within(i int, x float64) float64 {
	return min(max(x, c.Bounds[i].Lo), c.Bounds[i].Hi)
}

// parameters returns the fit's parameters at a point of the profile.
func (c coordinates) parameters(point []float64) []float64 {
	x := make([]float64, len(c.Best))
	first := c.terms[0]
	rest := point[0] // of the gain, which the first term makes up
	if len(c.terms) == 2 {
		second := c.terms[1]
		lo, hi := c.secondRange(point[0])
		x[second] = lo + point[1]*(hi-lo)
		rest -= c.Weights[second] * x[second]
	}
	x[first] = c.within(first, rest/c.Weights[first])
	for k, i := range c.others {
		x[i] = point[len(c.terms)+k]
	}
	return x
}

// withOthers scores gains with the other coordinates held.
func (p profile) withOthers(others []float64) estimate.Objective {
	return func(ctx context.Context, gains [][]float64) []estimate.Score {
		points := make([][]float64, len(gains))
		for i, gain := range gains {
			points[i] = slices.Concat(gain, others)
		}
		return p.Evaluate(ctx, points)
	}
}

// withGain scores the other coordinates with the gain held.
func (p profile) withGain(gain float64) estimate.Objective {
	return func(ctx context.Context, others [][]float64) []estimate.Score {
		points := make([][]float64, len(others))
		for i, rest := range others {
			points[i] = slices.Concat([]float64{gain}, rest)
		}
		return p.Evaluate(ctx, points)
	}
}

// A search at one gain starts from its neighbour's end, so a few steps do. The
// tolerance is a share of the error, of which an interval's limit is some hundredths.
const (
	profileSteps     = 3
	profileTolerance = 1e-3
)

// least returns the least error at a gain, and the other coordinates that give it.
func (p profile) least(ctx context.Context, gain float64, start []float64) (cost float64, others []float64, err error) {
	held := estimate.Problem{Bounds: p.Bounds[1:], Step: p.Step, Absolute: true, Evaluate: p.withGain(gain)}
	if len(start) == 0 {
		return held.Evaluate(ctx, [][]float64{nil})[0].Cost, nil, ctx.Err()
	}
	found, err := estimate.Minimise(ctx, held, estimate.Options{
		Method:        estimate.LevenbergMarquardt,
		Starts:        [][]float64{start},
		MaxIterations: profileSteps,
		Tolerance:     profileTolerance,
	})
	return found.Score.Cost, found.X, err
}
