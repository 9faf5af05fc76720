package cardiorespiratory

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

func nominal() models.Values { return New().Spec().Defaults() }

func simulate(tb testing.TB, run models.Run) models.Signals {
	tb.Helper()
	out, err := New().Simulate(tb.Context(), run)
	if err != nil {
		tb.Fatal(err)
	}
	return out.Signals
}

// apart is the greatest relative difference between two runs' signals.
func apart(a, b models.Signals) (worst float64) {
	for c, column := range a.Columns {
		for i, x := range column.Values {
			worst = max(worst, math.Abs(x/b.Columns[c].Values[i]-1))
		}
	}
	return worst
}

func checkState(t *testing.T, s models.Signals, time, p, h float64) {
	t.Helper()
	i := slices.Index(s.T, time)
	gotP := s.Column(Pressure)[i]
	gotH := s.Column(HeartRate)[i]
	if !(math.Abs(gotP/p-1) < 1e-6 && math.Abs(gotH/h-1) < 1e-6) {
		t.Errorf("at %g s P = %.6f and H = %.6f, want %.6f and %.6f", time, gotP, gotH, p, h)
	}
}

// The reference runs come from an independent implementation.
func TestReferenceRuns(t *testing.T) {
	s := simulate(t, models.Run{Values: nominal()})
	if len(s.T) != 151 {
		t.Fatalf("%d samples, want 151", len(s.T))
	}
	checkState(t, s, 1, 86.206244, 1.615233)
	checkState(t, s, 10, 85.129419, 1.647787)
	checkState(t, s, 30, 85.753707, 1.652003)

	v := nominal()
	v[pK1], v[pK2] = 0, 0
	checkState(t, simulate(t, models.Run{Values: v, Duration: 300}), 300, 86.040993, 1.638595)
}

func TestSymmetryLeavesTheSignalsUnchanged(t *testing.T) {
	want := simulate(t, models.Run{Values: nominal()})
	rapid.Check(t, func(r *rapid.T) {
		c := rapid.Float64Range(0.3, 3).Draw(r, "c")
		v := nominal()
		v[pCa], v[pDV], v[pK2], v[pRc0] = c*v[pCa], c*v[pDV], c*v[pK2], v[pRc0]/c
		if d := apart(simulate(t, models.Run{Values: v}), want); !(d < 1e-12) {
			r.Fatalf("the signals moved by %g", d)
		}
	})
}

func TestPowerLawMatchesPow(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		exponent := rapid.Float64Range(0.5, 16).Draw(r, "r")
		p := rapid.Float64Range(10, 300).Draw(r, "p")
		w := newPowerLaw(93, exponent)
		for _, change := range rapid.SliceOfN(rapid.Float64Range(-0.02, 0.02), 20, 20).Draw(r, "changes") {
			p *= 1 + change
			if got, want := w.at(p), math.Pow(p/93, exponent); !(math.Abs(got/want-1) < 3e-14) {
				r.Fatalf("(%g/93)^%g = %.17g, want %.17g", p, exponent, got, want)
			}
		}
	})
}

// finer repeats a run with a tenth of the step that it would choose.
func finer(t *testing.T, v models.Values, times []float64) models.Signals {
	t.Helper()
	s := newStretch(0, modelHistory, FormulaLung, times)
	e := newEquations(v)
	p := make([]float64, len(times))
	h := make([]float64, len(times))
	if err := s.integrateBy(t.Context(), &e, 10*int(e.division(s.reach)), p, h); err != nil {
		t.Fatal(err)
	}
	return signals(times, p, h)
}

func TestStepIsFineEnoughWithinThirtyPercent(t *testing.T) {
	stream := rng.New(1)
	for trial := range 100 {
		v := nominal()
		for i := range v {
			v[i] *= 0.7 + 0.6*stream.Float64()
		}
		if e := newEquations(v); e.division(0.3) != 1 {
			t.Errorf("trial %d does not use the base step", trial+1)
		}
		s := simulate(t, models.Run{Values: v})
		if d := apart(s, finer(t, v, s.T)); !(d < 5e-5) {
			t.Errorf("trial %d moves by %g with a tenth of the step", trial+1, d)
		}
	}
}

func TestAnyAllowedValuesAreAccurateOrFail(t *testing.T) {
	stream := rng.New(2)
	ran := 0
	for range 400 {
		v := nominal()
		for i, p := range params {
			switch u := stream.Float64(); {
			case u < 0.08:
				v[i] = p.Min
			case u < 0.16:
				v[i] = p.Max
			case u < 0.5:
				v[i] = p.FitMin + stream.Float64()*(p.FitMax-p.FitMin)
			}
		}
		out, err := New().Simulate(t.Context(), models.Run{Values: v})
		if _, failed := errors.AsType[*models.Failure](err); failed {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		ran++
		if d := apart(out.Signals, finer(t, v, out.Signals.T)); !(d < 2e-3) {
			t.Errorf("%.3g moves by %g with a tenth of the step", v, d)
		}
	}
	if ran < 150 {
		t.Errorf("only %d of 400 runs gave a result", ran)
	}
}

func sampledLung(hz, seconds float64) models.Signals {
	s := models.Signals{Columns: []models.Signal{{Name: LungVolume}}}
	for i := 0.0; i <= hz*seconds; i++ {
		s.T, s.Columns[0].Values = append(s.T, i/hz), append(s.Columns[0].Values, FormulaLung(i/hz))
	}
	return s
}

func TestRecordedLungVolumeDrivesTheModel(t *testing.T) {
	formula := simulate(t, models.Run{Values: nominal()})
	drive := sampledLung(10, 30)
	if d := apart(simulate(t, models.Run{Values: nominal(), Drive: drive}), formula); !(d < 1e-6) {
		t.Errorf("the formula, sampled, moves the signals by %g", d)
	}
	clear(drive.Columns[0].Values)
	still := nominal()
	still[pK1], still[pK2] = 0, 0
	d := apart(simulate(t, models.Run{Values: nominal(), Drive: drive}), simulate(t, models.Run{Values: still}))
	if d != 0 {
		t.Errorf("a still lung differs from zero gains by %g", d)
	}
}

func TestBadRunsAreRefused(t *testing.T) {
	holed := sampledLung(5, 30)
	for i := 50; i < 70; i++ {
		holed.Columns[0].Values[i] = math.NaN()
	}
	for want, run := range map[string]models.Run{
		"covers 0 to 20 s": {Drive: sampledLung(5, 20)},
		"no value between": {Drive: holed},
		"but not by":       {Drive: signals([]float64{0}, []float64{1}, []float64{1})},
		"more than 0":      {Duration: math.NaN()},
		"no choice":        {Solver: "dopri5"},
		"times must rise": {Drive: models.Signals{
			T:       []float64{1, 1},
			Columns: []models.Signal{{Name: LungVolume, Values: []float64{0, 0}}},
		}},
	} {
		run.Values = nominal()
		if _, err := New().Simulate(t.Context(), run); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New().Simulate(ctx, models.Run{Values: nominal()}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
}

func BenchmarkCardiorespiratory30s(b *testing.B) {
	r, err := NewRecording(simulate(b, models.Run{Values: nominal()}), ModelHistory, 0)
	if err != nil {
		b.Fatal(err)
	}
	v := nominal()
	for b.Loop() {
		r.Score(b.Context(), v)
	}
}
