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

Median errors of the fitted arm, with a failed fit as 1. The fit aims at the breath and the six measures. The model was shaped with the
guided cohort in view. "Main rhythm" counts the fits whose highest peak is not away from the breathing rate where the recording's is at it.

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
				if errors[i] = math.Abs(of(s)); s.fitted.Status != results.OK {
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
	page := fmt.Sprintf(`Two splits of 95 s from %d guided recordings. The first's fit forecasts the second's breath with a median error of %.2f, the first's own
breath with %.2f, and its sine with %.2f. Below are intraclass correlations of the two fits' logarithms; RMSSD's is %.2f.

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
