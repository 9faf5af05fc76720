package gain

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// level fits a rise of x0 + x1/2, within bounds, to n supine values and n that have risen by the truth. All have unit normal noise.
func level(t *testing.T, truth float64, n int, seed uint64) Fit {
	stream, noise := rng.New(seed), make([]float64, 2*n)
	for i := range noise {
		noise[i] = stream.Normal()
	}
	f := Fit{Weights: []float64{1, 0.5}}
	f.Problem = estimate.Problem{Bounds: []estimate.Bound{{Lo: 0, Hi: 4}, {Lo: 0, Hi: 2}}, Absolute: true, Step: 0.02, Evaluate: estimate.Each(func(x []float64) estimate.Score {
		residuals := slices.Clone(noise)
		floats.AddConst(floats.Dot(f.Weights, x)-truth, residuals[n:])
		return estimate.Score{Cost: floats.Norm(residuals, 1) / float64(2*n), Residuals: residuals}
	})}
	best, err := estimate.Minimise(t.Context(), f.Problem, estimate.Options{Method: estimate.LevenbergMarquardt, Starts: [][]float64{{2, 1}}})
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
