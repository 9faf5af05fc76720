package ipfm_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
)

func simulate(tb testing.TB, run models.Run, set ...string) (models.Output, error) {
	m := ipfm.New()
	run.Values = m.Spec().Defaults()
	if err := m.Spec().Set(run.Values, set...); err != nil {
		return models.Output{}, err
	}
	return m.Simulate(tb.Context(), run)
}

func TestEarlyBeatsMeetTheReferenceRuns(t *testing.T) {
	for source, want := range map[string][4]float64{
		"fixed":      {827.738957, 807.131039, 821.283912, 881.489706},
		"gauss":      {826.905443, 746.432985, 821.689269, 916.673830},
		"logistic":   {851.118366, 809.707290, 857.059971, 846.128114},
		"feigenbaum": {852.205098, 789.725564, 848.101040, 912.140164},
		"lorenz":     {855.921687, 820.106569, 830.378013, 877.326323},
	} {
		out, err := simulate(t, models.Run{Seed: 1}, "source="+source)
		if err != nil || out.Beats.Len() != 5000 {
			t.Fatalf("%s: %d beats, %v", source, out.Beats.Len(), err)
		}
		for k, beat := range [4]int{1, 2, 3, 10} {
			if got := out.Beats.RR[beat-1]; !expect.Within(got, want[k], 1e-4) {
				t.Errorf("%s: RR_%d = %.6f, want %.6f", source, beat, got, want[k])
			}
		}
		if last := out.Beats.End[4999]; source == "fixed" && !expect.Within(last, 4249.842809, 1e-5) {
			t.Errorf("t_5000 = %.6f", last)
		}
	}
}

func TestEachIntervalHoldsItsThreshold(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		a1 := rapid.Float64Range(-0.6, 0.6).Draw(r, "a1")
		a2 := rapid.Float64Range(0, 0.99-math.Abs(a1)).Draw(r, "a2")
		f2 := rapid.Float64Range(0.15, 2).Draw(r, "f2")
		set := []string{fmt.Sprint("a1=", a1), fmt.Sprint("a2=", a2), fmt.Sprint("f2=", f2)}
		out, err := simulate(t, models.Run{Duration: 30, Trace: 30}, set...)
		if err != nil {
			r.Fatal(err)
		}
		input := func(t float64) float64 { return 1 + a1*math.Sin(2*math.Pi*0.0973*t) + a2*math.Sin(2*math.Pi*f2*t) }
		for k, threshold := range out.Signals.Column("threshold_s") {
			end := out.Beats.End[k]
			got := quad.Fixed(input, end-out.Beats.RR[k]/1000, end, 40, nil, 0)
			if !expect.Within(got, threshold, 1e-9) {
				r.Fatalf("beat %d: the integral is %g, the threshold %g", k+1, got, threshold)
			}
		}
	})
}

func TestADurationCutsTheSameRun(t *testing.T) {
	whole, err := simulate(t, models.Run{Seed: 3})
	part, errPart := simulate(t, models.Run{Seed: 3, Duration: 100})
	if err != nil || errPart != nil || !slices.Equal(part.Beats.RR, whole.Beats.Window(0, 100).RR) {
		t.Errorf("%d beats; %v, %v", part.Beats.Len(), err, errPart)
	}
}

func TestImpossibleRunsAreRefused(t *testing.T) {
	for _, set := range [][]string{{"a1=0.5", "a2=-0.5"}, {"eps=0.9"}, {"Th0=100"}} {
		if _, err := simulate(t, models.Run{}, set...); !errors.As(err, new(*models.Failure)) {
			t.Errorf("%v: %v", set, err)
		}
	}
	for _, set := range [][]string{
		{"f1=0"}, {"N=10"}, {"r=3.9"}, {"source=lorenz", "x0=0.2"}, {"source=logistic", "x0=-0.1"},
		{"source=logistic", "x0=0"},
		{"source=logistic", "x0=0.25"},
		{"source=logistic", "x0=0.5"},
		{"source=logistic", "x0=0.75"},
		{"source=logistic", "x0=1"},
	} {
		if _, err := simulate(t, models.Run{Duration: 10}, set...); err == nil {
			t.Errorf("%v was taken", set)
		}
	}
}

func BenchmarkSimulate(b *testing.B) {
	for b.Loop() {
		if _, err := simulate(b, models.Run{Duration: 1000}); err != nil {
			b.Fatal(err)
		}
	}
}
