package ipfm

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

func TestEstimatorsMeetTheirRanges(t *testing.T) {
	for _, system := range knownSystems {
		got, err := system.estimate(t.Context())
		for k, accept := range system.accept {
			if err != nil || !(got[k] >= accept[0] && got[k] <= accept[1]) {
				t.Errorf("%s: %s = %g, want %v; %v", system.name, measures[k], got[k], accept, err)
			}
		}
	}
	random, noise := rng.New(1), make([]float64, 5000)
	for i := range noise {
		noise[i] = random.Float64()
	}
	got, err := attractorOf(t.Context(), noise, mapEmbedding)
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "D2 of noise", got[1], 1.975, 0.001)
	expect.Near(t, "D1 of noise", got[2], 1.976, 0.001)
	if got, err := attractorOf(t.Context(), slices.Repeat([]float64{800.1}, 1000), mapEmbedding); err == nil {
		t.Errorf("a constant series gave %v", got)
	}
}

func TestSourcesMeetTheReferenceRuns(t *testing.T) {
	for source, want := range map[string][7]float64{
		"fixed":      {29.1, 24.2, 565, 281, 0.000, 2.16, 2.24},
		"gauss":      {38.7, 43.5, 687, 561, 0.224, 3.91, 4.02},
		"logistic":   {38.7, 43.4, 693, 556, 0.335, 3.20, 3.20},
		"feigenbaum": {38.7, 50.2, 584, 607, 0.250, 2.80, 2.96},
		"lorenz":     {38.7, 27.6, 871, 365, 0.348, 3.27, 3.34},
	} {
		r, err := defaultRun(t.Context(), source, 1)
		if err != nil {
			t.Fatal(err)
		}
		expect.Near(t, source+" mean RR", r.mean, 850, 4)
		slack := [7]float64{1.6, 1.5, 0.18 * want[2], 0.1 * want[3], 0.03, 0.14, 0.13}
		for k, got := range [7]float64{r.sdnn, r.rmssd, r.lf, r.hf, r.attractor[0], r.attractor[1], r.attractor[2]} {
			expect.Near(t, source+" "+[7]string{"SDNN", "RMSSD", "LF", "HF", "lambda", "D2", "D1"}[k], got,
				want[k], slack[k])
		}
		if source == "fixed" {
			// A tone adds (1000 Th0 a sin(q)/q)^2 / 2, with q = pi f Th0.
			expect.Near(t, "LF in theory", r.lf, 565, 5)
			expect.Near(t, "HF in theory", r.hf, 279, 5)
		}
	}
}

func TestMatchesEveryThresholdToTheRecording(t *testing.T) {
	recording, err := data.ReadFile(t.Context(), shareddata.Path(t, "data/fantasia/y1.qrs"), data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	target, err := newTarget(recording.Series, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, source := range sources[1:] {
		for name, twin := range map[string]bool{source: false, source + twinSuffix: true} {
			s, err := target.matched(t.Context(), source, 2.0/3, twin)
			if err != nil {
				t.Fatal(err)
			}
			spectrum, _ := hrv.EstimateSpectrum(s, hrv.Options{})
			expect.Near(t, name+" mean", s.ValidSeconds()/float64(s.Len()), target.mean, 0.005)
			for k, band := range bands {
				expect.Near(t, fmt.Sprint(name, band), math.Log(spectrum.Power(band)/target.power[k]), 0, 0.05)
			}
		}
	}
}

// The test of the claim must be able to find it true, and must not when it is false.
func TestClaimFollowsTheTruth(t *testing.T) {
	shareddata.Slow(t)
	for truth, want := range map[string]paper.Verdict{"logistic": paper.Reproduced, "gauss": paper.NotReproduced} {
		var cohort likenesses
		for i := range 10 {
			set := []string{"source=" + truth, "N=1000", fmt.Sprint("Th0=", 0.75+0.03*float64(i))}
			if truth == "logistic" {
				set = append(set, fmt.Sprint("x0=", 0.11+0.013*float64(i)))
			}
			beats, err := paper.Simulate(t.Context(), ipfm.New(), uint64(i), set...)
			if err != nil {
				t.Fatal(err)
			}
			all, err := compare(t.Context(), fmt.Sprint(i), beats.OnClock(0.001), 1)
			if err != nil {
				t.Fatal(err)
			}
			cohort = append(cohort, all)
		}
		for _, c := range cohort.pairedTests() {
			if c.claimed == "logistic" && c.metric == nonlinearMetric && c.verdict(len(cohort)) != want {
				t.Errorf("the truth is %s: %+v", truth, c)
			}
		}
		if summary := summarise(cohort, cohort.pairedTests()); strings.Contains(summary,
			"support the claim for logistic") != (want == paper.Reproduced) {
			t.Errorf("the truth is %s: %s", truth, summary)
		}
	}
}

func TestOnlyThePapersContestsOnRealRecordingsCount(t *testing.T) {
	won := []pairedTest{
		{claimed: "lorenz", rival: "gauss", lead: 1},
		{claimed: "lorenz", rival: "lorenz" + twinSuffix, lead: 1},
	}
	for synthetic, want := range map[bool]paper.Verdict{false: paper.Reproduced, true: paper.NotCheckable} {
		if got := claims(10, won, synthetic); len(got) != 1 || got[0].Verdict != want {
			t.Errorf("synthetic %v: %+v", synthetic, got)
		}
	}
}

func BenchmarkIpfm(b *testing.B) {
	cohort, err := data.Discover(b.Context(), []string{shareddata.Path(b, "data/fantasia")}, data.Options{})
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := Run(b.Context(), paper.Options{Seed: 1, Workers: 2, Cohort: cohort}); err != nil {
			b.Fatal(err)
		}
	}
}
