package sensitivity

import (
	"context"
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func each(f func(x []float64) []float64) Function {
	return func(_ context.Context, points [][]float64) (y [][]float64) {
		for _, x := range points {
			y = append(y, f(x))
		}
		return y
	}
}

func TestSobolMatchesIshigami(t *testing.T) {
	const a, b = 7, 0.1
	pi4 := math.Pow(math.Pi, 4)
	v1 := (1 + b*pi4/5) * (1 + b*pi4/5) / 2
	v2 := a * a / 8.0
	v13 := b * b * pi4 * pi4 * 8 / 225
	v := v1 + v2 + v13
	first := []float64{v1 / v, v2 / v, 0}
	total := []float64{(v1 + v13) / v, v2 / v, v13 / v}
	for seed := range uint64(3) {
		r, err := Sobol(t.Context(), each(func(u []float64) []float64 {
			x := func(i int) float64 { return math.Pi * (2*u[i] - 1) }
			return []float64{1000 + math.Sin(x(0))*(1+b*math.Pow(x(2), 4)) + a*math.Pow(math.Sin(x(1)), 2), 0.1}
		}), Design{Inputs: 3, Samples: 4096, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		for i := range 3 {
			check := func(order string, got Index, want float64) {
				covers := expect.Between(want, got.Low, got.High) && got.High-got.Low < 0.1
				if !expect.Within(got.Value, want, 0.02) || !covers {
					t.Errorf("seed %d, input %d: the %s index is %+v, want %.4f", seed, i, order, got, want)
				}
			}
			check("first-order", r.First[i][0], first[i])
			check("total", r.Total[i][0], total[i])
			if !math.IsNaN(r.Total[i][1].Value) {
				t.Errorf("a constant output has the index %v", r.Total[i][1])
			}
		}
	}
}

func TestMorrisCountsFailuresAndFindsSlopes(t *testing.T) {
	failed := 0
	r, err := Morris(t.Context(), each(func(x []float64) []float64 {
		if x[0] == 1 && x[1] == 1 {
			failed++
			return nil
		}
		return []float64{-3*x[0] + x[1]*x[2]}
	}), Design{Inputs: 4, Samples: 200, Seed: 1})
	if err != nil || r.Runs != 1000 || r.Failed != failed || failed == 0 {
		t.Fatalf("%+v, %v; %d failed", r.Count, err, failed)
	}
	for i, want := range []float64{3, 0.5, 0.5, 0} {
		sigma := r.Sigma[i][0].Value
		sigmaFits := sigma <= 0.1
		if want == 0.5 { // these two inputs act through each other
			sigmaFits = sigma > 0.1
		}
		if !expect.Within(r.MuStar[i][0].Value, want, 0.1) || !sigmaFits {
			t.Errorf("input %d: mu* %+v, sigma %+v", i, r.MuStar[i][0], r.Sigma[i][0])
		}
	}
}

func TestLocalSlopeOfAPowerIsItsExponent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(0.1, 50).Draw(t, "x")
		power := rapid.Float64Range(-3, 3).Draw(t, "power")
		limit := x * float64(rapid.IntRange(1, 2).Draw(t, "limit"))
		cliff := rapid.Bool().Draw(t, "cliff")
		r, err := Local(context.Background(), each(func(p []float64) []float64 {
			if !(p[0] <= limit) {
				t.Errorf("%g is past the limit", p[0])
			}
			if cliff && p[0] > x {
				return nil
			}
			return []float64{math.Pow(p[0], power) + p[1]}
		}), Point{X: []float64{x, 0}, Lo: []float64{0, 0}, Hi: []float64{limit, 1}, Step: 1e-5})
		if err != nil || !(math.Abs(r.Slopes[0][0]-power) < 1e-3) || r.Slopes[1][0] != 0 {
			t.Fatalf("%+v, %v", r, err)
		}
	})
}

func TestAllRunsFailing(t *testing.T) {
	never := each(func([]float64) []float64 { return nil })
	if _, err := Sobol(t.Context(), never, Design{Inputs: 2, Samples: 8}); !errors.Is(err, ErrAllFailed) {
		t.Error(err)
	}
	_, err := Local(t.Context(), never, Point{X: []float64{1}, Step: 0.1})
	if !errors.Is(err, ErrPointFailed) {
		t.Error(err)
	}
}
