package stochastic

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

var (
	_ models.Follower = Model{}
	_ models.Fittable = Model{}
)

// silent switches every source off.
var silent = []string{"gate=0", "A=0", "slow=0", "slowP=0", "sI=0", "sP=0", "sJ=0", "sM=0"}

func TestWithoutSourcesEveryBeatIsTheOperatingPoint(t *testing.T) {
	beats := record(t, valuesWith(t, silent...), models.Breathing{}, 60, 1).Beats
	for i := range beats.RR {
		if beats.RR[i] != 800 || beats.Systolic[i] != 120 || beats.Diastolic[i] != 75 {
			t.Fatalf("beat %d is %g ms at %g/%g mmHg", i, beats.RR[i], beats.Systolic[i], beats.Diastolic[i])
		}
	}
}

func TestEachSourceHasItsDeclaredSize(t *testing.T) {
	feed := 0.016 - 75.0/1425
	pole := 0.625 + 9*feed
	for _, c := range []struct {
		set          []string
		rr, systolic float64 // SDs; NaN is not checked
	}{
		{[]string{"slow=30"}, 30, 0},
		{[]string{"slowP=5"}, 0, 5},
		{[]string{"sM=2"}, 0, 2},
		{[]string{"sJ=3"}, 3 * math.Sqrt2, 0},
		{[]string{"gate=20", "tauV=0"}, 20 * (0.3 + 0.7*4/5), math.NaN()},
		{[]string{"sI=10"}, 10, -10 * feed / math.Sqrt(1-0.625*0.625)},
		{[]string{"sP=2", "a0=9", "late=0"}, 18 / math.Sqrt(1-pole*pole), 2 / math.Sqrt(1-pole*pole)},
	} {
		v := valuesWith(t, slices.Concat(silent, []string{"a0=0", "ka=0", "kb=0"}, c.set)...)
		beats := record(t, v, models.Breathing{}, 200_000, 1).Beats
		rr := stat.StdDev(beats.RR, nil)
		systolic := stat.StdDev(beats.Systolic, nil)
		systolicAgrees := math.IsNaN(c.systolic) || expect.Within(systolic, c.systolic, 0.03*c.systolic+1e-9)
		if !expect.Within(rr, c.rr, 0.03*c.rr+1e-9) || !systolicAgrees {
			t.Errorf("%v: SDs are %.3f ms and %.3f mmHg, want %.3f and %.3f", c.set, rr, systolic, c.rr, c.systolic)
		}
	}
}

func TestInhalationSpeedsTheHeart(t *testing.T) {
	for _, pattern := range []string{"1", "2", "3", "4", "5", "6", "2-2-0"} {
		paced, _ := models.ParseBreathing(pattern)
		beats := record(t, spec().Defaults(), paced, 3000, 1).Beats
		filling := make([]float64, beats.Len())
		for i, start := range startsOf(beats) {
			filling[i] = paced.At(start+0.01) - paced.At(start)
		}
		if r := stat.Correlation(filling, beats.RR, nil); !(r < -0.3) {
			t.Errorf("pattern %s: the interval correlates %.2f with the flow into the lungs", pattern, r)
		}
	}
}

// drawValues draws the loop's parameters from their whole fitting ranges.
func drawValues(t *rapid.T) models.Values {
	v := spec().Defaults()
	for _, p := range []int{pT0, pS0, pGamma, pA0, pLate, pKa, pKb, pDelay, pTauS} {
		lo, hi := params[p].FitBounds()
		v[p] = rapid.Float64Range(lo, hi).Draw(t, params[p].Name)
	}
	return v
}

// spectralRadius is the largest eigenvalue of the loop's state matrix. The state
// is i, w and the past pressures.
func spectralRadius(l loop) float64 {
	n := 2 + l.lag + 3
	step := mat.NewDense(n, n, nil)
	for column := range n {
		state := make([]float64, n)
		state[column] = 1
		i, w, past := state[0], state[1], state[2:]
		past = append([]float64{l.carry*past[0] + (l.gamma-l.runoff)*i - l.vessels*w}, past[:len(past)-1]...)
		w = l.decay*w + l.taps[0]*past[l.lag] + l.taps[1]*past[l.lag+1] + l.taps[2]*past[l.lag+2]
		step.SetCol(column, append([]float64{l.vagalNow*past[0] + l.vagalLate*past[1] + l.ka*w, w}, past...))
	}
	var eigen mat.Eigen
	eigen.Factorize(step, mat.EigenNone)
	radius := 0.0
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}

func TestStabilityAgreesWithTheEigenvalues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawValues(t)
		l := newLoop(v)
		radius := spectralRadius(l)
		if l.polesWithin(radius*0.999) || !l.polesWithin(radius*1.001) {
			t.Fatalf("the largest pole is not at %g", radius)
		}
		_, err := New().Simulate(context.Background(), models.Run{Values: v, Duration: 20})
		failure, failed := errors.AsType[*models.Failure](err)
		if unstable := failed && failure.Status == models.Unstable; unstable != (radius >= 1) {
			t.Fatalf("a pole at %g gave %v", radius, err)
		}
	})
}

func TestTheNominalLoopIsStableAtEveryHumanHeartRate(t *testing.T) {
	for t0 := 0.3; t0 <= 2; t0 += 0.05 {
		if l := newLoop(New().Derive(models.Inputs{T0: t0})); !l.polesWithin(math.Exp(-t0 / slowestDecay)) {
			t.Errorf("T0 = %.2f s is unstable", t0)
		}
	}
}

func TestAnyAllowedValuesGiveBeatsOrAFailure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := spec().Defaults()
		for _, p := range rapid.SliceOfN(rapid.IntRange(0, paramCount-1), 0, 5).Draw(t, "changed") {
			v[p] = rapid.SampledFrom([]float64{params[p].Min, params[p].Max}).Draw(t, params[p].Name)
		}
		out, err := New().Simulate(context.Background(), models.Run{Values: v, Duration: 60})
		_, failed := errors.AsType[*models.Failure](err)
		if !failed && (err != nil || !(stat.Mean(out.Beats.RR, nil) > 0)) {
			t.Fatalf("got %d beats and %v", out.Beats.Len(), err)
		}
	})
}

func TestTheSeedAloneFixesARun(t *testing.T) {
	run := func(seed uint64) []float64 {
		return record(t, spec().Defaults(), models.Breathing{}, 30, seed).Beats.RR
	}
	if first := run(1); !slices.Equal(first, run(1)) || slices.Equal(first, run(2)) {
		t.Error("runs do not follow their seeds")
	}
}

func TestBadRunsAreErrorsAndNotFailures(t *testing.T) {
	v := spec().Defaults()
	for name, run := range map[string]models.Run{
		"no values":         {},
		"a solver":          {Values: v, Solver: "dopri5"},
		"negative duration": {Values: v, Duration: -1},
		"endless":           {Values: v, Duration: math.Inf(1)},
		"a drive":           {Values: v, Drive: models.Signals{Columns: []models.Signal{{Name: "lung_l"}}}},
		"phases without times": {Values: v, Drive: models.Signals{
			Columns: []models.Signal{{Name: models.BreathPhase, Values: []float64{0, 1}}},
		}},
		"no inhalation": {Values: v, Breathing: models.Breathing{Exhale: 4}},
	} {
		_, err := New().Simulate(t.Context(), run)
		if _, failed := errors.AsType[*models.Failure](err); err == nil || failed {
			t.Errorf("%s gave %v", name, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New().Simulate(ctx, models.Run{Values: v}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gave %v", err)
	}
}
