package stages

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// usableSplit is one stretch of a recording as a study would give it to the model.
func usableSplit(recording hrv.Series, start, length float64) (models.Observation, bool) {
	split := protocol.Cut{Options: stretch.Options{Start: start}, Length: length, Count: 1}.Splits(recording)[0]
	if split.Status != results.OK {
		return models.Observation{}, false
	}
	return split.Observe(stochastic.New(), 1), true
}

func seriesOf(tb testing.TB, entry data.Entry) hrv.Series {
	tb.Helper()
	recording, err := entry.Read(tb.Context(), data.Options{})
	must(tb, err)
	return recording.Series
}

// firstSplits returns each recording's first split, where it is usable.
func firstSplits(tb testing.TB, entries []data.Entry, length float64) (observations []models.Observation) {
	tb.Helper()
	for _, entry := range entries {
		if obs, ok := usableSplit(seriesOf(tb, entry), 0, length); ok {
			observations = append(observations, obs)
		}
	}
	return observations
}

// fitStochastic returns the fit, and its parameters and combinations by name.
func fitStochastic(tb testing.TB, obs models.Observation) (fit.Result, map[string]fitted.Parameter) {
	tb.Helper()
	r, err := fit.Fit(tb.Context(), stochastic.New(), obs, fit.Options{})
	if err != nil || r.Status != results.OK {
		tb.Fatalf("the fit gave %v, %s: %s", err, r.Status, r.Reason)
	}
	byName := map[string]fitted.Parameter{}
	for _, p := range slices.Concat(r.Parameters, r.Combinations) {
		byName[p.Name] = p
	}
	return r, byName
}

// pairs holds two readings of each person.
type pairs [2][]float64

func (p pairs) with(first, second float64) pairs {
	return pairs{append(p[0], first), append(p[1], second)}
}

// beside returns how p repeats, as the table repeatability gives it, with RMSSD as the only rival.
func (p pairs) beside(rmssd pairs) repeatability.Row {
	var fits []repeatability.Fit
	for reading := range p {
		for i, x := range p[reading] {
			fits = append(fits, repeatability.Fit{
				Subject: fmt.Sprint(i), Value: x, Measures: hrv.Measures{Values: map[string]float64{hrv.RMSSD: rmssd[reading][i]}},
			})
		}
	}
	rival, _ := hrv.ColumnOf(hrv.RMSSD)
	return repeatability.Assess("", "", fits, repeatability.Plain{Rivals: []hrv.Column{rival}})[0]
}

func (p pairs) icc() float64 { return p.beside(p).ICC.Value }

func rmssdOf(beats hrv.Series) float64 {
	rmssd, _ := hrv.Measure(beats, hrv.Options{Only: []string{hrv.RMSSD}}).Get(hrv.RMSSD)
	return rmssd
}

// quietWindows returns, in order of time, the eight slowest of the clean stretches
// that start on the half hour. It returns none if there are not twice as many to choose from.
func quietWindows(recording hrv.Series) (quiet []models.Observation) {
	const wanted = 8
	for start := 0.0; start < recording.End[recording.Len()-1]; start += 1800 {
		if obs, ok := usableSplit(recording, start, 300); ok && 50*obs.Beats.Invalid() < obs.Beats.Len() {
			quiet = append(quiet, obs)
		}
	}
	if len(quiet) < 2*wanted {
		return nil
	}
	slices.SortStableFunc(quiet, func(a, b models.Observation) int { return cmp.Compare(b.Inputs.T0, a.Inputs.T0) })
	slices.SortFunc(quiet[:wanted], func(a, b models.Observation) int { return cmp.Compare(a.Beats.End[0], b.Beats.End[0]) })
	return quiet[:wanted]
}

func TestStochasticParametersAreWorthReporting(t *testing.T) {
	shareddata.Slow(t)
	shareddata.Publish(t, "parameters", "# The stochastic model's parameters\n\n"+
		"This page asks two questions of the [stochastic model](../models/stochastic.md), each on a [public cohort](../glossary.md#the-public-cohorts).\n"+
		"Do its parameters repeat within a day, in the Holter recordings of nsr2db? And does its baroreflex gain respond to the pressure\n"+
		"as a gain should, in the recordings of cves?\n\n"+repeatabilityAtRest(t)+"\n"+gainsWithPressure(t))
}

func repeatabilityAtRest(t *testing.T) string {
	t.Helper()
	names := []string{"RMSSD", "rsa12", "rsa", "fR", "wR", "slow", "sP", "burst"}
	alternate, halves, identifiable := map[string]pairs{}, map[string]pairs{}, map[string]float64{}
	for _, entry := range some(publicCohort(t, "nsr2db-rr/full").Entries, 14) {
		logs := map[string][]float64{}
		for _, obs := range quietWindows(seriesOf(t, entry)) {
			_, fits := fitStochastic(t, obs)
			fits["RMSSD"] = fitted.Parameter{Value: rmssdOf(obs.Beats), Identifiable: true}
			for _, name := range names {
				logs[name] = append(logs[name], math.Log(fits[name].Value))
				if fits[name].Identifiable {
					identifiable[name]++
				}
			}
		}
		for name, x := range logs {
			alternate[name] = alternate[name].with(math.Exp((x[0]+x[2]+x[4]+x[6])/4), math.Exp((x[1]+x[3]+x[5]+x[7])/4))
			halves[name] = halves[name].with(math.Exp(stat.Mean(x[:4], nil)), math.Exp(stat.Mean(x[4:], nil)))
		}
	}
	rmssd := alternate["RMSSD"]
	page := fmt.Sprintf(`## Repeatability within a day

The data are %d of nsr2db's day-long recordings. In each, we take the five-minute windows that start every half hour and have under
2%% of their intervals [flagged](../glossary.md#recordings). A recording needs sixteen such windows, and the eight with the slowest
heart rate are fitted separately. These are divided into two sets of four, and a set's value is the mean of its four logarithms.
The tail of the [prior](../glossary.md#models-and-fits) on `+"`fR`"+` was chosen with these data in view.

The intraclass correlation (ICC) between the two sets says how well a value repeats in the same person, and is 1 at best.

- **Alternate windows** is the ICC when the windows, in order of time, go to the two sets by turns.
- **Earlier and later four** is the ICC between the first four windows and the last four.
- **Correlation with RMSSD** shows how far the parameter merely follows that [plain measure](../glossary.md#measures).
- **Alternate windows, RMSSD regressed out** is the ICC of the part of the parameter that RMSSD does not explain.
- **Identifiable** is the percentage of the fits in which the recording [confines the parameter to a narrow range](../uncertainty.md#identifiable).

`+"`rsa`"+` is the swing of the intervals with breathing, and `+"`rsa12`"+` is the swing that the fitted model gives at 12 breaths a minute.
`+"`fR`"+` is the breathing rate, estimated from the beats. Only those three are [worth quoting](../models/stochastic.md#what-to-report).
`+"`wR`"+` sets how irregular the breathing is, `+"`slow`"+` is the size of a slow drive on the sinus node, and `+"`sP`"+` is the size of the noise in
the pulse. `+"`burst`"+` sets how much all variability waxes and wanes.

| Parameter | Alternate windows | Earlier and later four | Correlation with RMSSD | Alternate windows, RMSSD regressed out | Identifiable, %% |
| --- | --: | --: | --: | --: | --: |
| RMSSD, with no model | %.2f | %.2f | | | |
`, len(rmssd[0]), rmssd.icc(), halves["RMSSD"].icc())
	for _, name := range names[1:] {
		p := alternate[name]
		page += fmt.Sprintf("| `%s` | %.2f | %.2f | %.2f | %.2f | %.0f |\n", name, p.icc(), halves[name].icc(),
			p.beside(rmssd).Correlation, p.beside(rmssd).BeyondRival.Value, 100*identifiable[name]/float64(8*len(p[0])))
		if (name == "rsa12" || name == "rsa") && !(p.icc() >= 0.75-0.1*math.Sqrt(max(50/float64(len(p[0]))-1, 0))) { // a subset gets slack
			t.Errorf("%s repeats with an intraclass correlation of %.2f in %d people", name, p.icc(), len(p[0]))
		}
	}
	return page
}

// withPressure returns obs with each systolic pressure replaced.
func withPressure(obs models.Observation, at func(i int) float64) models.Observation {
	systolic := make([]float64, obs.Beats.Len())
	for i := range systolic {
		systolic[i] = at(i)
	}
	obs.Beats.Systolic = systolic
	return obs
}

func gainsWithPressure(t *testing.T) string {
	t.Helper()
	var alpha, rmssd []float64
	values, halved, shifted, identifiable := map[string][]float64{}, map[string][]float64{}, map[string][]float64{}, map[string]float64{}
	for _, obs := range firstSplits(t, some(publicCohort(t, "cves/sit-stand").Entries, 12), 280) {
		index, ok := hrv.Measure(obs.Beats, hrv.Options{Only: []string{hrv.BRSAlpha}}).Get(hrv.BRSAlpha)
		_, whole := fitStochastic(t, obs)
		if !ok || whole["brs"].Value == 0 {
			continue
		}
		s := obs.Beats.Systolic
		centre := stats.Median(s)
		_, half := fitStochastic(t, withPressure(obs, func(i int) float64 { return (centre + s[i]) / 2 }))
		_, shift := fitStochastic(t, withPressure(obs, func(i int) float64 { return s[(i+len(s)/2)%len(s)] }))
		alpha, rmssd = append(alpha, index), append(rmssd, rmssdOf(obs.Beats))
		for _, name := range []string{"brs", "a0"} {
			x := whole[name].Value
			values[name], halved[name], shifted[name] = append(values[name], x), append(halved[name], half[name].Value/x), append(shifted[name], shift[name].Value/x)
			if whole[name].Identifiable {
				identifiable[name]++
			}
		}
	}
	rho := func(x []float64) string {
		r := stats.Spearman(x, alpha).R
		return fmt.Sprintf("%.2f (%.2f to %.2f)", r.Value, r.Low, r.High)
	}
	spread := func(x []float64) string {
		x = stats.Sorted(x)
		return fmt.Sprintf("%.2f (%.2f to %.2f)", stats.Quantile(x, 0.5), stats.Quantile(x, 0.25), stats.Quantile(x, 0.75))
	}
	page := fmt.Sprintf(`## The baroreflex gain

The data are %d sit-stand series of cves, which have intervals and systolic pressures. Their median
[alpha index](../glossary.md#measures), a measure of baroreflex sensitivity that needs no model, is %.1f ms/mmHg. The priors that the
model uses with pressure were chosen on these series.

`+"`brs`"+` is the gain of both arms of the reflex together at 0.1 Hz, and `+"`a0`"+` is the gain of the vagal arm. Each series is fitted as it
was recorded, and then twice more with the same intervals and an altered pressure.

- **Median** is the median gain in the unaltered series, in ms/mmHg.
- **Halved** is the factor by which the gain changes when the pressure's swings are halved. A gain that is truly measured should double.
- **Shifted** is the factor when the pressure is shifted in time by half the stretch, so that it no longer belongs to the intervals.
  A gain that is truly measured should fall. Both factors are medians, with their quartiles in brackets.
- **Spearman with the alpha index** is the rank correlation with that index, over the series.
- **Identifiable** is the percentage of the unaltered series that confine the gain to a narrow range.

These figures do not make `+"`brs`"+` a measured gain, for reasons that the [model's limits](../models/stochastic.md#limits) give.
Quote the alpha index instead.

| Estimate | Median | Halved | Shifted | Spearman with the alpha index (95%% interval) | Identifiable, %% |
| --- | --: | --: | --: | --: | --: |
`, len(alpha), stats.Median(alpha))
	for _, name := range []string{"brs", "a0"} {
		page += fmt.Sprintf("| `%s` | %.1f | %s | %s | %s | %.0f |\n", name, stats.Median(values[name]),
			spread(halved[name]), spread(shifted[name]), rho(values[name]), 100*identifiable[name]/float64(len(alpha)))
	}
	half, shift := stats.Median(halved["brs"]), stats.Median(shifted["brs"])
	slack := 0.1 * math.Sqrt(max(50/float64(len(alpha))-1, 0)) // for a subset
	if !(math.Abs(half-2) < 0.3+slack && shift < 0.7+slack) {
		t.Errorf("halving the pressure multiplies brs by %.2f, and shifting it by %.2f", half, shift)
	}
	return page + fmt.Sprintf("| RMSSD, with no model | | | | %s | |\n", rho(rmssd))
}

func TestStochasticFindsTheMetronomesRate(t *testing.T) {
	const paceHz = 0.244 // of the recordings' spectral peak; the metronome is stated as 0.25
	observations, found := firstSplits(t, publicCohort(t, "meditation/metronome.csv").Entries, 300), 0
	for _, obs := range observations {
		if _, values := fitStochastic(t, obs); math.Abs(values["fR"].Value-paceHz) < 0.015 {
			found++
		}
	}
	t.Logf("the rate is within 0.015 Hz of the pace in %d of %d", found, len(observations))
	if found < 12 {
		t.Errorf("only %d of %d people are found to breathe at the pace", found, len(observations))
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
