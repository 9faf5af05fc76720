package fit

import (
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

func builtIn(t *testing.T, name string) models.Model {
	t.Helper()
	m, err := catalog.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// medianErrors returns those of the derived and the fitted arm, in per cent by measure.
// A fit whose run fails counts as the worst.
func medianErrors(t *testing.T, m models.Resting, splits []protocol.Split, o Options) (medians [2]map[string]float64) {
	six := hrv.Options{Only: hrv.Names(hrv.ThesisColumns())}
	errs := [2]map[string][]float64{{}, {}}
	for _, s := range splits {
		obs := s.Observe(m, 1)
		arms, err := protocol.Simulation{Model: m, Obs: obs, Measure: six}.Arms(t.Context(),
			protocol.Request{Values: obs.Start, OffClock: true}, protocol.Request{Values: mustFit(t, m, obs, o).Values})
		if err != nil {
			t.Fatal(err)
		}
		for name, want := range hrv.Measure(s.Beats, six).Values {
			for i, arm := range arms {
				if got, ok := arm.Measures.Get(name); ok {
					errs[i][name] = append(errs[i][name], 100*math.Abs(got/want-1))
				} else if i == 1 {
					errs[i][name] = append(errs[i][name], math.MaxFloat64)
				}
			}
		}
	}
	for i := range medians {
		medians[i] = map[string]float64{}
		for _, name := range six.Only {
			medians[i][name] = stats.Median(errs[i][name])
		}
	}
	return medians
}

func TestThesisModelsFitRealRecordings(t *testing.T) {
	shareddata.Slow(t)
	splits := realSplits(t, 1)
	for _, name := range []string{"seidel-herzel", "adapted", "olufsen"} {
		m := builtIn(t, name).(models.Resting)
		free := selected(t, m)
		for _, method := range []string{Auto, "nelder-mead"} {
			errs := medianErrors(t, m, splits, Options{Method: method, Free: free})
			t.Logf("%s by %s: %v", name, method, errs)
			for measure, fitted := range errs[1] {
				limit := 3.0
				if name != "olufsen" {
					limit = errs[0][measure] / 2
				}
				if !(fitted <= limit) && (name == "olufsen" || measure == hrv.SDNN || measure == hrv.RMSSD) {
					t.Errorf("%s by %s: the median error of %s is %.1f%%, over %.1f%%", name, method, measure, fitted, limit)
				}
			}
		}
	}
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	shareddata.Slow(t)
	clock, noise := Recorder{Tick: 1.0 / 128}, Recorder{Noise: 0.01, Correlation: 0.5}
	for name, o := range map[string]RecoverOptions{
		"seidel-herzel":     {Trials: 60, Recorder: clock},
		"adapted":           {Trials: 60, Recorder: clock},
		"stochastic":        {Trials: 100, Recorder: clock},
		"cardiorespiratory": {Trials: 100, Recorder: noise},
	} {
		o.Share, o.Seed, o.Workers = 0.3, 1, 2
		r, err := Recover(t.Context(), builtIn(t, name), o)
		if err != nil {
			t.Fatal(err)
		}
		if pct := r.Identifiable().CoveragePct(); !(pct >= 80 && pct <= 97) || r.Failed() > o.Trials/10 {
			t.Errorf("%s: coverage %.1f%%, %d trials failed", name, pct, r.Failed())
		}
	}
}
