package estimate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func densityProblem(n int, cost func(x []float64) float64) Problem {
	return Problem{
		Bounds:   slices.Repeat([]Bound{{Lo: -10, Hi: 10}}, n),
		Evaluate: Each(func(x []float64) Score { return Score{Cost: cost(x)} }),
	}
}

func mustSample(t *testing.T, p Problem, seed uint64, modes ...[]float64) Posterior {
	t.Helper()
	posterior, err := Sample(t.Context(), p, SampleOptions{Modes: modes, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return posterior
}

// shareBelow is the mean over several seeds of the share of draws whose first coordinate is below x.
func shareBelow(t *testing.T, p Problem, x float64, modes ...[]float64) (share float64) {
	t.Helper()
	const seeds = 10
	for seed := range uint64(seeds) {
		draws := slices.Concat(mustSample(t, p, seed, modes...).Chains...)
		for _, draw := range draws {
			if draw[0] < x {
				share += 1 / float64(seeds*len(draws))
			}
		}
	}
	return share
}

// knownSum has two sizes, searched by their logarithms, that add up to 1. Each is uniform from 0 to 1.
func knownSum() Problem {
	return Problem{
		Bounds: slices.Repeat([]Bound{{Lo: 1e-5, Hi: 10, Log: true}}, 2),
		Evaluate: Each(func(x []float64) Score {
			miss := (x[0] + x[1] - 1) / 0.05
			return Score{Cost: miss*miss/2 - math.Log(x[0]*x[1])}
		}),
	}
}

func TestDrawsHaveTheDensitysQuantiles(t *testing.T) {
	square := func(x float64) float64 { return x * x }
	chain := func(x []float64) (cost float64) { // unit normals, each correlated 0.9 with the last
		for i := 1; i < len(x); i++ {
			cost += square(x[i]-0.9*x[i-1]) / (2 * 0.19)
		}
		return cost + x[0]*x[0]/2
	}
	for name, c := range map[string]struct {
		Problem
		mode     []float64
		quantile func(float64) float64
	}{
		"correlated normals": {densityProblem(12, chain), make([]float64, 12), distuv.UnitNormal.Quantile},
		"a banana": {
			densityProblem(2, func(x []float64) float64 { return x[0]*x[0]/2 + square(x[1]-x[0]*x[0]/2)/(2*0.09) }),
			[]float64{0, 0}, distuv.UnitNormal.Quantile,
		},
		"an L, where only a sum is known": {knownSum(), []float64{0.5, 0.5}, func(p float64) float64 { return p }},
		"a mode at a bound": {
			densityProblem(1, func(x []float64) float64 { return x[0] }),
			[]float64{-10}, func(p float64) float64 { return -10 - math.Log(1-p) },
		},
		"a wall of failed points": {
			densityProblem(1, func(x []float64) float64 { return 0 * math.Sqrt(x[0]) }),
			[]float64{1}, func(p float64) float64 { return 10 * p },
		},
		"a logarithmic scale": {
			Problem{
				Bounds:   []Bound{{Lo: 1, Hi: 100, Log: true}},
				Evaluate: Each(func([]float64) Score { return Score{} }),
			},
			[]float64{3}, func(p float64) float64 { return math.Pow(100, p) },
		},
	} {
		for _, p := range []float64{0.05, 0.5, 0.95} {
			got := shareBelow(t, c.Problem, c.quantile(p), c.mode)
			if !(math.Abs(got-p) <= 0.06*math.Sqrt(p*(1-p))) {
				t.Errorf("%s: %.3f of the draws lie below the %g point", name, got, p)
			}
		}
	}
}

// The mixture here is too narrow, and off centre, so the choice of move varies much from place to place.
func TestTheMovesKeepTheDensityUnderAPoorMixture(t *testing.T) {
	s := sampler{
		Problem: densityProblem(1, func(x []float64) float64 { return x[0] * x[0] / 2 }),
		random:  rand.New(rng.New(1)), thinning: 1,
	}
	if err := s.begin(t.Context(), [][]float64{{0}}); err != nil {
		t.Fatal(err)
	}
	poor, _ := newComponent(moments{[]float64{0.53}, mat.NewSymDense(1, []float64{0.03 * 0.03})})
	poor.weight = 1
	s.mixture = mixture{poor}
	s.useMixture([]keptDraw{s.chains[0].keptDraw(0)})
	if err := s.advance(t.Context(), 50_000); err != nil {
		t.Fatal(err)
	}
	m := s.posterior().Parameter(0)
	for _, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
		if got, want := m.Quantile(p), distuv.UnitNormal.Quantile(p); !(math.Abs(got-want) < 0.04) {
			t.Errorf("the %g point is %.3f, not %.3f", p, got, want)
		}
	}
}

func TestSkewedSizesNeedFewPoints(t *testing.T) {
	// Each is exponential, so its logarithm has a cliff above and a long tail below.
	const sizes = 14
	p := Problem{
		Bounds: slices.Repeat([]Bound{{Lo: 1e-4, Hi: 100, Log: true}}, sizes),
		Evaluate: Each(func(x []float64) Score {
			return Score{Cost: floats.Sum(x) - math.Log(floats.Prod(x))}
		}),
	}
	for seed := range uint64(3) {
		posterior := mustSample(t, p, seed, slices.Repeat([]float64{1}, sizes))
		var medians []float64
		for _, m := range posterior.Marginals {
			medians = append(medians, m.Quantile(0.5))
		}
		median := stat.Mean(medians, nil)
		if posterior.Evaluations > 8000 || !(math.Abs(median-math.Ln2) < 0.05) {
			t.Errorf("seed %d: after %d points the medians average %.3f", seed, posterior.Evaluations, median)
		}
	}
}

func TestARunGoesOnForAQuantityThatHasNotConverged(t *testing.T) {
	p := densityProblem(2, func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] })
	calls := 0.0
	drifting := func([]float64) float64 {
		calls++
		return calls
	}
	posterior, err := Sample(t.Context(), p, SampleOptions{
		Modes:      [][]float64{{0, 0}},
		Quantities: []func([]float64) float64{floats.Sum, drifting},
	})
	if err != nil {
		t.Fatal(err)
	}
	var converged []bool
	for _, m := range posterior.Marginals {
		converged = append(converged, m.Converged())
	}
	if posterior.Evaluations != leastLimit || !slices.Equal(converged, []bool{true, true, true, false}) {
		t.Errorf("after %d points, converged are %v", posterior.Evaluations, converged)
	}
	if !reflect.DeepEqual(posterior.Marginals[1], posterior.Parameter(1)) {
		t.Error("a marginal is not that of the draws")
	}
}

func TestRivalModesGetTheirMass(t *testing.T) {
	// The higher mode is the lighter, and 60 SDs from the other.
	p := densityProblem(6, func(x []float64) (cost float64) {
		for _, y := range x[1:] {
			cost += y * y / 2
		}
		light := distuv.Normal{Mu: -6, Sigma: 0.05}
		heavy := distuv.Normal{Mu: 6, Sigma: 0.2}
		return cost - math.Log(0.3*light.Prob(x[0])+0.7*heavy.Prob(x[0]))
	})
	left, right := []float64{-6, 0, 0, 0, 0, 0}, []float64{6, 0, 0, 0, 0, 0}
	if got := shareBelow(t, p, 0, left, right); !expect.Within(got, 0.3, 0.03) {
		t.Errorf("given both modes, the lighter has %.3f of the draws", got)
	}
	if got := shareBelow(t, p, 0, left); !expect.Within(got, 0.3, 0.15) {
		t.Errorf("given the lighter mode alone, it has %.3f of the draws", got)
	}
}

func TestDiagnostics(t *testing.T) {
	const length = 5000
	marginal := func(memory, apart float64) Marginal {
		random := rng.New(1)
		p := Posterior{Chains: make([][][]float64, 4)}
		for c := range p.Chains {
			x := random.Normal()
			for range length {
				x = memory*x + math.Sqrt(1-memory*memory)*random.Normal()
				p.Chains[c] = append(p.Chains[c], []float64{x + apart*float64(c/3)})
			}
		}
		return p.Parameter(0)
	}
	for _, memory := range []float64{0, 0.5, 0.9} {
		m := marginal(memory, 0)
		want := 4 * length * (1 - memory) / (1 + memory)
		if !expect.Within(m.Effective/want, 1, 0.2) || !(m.RHat <= 1.01) || !m.Converged() {
			t.Errorf("memory %g: R-hat is %.3f, and %.0f draws are effective, not %.0f",
				memory, m.RHat, m.Effective, want)
		}
	}
	if m := marginal(0, 2); m.Converged() || !(m.RHat >= 1.15) {
		t.Errorf("with one chain two SDs away, R-hat is %.3f", m.RHat)
	}
}

// A chain that is stuck at the median is in the right place, so only the folded R-hat sees it. It has
// the lowest quarter of the folded ranks, and the moments of a normal cut there give 1.53.
func TestRHatSeesAChainStuckAtTheMedian(t *testing.T) {
	random := rng.New(1)
	p := Posterior{Chains: make([][][]float64, 4)}
	for c, width := range []float64{1, 1, 1, 1e-6} {
		for range 5000 {
			p.Chains[c] = append(p.Chains[c], []float64{width * random.Normal()})
		}
	}
	if m := p.Parameter(0); !(math.Abs(m.RHat-1.53) < 0.02) || m.Converged() {
		t.Errorf("R-hat is %.3f", m.RHat)
	}
}

func TestSamplingFollowsItsSeedAlone(t *testing.T) {
	p := densityProblem(2, func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] })
	first := mustSample(t, p, 1, []float64{0, 0})
	shared := p
	shared.Evaluate = p.Evaluate.Parallel(3)
	if !reflect.DeepEqual(first, mustSample(t, shared, 1, []float64{0, 0})) ||
		reflect.DeepEqual(first, mustSample(t, p, 2, []float64{0, 0})) {
		t.Error("the draws do not follow their seed")
	}
}

func TestWhatCannotBeSampledIsAnError(t *testing.T) {
	flat := densityProblem(1, func([]float64) float64 { return 0 })
	origin := [][]float64{{0}}
	for name, c := range map[string]struct {
		Problem
		modes [][]float64
	}{
		"no mode":            {flat, nil},
		"a mode too long":    {flat, [][]float64{{0, 0}}},
		"a mode outside":     {flat, [][]float64{{11}}},
		"no cost":            {densityProblem(1, func([]float64) float64 { return math.NaN() }), origin},
		"an unbounded range": {Problem{Bounds: []Bound{{Lo: 0, Hi: math.Inf(1)}}, Evaluate: flat.Evaluate}, origin},
	} {
		if _, err := Sample(t.Context(), c.Problem, SampleOptions{Modes: c.modes}); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Sample(ctx, flat, SampleOptions{Modes: origin}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gave %v", err)
	}
}

func TestChainsThatCannotAgreeStopAndSaySo(t *testing.T) {
	// A chain sticks at the best point that it has met in this noise.
	p := densityProblem(1, func(x []float64) float64 { return 1e6 * rng.New(math.Float64bits(x[0])).Float64() })
	for _, limit := range []int{0, 60_000} {
		posterior, err := Sample(t.Context(), p, SampleOptions{Modes: [][]float64{{-8}, {8}}, MaxEvaluations: limit})
		n := posterior.Evaluations
		if err != nil || n < max(limit, 30_000) || n > 80_000 || posterior.Parameter(0).Converged() {
			t.Errorf("with a limit of %d, it took %d evaluations: %v", limit, n, err)
		}
	}
}
