package thesis_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/reference"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

func TestBoundsNest(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		for _, p := range m.Spec().Params {
			if !p.Setting && !slices.IsSorted([]float64{p.Min, p.FitMin, p.Default, p.FitMax, p.Max}) {
				t.Errorf("%+v", p)
			}
		}
	})
}

func TestFreeBreathingIsASineAtPF(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		free := models.Run{Values: m.Derive(models.Inputs{T0: 0.8, SF: 0.1, PF: 0.3125}), Duration: 20}
		paced := free
		paced.Breathing = models.Breathing{Inhale: 1.6, Exhale: 1.6}
		for _, solver := range m.Spec().Solvers {
			if !reflect.DeepEqual(simulate(t, m, free, solver), simulate(t, m, paced, solver)) {
				t.Errorf("%s differs", solver)
			}
		}
	})
}

// The plain solver states the equations, and the fast one builds the breath from stretches.
func TestTheSolversAgreeOnAHoldAndOnOneHump(t *testing.T) {
	check := func(t *testing.T, m *thesis.Model, set ...string) {
		run := nominal(t, m, 45, set...)
		run.Breathing, run.Trace = models.Breathing{Inhale: 4, Hold: 7, Exhale: 8, Pause: 1}, 20
		fast := simulate(t, m, run, thesis.Fast)
		plain := simulate(t, m, run, thesis.Plain)
		rr := reference.Gap(fast.Beats.RR, plain.Beats.RR)
		r := reference.Gap(fast.Signals.Column("breathing"), plain.Signals.Column("breathing"))
		if !(rr < 0.2 && r < 1e-4) {
			t.Errorf("%v: intervals differ by %g ms, and the breathing by %g", set, rr, r)
		}
	}
	eachModel(t, func(t *testing.T, m *thesis.Model) { check(t, m) })
	check(t, model1, "humps=one")
}

func TestModel1BeatsAtTheBreathingRateOnlyWithOneHump(t *testing.T) {
	for humps, want := range map[string]float64{"auto": 2.0 / 15, "two": 2.0 / 15, "one": 1.0 / 15} {
		run := nominal(t, model1, 400, "humps="+humps, "kpr=0.3", "T0=0.6")
		run.Breathing = models.SineBreathing(1.0 / 15)
		got, at := hrv.MainRhythm(simulate(t, model1, run, thesis.Fast).Beats.Window(100, 400), want)
		if !at {
			t.Errorf("humps=%s: the main rhythm is at %g Hz, want %g", humps, got, want)
		}
	}
}

func TestAFitLeavesWhatTheUserSet(t *testing.T) {
	in := models.Inputs{T0: 0.9, SF: 0.02, PF: 0.3, Breathing: models.SineBreathing(0.1)}
	for _, c := range []struct {
		model     *thesis.Model
		set, want []string
		repeats   bool
	}{
		{model1, nil, []string{"humps=one"}, true}, {model1, []string{"humps=two"}, []string{"humps=two"}, true},
		{model3, nil, []string{"sf=0.1", "pf=0.2"}, true},
		{model3, []string{"sf=0.05"}, []string{"sf=0.05", "pf=0.2"}, false},
	} {
		start := c.model.Derive(in)
		want := c.model.Derive(in)
		err := errors.Join(c.model.Spec().Set(start, c.set...), c.model.Spec().Set(want, c.want...))
		if err != nil {
			t.Fatal(err)
		}
		got := c.model.Variants(models.Observation{Inputs: in, Start: start})
		if len(got) != 1 || !slices.Equal(got[0].Values, want) || (got[0].RepeatsAfter > 0) != c.repeats {
			t.Errorf("%v: %+v", c.set, got)
		}
	}
}

func TestSilence(t *testing.T) {
	for _, m := range []*thesis.Model{model1, model2} {
		for _, solver := range m.Spec().Solvers {
			// A fast heart raises the pressure until the baroreceptors silence the nerve.
			run := nominal(t, m, 40, "vs0=0.75", "ksr=0", "T0=0.7", "kphi_p=1")
			silent := simulate(t, m, run, solver).Silent
			firing := simulate(t, m, nominal(t, m, 40, "ksb=0", "vs0=0.05"), solver).Silent
			if !silent || firing {
				t.Errorf("%s, %s: silent is %t without activity and %t with it", m.Spec().Name, solver, silent, firing)
			}
		}
	}
}

func TestTracesAgreeAndLeaveTheBeatsAlone(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		run := nominal(t, m, 40)
		untraced := simulate(t, m, run, thesis.Fast)
		run.Trace = 12
		fast := simulate(t, m, run, thesis.Fast)
		plain := simulate(t, m, run, thesis.Plain)
		if !reflect.DeepEqual(fast.Beats, untraced.Beats) {
			t.Error("tracing changes the beats")
		}
		times := fast.Signals.T
		if len(times) != 1201 || times[0] != 28 || times[1200] != 40 || !slices.Equal(times, plain.Signals.T) {
			t.Fatalf("%d samples from %g s", len(times), times[0])
		}
		for name, within := range map[string]float64{
			"pressure_mmhg": 0.2,
			"breathing":     1e-6,
			"sympathetic":   0.002,
			"vagal":         0.002,
		} {
			got := fast.Signals.Column(name)
			gap := reference.Gap(got, plain.Signals.Column(name))
			if !(gap <= within) || len(got) != len(times) {
				t.Errorf("%s: the solvers are %g apart", name, gap)
			}
		}
		got := fast.Signals.Column("breathing")[0]
		want := run.Breathing.At(28)
		if !expect.Within(got, want, 1e-6) {
			t.Errorf("breathing is %g, not %g", got, want)
		}
	})
}

func TestFailuresSayWhy(t *testing.T) {
	for _, c := range []struct {
		m                   *thesis.Model
		set, status, reason string
	}{
		{model2, "T0=0.6", models.Unstable, "does not settle"},
		{model2, "T0=0.3", models.Unstable, "does not settle"},
		{model1, "vp0=10 kphi_p=50", models.Unstable, "heart stops"},
		{model1, "T0=0.2 kphi_c=20 vs0=10 kphi_p=0", models.Unstable, "run away"},
		{model3, "Rp=3", models.OutOfRange, "pressures"},
		{model3, "T0=3", models.OutOfRange, "intervals"},
	} {
		for _, solver := range c.m.Spec().Solvers {
			run := nominal(t, c.m, 300, strings.Fields(c.set)...)
			run.Solver = solver
			_, err := c.m.Simulate(t.Context(), run)
			f, ok := errors.AsType[*models.Failure](err)
			if !ok || f.Status != c.status || !strings.Contains(f.Reason, c.reason) {
				t.Errorf("%s, %s, %s: %v", c.m.Spec().Name, solver, c.set, err)
			}
		}
	}
}

func TestAnyAllowedValuesGiveNumbersOrAFailure(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		params := m.Spec().Params
		rapid.Check(t, func(t *rapid.T) {
			run := models.Run{
				Values: m.Spec().Defaults(), Duration: 12, Trace: 0.5, Search: rapid.Bool().Draw(t, "search"),
				Breathing: pattern(rapid.IntRange(0, 6).Draw(t, "pattern")),
			}
			for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(params)-1), 1, 30).Draw(t, "changed") {
				p := params[i]
				allowed := rapid.OneOf(rapid.Just(p.Min), rapid.Just(p.Max), rapid.Float64Range(p.Min, p.Max))
				run.Values[i] = allowed.Draw(t, p.Name)
				if p.Choices != nil {
					run.Values[i] = math.Round(run.Values[i])
				}
			}
			out, err := m.Simulate(t.Context(), run)
			if _, failed := errors.AsType[*models.Failure](err); failed {
				return
			}
			if err != nil || out.Beats.Len() == 0 || len(out.Signals.T) != 51 {
				t.Fatalf("%d beats, %d samples, %v", out.Beats.Len(), len(out.Signals.T), err)
			}
			trace := out.Signals.Column("pressure_mmhg")
			for _, x := range slices.Concat(out.Beats.RR, out.Beats.Systolic, out.Beats.Diastolic, trace) {
				if !(x >= 0 && x < 1e4) {
					t.Fatalf("the output holds %g", x)
				}
			}
		})
	})
}

func TestBadRunsAreErrorsAndNotFailures(t *testing.T) {
	for want, spoil := range map[string]func(*models.Run){
		"no solver":       func(r *models.Run) { r.Solver = "euler" },
		"duration":        func(r *models.Run) { r.Duration = math.Inf(1) },
		"kept part":       func(r *models.Run) { r.KeepFrom = 11 },
		"trace":           func(r *models.Run) { r.Trace = math.NaN() },
		"breathing":       func(r *models.Run) { r.Breathing.Inhale = 0 },
		"recorded signal": func(r *models.Run) { r.Drive.Columns = []models.Signal{{}} },
		"T0 = NaN":        func(r *models.Run) { r.Values[0] = math.NaN() },
	} {
		run := nominal(t, model3, 10)
		spoil(&run)
		_, err := model3.Simulate(t.Context(), run)
		_, failed := errors.AsType[*models.Failure](err)
		if err == nil || failed || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}

func TestCancellingStopsARunThatHasStarted(t *testing.T) {
	for _, solver := range model1.Spec().Solvers {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		run := nominal(t, model1, 600000)
		run.Solver = solver
		for _, outcome := range model1.SimulateBatch(ctx, []models.Run{run, run}) {
			if !errors.Is(outcome.Err, context.DeadlineExceeded) {
				t.Errorf("%s: %v", solver, outcome.Err)
			}
		}
		cancel()
	}
}
