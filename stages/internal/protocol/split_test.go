package protocol

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/modeltest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

func TestWhyASplitIsExcluded(t *testing.T) {
	steady := func(seconds int) hrv.Series { return cohorttest.Alternating(seconds, 1000, 20) }
	for _, c := range []struct {
		cut            Cut
		beats          hrv.Series
		status, reason string
	}{
		{Cut{Length: 100}, steady(78), results.TooShort,
			"the recording holds 78 s of this 100 s split, and 80% is needed; see SplitLength and Start"},
		{Cut{}, steady(46), results.TooShort, "the window holds 46 s, and a split needs about 60"},
		{Cut{}, steady(50), OK, ""},
		{Cut{}, steady(3602), results.TooLong, "the window holds 3602 s, and a split at most 3600; give SplitLength in seconds"},
		{Cut{}, cohorttest.WithFlag(steady(100), hrv.Missing, 10, 40), results.LowCoverage,
			"valid intervals cover only 70% of the time (30 missing, 0 flagged), and 80% is needed"},
		{Cut{}, cohorttest.Irregular(100, 2), results.NotSinus,
			"the rhythm is irregular: for 100% of the time the intervals scatter widely and without order, " +
				"as in atrial fibrillation; the models are of sinus rhythm, but AnyRhythm fits it all the same"},
		{Cut{AnyRhythm: true, Options: stretch.Options{Clean: hrv.CleanOptions{Mode: hrv.CleanNone}}},
			cohorttest.Irregular(100, 2), OK, ""},
	} {
		splits := c.cut.Splits(c.beats)
		split := splits[0]
		cohorttest.Equal(t, "the splits, status and reason",
			[]any{len(splits), split.Status, split.Explain()}, []any{1, c.status, c.reason})
		if m := split.Measure(hrv.Options{}); !m.Has(hrv.NIntervals) || m.Has(hrv.RMSSD) != (c.status == OK) {
			t.Errorf("a split that is %s has the measures %v", c.status, m.Values)
		}
	}
}

func TestAnExcludedSplitKeepsOnlyTheWarningsThatCouldLetItIn(t *testing.T) {
	limit := hrv.Warning{Topic: hrv.LimitWarning, Finding: "too fast", Remedy: "lower the limit"}
	split := Split{Breath: hrv.Breath{Hz: 0.1}, Breathes: true, SlowHz: 0.2, Warnings: []hrv.Warning{{Topic: "other"}, limit}}
	split = split.excluded("odd", "it has %d", 3)
	cohorttest.Equal(t, "the split", split, Split{Status: "odd", Reason: "it has 3", Warnings: []hrv.Warning{limit}})
	cohorttest.Equal(t, "its explanation", split.Explain(), "it has 3; too fast; lower the limit")
}

func TestSplitsFollowOneAnotherFromTheStart(t *testing.T) {
	cut := Cut{Length: 100, Options: stretch.Options{Start: 20}}
	for seconds, want := range map[int][]float64{228: {20, 120}, 232: {20, 120, 220}} {
		var starts []float64
		for i, split := range cut.Splits(cohorttest.Alternating(seconds, 1000, 20)) {
			starts = append(starts, split.Start)
			cohorttest.Equal(t, "the number", split.Number, i+1)
		}
		cohorttest.Equal(t, "the starts", starts, want)
	}

	splits, err := cut.SplitsOf(data.Entry{HasStart: true}, data.Recording{Series: cohorttest.Alternating(200, 1000, 20)})
	cohorttest.Must(t, err)
	_, first := stretch.Stretch(splits[0]).Warning(stretch.WindowOverride)
	_, second := stretch.Stretch(splits[1]).Warning(stretch.WindowOverride)
	cohorttest.Equal(t, "which splits carry the window's warning", []bool{first, second}, []bool{true, false})
}

// tones returns 300 s of intervals around 500 ms, with a sine of each frequency (Hz) and amplitude (ms).
func tones(amplitudes map[float64]float64) hrv.Series {
	var rr []float64
	for t := 0.0; t < 300; t += rr[len(rr)-1] / 1000 {
		interval := 500.0
		for _, hz := range slices.Sorted(maps.Keys(amplitudes)) {
			interval += amplitudes[hz] * math.Sin(2*math.Pi*hz*t)
		}
		rr = append(rr, interval)
	}
	return hrv.FromIntervals(rr)
}

func TestTheInputsAreTheMeanIntervalAndTwoPeaks(t *testing.T) {
	beats := tones(map[float64]float64{0.02: 12, 0.09: 8, 0.25: 6, 0.7: 3})
	withBreathAt := func(hz float64) hrv.Series {
		s := beats
		for _, end := range s.End {
			s.Breath = append(s.Breath, hz*end)
		}
		return s
	}
	infant := Cut{Options: stretch.Options{Measure: hrv.Options{HF: hrv.Band{Low: 0.5, High: 0.9}}}}
	for name, c := range map[string]struct {
		cut    Cut
		beats  hrv.Series
		sf, pf float64
	}{
		"the thesis's rule":      {Cut{}, beats, 0.02, 0.25},
		"a floor for sf":         {Cut{SFMin: 0.04}, beats, 0.09, 0.25},
		"a gap":                  {Cut{}, cohorttest.WithFlag(beats, hrv.Missing, 100, 140), 0.02, 0.25},
		"a higher HF band":       {infant, beats, 0.02, 0.7},
		"a measured breath":      {Cut{}, withBreathAt(0.2), 0.02, 0.2},
		"a slow measured breath": {Cut{}, withBreathAt(0.09), 0.02, 0.25},
	} {
		inputs := c.cut.Splits(c.beats)[0].Inputs
		expect.Near(t, name+": T0", inputs.T0, 0.5, 0.001)
		expect.Near(t, name+": sf", inputs.SF, c.sf, 0.004)
		expect.Near(t, name+": pf", inputs.PF, c.pf, 0.004)
	}
}

func TestOnlyASplitWithPressureHasTheBaroreflexsMeasures(t *testing.T) {
	beats := tones(map[float64]float64{0.09: 8, 0.25: 6})
	only := hrv.Options{Only: []string{hrv.RMSSD}}
	if m := (Cut{}).Splits(beats)[0].Measure(only); len(m.Values) != 1 {
		t.Errorf("RMSSD alone was asked for, and gives %v", m.Values)
	}
	for _, rr := range beats.RR {
		beats.Systolic = append(beats.Systolic, 120+(rr-500)/4)
	}
	m := Cut{}.Splits(beats)[0].Measure(only)
	expect.Near(t, "the alpha index", m.Values[hrv.BRSAlpha], 4, 0.01)
	expect.Near(t, "mean RR", m.Values[hrv.MeanRR], 500, 1)
}

func TestAnObservationIsTheSplitWithASeedOfItsOwn(t *testing.T) {
	split := steadySplit()
	split.Tick = 0.004
	model := modeltest.Alternating{}
	obs := split.Observe(model, 1)
	cohorttest.Equal(t, "the observation", []any{obs.Length, obs.Tick, obs.HF, obs.Start},
		[]any{100, 0.004, hrv.Band{Low: 0.15, High: 0.4}, models.Values{1000, 5}})

	// Every published number of a random model rests on this order of the labels.
	cohorttest.Equal(t, "its seed", obs.Seed, rng.Derive(1, rng.Label(split.Beats.RR), "alternating"))

	otherBeats := split
	otherBeats.Beats = cohorttest.Alternating(100, 1000, 21)
	for name, other := range map[string]models.Observation{
		"seed":  split.Observe(model, 2),
		"model": split.Observe(modeltest.Alternating{Name: "other"}, 1),
		"split": otherBeats.Observe(model, 1),
	} {
		if other.Seed == obs.Seed {
			t.Errorf("another %s has the same seed", name)
		}
	}
}

// withInputs puts a split's sf or pf among its values.
type withInputs struct {
	modeltest.Alternating
	value func(models.Inputs) float64
}

func (m withInputs) Derive(in models.Inputs) models.Values { return models.Values{in.T0, m.value(in)} }

func TestTakesSFLooksAtSFAlone(t *testing.T) {
	sf := withInputs{value: func(in models.Inputs) float64 { return in.SF }}
	pf := withInputs{value: func(in models.Inputs) float64 { return in.PF }}
	cohorttest.Equal(t, "models of sf and of pf", []bool{TakesSF(sf), TakesSF(pf)}, []bool{true, false})
}
