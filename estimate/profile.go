package estimate

import (
	"context"
	"slices"
)

// Profile returns, for each of values, the least cost found with parameter i held
// at that value and the others free. The values must be sorted. The searches work
// outwards from the estimate x, each starting where its neighbour ended.
func Profile(ctx context.Context, p Problem, o Options, x []float64, i int, values []float64) ([]float64, error) {
	costs := make([]float64, len(values))
	middle, _ := slices.BinarySearch(values, x[i])
	walks := []struct{ first, step int }{{middle, 1}, {middle - 1, -1}}
	for _, walk := range walks {
		others := slices.Delete(slices.Clone(x), i, i+1)
		for k := walk.first; k >= 0 && k < len(values); k += walk.step {
			r, err := p.minimiseHolding(ctx, o, i, values[k], others)
			if err != nil {
				return nil, err
			}
			costs[k], others = r.Score.Cost, r.X
		}
	}
	return costs, nil
}

// minimiseHolding holds parameter i at a value, and searches over the others from the given start.
func (p Problem) minimiseHolding(
	ctx context.Context, o Options, i int, value float64, others []float64,
) (Result, error) {
	held := p
	held.Bounds = slices.Delete(slices.Clone(p.Bounds), i, i+1)
	held.Evaluate = func(ctx context.Context, points [][]float64) []Score {
		whole := make([][]float64, len(points))
		for k, x := range points {
			whole[k] = slices.Insert(slices.Clone(x), i, value)
		}
		return p.Evaluate(ctx, whole)
	}
	o.Starts = [][]float64{others}
	if len(others) > 0 {
		return Minimise(ctx, held, o)
	}
	scores, err := held.score(ctx, o.Starts) // nothing is left to search
	if err != nil {
		return Result{}, err
	}
	return Result{Score: scores[0]}, nil
}
