package stats_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

var nan = math.NaN()

func isMissing(t *testing.T, what string, got float64) {
	t.Helper()
	if !math.IsNaN(got) {
		t.Errorf("%s is %g, want NaN", what, got)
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
		expect.Near(t, "W+", r.WPlus, c.WPlus, 0)
		expect.Near(t, "p", r.P, c.P, 1e-9*c.P)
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
	} {
		r := stats.SignedRank(c.x, c.y)
		expect.Near(t, c.name+": n", float64(r.N), float64(c.n), 0)
		expect.Near(t, c.name+": W+", r.WPlus, c.w, 0)
		expect.Near(t, c.name+": p", r.P, c.p, 1e-9)
	}
	isMissing(t, "W+ of no pairs", stats.SignedRank(nil, nil).WPlus)
	isMissing(t, "p of no pairs", stats.SignedRank(nil, nil).P)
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
		expect.Near(t, "D", r.D, c.D, 1e-9)
		expect.Near(t, "p", r.P, c.PMonteCarlo, min(0.006, 0.3*c.PMonteCarlo))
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
		isMissing(t, "p", stats.Lilliefors(x).P)
	}
}

// The sizes lie between the table's rows and past its end.
func TestLillieforsIsUniformUnderTheNull(t *testing.T) {
	for n, samples := range map[int]int{11: 8000, 300: 2000, 3000: 400} {
		stream, sum := rng.New(uint64(n)+1), 0.0
		for range samples {
			sum += stats.Lilliefors(normals(stream, n)).P
		}
		expect.Near(t, "mean p", sum/float64(samples), 0.5, 3/math.Sqrt(12*float64(samples)))
	}
}

func TestHolm(t *testing.T) {
	got := stats.Holm([]float64{nan, 0.01, 0.04, 0.03, 0.005})
	isMissing(t, "an adjusted NaN", got[0])
	for i, want := range []float64{0.03, 0.06, 0.06, 0.02} {
		expect.Near(t, "adjusted p", got[i+1], want, 1e-15)
	}
	expect.Near(t, "a p that would pass 1", stats.Holm([]float64{0.6, 0.7})[0], 1, 0)
}

func TestQuantile(t *testing.T) {
	sorted := stats.Sorted([]float64{4, nan, 1, 3, math.Inf(1), 2})
	for p, want := range map[float64]float64{0: 1, 0.25: 1.5, 0.5: 2.5, 0.75: 3.5, 1: 4} {
		expect.Near(t, "quantile", stats.Quantile(sorted, p), want, 0)
	}
	isMissing(t, "median of nothing", stats.Median(nil))
}

// The ranks are those of the usual tables of the sign test.
func TestMedianIntervalRanks(t *testing.T) {
	isMissing(t, "the interval of five values", stats.MedianInterval([]float64{1, 2, 3, 4, 5}, 0.95).Low)
	for n, low := range map[int]float64{6: 1, 9: 2, 20: 6, 100: 40, 100_000: 49_690} {
		x := make([]float64, n)
		for i := range x {
			x[i] = float64(n - i)
		}
		e := stats.MedianInterval(x, 0.95)
		expect.Near(t, "median", e.Value, float64(n+1)/2, 0)
		expect.Near(t, "low", e.Low, low, 0)
		expect.Near(t, "high", e.High, float64(n+1)-low, 0)
	}
}

func TestEquivalence(t *testing.T) {
	if e := stats.Equivalent([]float64{0, 0, 0, 0, nan}, 5); e.Testable || e.Equivalent {
		t.Errorf("four values give %+v", e)
	}
	expect.Near(t, "p of five inside", stats.Equivalent([]float64{-4, -1, 0, 2, 4}, 5).P, 1.0/32, 1e-12)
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
	expect.Near(t, "rank sum", stats.RankSum(x, y).Statistic, 35+55, 0)
	expect.Near(t, "exact p", stats.RankSum(x, y).P, 2*0.1272, 1e-4)
	h := stats.KruskalWallis([]float64{2.9, 3.0, 2.5, 2.6, 3.2}, nil, []float64{3.8, 2.7, 4.0, 2.4}, []float64{2.8, 3.4, 3.7, 2.2, 2.0})
	expect.Near(t, "H", h.Statistic, 0.77143, 1e-5)
	expect.Near(t, "p", h.P, 0.68, 1e-3)

	// Two values, ten times each: z = (50 - 0.5) / sqrt(100/12 * (21 - 1980/380)).
	ones, twos := slices.Repeat([]float64{1}, 10), slices.Repeat([]float64{2}, 10)
	expect.Near(t, "normal p with ties", stats.RankSum(ones, twos).P, math.Erfc(49.5/math.Sqrt(100.0/12*(21-1980.0/380))/math.Sqrt2), 1e-15)
	expect.Near(t, "H with ties", stats.KruskalWallis(ones, twos).Statistic, 19, 1e-12)
	expect.Near(t, "p of equal values", stats.RankSum(ones, ones).P, 1, 0)
	isMissing(t, "p of one group", stats.KruskalWallis(ones, nil).P)
}

// Anscombe's first set.
func TestRegression(t *testing.T) {
	x := []float64{10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5, nan}
	y := []float64{8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68, 1}
	r := stats.Regress(x, y)
	got := []float64{r.Slope.Value, r.Slope.Low, r.Slope.High, r.Intercept.Value, r.Intercept.Low, r.R.Value, r.R.Low, r.R.High, r.P, stats.Spearman(x, y).R.Value}
	for i, want := range []float64{0.50009, 0.23337, 0.76681, 3.00009, 0.45574, 0.81642, 0.42439, 0.95069, 0.00217, 0.81818} {
		expect.Near(t, "figure", got[i], want, 1e-5)
	}
	expect.Near(t, "the intercept's upper end", r.Intercept.High, 5.54444, 1e-5)
	expect.Near(t, "p of a perfect line", stats.Pearson(x, x).P, 0, 1e-50)
	isMissing(t, "r of a constant", stats.Pearson(x, make([]float64, 12)).R.Value)
	isMissing(t, "slope of one point", stats.Regress(x[:1], y[:1]).Slope.Value)
}

// Newcombe (1998) gives 0.2553 to 0.3662 for 81 of 263.
func TestProportion(t *testing.T) {
	e := stats.Proportion(81, 263)
	expect.Near(t, "low", e.Low, 0.2553, 1e-4)
	expect.Near(t, "high", e.High, 0.3662, 1e-4)
	expect.Near(t, "value", e.Value, 81.0/263, 0)
	expect.Near(t, "one of one", stats.Proportion(1, 1).High, 1, 1e-12)
	isMissing(t, "none of none", stats.Proportion(0, 0).Value)
}

// A line needs two points, a correlation and the line's intervals three, and the correlation's interval four.
func TestHowManyPairsEachEstimateNeeds(t *testing.T) {
	x, y := []float64{1, 2, 3, 4}, []float64{2, 3, 5, 4}
	for n, want := range map[int][4]bool{1: {}, 2: {true}, 3: {true, true, true}, 4: {true, true, true, true}} {
		r := stats.Regress(x[:n], y[:n])
		got := [4]bool{!math.IsNaN(r.Slope.Value), !math.IsNaN(r.R.Value), !math.IsNaN(r.Slope.Low), !math.IsNaN(r.R.Low)}
		if got != want {
			t.Errorf("%d pairs give %+v", n, r)
		}
	}
	// The rank correlation is 0.8, so Bonett and Wright's interval starts at tanh(atanh(0.8) - 1.96 sqrt(1.32)).
	expect.Near(t, "Spearman's lower end", stats.Spearman([]float64{1, 2, 3, 400}, y).R.Low, -0.81882, 1e-5)
}

func TestWhereEachTestStopsCountingExactly(t *testing.T) {
	from := func(first float64, n int) (x []float64) {
		for i := range n {
			x = append(x, first+float64(i))
		}
		return x
	}
	exact := []bool{
		stats.PairedShift(from(1, 200), make([]float64, 200)).Exact, !stats.PairedShift(from(1, 201), make([]float64, 201)).Exact,
		stats.UnpairedShift(from(0, 2), from(5, 1250)).Exact, !stats.UnpairedShift(from(0, 41), from(5, 61)).Exact,
	}
	if slices.Contains(exact, false) {
		t.Errorf("just within and just past each limit: %v", exact)
	}
	// Nine values wholly below ten are 2 of 92,378 arrangements.
	expect.Close(t, "p of 19 values", stats.RankSum(from(0, 9), from(20, 10)).P, 2.0/92378, 1e-9)
	expect.Close(t, "the least p", stats.UnpairedShift(from(0, 9), from(0, 10)).LeastP, 2.0/92378, 1e-9)
	expect.Near(t, "the least p of six pairs", stats.PairedShift(from(0, 6), from(0, 6)).LeastP, 2.0/64, 0)
	expect.Near(t, "the least p of one against one", stats.UnpairedShift(from(0, 1), from(1, 1)).LeastP, 1, 1e-12)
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
