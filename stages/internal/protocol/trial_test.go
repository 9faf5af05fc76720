package protocol

import (
	"context"
	"errors"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/modeltest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// steadySplit has 100 intervals of 1000 ms plus and minus 20 in turn, and no clock.
func steadySplit() Split {
	split := Cut{Length: 100}.Splits(cohorttest.Alternating(100, 1000, 20))[0]
	split.Tick = 0
	return split
}

func trialOf(model models.Resting, split Split, set ...string) Trial {
	return NewTrial(model, split, split.Measure(hrv.Options{}), 1, set)
}

// fitAt is a fit that ends at the given values, whatever it is shown.
func fitAt(mean, swing float64) Fitter {
	return func(context.Context, models.Observation) (fitted.Result, error) {
		return fitted.Result{
			Status:       OK,
			Values:       models.Values{mean, swing},
			Parameters:   []fitted.Parameter{{Name: "swing", Value: swing, Low: swing - 3, High: swing + 4, Identifiable: true}},
			Combinations: []fitted.Parameter{{Name: "ratio"}},
			Held:         []fitted.Held{{Name: "mean"}},
		}, nil
	}
}

func runTrial(t *testing.T, trial Trial, fit Fitter) fitted.Patient {
	t.Helper()
	p, err := trial.Run(t.Context(), fit)
	cohorttest.Must(t, err)
	return p
}

func TestATrialHasTheRecordingAndBothArms(t *testing.T) {
	split := steadySplit()
	split.Number, split.Start = 2, 30
	p := runTrial(t, trialOf(modeltest.Alternating{}, split, "swing=7"), fitAt(1010, 21))
	for name, c := range map[string]struct {
		arm         fitted.Arm
		mean, rmssd float64
	}{
		"recorded": {p.Recorded, 1000, 40},
		"derived":  {p.Derived, 1000, 14},
		"fitted":   {p.Fitted, 1010, 42},
	} {
		expect.Near(t, name+" mean RR", c.arm.Measures.Values[hrv.MeanRR], c.mean, 0.3)
		expect.Near(t, name+" RMSSD", c.arm.Measures.Values[hrv.RMSSD], c.rmssd, 1e-9)
		expect.Near(t, name+" seconds", c.arm.Beats.ValidSeconds(), 100, 1.1)
	}
	expect.Near(t, "the first beat after the warm-up", p.Derived.Beats.End[0], 11, 0.1)
	cohorttest.Equal(t, "the split", []float64{float64(p.Split), p.Start, p.Length, p.Inputs.T0}, []float64{2, 30, 100, 1})
	cohorttest.Equal(t, "the estimate", p.Fit.Parameters[0],
		fitted.Parameter{Name: "swing", Value: 21, Low: 18, High: 25, Identifiable: true})
}

func TestTheLimitsOfAdequacy(t *testing.T) {
	for _, c := range []struct {
		mean, swing float64
		why         string
	}{
		{1000, 20, ""},
		{1019, 20, ""},
		{981, 20, ""},
		{1021, 20, "Mean RR is off by +2%"},
		{979, 20, "Mean RR is off by -2%"},
		{1000, 21.9, ""},
		{1000, 18.1, ""},
		{1000, 22.2, "SDNN is off by +11%; RMSSD is off by +11%"},
		{1000, 17.8, "SDNN is off by -11%; RMSSD is off by -11%"},
	} {
		result := runTrial(t, trialOf(modeltest.Alternating{}, steadySplit()), fitAt(c.mean, c.swing)).Fit
		adequate := c.why == ""
		if result.Why != c.why || result.Adequate != adequate || result.Parameters[0].Identifiable != adequate {
			t.Errorf("%g ± %g ms against 1000 ± 20 gives %+v, want the reason %q", c.mean, c.swing, result, c.why)
		}
	}
}

func TestAFitToAnotherRhythmIsNeverAdequate(t *testing.T) {
	split := steadySplit()
	split.Rhythm = hrv.IrregularRhythm
	result := runTrial(t, trialOf(modeltest.Alternating{}, split), fitAt(1000, 20)).Fit
	cohorttest.Equal(t, "the reason", result.Why, "the recording's rhythm is irregular, and the model's sinus")
}

func TestAFitIsJudgedWithoutDetrending(t *testing.T) {
	// A slope of 1 ms a beat gives the recording an SDNN of 35 ms, of which detrending leaves 20.
	rr := cohorttest.Alternating(100, 1000, 20).RR
	for i := range rr {
		rr[i] += float64(i) - 49.5
	}
	split := Cut{Length: 101}.Splits(hrv.FromIntervals(rr))[0]
	o := hrv.Options{DetrendLambda: 500}
	trial := NewTrial(modeltest.Alternating{}, split, split.Measure(o), 1, nil)
	trial.Measure = o
	p := runTrial(t, trial, fitAt(1000, 20))
	expect.Near(t, "the SDNN that is shown", p.Recorded.Measures.Values[hrv.SDNN], 20, 0.5)
	cohorttest.Equal(t, "the reason", p.Fit.Why, "SDNN is off by -43%")
	cohorttest.Equal(t, "the notes", p.Fit.Notes, []string{detrendingNote})
}

func TestWhatAFitMissesOfTheBreathing(t *testing.T) {
	breath := hrv.Breath{Hz: 0.1}
	breath.Harmonics[0] = 30
	paced := Split{Breath: breath, Breathes: true}
	withError := func(e float64) fitted.Arm {
		return fitted.Arm{Measures: hrv.Measures{Values: map[string]float64{hrv.BreathError: e}}}
	}
	warned := func(s Split, topic hrv.Topic) Split {
		s.Warnings = []hrv.Warning{{Topic: topic, Finding: "a doubt", Remedy: "look"}}
		return s
	}
	doubt := []string{"a doubt; look"}
	for name, c := range map[string]struct {
		split Split
		arm   fitted.Arm
		want  []string
	}{
		"at the limit":      {paced, withError(0.5), nil},
		"past the limit":    {paced, withError(0.51), []string{"its breath error is 0.51"}},
		"free breathing":    {Split{Breath: breath}, withError(0.9), nil},
		"another rhythm":    {paced, fitted.Arm{WrongRhythmHz: 0.2}, []string{"its main rhythm is at 0.2 Hz, and the breathing at 0.1"}},
		"pace not kept":     {warned(paced, stretch.NoPeakWarning), fitted.Arm{}, doubt},
		"a peak above HF":   {warned(Split{}, hrv.BreathingWarning), fitted.Arm{}, doubt},
		"but a known pace":  {warned(paced, hrv.BreathingWarning), fitted.Arm{}, nil},
		"any other warning": {warned(Split{}, hrv.CleaningWarning), fitted.Arm{}, nil},
	} {
		cohorttest.Equal(t, name, c.split.missedBreathing(c.arm), c.want)
	}
}

func TestOnlyARunThatTheFitHasVerifiedIsNotVerifiedAgain(t *testing.T) {
	var verified map[float64]bool // by swing
	watched := modeltest.Alternating{Before: func(run models.Run) error {
		verified[run.Values[modeltest.Swing]] = run.Verify
		return nil
	}}
	for name, c := range map[string]struct {
		model        models.Resting
		verifyFitted bool
	}{
		"a fit to the measures has verified its run": {watched, false},
		"a fit by the model's own cost has not":      {modeltest.WithCost{Alternating: watched}, true},
	} {
		verified = map[float64]bool{}
		runTrial(t, trialOf(c.model, steadySplit()), fitAt(1000, 20))
		cohorttest.Equal(t, name, verified, map[float64]bool{5: true, 20: c.verifyFitted})
	}
}

func TestWhatGoesWrongInATrialIsAStatus(t *testing.T) {
	plain := modeltest.Alternating{}
	unstable := modeltest.Alternating{Before: func(run models.Run) error {
		if run.Values[modeltest.Swing] == 20 {
			return &models.Failure{Status: models.Unstable, Reason: "it blew up"}
		}
		return nil
	}}
	refusing := modeltest.Alternating{Before: func(models.Run) error { return errors.New("bad run") }}
	narrow := modeltest.Alternating{Declare: func(spec *models.Spec) { spec.Params[modeltest.Mean].Max = 950 }}
	givesUp := func(context.Context, models.Observation) (fitted.Result, error) {
		return FailedFit("stuck", "no way"), nil
	}
	panics := func(context.Context, models.Observation) (fitted.Result, error) { panic("boom") }
	for name, c := range map[string]struct {
		model                   models.Resting
		fit                     Fitter
		derived, status, reason string
	}{
		"the fit fails":          {plain, givesUp, OK, "stuck", "no way"},
		"the fit panics":         {plain, panics, Crashed, Crashed, "not in the recording: boom"},
		"the fitted run fails":   {unstable, fitAt(1000, 20), OK, models.Unstable, "it blew up"},
		"every run is refused":   {refusing, fitAt(1000, 20), OutOfBounds, OutOfBounds, "bad run"},
		"the heart is too slow":  {narrow, panics, OK, OutOfBounds, "mean"},
		"the run has no measure": {plain, fitAt(80_000, 0), OK, TooFewBeats, "the run has no"},
	} {
		p := runTrial(t, trialOf(c.model, steadySplit()), c.fit)
		cohorttest.Equal(t, name, []string{p.Derived.Status, p.Fitted.Status, p.Fit.Status, p.Fit.Why},
			[]string{c.derived, c.status, c.status, "the fit failed"})
		expect.Says(t, p.Fit.Reason, c.reason)
		expect.Says(t, p.Fitted.Reason, c.reason)
		if estimates := len(p.Fit.Values) + len(p.Fit.Parameters) + len(p.Fit.Combinations) + len(p.Fit.Held); estimates > 0 {
			t.Errorf("%s, and yet it has estimates: %+v", name, p.Fit)
		}
	}
	if p := runTrial(t, trialOf(plain, steadySplit()), nil); p.Derived.Status != OK || p.Fit.Status+p.Fit.Why != "" {
		t.Errorf("without a fit the derived arm is %s, and the fit %+v", p.Derived.Status, p.Fit)
	}
}

func TestOnlyTheDerivedArmOfAThesisModelIsOffTheClock(t *testing.T) {
	split := steadySplit()
	split.Tick = 0.001
	for thesis, derivedRMSSD := range map[int]float64{0: 10, 1: 10.5} {
		model := modeltest.Alternating{Declare: func(spec *models.Spec) { spec.Thesis = thesis }}
		p := runTrial(t, trialOf(model, split, "swing=5.25"), fitAt(1000, 20.25))
		expect.Near(t, "the derived RMSSD", p.Derived.Measures.Values[hrv.RMSSD], derivedRMSSD, 1e-6)
		expect.Near(t, "the fitted RMSSD", p.Fitted.Measures.Values[hrv.RMSSD], 40, 1e-6)
	}
}

func TestAMeasuredBreathDrivesAFitOnlyIfThatExplainsTheIntervals(t *testing.T) {
	split := Cut{Length: 200}.Splits(cohorttest.Sine(200, 40, 5))[0]
	for name, c := range map[string]struct {
		swing     float64
		usable    bool
		explained float64 // 1 - (1 - swing/40)²
		notes     []string
	}{
		"the whole swing": {40, true, 1, nil},
		"half of it":      {20, true, 0.75, nil},
		"just enough":     {2.4, true, 0.1164, nil},
		"too little":      {1.6, true, 0, []string{mistimedChannelNote}},
		"a poor channel":  {40, false, 0, []string{uselessChannelNote}},
	} {
		drivenRuns := 0
		model := modeltest.Following{Alternating: modeltest.Alternating{Before: func(run models.Run) error {
			drivenRuns += len(run.Drive.Columns)
			return nil
		}}}
		p := runTrial(t, trialOf(model, split), func(ctx context.Context, obs models.Observation) (fitted.Result, error) {
			result, err := fitAt(1000, c.swing)(ctx, obs)
			result.Driven = c.usable && obs.Beats.Breath != nil
			return result, err
		})
		cohorttest.Equal(t, name, p.Fit.Notes, c.notes)
		if driven := c.notes == nil; (p.Driven != nil) != driven || (drivenRuns == 1) != driven {
			t.Fatalf("%s: %d runs were driven, and the prediction is %v", name, drivenRuns, p.Driven)
		}
		if p.Driven != nil {
			expect.Near(t, name, float64(p.Driven.Explained), c.explained, 0.005)
			cohorttest.Equal(t, "the predicted beats' times", p.Driven.Beats.End, split.Beats.End)
		}
	}
}
