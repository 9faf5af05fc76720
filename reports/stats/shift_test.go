package stats_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

func TestShiftsAndFriedmanAgreeWithR(t *testing.T) {
	for _, c := range reference(t, "shifts.json") {
		var got stats.Shift
		switch c.Method {
		case "paired":
			got = stats.PairedShift(c.Rows[0], c.Rows[1])
		case "unpaired":
			got = stats.UnpairedShift(c.Rows[0], c.Rows[1])
		default:
			got.P = stats.Friedman(append(c.Rows, []float64{1, nan, 2})).P
		}
		expect.Near(t, c.Method+" p", got.P, c.P, 1e-9*c.P)
		if len(c.Shift) > 0 {
			// Where its p is normal, R's estimate is any root between the two middle values.
			expect.Near(t, c.Method+" estimate", got.Value, c.Shift[0], 0.01*(got.High-got.Low))
			expect.Near(t, c.Method+" low", got.Low, c.Shift[1], 1e-6)
			expect.Near(t, c.Method+" high", got.High, c.Shift[2], 1e-6)
		}
	}
}

func TestShiftsAgreeWithTheirTestsAndWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, levels := rapid.IntRange(1, 70).Draw(t, "n"), rapid.SampledFrom([]float64{2, 8, 1 << 30}).Draw(t, "levels")
		stream := rng.New(rapid.Uint64().Draw(t, "seed"))
		x, y := normals(stream, n), normals(stream, n)
		var means, differences []float64
		for i := range x {
			x[i], y[i] = math.Round(levels*(x[i]+2.5/math.Sqrt(float64(n)))), math.Round(levels*y[i])
		}
		for i := range x {
			for j := range y {
				differences = append(differences, x[i]-y[j])
				if j >= i && x[i] != y[i] && x[j] != y[j] {
					means = append(means, (x[i]-y[i]+x[j]-y[j])/2)
				}
			}
		}
		for i, s := range []stats.Shift{stats.PairedShift(x, y), stats.UnpairedShift(x, y)} {
			if all := [][]float64{means, differences}[i]; all != nil && s.Value != stats.Median(all) {
				t.Fatalf("%+v, but the median is %g", s, stats.Median(all))
			}
			if rejects := s.P <= stats.Alpha; rejects && !(s.Low >= 0 || s.High <= 0) || !rejects && (s.Low > 0 || s.High < 0) {
				t.Fatalf("the test and its interval disagree: %+v", s)
			}
		}
	})
}

func TestShiftEdges(t *testing.T) {
	five := []float64{1, 2, 3, 4, 5}
	s := stats.PairedShift(five, make([]float64, 5))
	if s.Value != 3 || !math.IsNaN(s.Low) || s.P != 1.0/16 || s.RankBiserial != 1 || s.Higher != 5 {
		t.Errorf("five rises give %+v", s)
	}
	if s := stats.PairedShift(five, five); s.Value != 0 || s.P != 1 {
		t.Errorf("no change gives %+v", s)
	}
	if s := stats.UnpairedShift(make([]float64, 30), make([]float64, 30)); s.Value != 0 || s.P != 1 {
		t.Errorf("equal values give %+v", s)
	}
	isMissing(t, "p of no pairs", stats.PairedShift(five, nil).P)
	isMissing(t, "p of one sample", stats.UnpairedShift(five, nil).P)
	isMissing(t, "p of nobody", stats.Friedman(nil).P)
	expect.Near(t, "p of equal conditions", stats.Friedman([][]float64{{1, 1, 1}, {2, 2, 2}}).P, 1, 0)
}

func BenchmarkShifts100000(b *testing.B) {
	x, y := normals(rng.New(1), 100_000), normals(rng.New(2), 100_000)
	for b.Loop() {
		stats.PairedShift(x, y)
		stats.UnpairedShift(x, y)
	}
}
