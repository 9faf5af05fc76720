package stats_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

var nan = math.NaN()

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) && (!math.IsNaN(got) || !math.IsNaN(want)) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

type referenceCase struct {
	X, Y, Shift []float64
	Rows        [][]float64
	Method      string
	WPlus       float64 `json:"w_plus"`
	P, D        float64
	PMonteCarlo float64 `json:"p_monte_carlo"`
}

// reference reads results of R 4.2: wilcox.test, and nortest with 100,000 simulated samples.
func reference(t *testing.T, name string) (cases []referenceCase) {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err == nil {
		err = json.Unmarshal(text, &cases)
	}
	if err != nil || len(cases) == 0 {
		t.Fatalf("no cases in %s: %v", name, err)
	}
	return cases
}

func normals(stream *rng.Stream, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = stream.Normal()
	}
	return x
}

func TestSignedRankAgreesWithR(t *testing.T) {
	for _, c := range reference(t, "wilcoxon.json") {
		r := stats.SignedRank(c.X, c.Y)
		if len(c.X) == 16 && r.N == 15 {
			// The reference chose its method before dropping a zero, and MATLAB chooses
			// after. W+ is 1, which 2 of the 2^15 signings do not exceed.
			c.Method, c.P = "exact", 2*2.0/(1<<15)
		}
		near(t, "W+", r.WPlus, c.WPlus, 0)
		near(t, "p", r.P, c.P, 1e-9*c.P)
		if r.Exact != (c.Method == "exact") {
			t.Errorf("n = %d: exact is %v", r.N, r.Exact)
		}
	}
}

func TestSignedRankEdges(t *testing.T) {
	zeros := make([]float64, 25)
	// MATLAB's manual: n = 25 and W = 317 give 3.2229e-05.
	manual := make([]float64, 25)
	for i := range manual {
		manual[i] = float64(i + 1)
	}
	manual[7] = -8
	tenth := 0.1
	for _, c := range []struct {
		name string
		x, y []float64
		n    int
		w, p float64
	}{
		{"six positive", []float64{1, 2, 3, 4, 5, 6}, zeros, 6, 21, 0.03125},
		{"manual", manual, zeros, 25, 317, 3.2229e-05},
		{"exact with ties", []float64{1, 1, -1, 2}, zeros, 4, 8, 0.5},
		{"zero within rounding", []float64{tenth + 0.2, 5}, []float64{0.3, 5}, 0, 0, 1},
		{"tie within rounding", []float64{0.3, 1.1}, []float64{0.2, 1.2}, 2, 1.5, 1},
		{"missing", []float64{nan, 1, 2}, []float64{0, nan, 1}, 1, 1, 1},
		{"empty", nil, nil, 0, nan, nan},
	} {
		r := stats.SignedRank(c.x, c.y)
		near(t, c.name+": n", float64(r.N), float64(c.n), 0)
		near(t, c.name+": W+", r.WPlus, c.w, 0)
		near(t, c.name+": p", r.P, c.p, 1e-9)
	}
}

func TestSignedRankIsSymmetric(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Map(rapid.IntRange(-5, 5), func(n int) float64 { return float64(n) }), 1, 40)
		x, y := values.Draw(t, "x"), values.Draw(t, "y")
		a, b := stats.SignedRank(x, y), stats.SignedRank(y, x)
		if a.P != b.P || a.WPlus+b.WPlus != float64(a.N*(a.N+1))/2 || !(a.P > 0 && a.P <= 1) {
			t.Fatalf("%+v against %+v", a, b)
		}
	})
}

func TestLillieforsAgreesWithR(t *testing.T) {
	for _, c := range reference(t, "lilliefors.json") {
		r := stats.Lilliefors(c.X)
		near(t, "D", r.D, c.D, 1e-9)
		near(t, "p", r.P, c.PMonteCarlo, min(0.006, 0.3*c.PMonteCarlo))
	}
}

func TestLillieforsMarksBoundsAndRefusesTheUntestable(t *testing.T) {
	if r := stats.Lilliefors(append(make([]float64, 30), 1)); r.P != 0.001 || r.Bound != stats.AtMost {
		t.Errorf("a lone outlier gives %+v", r)
	}
	if r := stats.Lilliefors([]float64{-1.5, -0.85, -0.47, -0.15, 0.15, 0.47, 0.85, 1.5}); r.P != 0.99 || r.Bound != stats.AtLeast {
		t.Errorf("normal quantiles give %+v", r)
	}
	for _, x := range [][]float64{nil, {1, 2, 3, nan}, {0.1, 0.1, 0.1, 0.1, 0.1}} {
		near(t, "p", stats.Lilliefors(x).P, nan, 0)
	}
}

// The sizes lie between the table's rows and past its end.
func TestLillieforsIsUniformUnderTheNull(t *testing.T) {
	for n, samples := range map[int]int{11: 8000, 300: 2000, 3000: 400} {
		stream, sum := rng.New(uint64(n)+1), 0.0
		for range samples {
			sum += stats.Lilliefors(normals(stream, n)).P
		}
		near(t, "mean p", sum/float64(samples), 0.5, 3/math.Sqrt(12*float64(samples)))
	}
}

func TestHolm(t *testing.T) {
	want := []float64{0.03, 0.06, nan, 0.06, 0.02}
	for i, p := range stats.Holm([]float64{0.01, 0.04, nan, 0.03, 0.005}) {
		near(t, "adjusted p", p, want[i], 1e-15)
	}
}

func TestQuantile(t *testing.T) {
	sorted := stats.Sorted([]float64{4, nan, 1, 3, math.Inf(1), 2})
	for p, want := range map[float64]float64{0: 1, 0.25: 1.5, 0.5: 2.5, 0.75: 3.5, 1: 4} {
		near(t, "quantile", stats.Quantile(sorted, p), want, 0)
	}
	near(t, "median of nothing", stats.Median(nil), nan, 0)
}

// The ranks are those of the usual tables of the sign test.
func TestMedianIntervalRanks(t *testing.T) {
	for n, low := range map[int]float64{5: nan, 6: 1, 9: 2, 20: 6, 100: 40, 100_000: 49_690} {
		x := make([]float64, n)
		for i := range x {
			x[i] = float64(n - i)
		}
		e := stats.MedianInterval(x, 0.95)
		near(t, "low", e.Low, low, 0)
		near(t, "high", e.High, float64(n+1)-low, 0)
	}
}

func TestEquivalence(t *testing.T) {
	if e := stats.Equivalent([]float64{0, 0, 0, 0, nan}, 5); e.Testable || e.Equivalent {
		t.Errorf("four values give %+v", e)
	}
	near(t, "p of five inside", stats.Equivalent([]float64{-4, -1, 0, 2, 4}, 5).P, 1.0/32, 1e-12)
	rapid.Check(t, func(t *rapid.T) {
		d := rapid.SliceOfN(rapid.Map(rapid.IntRange(-7, 7), func(n int) float64 { return float64(n) }), 5, 60).Draw(t, "d")
		if e := stats.Equivalent(d, 5); e.Equivalent != (e.Median.Low > -5 && e.Median.High < 5) {
			t.Fatalf("the test and its interval disagree: %+v", e)
		}
	})
}

func TestEquivalenceKeepsItsLevelOnSkewedErrors(t *testing.T) {
	stream, wrong := rng.New(2), 0
	for range 2000 {
		d := normals(stream, 54)
		for i, z := range d {
			d[i] = 6 - math.Exp(z) // the median lies on the margin
		}
		if stats.Equivalent(d, 5).Equivalent {
			wrong++
		}
	}
	if wrong > 100 || wrong < 40 {
		t.Errorf("%d of 2000 were called equivalent; the exact rate is 3.8%%", wrong)
	}
}

// The data and results are the examples of R's help pages.
func TestGroupTests(t *testing.T) {
	x, y := []float64{0.80, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46}, []float64{1.15, 0.88, 0.90, 0.74, 1.21}
	near(t, "rank sum", stats.RankSum(x, y).Statistic, 35+55, 0)
	near(t, "exact p", stats.RankSum(x, y).P, 2*0.1272, 1e-4)
	h := stats.KruskalWallis([]float64{2.9, 3.0, 2.5, 2.6, 3.2}, nil, []float64{3.8, 2.7, 4.0, 2.4}, []float64{2.8, 3.4, 3.7, 2.2, 2.0})
	near(t, "H", h.Statistic, 0.77143, 1e-5)
	near(t, "p", h.P, 0.68, 1e-3)

	// Two values, ten times each: z = (50 - 0.5) / sqrt(100/12 * (21 - 1980/380)).
	ones, twos := slices.Repeat([]float64{1}, 10), slices.Repeat([]float64{2}, 10)
	near(t, "normal p with ties", stats.RankSum(ones, twos).P, math.Erfc(49.5/math.Sqrt(100.0/12*(21-1980.0/380))/math.Sqrt2), 1e-15)
	near(t, "H with ties", stats.KruskalWallis(ones, twos).Statistic, 19, 1e-12)
	near(t, "p of equal values", stats.RankSum(ones, ones).P, 1, 0)
	near(t, "p of one group", stats.KruskalWallis(ones, nil).P, nan, 0)
}

// Anscombe's first set.
func TestRegression(t *testing.T) {
	x := []float64{10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5, nan}
	y := []float64{8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68, 1}
	r := stats.Regress(x, y)
	got := []float64{r.Slope.Value, r.Slope.Low, r.Slope.High, r.Intercept.Value, r.Intercept.Low, r.R.Value, r.R.Low, r.R.High, r.P, stats.Spearman(x, y).R.Value}
	for i, want := range []float64{0.50009, 0.23337, 0.76681, 3.00009, 0.45574, 0.81642, 0.42439, 0.95069, 0.00217, 0.81818} {
		near(t, "figure", got[i], want, 1e-5)
	}
	near(t, "p of a perfect line", stats.Pearson(x, x).P, 0, 1e-50)
	near(t, "r of a constant", stats.Pearson(x, make([]float64, 12)).R.Value, nan, 0)
	near(t, "slope of one point", stats.Regress(x[:1], y[:1]).Slope.Value, nan, 0)
}

// Newcombe (1998) gives 0.2553 to 0.3662 for 81 of 263.
func TestProportion(t *testing.T) {
	e := stats.Proportion(81, 263)
	near(t, "low", e.Low, 0.2553, 1e-4)
	near(t, "high", e.High, 0.3662, 1e-4)
}

func BenchmarkTests100000Pairs(b *testing.B) {
	x, y := normals(rng.New(1), 100_000), normals(rng.New(2), 100_000)
	for b.Loop() {
		stats.SignedRank(x, y)
		stats.MedianInterval(x, 0.95)
		stats.Equivalent(x, 1)
		stats.Lilliefors(x)
	}
}
