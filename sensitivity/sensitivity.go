// Package sensitivity says how strongly each input of a function moves each of its
// outputs. It works on plain vectors, and knows nothing of physiology.
//
// There are three methods, each in a file of its name. For n inputs:
//
//   - Local gives the slopes at one point, from 2n+1 runs.
//   - Morris screens the inputs over their whole ranges, from n+1 runs a sample. It
//     ranks them, and shows which act nonlinearly or through others.
//   - Sobol divides each output's variance among the inputs, from n+2 runs a sample.
//     It needs far more samples than Morris.
//
// Each makes all its points first, and gives them to the Function as one batch. Runs
// that fail are counted and left out. The last two give bootstrap intervals.
package sensitivity

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Function returns the outputs at each point, in the points' order. A run that
// failed has nil outputs, and an output without a value is NaN.
type Function func(ctx context.Context, points [][]float64) [][]float64

// ErrAllFailed is returned when no run gave outputs.
var ErrAllFailed = errors.New("every run failed")

// Index is an estimate with its 90% bootstrap interval. Estimates are not
// clipped, so one from few samples may be negative. All three are NaN where too
// few runs succeeded or the output never varied.
type Index struct{ Value, Low, High float64 }

// Count says how many runs an analysis made, and how many of them failed.
type Count struct{ Runs, Failed int }

// Design sizes a global analysis. Its points lie in the unit cube, which the
// Function maps to its own ranges.
type Design struct {
	Inputs  int
	Samples int // trajectories for Morris, base samples for Sobol
	Seed    uint64
}

const (
	// resamples leaves ten estimates beyond each end of a 90% bootstrap interval.
	resamples = 200
	// fewest is the least number of samples from which an index is estimated.
	fewest = 4
)

func (d Design) check() error {
	if d.Inputs < 1 || d.Samples < fewest {
		return fmt.Errorf("an analysis needs at least one input and %d samples", fewest)
	}
	return nil
}

// evaluate returns outputs of equal length, those of a failed run being NaN.
func evaluate(ctx context.Context, f Function, points [][]float64) ([][]float64, Count, error) {
	rows := f(ctx, points)
	count := Count{Runs: len(points)}
	if err := ctx.Err(); err != nil {
		return nil, count, err
	}
	if len(rows) != len(points) {
		return nil, count, fmt.Errorf("the function gave %d results for %d points", len(rows), len(points))
	}
	first := slices.IndexFunc(rows, func(row []float64) bool { return row != nil })
	if first < 0 {
		return nil, count, ErrAllFailed
	}
	blank := slices.Repeat([]float64{math.NaN()}, len(rows[first]))
	for i, row := range rows {
		if row == nil {
			rows[i] = blank
			count.Failed++
		} else if len(row) != len(blank) {
			return nil, count, fmt.Errorf("one run gave %d outputs and another %d", len(blank), len(row))
		}
	}
	return rows, count, nil
}

// bootstrap applies statistic to the samples, and to resamples of them for the
// percentile interval.
func bootstrap[T any](samples []T, seed uint64, statistic func([]T) float64) Index {
	none := Index{math.NaN(), math.NaN(), math.NaN()}
	if len(samples) < fewest {
		return none
	}
	random := rng.New(seed)
	drawn := make([]T, len(samples))
	var estimates []float64
	for range resamples {
		for i := range drawn {
			drawn[i] = samples[random.IntN(len(samples))]
		}
		e := statistic(drawn)
		if numeric.Finite(e) {
			estimates = append(estimates, e)
		}
	}
	value := statistic(samples)
	if !numeric.Finite(value) || len(estimates) == 0 {
		return none
	}
	slices.Sort(estimates)
	return Index{
		Value: value,
		Low:   stat.Quantile(0.05, stat.Empirical, estimates, nil),
		High:  stat.Quantile(0.95, stat.Empirical, estimates, nil),
	}
}
