package periodogram

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func TestCosinePowersAreThoseOfTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Float64Range(300, 2000), 2, 70).Draw(t, "x")
		n := float64(len(x))
		got := Of(x, nil, nil, 1).Cosine
		for k := 1; k < len(x); k++ {
			c := 0.0
			for j, v := range x {
				c += math.Sqrt(2/n) * v * math.Cos(math.Pi*float64(k)*(float64(j)+0.5)/n)
			}
			if !expect.Within(got[k], c*c, 1e-5) {
				t.Fatalf("power %d is %g, want %g", k, got[k], c*c)
			}
		}
		if variance := floats.Sum(got) / (n - 1); !expect.Within(variance, stat.Variance(x, nil), 1e-6) {
			t.Fatalf("the powers give a variance of %g, want %g", variance, stat.Variance(x, nil))
		}
	})
}

// pair returns a first-order process x with unit innovations, and y = 2x + unit noise.
func pair(n int, memory float64, random *rng.Stream) (x, y []float64) {
	level := 0.0
	for range n {
		level = memory*level + random.Normal()
		x, y = append(x, level), append(y, 2*level+random.Normal())
	}
	return x, y
}

func TestGapsTakeNoPowerAndNoCoherence(t *testing.T) {
	const n, memory = 6000, 0.8
	for _, gap := range []int{1, 3, 30} {
		random := rng.New(uint64(gap))
		x, y := pair(n, memory, random)
		whole := Of(x, y, nil, 1)
		for _, channel := range [][]float64{x, y} {
			for range n / 5 / gap {
				copy(channel[random.IntN(n):], slices.Repeat([]float64{math.NaN()}, gap))
			}
		}
		gappy := Of(x, y, nil, 1)
		for lo := 0; lo < n; lo += n / 3 {
			ratio := floats.Sum(gappy.Cosine[lo:lo+n/3]) / floats.Sum(whole.Cosine[lo:lo+n/3])
			if !expect.Within(ratio, 1, 0.06) {
				t.Errorf("gaps of %d change the power from coefficient %d by a factor of %.3f", gap, lo, ratio)
			}
		}
		var xx, yx float64
		for _, c := range gappy.Cross[n/4:] {
			xx, yx = xx+c.XX, yx+real(c.YX)
		}
		if !expect.Within(yx/xx, 2, 0.1) {
			t.Errorf("with gaps of %d the high-frequency slope is %.3f, want 2", gap, yx/xx)
		}
	}
}

func TestAnyGapsGiveFinitePowers(t *testing.T) {
	shapes := rapid.SampledFrom([]func(j int) float64{
		func(int) float64 { return 800 },
		func(j int) float64 { return float64(j) },
		func(j int) float64 { return float64(j % 2) },
		func(j int) float64 { return math.Sin(float64(j)) },
		func(j int) float64 { return math.Pow(1.05, float64(j)) },
	})
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(40, 200).Draw(t, "n")
		var channels [2][]float64
		for c := range channels {
			shape := shapes.Draw(t, "shape")
			every := rapid.IntRange(2, 50).Draw(t, "every")
			from := rapid.IntRange(0, n).Draw(t, "from")
			for j := range n {
				channels[c] = append(channels[c], shape(j))
				if j%every == 0 || j >= from && j < from+n/3 {
					channels[c][j] = math.NaN()
				}
			}
		}
		p := Of(channels[0], channels[1], nil, 1)
		sum := floats.Sum(p.Cosine) + floats.Sum(BlockLogVariances(channels[0], 10, 1))
		for _, c := range p.Cross {
			sum += c.XX + c.YY
		}
		if !numeric.Finite(sum) {
			t.Fatalf("the powers sum to %g", sum)
		}
	})
}

func TestSteadyNoiseHasTheBlockVariancesOfChiSquare(t *testing.T) {
	x, _ := pair(100_000, 0.9, rng.New(1))
	got := stat.Variance(BlockLogVariances(x, 10, 1), nil)
	trigamma5 := 0.221323
	if !expect.Within(got/trigamma5, 1, 0.05) {
		t.Errorf("the blocks' log variances have a variance of %.4f, want %.4f", got, trigamma5)
	}
}
