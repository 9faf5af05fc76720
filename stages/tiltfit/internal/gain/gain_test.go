package gain

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// level fits a rise of x0 + x1/2, within bounds, to n supine values and n that have risen by the truth. All have unit normal noise.
func level(t *testing.T, truth float64, n int, seed uint64) Fit {
	stream, noise := rng.New(seed), make([]float64, 2*n)
	for i := range noise {
		noise[i] = stream.Normal()
	}
	f := Fit{Weights: []float64{1, 0.5}}
	f.Problem = estimate.Problem{
		Bounds:   []estimate.Bound{{Lo: 0, Hi: 4}, {Lo: 0, Hi: 2}},
		Absolute: true,
		Step:     0.02,
		Evaluate: estimate.Each(func(x []float64) estimate.Score {
			residuals := slices.Clone(noise)
			floats.AddConst(floats.Dot(f.Weights, x)-truth, residuals[n:])
			return estimate.Score{Cost: floats.Norm(residuals, 1) / float64(2*n), Residuals: residuals}
		}),
	}
	best, err := estimate.Minimise(t.Context(), f.Problem, estimate.Options{
		Method: estimate.LevenbergMarquardt,
		Starts: [][]float64{{2, 1}},
	})
	if err != nil {
		t.Fatal(err)
	}
	f.Best = best.X
	return f
}

// The median of n normal values has an SD of sqrt(pi/2n). With as many values
// behind the supine rate, the variance doubles.
func TestTheIntervalOfAMedian(t *testing.T) {
	const n = 4000
	for measured, variances := range map[bool]float64{false: 1, true: 2} {
		f := level(t, 2, n, 1)
		f.MeasuredSupine = measured
		low, high, err := Interval(t.Context(), f)
		want := 2 * 1.645 * math.Sqrt(variances*math.Pi/2/n)
		if err != nil || !(math.Abs((high-low)/want-1) < 0.1) {
			t.Errorf("measured %t: %g to %g, want a width of %g; %v", measured, low, high, want, err)
		}
	}
}

func TestAnIntervalHoldsItsEstimateWithinTheBounds(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		f := level(t, rapid.Float64Range(-1, 6).Draw(r, "truth"), 60, rapid.Uint64().Draw(r, "seed"))
		low, high, err := Interval(t.Context(), f)
		gain := floats.Dot(f.Weights, f.Best)
		if err != nil || !(0 <= low && low <= gain && gain <= high && high <= 5 && low < high) {
			r.Fatalf("%g within %g to %g; %v", gain, low, high, err)
		}
	})
}

func TestEveryPointOfTheProfileHasItsGain(t *testing.T) {
	c := coordinates{Fit: level(t, 2, 10, 1), terms: []int{0, 1}}
	rapid.Check(t, func(r *rapid.T) {
		gain := rapid.Float64Range(0, 5).Draw(r, "gain")
		x := c.parameters([]float64{gain, rapid.Float64Range(0, 1).Draw(r, "place")})
		within := x[0] >= 0 && x[0] <= 4 && x[1] >= 0 && x[1] <= 2
		if !within || !(math.Abs(floats.Dot(c.Weights, x)-gain) < 1e-12) {
			r.Fatalf("the parameters are %v", x)
		}
	})
}

// A profile of 1 + |G - 2|^power has risen by 0.25 at a known distance, whatever is tried first.
func TestAnEndIsFoundFromAnyFirstGuess(t *testing.T) {
	for _, c := range []struct {
		name                     string
		power, reach, bound, end float64
	}{
		{"a short guess", 2, 0.01, 5, 2.5},
		{"a long guess", 2, 10, 0, 1.5},
		{"a steep profile", 3, 0.8, 5, 2 + math.Cbrt(0.25)},
		{"a near bound", 2, 1, 2.3, 2.3},
		{"past where the model runs", 2, 2.9, 5, 2.5},
	} {
		p := profile{best: []float64{2}}
		p.Bounds = []estimate.Bound{{Lo: 0, Hi: 5}}
		p.Evaluate = estimate.Each(func(x []float64) estimate.Score {
			if x[0] > 4 {
				return estimate.Score{Cost: math.Inf(1)}
			}
			return estimate.Score{Cost: 1 + math.Pow(math.Abs(x[0]-2), c.power)}
		})
		got, err := p.end(t.Context(), 1, 0.25, c.reach, c.bound)
		if err != nil {
			t.Fatal(err)
		}
		expect.Near(t, c.name, got, c.end, 0.01)
	}
}

func TestTheProfileBeginsAtTheFit(t *testing.T) {
	var scored []float64
	f := Fit{Best: []float64{1, 7, 3}, Weights: []float64{1, 0, 0.5}}
	f.Bounds = []estimate.Bound{{Lo: 0.5, Hi: 4}, {Lo: 6, Hi: 8}, {Lo: 1, Hi: 5}}
	f.Evaluate = estimate.Each(func(x []float64) estimate.Score {
		scored = x
		return estimate.Score{}
	})
	p := newProfile(f)
	p.Evaluate(t.Context(), [][]float64{p.best})
	// At a gain of 2.5 the third parameter may lie from 1 to 4.
	expect.Says(t, fmt.Sprintf("%v %.3g %.3g", p.Bounds, p.best, scored),
		"[{1 6.5 false} {0 1 false} {6 8 false}] [2.5 0.667 7] [1 7 3]")
}
