package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
)

// Score is the cost of one point, and the residuals behind it if there are any.
// A point that cannot be scored costs +Inf; NaN is taken to mean the same.
type Score struct {
	Cost      float64
	Residuals []float64
}

func (s Score) failed() bool { return !numeric.Finite(s.Cost) }

func costsOf(scores []Score) []float64 {
	costs := make([]float64, len(scores))
	for i, s := range scores {
		costs[i] = s.Cost
	}
	return costs
}

// Objective scores each point. It must be deterministic and must not change the
// points. What it returns after ctx is cancelled is ignored.
type Objective func(ctx context.Context, points [][]float64) []Score

// Each is the Objective that scores points one at a time with f.
func Each(f func(x []float64) Score) Objective {
	return func(ctx context.Context, points [][]float64) []Score {
		scores := make([]Score, len(points))
		for i, x := range points {
			if ctx.Err() != nil {
				break
			}
			scores[i] = f(x)
		}
		return scores
	}
}

// Parallel shares each batch among the given number of goroutines.
func (o Objective) Parallel(workers int) Objective {
	if workers <= 1 {
		return o
	}
	return func(ctx context.Context, points [][]float64) []Score {
		scores := make([]Score, len(points))
		share := (len(points) + workers - 1) / workers
		// Each worker is called even if ctx has ended, and the objective decides how soon to give up.
		_ = parallel.Each(context.WithoutCancel(ctx), workers, workers, func(_ context.Context, worker int) error {
			from := worker * share
			to := min(from+share, len(points))
			if from < to {
				copy(scores[from:to], o(ctx, points[from:to]))
			}
			return nil
		})
		return scores
	}
}

// Problem is a cost to minimise within bounds.
type Problem struct {
	Bounds   []Bound
	Evaluate Objective
	// Step is the difference step, as a share of a bound's range, that rises
	// above the cost's numerical noise. Zero means that the cost is smooth.
	Step float64
	// Absolute says that the cost grows with the sum of the residuals' absolute
	// values. Otherwise it grows with the sum of their squares.
	Absolute bool
}

func (p Problem) check() error {
	if len(p.Bounds) == 0 || p.Evaluate == nil {
		return errors.New("a problem needs an objective and at least one parameter")
	}
	for i, b := range p.Bounds {
		if !b.searchable() {
			return fmt.Errorf("parameter %d cannot be searched from %g to %g", i+1, b.Lo, b.Hi)
		}
	}
	return nil
}

// score evaluates points, with every failure as +Inf.
func (p Problem) score(ctx context.Context, points [][]float64) ([]Score, error) {
	scores := p.Evaluate(ctx, points)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if len(scores) != len(points) {
		return nil, fmt.Errorf("the objective gave %d scores for %d points", len(scores), len(points))
	}
	for i, s := range scores {
		if s.failed() {
			scores[i] = Score{Cost: math.Inf(1)}
		}
	}
	return scores, nil
}

// scoreUnit is score for points on the unit scale.
func (p Problem) scoreUnit(ctx context.Context, points [][]float64) ([]Score, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	return p.score(ctx, convertAll(p.Bounds, points, Bound.Value))
}
