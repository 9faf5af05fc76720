package deboer_test

import (
	"errors"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/deboer"
)

func simulate(tb testing.TB, duration float64, set ...string) (models.Output, error) {
	m := deboer.New()
	v := m.Spec().Defaults()
	if err := m.Spec().Set(v, set...); err != nil {
		tb.Fatal(err)
	}
	return m.Simulate(tb.Context(), models.Run{Values: v, Seed: 1, Duration: duration, Trace: 1e6})
}

func TestBeatsMeetTheReferenceRuns(t *testing.T) {
	quiet := []string{"sI=0", "sP=0"}
	for _, c := range []struct {
		set  []string
		beat int
		want [4]float64 // S, D, I, T
	}{
		{quiet, 1, [4]float64{122.853170, 75.000000, 825.466651, 1425.000000}},
		{quiet, 3, [4]float64{118.786707, 75.370017, 791.926481, 1419.340744}},
		{quiet, 256, [4]float64{121.785327, 74.324398, 821.486480, 1414.058162}},
		{nil, 1, [4]float64{122.784635, 75.000000, 762.362918, 1425.000000}},
		{nil, 10, [4]float64{120.070652, 76.483560, 769.229812, 1442.622086}},
		{nil, 256, [4]float64{128.277064, 80.895266, 798.922714, 1471.544064}},
		{[]string{"A=0", "sI=0", "sP=0"}, 256, [4]float64{120, 75, 800, 1425}},
	} {
		out, err := simulate(t, 0, c.set...)
		if err != nil || out.Beats.Len() != 256 {
			t.Fatalf("%v: %d beats, %v", c.set, out.Beats.Len(), err)
		}
		for k, column := range [4][]float64{
			out.Beats.Systolic, out.Beats.Diastolic, out.Beats.RR, out.Signals.Column("windkessel_ms"),
		} {
			if got := column[c.beat-1]; !expect.Within(got, c.want[k], 1e-5) {
				t.Errorf("%v, beat %d: %c = %.6f, want %.6f", c.set, c.beat, "SDIT"[k], got, c.want[k])
			}
		}
	}
}

func TestARunEndsAtItsDuration(t *testing.T) {
	out, err := simulate(t, 1000)
	n := out.Beats.Len()
	if err != nil || !expect.Between(out.Beats.End[n-1], 999, 1000) || len(out.Beats.Systolic) != n {
		t.Errorf("%d beats, %v", n, err)
	}
}

func TestAnIntervalOrTimeConstantBelowZeroFails(t *testing.T) {
	for _, set := range []string{"sI=500", "kb=20", "ka=20"} {
		if _, err := simulate(t, 0, set); !errors.As(err, new(*models.Failure)) {
			t.Errorf("%s: %v", set, err)
		}
	}
}

func TestDeriveTakesThePacedRate(t *testing.T) {
	m := deboer.New()
	f, _ := m.Spec().Index("f")
	free := m.Derive(models.Inputs{T0: 1, PF: 0.3})
	paced := m.Derive(models.Inputs{T0: 1, PF: 0.3, Breathing: models.Breathing{Inhale: 4, Exhale: 6}})
	if free[f] != 0.3 || paced[f] != 0.1 {
		t.Errorf("f is %g when free and %g when paced", free[f], paced[f])
	}
}

func BenchmarkSimulate(b *testing.B) {
	for b.Loop() {
		if _, err := simulate(b, 1000); err != nil {
			b.Fatal(err)
		}
	}
}
