package stages

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

func TestPosteriorsHoldTheTruth(t *testing.T) {
	shareddata.Slow(t)
	shareddata.Publish(t, "posteriors", "# Posteriors of the stochastic model\n\n"+
		"Can the 90% intervals of the [stochastic model](../models/stochastic.md)'s parameters be trusted? They come from the\n"+
		"[posterior](../uncertainty.md#posteriors), which says what values remain plausible once the recording is seen. This page tests them on\n"+
		"simulated recordings, whose true values are known, and on [public cohorts](../glossary.md#the-public-cohorts).\n\n"+coverageOfPriorTruths(t)+convergenceOnRealRecordings(t)+
		"\n"+
		"The last table first compares the interval of `fR`, the breathing rate that is estimated from the beats, with the rate of the breaths\n"+
		"that are marked in bidmc. The allowance by which that interval is [widened](../uncertainty.md#posteriors) was set on these same\n"+
		"recordings. The other rows show how much a fit changes when only the seed of its random numbers does.\n\n"+
		"| Check on real recordings | Result |\n| --- | --: |\n"+coverageOfMarkedRates(t)+effectOfTheSeed(t)+offeredAcrossSeeds(t))
}

func coverageOfPriorTruths(t *testing.T) string {
	t.Helper()
	trials := len(some(make([]bool, 200), 30))
	page := fmt.Sprintf("## Simulated recordings\n\n"+
		"Each row comes from `pipeline recover stochastic --from-prior --trials %d`. A trial draws true values from the model's priors,\n"+
		"simulates a recording with them, and fits it. The recordings come from the model itself, so this tests the fitting, and not the model.\n"+
		"*Coverage* is the percentage of the intervals that hold the true value, and should be about 90.\n\n"+
		"- **Flags** are added to the command. They simulate a recorded pressure, a recorded breath, or breathing paced at 6 a minute.\n"+
		"- **Recorded** counts the trials that gave a recording. A trial gives none if its simulation leaves the physiological range.\n"+
		"- **Mostly identifiable** is the coverage of the parameters that most of the fits call [identifiable](../uncertainty.md#identifiable).\n"+
		"- **By each fit's flags** is the coverage of the values that their own fit calls identifiable.\n"+
		"- **Least covered** and **Most covered** name the parameters with the lowest and the highest coverage, and give that coverage.\n"+
		"- **Converged** is the percentage of the fits in which [the sampler](../sampler.md), which draws from the posterior, converged for every parameter.\n\n"+
		"| Flags | Recorded | Mostly identifiable | By each fit's flags | Least covered | Most covered | Converged, %% |\n| --- | --: | --: | --: | --: | --: | --: |\n", trials)
	for _, c := range []struct {
		flags string
		fit.RecoverOptions
	}{
		{"none", fit.RecoverOptions{}},
		{"`--pressure`", fit.RecoverOptions{Recorder: fit.Recorder{Pressure: true}}},
		{"`--breath-channel`", fit.RecoverOptions{Recorder: fit.Recorder{Breath: true}}},
		{"`--breathing 2`", fit.RecoverOptions{Conditions: fit.Conditions{Breathing: models.Breathing{Inhale: 4, Exhale: 6}}}},
	} {
		c.Seed, c.Trials, c.FromPrior, c.Tick, c.Workers = 1, trials, true, 1.0/128, 2
		r, err := fit.Recover(t.Context(), stochastic.New(), c.RecoverOptions)
		must(t, err)
		groups, converged := r.ByParameter(), 0
		slices.SortStableFunc(groups, func(a, b fitted.Recoveries) int { return int(10 * (a.CoveragePct() - b.CoveragePct())) })
		for _, trial := range r.Trials {
			if trial.Fit.Posterior.Converged {
				converged++
			}
		}
		least, most, mostly, flagged := groups[0], groups[len(groups)-1], r.Identifiable().CoveragePct(), r.Flagged().CoveragePct()
		page += fmt.Sprintf("| %s | %d | %.1f | %.1f | `%s` %.1f | `%s` %.1f | %d |\n", c.flags, len(least), mostly, flagged,
			least[0].Name, least.CoveragePct(), most[0].Name, most.CoveragePct(), 100*converged/len(least))
		slack := 5 * math.Sqrt(200/float64(trials)-1) // for a subset
		if !(math.Abs(mostly-90) <= 5+slack/2 && math.Abs(flagged-90) <= 5+slack/2 && least.CoveragePct() >= 80-slack) {
			t.Errorf("%s: coverage is %.1f%%, %.1f%% by the flags, and %.1f%% for %s", c.flags, mostly, flagged, least.CoveragePct(), least[0].Name)
		}
		mostConverge(t, c.flags, converged, len(least))
	}
	return page
}

// mostConverge fails unless nine in ten of the fits have converged.
func mostConverge(t *testing.T, name string, converged, fits int) {
	t.Helper()
	if fits == 0 || 10*converged < 9*fits {
		t.Errorf("%s: only %d of %d fits converged", name, converged, fits)
	}
}

func convergenceOnRealRecordings(t *testing.T) string {
	t.Helper()
	page := "\n## Real recordings\n\n" +
		"The next table shows how often the sampler converges in the default fit of each recording's first stretch. A *point* is one set of\n" +
		"parameter values that the sampler scores, so the last two columns say how much work a fit takes. The sampler was tuned on every\n" +
		"other person of nsr2db, the guided cohort and cves's sit-stand series, and not on the rest.\n\n" +
		"| Recordings | Converged | Median points | Most points |\n| --- | --: | --: | --: |\n"
	for _, c := range []struct {
		title, path string
		length      float64
	}{
		{"nsr2db, free breathing", "nsr2db-rr/10min", 300},
		{"Guided, 4 a minute", "paced-breathing/paced.csv", 190},
		{"Metronome, 15 a minute", "meditation/metronome.csv", 300},
		{"marsh, with a breathing channel", "marsh", 300},
		{"cves, sit-stand, with pressure", "cves/sit-stand", 280},
		{"cves, head-up tilt, with pressure", "cves/head-up-tilt", 280},
	} {
		var points []float64
		converged := 0
		for _, entry := range publicCohort(t, c.path).Entries {
			cut := protocol.Cut{Options: stretch.Options{Breathing: entry.Breathing}, Length: c.length, Count: 1}
			split := cut.Splits(seriesOf(t, entry))[0]
			if split.Status != protocol.OK {
				continue
			}
			r, _ := fitStochastic(t, split.Observe(stochastic.New(), 1))
			points = append(points, float64(r.Posterior.Evaluations))
			if r.Posterior.Converged {
				converged++
			}
			if len(points) == 10 && os.Getenv("HRV_PUBLISH") == "" {
				break
			}
		}
		mostConverge(t, c.title, converged, len(points))
		page += fmt.Sprintf("| %s | %d of %d | %.0f | %.0f |\n", c.title, converged, len(points), stats.Median(points), slices.Max(points))
	}
	return page
}

func coverageOfMarkedRates(t *testing.T) string {
	t.Helper()
	file, err := os.Open(shareddata.Path(t, "data/bidmc/expected.csv"))
	must(t, err)
	defer func() { must(t, file.Close()) }()
	rows, err := csv.NewReader(file).ReadAll()
	must(t, err)
	var all fitted.Recoveries
	for _, row := range rows[1:] {
		marked, _ := strconv.ParseFloat(row[slices.Index(rows[0], "breath_hz")], 64)
		recording, err := data.ReadFile(t.Context(), shareddata.Path(t, "data/bidmc/beats")+"/"+row[0]+".csv", data.Options{})
		if obs, ok := usableSplit(recording.Series, 0, 300); err == nil && ok {
			_, fits := fitStochastic(t, obs)
			all = append(all, fitted.Recovered{Truth: marked, Parameter: fits["fR"]})
		}
	}
	flagged := slices.DeleteFunc(slices.Clone(all), func(r fitted.Recovered) bool { return !r.Identifiable })
	if !(all.CoveragePct() >= 70 && len(all) >= 35) {
		t.Errorf("the marked rate is covered in %.0f%% of %d", all.CoveragePct(), len(all))
	}
	return fmt.Sprintf("| bidmc, first 300 s: fits whose interval of `fR` holds the rate of the breaths that the database marks. The interval's extra width was chosen on these fits | %.0f%% of %d |\n"+
		"| The same, where `fR` is identifiable | %.0f%% of %d |\n", all.CoveragePct(), len(all), flagged.CoveragePct(), len(flagged))
}

func effectOfTheSeed(t *testing.T) string {
	t.Helper()
	var fits, steadyFits, ends, steadyEnds, flags int
	for _, obs := range firstSplits(t, some(publicCohort(t, "nsr2db-rr/10min").Entries, 20), 300) {
		_, first := fitStochastic(t, obs)
		obs.Seed++
		_, second := fitStochastic(t, obs)
		steady := true
		for name, a := range first {
			b := second[name]
			quarter := (a.High - a.Low + b.High - b.Low) / 8
			steady = steady && math.Abs(a.Value-b.Value) < quarter
			ends++
			if max(math.Abs(a.Low-b.Low), math.Abs(a.High-b.High)) < quarter {
				steadyEnds++
			}
			if a.Identifiable == b.Identifiable {
				flags++
			}
		}
		fits++
		if steady {
			steadyFits++
		}
	}
	if 10*steadyFits < 9*fits {
		t.Errorf("another seed leaves only %d of %d fits in place", steadyFits, fits)
	}
	return fmt.Sprintf("| nsr2db, another seed: fits in which no value moves by a quarter of its interval | %d of %d |\n"+
		"| The same: intervals of which neither end moves so far | %d%% |\n| The same: `identifiable` flags that stay | %d%% |\n",
		steadyFits, fits, 100*steadyEnds/ends, 100*flags/ends)
}
