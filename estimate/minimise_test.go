package estimate

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func squares(r []float64) Score { return Score{Cost: floats.Dot(r, r), Residuals: r} }

func sphere(x []float64) Score {
	r := slices.Clone(x)
	floats.AddConst(-3, r)
	return squares(r)
}

func rosenbrock(x []float64) Score {
	var r []float64
	for i := range len(x) - 1 {
		r = append(r, 10*(x[i+1]-x[i]*x[i]), 1-x[i])
	}
	return squares(r)
}

func box(n int, lo, hi float64) []Bound { return slices.Repeat([]Bound{{Lo: lo, Hi: hi}}, n) }

func minimise(t *testing.T, p Problem, o Options) Result {
	t.Helper()
	r, err := Minimise(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTenDimensions(t *testing.T) {
	for name, f := range map[string]func([]float64) Score{"sphere": sphere, "rosenbrock": rosenbrock} {
		for method, limit := range map[string]float64{CMAES: 1e-8, LevenbergMarquardt: 1e-8, QuasiNewton: 1e-4} {
			for seed := range uint64(3) {
				r := minimise(t, Problem{Bounds: box(10, -5, 5), Evaluate: Each(f)},
					Options{
						Method: method,
						Starts: [][]float64{make([]float64, 10)},
						Seed:   seed,
						Spread: 0.05,
						Lanes:  16 * int(seed%2),
					})
				if !(r.Score.Cost <= limit) {
					t.Errorf("%s on %s, seed %d: cost %g after %d evaluations (%s)",
						method, name, seed, r.Score.Cost, r.Evaluations, r.Stop)
				}
			}
		}
	}
}

func TestDifferentialEvolutionFollowsAValleyThatThePlainOneCannot(t *testing.T) {
	p := Problem{Bounds: box(4, -2, 2), Evaluate: Each(rosenbrock)}
	for seed := range uint64(3) {
		o := Options{Method: Genetic, Starts: [][]float64{make([]float64, 4)}, Seed: seed, MaxIterations: 400}
		plain := minimise(t, p, o)
		o.Differential = true
		if r := minimise(t, p, o); !(r.Score.Cost <= 1e-6 && plain.Score.Cost >= 1e-3) {
			t.Errorf("seed %d: cost %g, and %g without", seed, r.Score.Cost, plain.Score.Cost)
		}
	}
}

// The standard example: fminsearch takes Rosenbrock from (-1.2, 1) to 8.1777e-10 in 159 evaluations.
func TestFminsearchFollowsMATLAB(t *testing.T) {
	r := minimise(t, Problem{Bounds: box(2, math.Inf(-1), math.Inf(1)), Evaluate: Each(rosenbrock)},
		Options{Starts: [][]float64{{-1.2, 1}}, Fminsearch: true})
	if r.Evaluations != 159 || !expect.Within(r.Score.Cost/8.1777e-10, 1, 1e-4) || r.Stop != Converged {
		t.Errorf("cost %g after %d evaluations (%s)", r.Score.Cost, r.Evaluations, r.Stop)
	}
}

func TestEveryMethodFindsTheBoundedMinimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		method := rapid.SampledFrom(Methods()).Draw(t, "method")
		bounds := make([]Bound, 2)
		start := make([]float64, 2)
		want := make([]float64, 2)
		for i := range bounds {
			lo := float64(rapid.IntRange(1, 8).Draw(t, "lo")) / 2
			bounds[i] = Bound{lo, lo + float64(rapid.IntRange(1, 3).Draw(t, "width")), rapid.Bool().Draw(t, "log")}
			start[i], want[i] = bounds[i].Value(float64(rapid.IntRange(0, 4).Draw(t, "start"))/4), bounds[i].clamp(3)
		}
		r, err := Minimise(context.Background(), Problem{Bounds: bounds, Evaluate: Each(func(x []float64) Score {
			if !withinBounds(bounds, x) {
				t.Errorf("%v is out of bounds", x)
			}
			return sphere(x)
		})}, Options{Method: method, Starts: [][]float64{start}, Seed: 1})
		if err != nil ||
			!expect.Within(r.Score.Cost, sphere(want).Cost, 0.02) ||
			!expect.Within(r.StartCost, sphere(start).Cost, 1e-9) {
			t.Fatalf("got %+v, %v; want %v", r, err, want)
		}
	})
}

func TestFailedPoints(t *testing.T) {
	for _, method := range Methods() {
		o := Options{Method: method, Starts: [][]float64{{-4, -4}}}
		r := minimise(t, Problem{Bounds: box(2, -5, 5), Evaluate: Each(func(x []float64) Score {
			if x[0] < 1 {
				return Score{Cost: math.NaN()}
			}
			return sphere(x)
		})}, o)
		if !(r.Score.Cost <= 0.01) || !math.IsInf(r.StartCost, 1) {
			t.Errorf("%s from a failed start: %+v", method, r)
		}
		r = minimise(t, Problem{
			Bounds:   box(2, -5, 5),
			Evaluate: Each(func([]float64) Score { return Score{Cost: math.NaN()} }),
		}, o)
		if r.Stop != Infeasible {
			t.Errorf("%s with no feasible point: %+v", method, r)
		}
	}
}

func TestAbsoluteResidualsGiveTheMedian(t *testing.T) {
	r := minimise(t, Problem{Bounds: box(1, 0, 100), Absolute: true, Evaluate: Each(func(x []float64) Score {
		r := []float64{1, 2, 3, 4, 30}
		floats.AddConst(-x[0], r)
		return Score{Cost: floats.Norm(r, 1), Residuals: r}
	})}, Options{Method: LevenbergMarquardt, Starts: [][]float64{{50}}})
	if !expect.Within(r.X[0], 3, 0.05) {
		t.Errorf("got %v, want 3", r.X)
	}
}

func TestStartsShareBatchesButNotResults(t *testing.T) {
	wells := Each(func(x []float64) Score { return squares([]float64{x[0]*x[0] - 1, (x[0] - 1) / 10}) })
	largest := 0
	p := Problem{Bounds: box(1, -3, 3), Evaluate: func(ctx context.Context, points [][]float64) []Score {
		largest = max(largest, len(points))
		return wells.Parallel(3)(ctx, points)
	}}
	both := minimise(t, p, Options{Method: LevenbergMarquardt, Starts: [][]float64{{-2}, {2}}})
	alone := minimise(t, p, Options{Method: LevenbergMarquardt, Starts: [][]float64{{-2}}})
	if largest != 4 ||
		!expect.Within(both.X[0], 1, 1e-6) ||
		!(alone.X[0] < 0) ||
		!reflect.DeepEqual(both.Searches[0], alone.Searches[0]) {
		t.Errorf("largest batch %d, both %+v, alone %+v", largest, both, alone)
	}
}

func TestGeneticCostsAboutSixteenHundredRuns(t *testing.T) {
	r := minimise(t, Problem{Bounds: box(6, -5, 5), Evaluate: Each(sphere)}, Options{
		Method: Genetic,
		Starts: [][]float64{make([]float64, 6)},
	})
	if r.Evaluations < 1200 || r.Evaluations > 1700 || !(r.Score.Cost <= 0.1) {
		t.Errorf("cost %g after %d evaluations", r.Score.Cost, r.Evaluations)
	}
}

func TestJournalResumesExactly(t *testing.T) {
	for _, method := range Methods() {
		o := Options{Method: method, Starts: [][]float64{{-1, 2, 0}, {2, 2, 2}}, Seed: 5, MaxEvaluations: 300}
		want := minimise(t, Problem{Bounds: box(3, -5, 5), Evaluate: Each(rosenbrock)}, o)
		var saved []byte
		for kills := 0; ; kills++ {
			ctx, cancel := context.WithCancel(t.Context())
			journal := OpenJournal([]byte("id"), saved)
			calls := 0
			got, err := Minimise(ctx, Problem{Bounds: box(3, -5, 5), Evaluate: journal.Wrap(Each(func(x []float64) Score {
				calls++
				if calls == 90 {
					cancel()
				}
				return rosenbrock(x)
			}))}, o)
			cancel()
			saved = journal.Bytes()
			if errors.Is(err, context.Canceled) && kills < 50 {
				continue
			}
			if err != nil || kills == 0 || !reflect.DeepEqual(got, want) {
				t.Errorf("%s after %d kills: %v, %+v; want %+v", method, kills, err, got, want)
			}
			break
		}
		other := OpenJournal([]byte("other"), saved)
		saved[9] ^= 1
		if len(other.words)+len(OpenJournal([]byte("id"), saved).words) > 0 {
			t.Error("a foreign or damaged journal was used")
		}
	}
}

func TestBadRequests(t *testing.T) {
	scalar := Each(func(x []float64) Score { return Score{Cost: x[0]} })
	for name, c := range map[string]struct {
		bounds []Bound
		o      Options
	}{
		"unknown method":  {box(1, 0, 1), Options{Method: "simplex", Starts: [][]float64{{0}}}},
		"no start":        {box(1, 0, 1), Options{}},
		"short start":     {box(2, 0, 1), Options{Starts: [][]float64{{0}}}},
		"empty bound":     {box(1, 1, 1), Options{Starts: [][]float64{{1}}}},
		"log of zero":     {[]Bound{{0, 1, true}}, Options{Starts: [][]float64{{1}}}},
		"no residuals":    {box(1, 0, 1), Options{Method: LevenbergMarquardt, Starts: [][]float64{{0}}}},
		"unbounded genes": {box(1, 0, math.Inf(1)), Options{Method: Genetic, Starts: [][]float64{{0}}}},
	} {
		if _, err := Minimise(t.Context(), Problem{Bounds: c.bounds, Evaluate: scalar}, c.o); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
