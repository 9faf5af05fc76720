package nonlinear

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func noise(n int) []float64 {
	random, x := rng.New(1), make([]float64, n)
	for i := range x {
		x[i] = random.Normal()
	}
	return x
}

// plainEntropies follows the definitions word for word.
func plainEntropies(runs [][]float64, r float64) (sample, approximate float64) {
	templates := func(length, room int) (all [][]float64) {
		for _, run := range runs {
			for i := 0; i+room <= len(run); i++ {
				all = append(all, run[i:i+length])
			}
		}
		return all
	}
	count := func(all [][]float64) (pairs, phi float64) {
		for _, a := range all {
			n := 0.0
			for _, b := range all {
				if floats.Distance(a, b, math.Inf(1)) <= r {
					n++
				}
			}
			pairs, phi = pairs+n-1, phi+math.Log(n/float64(len(all)))/float64(len(all))
		}
		return pairs, phi
	}
	b, _ := count(templates(2, 3))
	_, phi2 := count(templates(2, 2))
	a, phi3 := count(templates(3, 3))
	return -math.Log(a / b), phi2 - phi3
}

func TestEntropiesFollowTheirDefinitions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		level := rapid.Map(rapid.IntRange(0, 6), func(k int) float64 { return float64(k) })
		runs := append(rapid.SliceOfN(rapid.SliceOfN(level, 1, 30), 0, 6).Draw(t, "runs"), []float64{1, 1, 1, 1})
		sample, approximate := Entropies(runs, 1)
		wantSample, wantApproximate := plainEntropies(runs, 1)
		if !(math.Abs(sample-wantSample) < 1e-10 && math.Abs(approximate-wantApproximate) < 1e-10) {
			t.Fatalf("%g and %g, want %g and %g", sample, approximate, wantSample, wantApproximate)
		}
	})
}

func TestCountingOnLevelsIsExactOnAClock(t *testing.T) {
	x := noise(3000)
	var all []template
	for i := range len(x) - 2 {
		all = append(all, template{math.Round(50 * x[i]), math.Round(50 * x[i+1]), math.Round(50 * x[i+2])})
		if i%50 == 0 {
			all[i].z = math.NaN()
		}
	}
	slices.SortFunc(all, func(a, b template) int { return int(a.x - b.x) })
	want := countDirectly(all, 10)
	for i, got := range countOnLevels(all, 10) {
		if got.two != want[i].two || got.three != want[i].three && !math.IsNaN(all[i].z) {
			t.Fatalf("template %v: %v, want %v", all[i], got, want[i])
		}
	}
}

func TestSampleEntropyOfLongWhiteNoise(t *testing.T) {
	// Two standard normals lie within r of each other with probability erf(r/2).
	if got, _ := Entropies([][]float64{noise(60000)}, 0.2); !expect.Within(got+math.Log(math.Erf(0.1)), 0, 0.01) {
		t.Errorf("%g, want %g", got, -math.Log(math.Erf(0.1)))
	}
}

func TestDFAFollowsItsDefinition(t *testing.T) {
	x := noise(500)
	floats.AddConst(-stat.Mean(x, nil), x)
	profile := floats.CumSum(make([]float64, len(x)), x)
	var logN, logF []float64
	for n := 4; n <= 16; n++ {
		index, sum := floats.Span(make([]float64, n), 1, float64(n)), 0.0
		for box := range slices.Chunk(profile[:len(x)/n*n], n) {
			a, b := stat.LinearRegression(index, box, nil, false)
			for i, y := range box {
				residual := y - a - b*index[i]
				sum += residual * residual
			}
		}
		logN, logF = append(logN, math.Log(float64(n))), append(logF, math.Log(sum/float64(len(x)/n*n))/2)
	}
	if got, want := DFA([][]float64{x}, 4, 16), slope(logN, logF); !expect.Within(got, want, 1e-10) {
		t.Errorf("%g, want %g", got, want)
	}
}

func TestDFAOfWhiteAndBrownianNoise(t *testing.T) {
	x := noise(50000)
	if got := DFA([][]float64{x}, 16, 64); !expect.Within(got, 0.5, 0.03) {
		t.Errorf("white noise: %g", got)
	}
	if got := DFA([][]float64{floats.CumSum(x, x)}, 16, 64); !expect.Within(got, 1.5, 0.03) {
		t.Errorf("Brownian noise: %g", got)
	}
}
