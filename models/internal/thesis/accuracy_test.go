package thesis_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/reference"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// amplifies reports whether a run magnifies errors so much that the plain solver
// too misses its converged intervals rr.
func amplifies(t *testing.T, m *thesis.Model, run models.Run, rr []float64) bool {
	return reference.Gap(simulate(t, m, run, thesis.Plain).Beats.RR, rr) > reference.IntervalTolerance
}

// gaps returns, sorted, each usable run's largest error in an interval (ms), against
// the plain equations. It checks the rest of the output on the way.
func gaps(t *testing.T, m *thesis.Model, runs []models.Run) []float64 {
	var found []float64
	for i, got := range m.SimulateBatch(t.Context(), runs) {
		want, err := m.Converged(t.Context(), runs[i])
		if (err == nil) != (got.Err == nil) {
			t.Errorf("run %d: the plain equations give %v, the solver %v", i, err, got.Err)
		}
		if err != nil || got.Err != nil {
			continue
		}
		a, b := got.Output.Beats, want.Beats
		if gap := reference.Gap(a.RR, b.RR); gap > 1 && amplifies(t, m, runs[i], b.RR) {
			t.Logf("run %d amplifies any error, and is off by %.1f ms", i, gap)
			continue
		}
		gap := max(reference.Gap(a.Systolic, b.Systolic), reference.Gap(a.Diastolic, b.Diastolic))
		if !(gap <= 0.2) {
			t.Errorf("run %d: a pressure is off by %.2f mmHg", i, gap)
		}
		if got.Output.Silent != want.Silent {
			t.Errorf("run %d: silent is %t", i, got.Output.Silent)
		}
		found = append(found, reference.Gap(a.RR, b.RR))
	}
	if len(found) < len(runs)/5 {
		t.Fatalf("only %d of %d runs are usable", len(found), len(runs))
	}
	slices.Sort(found)
	t.Logf("%d of %d runs usable; worst interval of a run, ms: median %.3f, 90%% %.3f, largest %.3f",
		len(found), len(runs), found[len(found)/2], found[len(found)*9/10], found[len(found)-1])
	return found
}

func TestEveryIntervalOfACohortIsAccurate(t *testing.T) {
	shareddata.Slow(t)
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		found := gaps(t, m, cohort(m, 42, 1000))
		if len(found) < 42 || !(slices.Max(found) <= reference.IntervalTolerance) {
			t.Errorf("errors, ms: %.3f", found)
		}
	})
}

// Far from the nominal values some runs amplify any error, so the bound is on most and is looser for the rest.
func scatteredRunsAreAccurate(t *testing.T, n int, duration float64) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		for _, changed := range []int{5, 15} {
			found := gaps(t, m, scattered(m, n, changed, duration))
			if !(found[len(found)*3/4] <= reference.IntervalTolerance && slices.Max(found) <= 2) {
				t.Errorf("with %d parameters changed, errors, ms: %.3f", changed, found)
			}
		}
	})
}

func TestRandomParametersMatchThePlainEquations(t *testing.T) { scatteredRunsAreAccurate(t, 24, 30) }

func TestManyRandomParametersMatchThePlainEquations(t *testing.T) {
	shareddata.Slow(t)
	scatteredRunsAreAccurate(t, 70, 100)
}

// A parameter that one solver ignored, or read from the wrong field, would show here.
func TestEachParameterActsAlikeInBothSolvers(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		base := models.Run{Values: m.Spec().Defaults(), Duration: 20}
		unchanged := simulate(t, m, base, thesis.Fast).Beats
		for i, p := range m.Spec().Params {
			run := base
			run.Values = slices.Clone(base.Values)
			run.Values[i] *= 1.07
			if p.Choices != nil {
				run.Values[i] = p.Max
			} else if p.Default == 0 {
				run.Values[i] = 0.05
			}
			fast := simulate(t, m, run, thesis.Fast).Beats
			plain := simulate(t, m, run, thesis.Plain).Beats
			gap := reference.Gap(fast.RR, plain.RR)
			if !(gap <= reference.IntervalTolerance) || !m.IsFast(run) {
				t.Errorf("%s: the solvers are %.3f ms apart, or the fast one declines", p.Name, gap)
			}
			if slices.Equal(fast.RR, unchanged.RR) {
				t.Errorf("%s has no effect", p.Name)
			}
		}
	})
}

func TestEdgesOfTheFastSolver(t *testing.T) {
	for m, cases := range map[*thesis.Model][]string{
		model1: {
			"theta_p=0", "theta_c=0", "theta_v=0.05", "theta_p=2.5", "tau_c=0.05", "T0=0.3", "shape=0.5",
			"tau_sys=0.9 T0=0.7 S_hat=5", "vp0=-0.4",
		},
		model2: {"theta_p=0", "theta_c=0.6", "W=2", "fc=2", "sf=0", "sf=2 pf=2"},
		model3: {"tau_d=0.1", "T0=0.3", "tauS=0.02", "Ca=0.3 Vref=40", "kr=0.3", "W=0.5", "sf=0"},
	} {
		for _, c := range cases {
			run := nominal(t, m, 30, strings.Fields(c)...)
			run.KeepFrom = 29.999 // the verdict is not at stake
			fast := simulate(t, m, run, thesis.Fast)
			plain := simulate(t, m, run, thesis.Plain)
			gap := reference.Gap(fast.Beats.RR, plain.Beats.RR)
			if !(gap <= reference.IntervalTolerance) || !m.IsFast(run) {
				t.Errorf("%s, %s: the solvers are %.3f ms apart; the fast one takes it: %t",
					m.Spec().Name, c, gap, m.IsFast(run))
			}
		}
	}
}

// The plain solver has three ways to read a delay: none, shorter than a step, and longer.
func TestResultsAreContinuousAsADelayVanishes(t *testing.T) {
	for m, delays := range map[*thesis.Model][]string{
		model1: {"theta_p", "theta_v"},
		model2: {"theta_c"},
		model3: {"tau_d"},
	} {
		for _, name := range delays {
			rr := func(delay string) []float64 {
				return simulate(t, m, nominal(t, m, 10, name+"="+delay), thesis.Plain).Beats.RR
			}
			none := rr("0")
			for delay, within := range map[string]float64{"1e-9": 1e-3, "1e-5": 0.03, "0.001": 2, "0.003": 6} {
				if gap := reference.Gap(none, rr(delay)); !(gap <= within) {
					t.Errorf("%s: %s=%s moves an interval by %.4f ms", m.Spec().Name, name, delay, gap)
				}
			}
		}
	}
}

func TestWithoutNervesTheHeartBeatsAtT0(t *testing.T) {
	for m, off := range map[*thesis.Model]string{
		model1: "kphi_c=0 kphi_p=0",
		model2: "kphi_c=0 kphi_p=0",
		model3: "Ms=0 Mp=0 kr=0",
	} {
		for _, solver := range m.Spec().Solvers {
			beats := simulate(t, m, nominal(t, m, 20, strings.Fields(off)...), solver).Beats
			if beats.Len() != 22 ||
				!expect.Within(slices.Min(beats.RR), 900, 1e-4) ||
				!expect.Within(slices.Max(beats.RR), 900, 1e-4) {
				t.Errorf("%s, %s: %v", m.Spec().Name, solver, beats.RR)
			}
		}
	}
}

func TestASearchIsCloseToTheFullRun(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		var errors []float64
		for _, run := range cohort(m, 42, 1000) {
			_, sdnn, rmssd := reference.Measures(simulate(t, m, run, thesis.Fast).Beats.Window(700, 1000).RR)
			run.Search = true
			beats := simulate(t, m, run, thesis.Fast).Beats
			if !(beats.End[0] >= 500) {
				t.Fatalf("a search has a beat at %g s", beats.End[0])
			}
			_, nearSDNN, nearRMSSD := reference.Measures(beats.Window(700, 1000).RR)
			errors = append(errors, 100*max(math.Abs(nearSDNN/sdnn-1), math.Abs(nearRMSSD/rmssd-1)))
		}
		slices.Sort(errors)
		t.Logf("error of SDNN or RMSSD, %%: median %.2f, 90%% %.2f, largest %.2f", errors[21], errors[37], errors[41])
		if !(errors[21] < 1) || floats.HasNaN(errors) {
			t.Errorf("the median error is %.2f%%", errors[21])
		}
	})
}
