package stages

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

// firstSplits returns each recording's first split, cleaned as a study would, where it is usable.
func firstSplits(tb testing.TB, entries []data.Entry, length float64) (observations []models.Observation) {
	tb.Helper()
	for _, entry := range entries {
		recording, err := entry.Read(tb.Context(), data.Options{})
		must(tb, err)
		cut := protocol.Cut{Length: length, Count: 1, Clean: DefaultSettings().Clean}
		if split := cut.Splits(recording.Series)[0]; split.Status == results.OK {
			observations = append(observations, split.Observe(stochastic.New(), 1))
		}
	}
	return observations
}

// fitStochastic returns the fit, and its parameters and combinations by name.
func fitStochastic(tb testing.TB, obs models.Observation) (fit.Result, map[string]float64) {
	tb.Helper()
	r, err := fit.Fit(tb.Context(), stochastic.New(), obs, fit.Options{})
	if err != nil || r.Status != results.OK {
		tb.Fatalf("the fit gave %v, %s: %s", err, r.Status, r.Reason)
	}
	values := map[string]float64{}
	for _, p := range slices.Concat(r.Parameters, r.Combinations) {
		values[p.Name] = p.Value
	}
	return r, values
}

func TestStochasticVagalGainFollowsBaroreflexSensitivity(t *testing.T) {
	shareddata.Slow(t)
	const with, without, reflex, rmssd = "a0 with pressure", "a0 without pressure", "brs with pressure", "RMSSD"
	// One series a person, so that the pairs are independent.
	entries := publicCohort(t, "cves/sit-stand").Entries
	for _, e := range publicCohort(t, "cves/head-up-tilt").Entries {
		if !slices.ContainsFunc(entries, func(other data.Entry) bool { return other.Subject == e.Subject }) {
			entries = append(entries, e)
		}
	}
	x, y := map[[2]string][]float64{}, map[[2]string][]float64{}
	for _, obs := range firstSplits(t, entries, 300) {
		measured := hrv.Measure(obs.Beats, hrv.Options{Only: []string{hrv.BRSAlpha, hrv.BRSSequence, hrv.RMSSD}})
		_, both := fitStochastic(t, obs)
		obs.Beats.Systolic = nil
		_, alone := fitStochastic(t, obs)
		for _, index := range []string{hrv.BRSAlpha, hrv.BRSSequence} {
			for name, estimate := range map[string]float64{with: both["a0"], without: alone["a0"], reflex: both["brs"], rmssd: measured.Values[hrv.RMSSD]} {
				if brs, ok := measured.Get(index); ok && estimate > 0 {
					key := [2]string{name, index}
					x[key], y[key] = append(x[key], estimate), append(y[key], brs)
				}
			}
		}
	}
	for _, name := range []string{with, without, reflex, rmssd} {
		for _, index := range []string{hrv.BRSAlpha, hrv.BRSSequence} {
			key := [2]string{name, index}
			c := stats.Spearman(x[key], y[key])
			t.Logf("%s against %s: n %d, rho %.2f (%.2f to %.2f), medians %.1f and %.1f", name, index, c.N, c.R.Value, c.R.Low, c.R.High, stats.Median(x[key]), stats.Median(y[key]))
			if name == with && !(c.N >= 40 && c.R.Low > 0) {
				t.Errorf("%s is not shown to rise with %s", name, index)
			}
		}
	}
}

func TestStochasticFindsTheMetronomesRate(t *testing.T) {
	paced := slices.DeleteFunc(publicCohort(t, "meditation-excerpts").Entries, func(e data.Entry) bool { return !strings.HasPrefix(e.Subject, "M") })
	observations, found := firstSplits(t, paced, 135), 0
	for _, obs := range observations {
		if _, values := fitStochastic(t, obs); math.Abs(values["fR"]-0.25) < 0.015 {
			found++
		}
	}
	t.Logf("the rate is within 0.015 Hz of 0.25 Hz in %d of %d", found, len(observations))
	if found < 11 {
		t.Errorf("only %d of %d people are found to breathe at 0.25 Hz", found, len(observations))
	}
}

func TestStochasticIntervalsCoverKnownValues(t *testing.T) {
	shareddata.Slow(t)
	for name, o := range map[string]fit.RecoverOptions{
		"intervals alone": {},
		"with pressure":   {Recorder: fit.Recorder{Pressure: true}},
		"paced":           {Conditions: fit.Conditions{Breathing: models.Breathing{Inhale: 4, Exhale: 6}}},
	} {
		o.Seed, o.Trials, o.Share, o.Tick = 1, 100, 0.3, 1.0/128
		recovery, err := fit.Recover(t.Context(), stochastic.New(), o)
		must(t, err)
		identifiable := recovery.Identifiable()
		got := identifiable.CoveragePct()
		t.Logf("%s: %d intervals cover %.1f%%", name, len(identifiable), got)
		if !(got >= 80 && got <= 97) || len(identifiable) < 2*o.Trials {
			t.Errorf("%s: %d intervals cover %.1f%%", name, len(identifiable), got)
		}
	}
}

// BenchmarkStochasticSplit is one split's fit, with its intervals and its replicates.
func BenchmarkStochasticSplit(b *testing.B) {
	for _, name := range []string{"nsr2db-rr/10min", "cves/sit-stand"} {
		b.Run(name, func(b *testing.B) {
			observations := firstSplits(b, publicCohort(b, name).Entries, 300)
			for i := 0; b.Loop(); i++ {
				obs := observations[i%len(observations)]
				r, _ := fitStochastic(b, obs)
				_, err := protocol.Simulation{Model: stochastic.New(), Obs: obs}.Arms(b.Context(), protocol.Request{Values: r.Values})
				must(b, err)
			}
		})
	}
}
