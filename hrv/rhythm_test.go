package hrv_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func TestRhythms(t *testing.T) {
	for seed := range uint64(10) {
		random := rng.New(seed)
		fibrillating := func(mean, cv float64) func(float64) float64 {
			return func(float64) float64 { return mean * math.Exp(cv*random.Normal()) }
		}
		early := func(period int) hrv.Series {
			rr := resting(seed, 300).RR
			for i := 3; i+1 < len(rr); i += period {
				rr[i], rr[i+1] = rr[i]-250, rr[i+1]+250
			}
			return hrv.FromIntervals(rr)
		}
		for name, c := range map[string]struct {
			series hrv.Series
			want   hrv.Rhythm
		}{
			"rest":              {resting(seed, 300), hrv.SinusRhythm},
			"deep, quick":       {beatsOf(300, func(t float64) float64 { return 1100 + sine(170, 0.27, t) + 30*random.Normal() }), hrv.SinusRhythm},
			"rare ectopy":       {early(40), hrv.SinusRhythm},
			"one in ten":        {early(10), hrv.EctopicRhythm},
			"trigeminy":         {early(3), hrv.EctopicRhythm},
			"bigeminy":          {early(2), hrv.EctopicRhythm},
			"fast fibrillation": {beatsOf(300, fibrillating(500, 0.13)), hrv.IrregularRhythm},
			"slow fibrillation": {beatsOf(300, fibrillating(1100, 0.22)), hrv.IrregularRhythm},
			"a minute of it":    {beatsOf(60, fibrillating(700, 0.22)), hrv.IrregularRhythm},
			"a paroxysm":        {hrv.FromIntervals(slices.Concat(resting(seed, 180).RR, beatsOf(120, fibrillating(650, 0.22)).RR)), hrv.IrregularRhythm},
		} {
			if got, reason := hrv.RhythmOf(c.series); got != c.want || (reason == "") != (got == hrv.SinusRhythm) {
				t.Errorf("%s, seed %d: %s (%s)", name, seed, got, reason)
			}
		}
	}
}

func TestFollowingAWarningMendsIt(t *testing.T) {
	random := rng.New(1)
	breathing := func(mean, hz float64) hrv.Series {
		return beatsOf(300, func(t float64) float64 { return mean * (1 + sine(0.03, hz, t) + 0.008*random.Normal()) })
	}
	for name, c := range map[string]struct {
		series hrv.Series
		want   []hrv.Topic
	}{
		"rest":    {resting(1, 300), nil},
		"dropout": {spoil(resting(1, 300).RR, 99, func(a, b float64) []float64 { return []float64{5 * a} }), nil},
		"athlete": {breathing(1950, 0.18), []hrv.Topic{hrv.LimitWarning}},
		"infant":  {breathing(420, 0.7), []hrv.Topic{hrv.BreathingWarning}},
		"mouse":   {breathing(110, 2.6), []hrv.Topic{hrv.LimitWarning, hrv.BreathingWarning}},
	} {
		var clean hrv.CleanOptions
		var o hrv.Options
		var got []hrv.Topic
		for w := hrv.Warnings(c.series, clean, o); len(w) > 0 && len(got) < 5; w = hrv.Warnings(c.series, clean, o) {
			_, flag, _ := strings.Cut(w[0].Remedy, "give ")
			for format, to := range map[string][]any{
				"MinRR=%g": {&clean.MinRR}, "MaxRR=%g": {&clean.MaxRR}, "HF=%g-%g": {&o.HF.Low, &o.HF.High},
			} {
				_, _ = fmt.Sscanf(flag, format, to...)
			}
			got = append(got, w[0].Topic)
		}
		if cleaned, _ := hrv.Clean(c.series, clean); !slices.Equal(got, c.want) || o.Check() != nil || cleaned.Invalid() > 1 {
			t.Errorf("%s: %v led to %+v and HF %v", name, got, clean, o.HF)
		}
	}
}

// Turning cleaning off would bring back ectopic beats, and with them any that the file labels.
func TestTheWarningOnCleaningLeavesLabelledBeatsOutAndNeverAdvisesToStop(t *testing.T) {
	premature := spoil(resting(1, 300).RR, 99, func(a, b float64) []float64 { return []float64{a - 300, b + 300} })
	warnings := hrv.Warnings(premature, hrv.CleanOptions{}, hrv.Options{})
	if len(warnings) != 1 || warnings[0].Topic != hrv.CleaningWarning || strings.Contains(warnings[0].String(), "--clean") {
		t.Errorf("a premature beat gives %v", warnings)
	}
	labelled := without(premature)
	labelled.Flags[99], labelled.Flags[100] = hrv.Labelled, hrv.Labelled
	// One small artefact besides, so that cleaning has found something of its own.
	labelled.RR[200] -= 90
	if _, report := hrv.Clean(labelled, hrv.CleanOptions{}); report.Labelled != 2 || report.Flagged() == 2 {
		t.Fatalf("cleaning reports %+v", report)
	}
	if warnings := hrv.Warnings(labelled, hrv.CleanOptions{}, hrv.Options{}); warnings != nil {
		t.Errorf("a labelled beat gives %v", warnings)
	}
}

func TestNoSeriesGivesAWarningWithoutNumbers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := anySeries(t)
		rhythm, reason := hrv.RhythmOf(s)
		if said := fmt.Sprint(reason, hrv.Warnings(s, hrv.CleanOptions{}, hrv.Options{})); rhythm == "" || strings.Contains(said, "NaN") || strings.Contains(said, "Inf") {
			t.Fatal(rhythm, said)
		}
	})
}

func TestTheLimitsOfEachRhythm(t *testing.T) {
	// The median difference of two independent normal values is 0.954 of their SD.
	scattered := func(n int, mean, difference float64) []float64 {
		random := rng.New(4)
		rr := make([]float64, n)
		for i := range rr {
			rr[i] = mean * math.Exp(difference/0.954*random.Normal())
		}
		return rr
	}
	withEarly := func(n, early int) []float64 {
		rr := repeating(n, 800).RR
		for k := range early {
			rr[5+5*k], rr[6+5*k] = 600, 1000
		}
		return rr
	}
	const irregular = "% of the time the intervals scatter widely and without order, as in atrial fibrillation"
	for name, c := range map[string]struct {
		rr     []float64
		reason string
	}{
		"five early beats in 100": {withEarly(100, 5), ""},
		"six early beats in 100":  {withEarly(100, 6), "6 of 100 beats come early, which is over 5%"},
		"30 intervals":            {withEarly(30, 3), "3 of 30 beats come early, which is over 5%"},
		"29 intervals":            {withEarly(29, 3), ""},
		"a fast heart, 13% apart": {scattered(100, 500, 0.13), "for 100" + irregular},
		"a slow heart, 22% apart": {scattered(100, 1400, 0.22), "for 100" + irregular},
		"a quarter of the time":   {slices.Concat(scattered(100, 800, 0.2), repeating(300, 850).RR), "for 25" + irregular},
		"a sixth of the time":     {slices.Concat(scattered(100, 800, 0.2), repeating(500, 820).RR), "not irregular"},
		"a fast heart, 8% apart":  {scattered(100, 500, 0.08), "not irregular"},
		"a slow heart, 13% apart": {scattered(100, 1000, 0.13), "not irregular"},
		"a pattern of six beats":  {repeating(100, 500, 900, 1300, 650, 1100, 780).RR, "not irregular"},
	} {
		rhythm, reason := hrv.RhythmOf(hrv.FromIntervals(c.rr))
		if c.reason == "not irregular" && rhythm != hrv.IrregularRhythm {
			continue // it may still be ectopic
		}
		if reason != c.reason {
			t.Errorf("%s: %s (%s)", name, rhythm, reason)
		}
	}
}
