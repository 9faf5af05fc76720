package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
)

func TestBadRecoveriesAreErrors(t *testing.T) {
	for want, o := range map[string]RecoverOptions{
		"at least one trial": {Share: 0.1},
		"within 100%":        {Trials: 1, Share: 1},
		"within 0%":          {Trials: 1},
		"Tick:-1":            {Trials: 1, Share: 0.1, Recorder: Recorder{Tick: -1}},
		"Noise:-1":           {Trials: 1, Share: 0.1, Recorder: Recorder{Noise: -1}},
		"Correlation:-1":     {Trials: 1, Share: 0.1, Recorder: Recorder{Correlation: -1}},
		"has no prior":       {Trials: 1, FromPrior: true, Fit: Options{Free: toneFree}},
	} {
		_, err := Recover(t.Context(), tones{}, o)
		expect.Says(t, fmt.Sprint(err), want)
	}
}

func TestARecoveryDrawsAroundTheNominalValuesAndFindsThem(t *testing.T) {
	var total, done int
	progress := func(n int) func(int) {
		total = n
		return func(n int) { done += n }
	}
	o := RecoverOptions{
		Conditions: Conditions{Seed: 1, Workers: 1, Progress: progress},
		Trials:     3,
		Share:      0.2,
		Recorder:   Recorder{Tick: 0.001},
	}
	r, err := Recover(t.Context(), listedTones{}, o)
	if err != nil || total != 3 || done != 3 {
		t.Fatalf("%d of %d trials: %v", done, total, err)
	}
	var text strings.Builder
	for _, trial := range r.Trials {
		for k, nominal := range []float64{0.9, 30} {
			expect.Close(t, "the true value", trial.Truth[k], nominal, 0.2)
			expect.Close(t, "the fitted value", trial.Fit.Values[k], trial.Truth[k], 0.03)
		}
		expect.Close(t, "T0's start, which the recording gives", trial.Fit.Parameters[0].Nominal, trial.Truth[0], 0.005)
		text.WriteString(describe(trial.Fit))
	}
	reporttest.Recorded(t, "testdata/recovery.txt", text.String())
}

func TestTrueValuesFromAPriorAvoidWhatTheCostRulesOut(t *testing.T) {
	a := assessed(t, 0)
	e := experiment{truth: a.space, prior: newPrior(a.space, nil, a.x)}
	e.FromPrior = true
	e.objective.Evaluate = eachScored(func(v models.Values) models.Score {
		if v[0] < 8 {
			return models.Score{Cost: math.Inf(1)}
		}
		return models.Score{}
	})
	for seed := range uint64(10) {
		expect.Near(t, "a", e.draw(t.Context(), seed)[0], 9, 1)
	}
}

func TestARecordersNoiseHasItsSizeAndMemory(t *testing.T) {
	const n = 20000
	clean := models.Signals{Columns: []models.Signal{{Values: slices.Repeat([]float64{100}, n)}}}
	noisy := Recorder{Noise: 0.05, Correlation: 0.6}.withNoise(clean, rng.New(1)).Columns[0].Values
	mean, sd := stat.MeanStdDev(noisy, nil)
	expect.Near(t, "the mean", mean, 100, 0.3)
	expect.Near(t, "the SD", sd, 5, 0.15)
	expect.Near(t, "the correlation", stat.Correlation(noisy[1:], noisy[:n-1], nil), 0.6, 0.02)
	expect.Near(t, "the least factor", slices.Min(Recorder{Noise: 2}.factors(100, rng.New(1))), 0.1, 0)
}

func TestChangingBreathsKeepTheirMeanRate(t *testing.T) {
	breath := changingBreath(0.25, 40000, rng.New(1))
	n := len(breath.T) - 1
	mean, sd := stat.MeanStdDev(floats.SubTo(make([]float64, n), breath.T[1:], breath.T[:n]), nil)
	expect.Near(t, "the mean length", mean, 4, 0.03)
	expect.Near(t, "its SD", sd, 0.8, 0.03)
	expect.Near(t, "the last phase", breath.Column(models.BreathPhase)[n], float64(n), 0)

	spec := models.Spec{Params: []models.Param{{Unit: "Hz"}, {Unit: "s", Derived: true}, {Unit: "Hz", Derived: true}}}
	expect.Near(t, "the model's own rate", breathingRate(spec, models.Values{1, 2, 0.3}), 0.3, 0)
	expect.Near(t, "the usual rate", breathingRate(models.Spec{}, nil), 0.25, 0)
}

func TestRetimedBeatsTakeTheirSharesOfTheCycle(t *testing.T) {
	got := retime(hrv.FromIntervals([]float64{800, 800, 800}), []float64{0.5, 1.25, 1, 1})
	expect.Says(t, reporttest.Value(got), "End: [0.4 1.4 2.2]", "RR: [400 1000 800]")
}

func TestATiltIsViewedByItsRiseAndItsRate(t *testing.T) {
	run := models.Output{Beats: hrv.FromIntervals([]float64{1000, 1000, 750, 500, 500})}
	expect.Says(t, reporttest.Value(signalView(run).read(run)), "[60 60 80 120 120]")
	v := featureView(run, models.TiltResponse)
	expect.Says(t, fmt.Sprint(v.names)+reporttest.Value(v.read(run)), "[rise_hr_bpm sd_hr_bpm][60 30.33]")
	expect.Near(t, "the rise between fifths", rise([]float64{1, 3, 0, 0, 0, 0, 0, 0, 10, 20}), 13, 0)
}
