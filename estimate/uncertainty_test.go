package estimate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func linearised(t *testing.T, p Problem, x []float64, residuals []float64) Linear {
	t.Helper()
	jacobian, err := Jacobian(t.Context(), p, x, residuals)
	if err != nil {
		t.Fatal(err)
	}
	l, err := Linearise(jacobian)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// normal has SDs 0.5 and 2 and correlation 0.6 around (1, -1).
func normal(x []float64) Score {
	a := (x[0] - 1) / 0.5
	b := (x[1] + 1) / 2
	return Score{Cost: (a*a - 1.2*a*b + b*b) / (2 * 0.64)}
}

func TestCurvatureOfANormal(t *testing.T) {
	p := Problem{Bounds: box(3, -10, 10), Evaluate: Each(normal)}
	u, err := FromCurvature(t.Context(), p, []float64{1, -1, 10})
	if err != nil {
		t.Fatal(err)
	}
	low, high := u.Interval(1, p.Bounds[1], -1)
	const quantile = 1.644854 // of the normal, at 95%
	expect.Near(t, "the interval's low end", low, -1-2*quantile, 3e-5)
	expect.Near(t, "its high end", high, -1+2*quantile, 3e-5)
	expect.Near(t, "the correlation", u.Correlation(0, 1), 0.6, 3e-5)
	low, high = u.Interval(2, p.Bounds[2], 10)
	if len(u.Flat) != 1 || low != -10 || high != 10 {
		t.Errorf("flat %v, interval %g to %g", u.Flat, low, high)
	}
}

func TestProfileOfANormalIsItsMarginal(t *testing.T) {
	costs, err := Profile(t.Context(), Problem{Bounds: box(2, -10, 10), Evaluate: Each(normal)},
		Options{Method: QuasiNewton}, []float64{1, -1}, 0, []float64{0, 0.5, 1, 2.5})
	if err != nil || !floats.EqualApprox(costs, []float64{2, 0.5, 0, 4.5}, 1e-6) {
		t.Errorf("%v, %v", costs, err)
	}
}

func TestAProductIsFlatButItsNeighbourIsNot(t *testing.T) {
	f := func(x []float64) Score {
		return squares([]float64{x[0]*x[1] - 2, math.Sin(x[0] * x[1]), 10 * (x[2] - 3), x[0] * x[1] * 0})
	}
	scale, x := Bound{0.1, 10, true}, []float64{1, 2, 3}
	l := linearised(t, Problem{Bounds: []Bound{scale, scale, {Lo: 0, Hi: 8}}, Evaluate: Each(f)}, x, f(x).Residuals)
	if len(l.Flat) != 1 || !expect.Within(l.Flat[0][0]*l.Flat[0][1]+0.5, 0, 1e-8) {
		t.Fatalf("flat directions %v", l.Flat)
	}
	u := l.WithCovariance(mat.NewDiagDense(4, []float64{1, 1, 4, 1}), 8)
	if low, _ := u.Interval(2, Bound{Lo: 0, Hi: 8}, 3); !expect.Within(low, 3-0.2*1.859548, 1e-6) {
		t.Errorf("the interval starts at %g", low)
	}
}

func TestIntervalsCoverUnderCorrelatedNoise(t *testing.T) {
	const n, trials = 200, 300
	for _, c := range []struct {
		rho      float64
		absolute bool
	}{{0, false}, {0.8, false}, {0, true}, {0.7, true}} {
		random := rng.New(3)
		covered := 0
		for range trials {
			noise := []float64{random.Normal() / math.Sqrt(1-c.rho*c.rho)}
			for i := range n - 1 {
				noise = append(noise, c.rho*noise[i]+random.Normal())
			}
			p := Problem{Bounds: box(3, -50, 50), Absolute: c.absolute, Evaluate: Each(func(x []float64) Score {
				r := make([]float64, n)
				for i := range r {
					s := float64(i) / n
					r[i] = x[0] + s*(x[1]+s*x[2]) - noise[i]
				}
				if c.absolute {
					return Score{Cost: floats.Norm(r, 1), Residuals: r}
				}
				return squares(r)
			})}
			r := minimise(t, p, Options{Method: LevenbergMarquardt, Starts: [][]float64{{1, 1, 1}}, Tolerance: 1e-5})
			u := linearised(t, p, r.X, r.Score.Residuals).WithSeries(r.Score.Residuals, c.absolute)
			if low, high := u.Interval(2, p.Bounds[2], r.X[2]); low <= 0 && 0 <= high {
				covered++
			}
		}
		t.Logf("%+v: %d", c, covered)
		if share := float64(covered) / trials; !expect.Between(share, 0.85, 0.95) {
			t.Errorf("%+v: coverage %.2f", c, share)
		}
	}
}
