package secant

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
)

// searchOf searches the residuals from 24 scattered starts. Nil residuals are a point that fails.
func searchOf(
	ctx context.Context, n, budget int, seed uint64, residuals func(u []float64) []float64,
) (minima []Point, spent int, err error) {
	evaluate := estimate.Each(func(u []float64) estimate.Score {
		spent++
		r := residuals(u)
		if r == nil || slices.Min(u) < 0 || slices.Max(u) > 1 {
			return estimate.Score{Cost: math.Inf(1)}
		}
		return estimate.Score{Cost: floats.Dot(r, r), Residuals: r}
	})
	points := estimate.Scatter(slices.Repeat([]estimate.Bound{{Lo: 0, Hi: 1}}, n), make([]float64, n), 1, 24, seed)
	var starts []Point
	for i, score := range evaluate(context.Background(), points) {
		starts = append(starts, Point{points[i], score})
	}
	spent = 0
	minima, err = Search(ctx, evaluate, starts, budget, seed)
	return minima, spent, err
}

func TestKnownMinimaAreFound(t *testing.T) {
	for name, c := range map[string]struct {
		residuals func(u []float64) []float64
		want      []float64
	}{
		"a bent valley": {func(u []float64) []float64 {
			return []float64{200 * (u[1] - u[0]*u[0]), 40 * (u[0] - 0.7)}
		}, []float64{0.7, 0.49}},
		"in a corner, with a residual left": {func(u []float64) []float64 {
			return []float64{30 * (u[0] + 0.1), 30 * (u[1] - 1.1), 30 * (u[2] - 0.5)}
		}, []float64{0, 1, 0.5}},
		"rough, with one steep parameter": {func(u []float64) []float64 {
			noise := 0.2 * math.Sin(900*floats.Sum(u))
			return []float64{400*(u[0]-0.3) + noise, 40 * (u[1] + u[2] - 1), 40*(u[1]-u[3]) - noise, 40 * (u[3] - 0.8)}
		}, []float64{0.3, 0.8, 0.2, 0.8}},
		"beside points that fail": {func(u []float64) []float64 {
			if u[0] > 0.45 {
				return nil
			}
			return []float64{40 * (u[0] - 0.4), 40 * (u[1] - 0.6)}
		}, []float64{0.4, 0.6}},
	} {
		for seed := range uint64(20) {
			minima, spent, err := searchOf(t.Context(), len(c.want), 1000, seed, c.residuals)
			if err != nil || !(floats.Distance(minima[0].U, c.want, math.Inf(1)) < 0.03) || spent > 400 {
				t.Errorf("%s, seed %d: %v after %d points, %v", name, seed, minima[0], spent, err)
			}
		}
	}
}

// The first residual vanishes at 0.2 and at 0.8, where the second is 1 and 4.
func TestEachMinimumIsGivenOnceTheDeepestFirst(t *testing.T) {
	minima, _, err := searchOf(t.Context(), 2, 1000, 1, func(u []float64) []float64 {
		return []float64{200 * (u[0] - 0.2) * (u[0] - 0.8), 5 * u[0], 40 * (u[1] - 0.5)}
	})
	if err != nil || len(minima) != 2 {
		t.Fatalf("%v, %v", minima, err)
	}
	if !floats.EqualApprox([]float64{minima[0].Cost, minima[1].Cost}, []float64{1, 16}, 0.1) {
		t.Errorf("%v, want costs of 1 and 16", minima)
	}
}

func TestASearchStops(t *testing.T) {
	slope := func(u []float64) []float64 { return []float64{100 * u[0], 100 * u[1]} }
	if _, spent, _ := searchOf(t.Context(), 2, 10, 1, slope); spent != 16 {
		t.Errorf("a budget of 10 took %d points, want two batches", spent)
	}
	minima, spent, err := searchOf(t.Context(), 2, 1000, 1, func([]float64) []float64 { return nil })
	if minima != nil || spent > 0 || err != nil {
		t.Errorf("with no start: %v after %d points, %v", minima, spent, err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := searchOf(cancelled, 2, 1000, 1, slope); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// The constants have no right value, but each of them moves the digits of every fit.
func TestTheSearchIsAsRecorded(t *testing.T) {
	var text string
	for seed := range uint64(4) {
		minima, spent, _ := searchOf(t.Context(), 3, 1000, seed, func(u []float64) []float64 {
			noise := 0.5 * math.Sin(90*floats.Sum(u))
			return []float64{200*(u[0]-0.2)*(u[0]-0.8) + noise, 5 * u[0], 90 * (u[1] - u[2]*u[2]), 10 * (u[2] - 0.7)}
		})
		text += fmt.Sprintf("%d points: %s\n", spent, reporttest.Value(minima))
	}
	reporttest.Recorded(t, "testdata/search.txt", text)
}
