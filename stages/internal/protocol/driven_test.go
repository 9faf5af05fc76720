package protocol_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

func ownBreath(t float64) float64 { return t/5 + 0.5*math.Sin(t/15) }

// breathingPerson returns 200 s of the model's beats under ownBreath.
func breathingPerson(t *testing.T, seed uint64) hrv.Series {
	t.Helper()
	clock := hrv.FromIntervals(slices.Repeat([]float64{500}, 400))
	for _, end := range clock.End {
		clock.Breath = append(clock.Breath, ownBreath(end))
	}
	m := stochastic.New()
	out, err := m.Simulate(t.Context(), models.Run{Values: m.Spec().Defaults(), Drive: models.BreathDrive(clock, 0), Duration: 200, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return out.Beats
}

func TestAFitUsesASoundChannelAndWarnsOfOthers(t *testing.T) {
	for name, c := range map[string]struct {
		phase    func(t float64) float64
		driven   bool
		warnings []string
	}{
		"sound":              {ownBreath, true, nil},
		"a stranger's":       {func(t float64) float64 { return t/3.5 + math.Cos(t/9) }, false, []string{"explains under 10%"}},
		"every other breath": {func(t float64) float64 { return ownBreath(t) / 2 }, false, []string{"every other breath", "explains under 10%"}},
		"upside down":        {func(t float64) float64 { return ownBreath(t) + 0.5 }, false, nil},
		"off for a minute": {func(t float64) float64 {
			if t > 70 && t < 130 {
				return math.NaN()
			}
			return ownBreath(t)
		}, true, []string{"seems to miss breaths: 3"}},
	} {
		beats := breathingPerson(t, 1)
		beats.Systolic, beats.Diastolic = nil, nil
		for i, end := range beats.End {
			beats.Breath[i] = c.phase(end)
		}
		split, m := protocol.Cut{Length: 200, Count: 1}.Splits(beats)[0], stochastic.New()
		p, err := protocol.NewTrial(m, split, split.Measure(hrv.Options{}), 1, nil).Run(t.Context(), func(ctx context.Context, obs models.Observation) (fitted.Result, error) {
			return fit.Fit(ctx, m, obs, fit.Options{})
		})
		if err != nil || !p.Fit.Adequate {
			t.Fatalf("%s: %v; %s", name, err, p.Fit.Why)
		}
		saysSo := strings.Contains(strings.Join(p.Fit.Notes, " "), "made without it")
		if (p.Driven != nil) != c.driven || saysSo == c.driven || c.driven && !(p.Driven.Explained > 0.3 && p.Driven.Beats.Len() == split.Beats.Len()) {
			t.Errorf("%s: the prediction is %v, with the notes %q", name, p.Driven, p.Fit.Notes)
		}
		rate := p.Fit.Parameters[slices.IndexFunc(p.Fit.Parameters, func(p fitted.Parameter) bool { return p.Name == "fR" })]
		if hz := split.Breath.Hz; !(rate.Low <= hz && hz <= rate.High) {
			t.Errorf("%s: the channel's rate of %.3f Hz is outside %.3f to %.3f", name, hz, rate.Low, rate.High)
		}
		got := slices.DeleteFunc(p.Warnings, func(w string) bool { return !strings.Contains(w, "breathing channel") })
		if !slices.EqualFunc(got, c.warnings, strings.Contains) {
			t.Errorf("%s: the warnings are %q", name, got)
		}
	}
}

func TestTheAlphaIndexsIntervalCoversItsUsualValue(t *testing.T) {
	var runs []fitted.Measured
	var values []float64
	for seed := range uint64(100) {
		alpha := protocol.AlphaIndex(breathingPerson(t, seed), hrv.Options{})
		runs, values = append(runs, *alpha), append(values, alpha.Value)
	}
	usual := fitted.Number(stats.Median(values))
	covered := len(slices.DeleteFunc(runs, func(m fitted.Measured) bool { return !(m.Low <= usual && usual <= m.High) }))
	if covered < 82 || covered > 97 {
		t.Errorf("%d of 100 intervals cover %.2f ms/mmHg", covered, usual)
	}
	if short := protocol.AlphaIndex(breathingPerson(t, 1).Window(0, 105), hrv.Options{}); short == nil || !math.IsNaN(float64(short.Low)) {
		t.Errorf("105 s give %v", short)
	}
}
