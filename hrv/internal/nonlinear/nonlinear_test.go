package nonlinear

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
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

// The references compare every pair of points, with no sorting to spare the work.
func TestTheOrbitsMeasuresFollowTheirDefinitions(t *testing.T) {
	const dimension, theiler = 2, 3
	x := noise(200)
	x[50] = math.NaN()
	mean, sd := stat.PopMeanStdDev(slices.Concat(x[:50], x[51:]), nil)
	distance := func(i, j int) float64 { return floats.Distance(x[i:i+dimension], x[j:j+dimension], 2) / sd }
	// pointsFor lists the points that can be followed for so many steps, and neighboursOf sorts them by distance.
	pointsFor := func(steps int) (points []int) {
		for i := range len(x) - dimension - steps + 1 {
			if !floats.HasNaN(x[i : i+dimension+steps]) {
				points = append(points, i)
			}
		}
		return points
	}
	neighboursOf := func(i int, points []int) []int {
		others := slices.DeleteFunc(slices.Clone(points), func(j int) bool { return max(i-j, j-i) <= theiler })
		slices.SortFunc(others, func(a, b int) int { return cmp.Compare(distance(i, a), distance(i, b)) })
		return others
	}
	orbit := Embed(x, dimension, theiler)
	expect.Near(t, "a standardised value", orbit.x[7], (x[7]-mean)/sd, 1e-12)

	starts := pointsFor(3)
	growth := 0.0 // over three steps, the slope is half of the last less the first
	for _, i := range starts {
		j := neighboursOf(i, starts)[0]
		growth += math.Log(distance(i+3, j+3)/distance(i+1, j+1)) / 2 / float64(len(starts))
	}
	expect.Near(t, "the Lyapunov exponent", orbit.Lyapunov(t.Context(), 1, 3), growth, 1e-9)

	points := pointsFor(0)
	radii := floats.LogSpan(make([]float64, 10), 0.02, 0.8)
	pairs := make([]float64, len(radii))
	var digammas, logDistances []float64
	for _, i := range points {
		neighbours := neighboursOf(i, points)
		for _, rank := range []int{4, 8, 16, 32} {
			digammas = append(digammas, mathext.Digamma(float64(rank)))
			logDistances = append(logDistances, math.Log(distance(i, neighbours[rank-1])))
		}
		for r, radius := range radii {
			pairs[r] += float64(slices.IndexFunc(neighbours, func(j int) bool { return distance(i, j) >= radius })) / 2
		}
	}
	var logRadii, logPairs []float64
	for r, n := range pairs {
		if n >= 10 {
			logRadii = append(logRadii, math.Log(radii[r]))
			logPairs = append(logPairs, math.Log(n))
		}
	}
	expect.Near(t, "the correlation dimension", orbit.CorrelationDimension(t.Context(), 0.02, 0.8), slope(logRadii, logPairs), 1e-9)
	expect.Near(t, "the information dimension", orbit.InformationDimension(t.Context()), 1/slope(digammas, logDistances), 1e-9)
}

func TestASeriesThatRepeatsOrIsConstantHasNoDimension(t *testing.T) {
	repeating := Embed(slices.Repeat([]float64{1, 2, 4}, 100), 2, 3)
	if d := repeating.InformationDimension(t.Context()); !math.IsNaN(d) {
		t.Errorf("three points have the dimension %g", d)
	}
	if d := Embed(noise(100), 2, 3).CorrelationDimension(t.Context(), 0.001, 0.1); !math.IsNaN(d) {
		t.Errorf("too few pairs give the dimension %g", d)
	}
	if n := Embed([]float64{800, 800 + 1e-9, 800, 800}, 2, 0).Len(); n != 0 {
		t.Errorf("a constant has %d points", n)
	}
}

func TestLevelsArePooledOnlyBeyondTheirLimit(t *testing.T) {
	for distinct, want := range map[int][]float64{maxLevels: {0, 1}, maxLevels + 1: {0.5, 2.5}} {
		var all []template
		for i := range distinct {
			all = append(all, template{y: float64(i), z: float64(i) - 1e-8}) // these differ only by rounding
		}
		if got := newLevels(all).centre[:2]; !slices.Equal(got, want) {
			t.Errorf("of %d values the first levels are %v", distinct, got)
		}
	}
}
