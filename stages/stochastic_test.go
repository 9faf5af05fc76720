package stages

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// some returns all of a list when the results are to be published, and otherwise its first n.
func some[T any](list []T, n int) []T {
	if os.Getenv("HRV_PUBLISH") != "" {
		return list
	}
	return list[:min(n, len(list))]
}

var stochasticFitted = results.Source{Model: "stochastic", Arm: results.Fitted}

func publicCohort(tb testing.TB, name string) data.Cohort {
	tb.Helper()
	cohort, err := data.Discover(tb.Context(), []string{shareddata.Path(tb, "data/"+name)}, data.Options{})
	must(tb, err)
	return cohort
}

// stochasticStudy runs that model alone, and fails if any of its fits does not run.
func stochasticStudy(t *testing.T, cohort data.Cohort, start float64) Summary {
	t.Helper()
	s := Study{Cohort: cohort, Models: []models.Resting{stochastic.New()}, Settings: DefaultSettings(), Out: t.TempDir()}
	s.Settings.Start = start
	summary := mustRun(t, s)
	everyStochasticFitRuns(t, summary)
	return summary
}

func everyStochasticFitRuns(t *testing.T, s Summary) {
	t.Helper()
	for _, row := range s.Results.Measures {
		if row.Model == stochasticFitted.Model && row.Arm == results.Fitted && row.Status != results.OK {
			t.Errorf("%s, split %d: %s: %s", row.Subject, row.Split, row.Status, row.Reason)
		}
	}
}

// stochasticScore gathers the errors of one or more studies.
type stochasticScore struct {
	fit                            map[string][]float64 // per cent for the six, absolute otherwise
	forecast, persistence, covered map[string][]float64
	undrifted, modelFree           []float64 // of SDNN
}

func scoreStochastic(studies ...Summary) stochasticScore {
	s := stochasticScore{fit: map[string][]float64{}, forecast: map[string][]float64{}, persistence: map[string][]float64{}, covered: map[string][]float64{}}
	for _, study := range studies {
		for _, name := range slices.Concat(results.Six.Measures(), results.Unseen.Measures()) {
			sample := study.Validation.Sample(stochasticFitted, name)
			errors := sample.Percents()
			if slices.Contains(results.Unseen.Measures(), name) {
				errors = sample.Differences()
			}
			for _, e := range errors {
				s.fit[name] = append(s.fit[name], math.Abs(e))
			}
		}
		s.addForecasts(study.Results.Predictions)
	}
	return s
}

func (s *stochasticScore) addForecasts(rows []results.Prediction) {
	first := map[[2]string]float64{}
	for _, p := range rows {
		if p.Model == "" {
			first[[2]string{p.Subject, p.Measure}] = p.Predicted
		}
	}
	for _, p := range rows {
		if p.Model != stochasticFitted.Model || math.IsNaN(p.Recorded+p.Predicted) {
			continue
		}
		off := func(forecast float64) float64 { return 100 * math.Abs(forecast/p.Recorded-1) }
		before, inside := first[[2]string{p.Subject, p.Measure}], 0.0
		if p.Low <= p.Recorded && p.Recorded <= p.High {
			inside = 100
		}
		s.forecast[p.Measure] = append(s.forecast[p.Measure], off(p.Predicted))
		s.persistence[p.Measure] = append(s.persistence[p.Measure], off(before))
		s.covered[p.Measure] = append(s.covered[p.Measure], inside)
		if p.Measure == hrv.SDNN {
			s.undrifted = append(s.undrifted, off(p.WithoutDrift))
			s.modelFree = append(s.modelFree, off(before*p.Predicted/p.WithoutDrift))
		}
	}
}

// check holds the score to the targets that apply to any cohort, and adds a row to each table.
func (s stochasticScore) check(t *testing.T, cohort string, fits, forecasts *strings.Builder) {
	t.Helper()
	fmt.Fprintf(fits, "| %s | %d |", cohort, len(s.fit[hrv.SDNN]))
	fmt.Fprintf(forecasts, "| %s | %d |", cohort, len(s.undrifted))
	limits := map[string]float64{hrv.SampEn: 0.16, hrv.DFAAlpha1: 0.08}
	for _, name := range results.Six.Measures() {
		limits[name] = 2
	}
	for _, name := range slices.Concat(results.Six.Measures(), results.Unseen.Measures()) {
		got := stats.Median(s.fit[name])
		fmt.Fprintf(fits, " %.2f |", got)
		if !(got <= limits[name]) {
			t.Errorf("the fit's median error in %s is %.3f, over %g", name, got, limits[name])
		}
	}
	for _, name := range []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD} {
		got, persistence := stats.Median(s.forecast[name]), stats.Median(s.persistence[name])
		coverage := stat.Mean(s.covered[name], nil)
		fmt.Fprintf(forecasts, " %.1f (%.1f) | %.0f |", got, persistence, coverage)
		if name != hrv.SDNN && !(got <= persistence+1) || !(coverage >= 85 && coverage <= 95) {
			t.Errorf("the forecast of %s errs by %.1f%% against persistence's %.1f%%, and covers %.0f%%", name, got, persistence, coverage)
		}
	}
	fmt.Fprintln(fits)
	fmt.Fprintf(forecasts, " %.1f | %.1f |\n", stats.Median(s.undrifted), stats.Median(s.modelFree))
}

func TestStochasticMeetsItsTargets(t *testing.T) {
	shareddata.Slow(t)
	var fits, forecasts strings.Builder
	stochasticOnNSR2DB(t).check(t, "nsr2db, ten-minute cuts, `--clean none`", &fits, &forecasts)
	for _, c := range []struct {
		title, name string
		starts      []float64
	}{
		{"nsr2db, whole records, from 3, 9 and 15 h", "nsr2db-rr/full", some([]float64{3 * 3600, 9 * 3600, 15 * 3600}, 0)},
		{"Fantasia, nine successive windows", "fantasia", some([]float64{0, 600, 1200, 1800, 2400, 3000, 3600, 4200, 4800}, 5)},
	} {
		var studies []Summary
		for _, start := range c.starts {
			studies = append(studies, stochasticStudy(t, publicCohort(t, c.name), start))
		}
		if studies != nil {
			scoreStochastic(studies...).check(t, c.title, &fits, &forecasts)
		}
	}
	scoreStochastic(stochasticStudy(t, data.Demo(), 0)).check(t, "The demo (synthetic, paced)", &fits, &forecasts)
	shareddata.Publish(t, "stochastic", `# The stochastic model at rest

How well does the [stochastic model](../models/stochastic.md) reproduce heartbeats at rest, and can it forecast the next five minutes?
The data are two [public cohorts](../glossary.md#the-public-cohorts), nsr2db and Fantasia, and the synthetic [demo](../demo.md).
The model is fitted separately to each *split*, which is a stretch of five minutes. The second and third rows pool several studies
of the same people, which start at different times in their recordings.

## The fits

Each error is a median over the splits. The errors of [the six measures](../glossary.md#measures), from mean RR to SD2, are in per
cent of the recorded value. The fit aims at those, so a small error in them is no evidence for the model. The errors of sample
entropy and DFA alpha1 are absolute differences. No fit aims at those two, though we designed the model with sample entropy in view.

| Cohort | Splits | Mean RR | SDNN | RMSSD | SDSD | SD1 | SD2 | Sample entropy | DFA alpha1 |
| --- | --: | --: | --: | --: | --: | --: | --: | --: | --: |
`+fits.String()+`
## The forecasts

The fit to a person's first split [forecasts their second](../prediction.md). Each error is a median, in per cent of the recorded value.
In brackets is the error of *persistence*, the plain forecast that the second split will be the same as the first.

- **Covered** is the percentage of the forecasts whose 90% interval holds the recorded value of the measure to its left.
- **SDNN without drift** is the error of the model alone. The usual forecast of SDNN also includes a factor for
  [drift](../prediction.md#drift), the expected change in slow variation, which is learnt from the other people.
- **SDNN by drift alone** is the error of applying that factor to the first split's recorded SDNN, with no model.

| Cohort | Forecasts | Mean RR | Covered | SDNN | Covered | RMSSD | Covered | SDNN without drift | SDNN by drift alone |
| --- | --: | --: | --: | --: | --: | --: | --: | --: | --: |
`+forecasts.String())
}

// stochasticOnNSR2DB holds the model against the thesis's on the main cohort.
func stochasticOnNSR2DB(t *testing.T) stochasticScore {
	t.Helper()
	s := Study{Cohort: publicCohort(t, "nsr2db-rr/10min"), Settings: DefaultSettings(), Out: t.TempDir()}
	s.Settings.Clean = hrv.CleanOptions{Mode: hrv.CleanNone}
	study := mustRun(t, s)
	everyStochasticFitRuns(t, study)
	score, tests := scoreStochastic(study), study.Validation.BySplit
	for _, name := range results.Six.Measures() {
		for _, by := range []results.Tests{tests, study.Validation.BySubject} {
			if !by.Agreement(stochasticFitted, name).Equivalence.Equivalent {
				t.Errorf("the fit's %s is not equivalent to the recordings'", name)
			}
		}
	}
	for _, spec := range study.Results.Models {
		for _, name := range results.Unseen.Measures() {
			theirs := tests.Agreement(results.Source{Model: spec.Name, Arm: results.Fitted}, name).AbsError
			if spec.Thesis > 0 && !(tests.Agreement(stochasticFitted, name).AbsError < theirs) {
				t.Errorf("%s is as near in %s, at %.3f", spec.Name, name, theirs)
			}
			t.Logf("%s errs by %.3f in %s", spec.Name, theirs, name)
		}
	}
	if got := stats.Median(score.forecast[hrv.SDNN]); !(got <= 25) {
		t.Errorf("the forecast of SDNN errs by %.1f%%", got)
	}
	return score
}
