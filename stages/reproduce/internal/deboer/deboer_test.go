package deboer

import (
	"reflect"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models/deboer"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

func TestBandsMeetTheReferenceRuns(t *testing.T) {
	for _, c := range []struct {
		set  []string
		want [5]float64
	}{
		{[]string{"sI=0", "sP=0"}, [5]float64{3.087214, 1610.5384, 0.071892, 15.893827, 8.309685}},
		{nil, [5]float64{13511.702, 3270.9796, 301.07446, 20.241222, 9.705660}},
		{[]string{"N=1000"}, [5]float64{7183.7359, 3321.7521, 151.31022, 22.029784, 9.584892}},
	} {
		beats, err := paper.Simulate(t.Context(), deboer.New(), 1, c.set...)
		if err != nil {
			t.Fatal(err)
		}
		s, err := measure(beats)
		if err != nil {
			t.Fatal(err)
		}
		for k, got := range [5]float64{s.interval[0], s.interval[1], s.systolic[0], s.systolic[1], s.meanAlpha()} {
			expect.Near(t, [5]string{"I_LF", "I_HF", "S_LF", "S_HF", "alpha"}[k], got, c.want[k], 1e-5*c.want[k])
		}
	}
}

func TestDefaultsHaveTheirPeaksAndSpread(t *testing.T) {
	sample, err := simulate(t.Context(), paper.Options{Seed: 1, Trials: 2000, Workers: 2}, "defaults")
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "LF peak", sample.spectrum(0).Highest(hrv.Band{Low: 0.05, High: 0.15}), 0.094, 0.008)
	expect.Near(t, "HF peak", sample.spectrum(0).Highest(hrv.Band{Low: 0.15, High: 0.35}), 0.199, 0.008)
	expect.Near(t, "SD", sample.mean(func(s subject) float64 { return s.sd }), 40.8, 0.02*40.8)
}

func TestGroupsMeetTheReferenceRuns(t *testing.T) {
	shareddata.Slow(t)
	outcomes, err := experiment(t.Context(), paper.Options{Seed: 1, Trials: 2000, Workers: 2})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct {
		nominal, lookAlike [3]float64 // I_LF, I_HF, alpha
		a0, noise, alpha   float64
	}{
		{[3]float64{6183, 3940, 9.26}, [3]float64{1683, 1558, 6.04}, 6.98, 0.338, 7.07},
		{[3]float64{9500, 3639, 8.73}, [3]float64{1960, 1542, 5.93}, 8.13, 0.264, 7.29},
		{[3]float64{8558, 3863, 9.11}, [3]float64{1850, 1559, 5.96}, 9.74, 0.674, 9.37},
	} {
		g := outcomes[i]
		check := func(arm string, sample sample, want [3]float64) {
			for k, slack := range [2]float64{0.07, 0.02} {
				expect.Near(t, g.name+arm+bands[k], sample.bandMean(k), want[k], slack*want[k])
			}
			expect.Near(t, g.name+arm+"alpha", sample.mean(subject.meanAlpha), want[2], 0.02*want[2])
		}
		check(", defaults, ", g.nominal, want.nominal)
		check(", look-alike, ", g.lookAlike, want.lookAlike)
		check(", fitted, ", g.fitted, [3]float64{g.real[0], g.real[1], want.alpha})
		expect.Near(t, g.name+" a0", g.fit.a0, want.a0, 0.15)
		expect.Near(t, g.name+" noise", g.fit.noise, want.noise, 0.02)
		if !g.fit.converged {
			t.Errorf("%s: %+v", g.name, g.fit)
		}
	}
}

func TestOneOfNineReproducesWithAnyWorkers(t *testing.T) {
	one, err := Run(t.Context(), paper.Options{Seed: 1, Trials: 110, Workers: 1})
	three, errThree := Run(t.Context(), paper.Options{Seed: 1, Trials: 110, Workers: 3})
	if err != nil || errThree != nil || !reflect.DeepEqual(one.Comparisons, three.Comparisons) {
		t.Fatalf("%v, %v\n%v\n%v", err, errThree, one.Comparisons, three.Comparisons)
	}
	if len(one.Comparisons) != 9 {
		t.Errorf("%d results are counted, and the dissertation printed 9", len(one.Comparisons))
	}
	for _, c := range one.Comparisons {
		if c.Verdict != paper.If(strings.HasPrefix(c.Item, "I_LF over I_HF")) {
			t.Errorf("%+v", c)
		}
	}
}

func BenchmarkDeboer(b *testing.B) {
	for b.Loop() {
		if _, err := Run(b.Context(), paper.Options{Seed: 1, Trials: 2000, Workers: 2}); err != nil {
			b.Fatal(err)
		}
	}
}
