package stages

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

const guidedCohort = "paced-breathing/paced.csv"

// pacedSplit is a split's recorded and fitted rows, and its fitted values.
type pacedSplit struct {
	recorded, fitted results.Measures
	values           map[string]float64
}

// pacedStudy returns each subject's usable splits, in order.
func pacedStudy(t *testing.T, cohort string, length float64, splits int) (people [][]pacedSplit) {
	t.Helper()
	s := Study{Cohort: publicCohort(t, cohort), Models: []models.Resting{stochastic.New()}, Settings: DefaultSettings(), Out: t.TempDir()}
	s.Settings.SplitLength, s.Settings.Splits = length, splits
	study := mustRun(t, s).Results
	for _, entry := range s.Cohort.Entries {
		person := make([]pacedSplit, splits)
		for _, row := range study.Measures {
			switch {
			case row.Subject != entry.Subject:
			case row.Arm == results.Recorded:
				person[row.Split-1].recorded, person[row.Split-1].values = row, map[string]float64{}
			case row.Arm == results.Fitted:
				person[row.Split-1].fitted = row
			}
		}
		for _, p := range study.Parameters {
			if p.Subject == entry.Subject {
				person[p.Split-1].values[p.Parameter] = p.Value
			}
		}
		people = append(people, slices.DeleteFunc(person, func(s pacedSplit) bool { return s.recorded.Status != results.OK }))
	}
	return people
}

func TestStochasticFollowsTheBreath(t *testing.T) {
	shareddata.Slow(t)
	page := `# The stochastic model under paced breathing

How well does the [stochastic model](../models/stochastic.md) reproduce the heartbeats of people who breathe at a regular pace,
and can it forecast their next stretch? The data are three [public cohorts](../glossary.md#the-public-cohorts): people who followed
a guide, people who meditated without one, and people who breathed to a metronome.

## The fits

The model is fitted separately to each *split*, which is a stretch of the length that the first column gives. The fit aims at the
*mean breath*, the wave that the intervals repeat with every breath, and at [the six measures](../glossary.md#measures). So small
errors in those show what the model can reach, and do not test it. We designed the model with the guided cohort in view.

Each error is a median over the splits. A failed fit counts as an error of 1, which is 100% for the six measures.

- **Breath error** is the distance of the model's mean breath from the recorded one. It is 0 if they are equal, and 1 for a flat line.
- **Of a sine** is the breath error of a plain sine wave, the first harmonic of the recorded mean breath.
- **Worst of the six** is the largest of the six measures' median errors, in per cent of the recorded value.
- **Sample entropy** is the absolute error in that measure of irregularity. No fit aims at it, but we designed the model with it in view.
- **Main rhythm** counts the fits that neither failed nor have the wrong rhythm. A fit has the wrong rhythm if the highest peak of
  the recording's spectrum is at the breathing rate, and the model's is not.
- **Failed** counts the fits that failed.

| Recordings | Splits | Breath error | Of a sine | Worst of the six, % | Sample entropy | Main rhythm | Failed |
| --- | --: | --: | --: | --: | --: | --: | --: |
`
	for _, c := range []struct {
		title, cohort string
		length        float64
		splits        int
		mostError     float64
	}{
		{"Guided, 4 a minute, 190 s", guidedCohort, 190, 1, 0.17},
		{"Meditation, unguided, 300 s", "meditation/slow.csv", 300, 2, 0.3},
		{"Metronome, 15 a minute, 300 s", "meditation/metronome.csv", 300, 2, 0.22},
	} {
		splits := slices.Concat(pacedStudy(t, c.cohort, c.length, c.splits)...)
		median := func(of func(pacedSplit) float64) float64 {
			errors := make([]float64, len(splits))
			for i, s := range splits {
				errors[i] = math.Abs(of(s))
				if s.fitted.Status != results.OK {
					errors[i] = 1
				}
			}
			return stats.Median(errors)
		}
		six, failed, wrong := 0.0, 0, 0
		for _, name := range results.Six.Measures() {
			six = max(six, 100*median(func(s pacedSplit) float64 { return s.fitted.Value(name)/s.recorded.Value(name) - 1 }))
		}
		for _, s := range splits {
			if s.fitted.Status != results.OK {
				failed++
			} else if s.fitted.WrongRhythmHz > 0 {
				wrong++
			}
		}
		breath := median(func(s pacedSplit) float64 { return s.fitted.Value(hrv.BreathError) })
		sine := median(func(s pacedSplit) float64 { return s.recorded.Breath.Sine().ErrorFrom(s.recorded.Breath) })
		entropy := median(func(s pacedSplit) float64 { return s.fitted.Value(hrv.SampEn) - s.recorded.Value(hrv.SampEn) })
		page += fmt.Sprintf("| %s | %d | %.2f | %.2f | %.1f | %.2f | %d | %d |\n", c.title, len(splits), breath, sine, six, entropy, len(splits)-wrong-failed, failed)
		if !(breath <= c.mostError && six <= 2 && entropy <= 0.15) || c.cohort == guidedCohort && 10*(wrong+failed) > len(splits) {
			t.Errorf("%s: the breath errs by %.2f, the six by %.1f%% and entropy by %.2f; %d have the wrong rhythm", c.title, breath, six, entropy, wrong)
		}
	}
	shareddata.Publish(t, "stochastic-paced", page+"\n"+secondBreath(t))
}

// secondBreath judges the fit to each guided recording's first half by its second.
func secondBreath(t *testing.T) string {
	t.Helper()
	names := []string{"rsa", "rsa12", "gate", "inhale", "overtones", "loose", "a0", "ka", "delay"}
	var model, sine, own []float64
	var rmssd pairs
	values := map[string]pairs{}
	for _, p := range pacedStudy(t, guidedCohort, 95, 2) {
		if len(p) < 2 {
			continue
		}
		first, second := p[0].recorded.Breath, p[1].recorded.Breath
		model, sine, own = append(model, p[0].fitted.Breath.ErrorFrom(second)), append(sine, first.Sine().ErrorFrom(second)), append(own, first.ErrorFrom(second))
		if p[0].fitted.Status == results.OK && p[1].fitted.Status == results.OK {
			rmssd = rmssd.with(p[0].recorded.Value(hrv.RMSSD), p[1].recorded.Value(hrv.RMSSD))
			for _, name := range names {
				values[name] = values[name].with(p[0].values[name], p[1].values[name])
			}
		}
	}
	if !(stats.Median(model) <= 0.30 && values["rsa"].icc() >= 0.85) {
		t.Errorf("the second breath is forecast to %.2f, and rsa repeats at %.2f", stats.Median(model), values["rsa"].icc())
	}
	page := fmt.Sprintf(`## Forecasting the next stretch

Here each of %d guided recordings is cut into two splits of 95 s. The task is to forecast the mean breath of the second split,
and the score is the breath error. The model that was fitted to the first split does this with a median error of %.2f. Without a
model, one can forecast it from the first split's own breath with %.2f as the median error, or from its sine with %.2f.

## How the parameters repeat

The table compares the fits to those two splits. The intraclass correlation (ICC) says how well a value repeats in the same person,
and is 1 at best. For comparison, the ICC of RMSSD, which needs no model, is %.2f.

- **Median** is the median of the parameter over all the fits. The other columns use its logarithm.
- **Repeats** is the ICC between the two fits.
- **Correlation with RMSSD** shows how far the parameter merely follows that plain measure.
- **Repeats, RMSSD regressed out** is the ICC of the part of the parameter that RMSSD does not explain.

`+"`rsa`"+` is the swing of the intervals with breathing, as a root mean square in ms. `+"`rsa12`"+` is the swing that the fitted model gives
at 12 breaths a minute. The other rows are parameters of the [model's equations](../models/stochastic.md#equations), and are
[not to be quoted](../models/stochastic.md#what-to-report).

| Parameter | Median | Repeats | Correlation with RMSSD | Repeats, RMSSD regressed out |
| --- | --: | --: | --: | --: |
`, len(model), stats.Median(model), stats.Median(own), stats.Median(sine), rmssd.icc())
	for _, name := range names {
		p := values[name]
		both := slices.Concat(p[:]...)
		page += fmt.Sprintf("| `%s` | %.2g | %.2f | %.2f | %.2f |\n", name, stats.Median(both), p.icc(), p.beside(rmssd).Correlation, p.beside(rmssd).BeyondRival.Value)
	}
	return page
}
