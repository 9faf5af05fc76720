package fit

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
)

func builtIn(t *testing.T, name string) models.Model {
	t.Helper()
	m, err := catalog.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	shareddata.Slow(t)
	clock, noise := Recorder{Tick: 1.0 / 128}, Recorder{Noise: 0.01, Correlation: 0.5}
	for name, o := range map[string]RecoverOptions{
		"seidel-herzel":     {Trials: 120, Recorder: clock},
		"adapted":           {Trials: 120, Recorder: clock},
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
