package protocol

import (
	"cmp"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// The topics of a split's warnings, beside those of package hrv.
const (
	NoPeakWarning   hrv.Topic = "no peak"
	SlowPaceWarning hrv.Topic = "slow pace"
)

// slowBreathing (Hz) divides sf from pf.
const slowBreathing = 0.15

// findBreath takes the mean breath, and checks what was said of the breathing against the beats.
func (s *Split) findBreath() {
	declared := s.Inputs.Breathing.Hz()
	if declared > 0 || s.Beats.Breath != nil {
		s.Breath, _ = hrv.MeanBreath(s.Beats, declared) // the measures give the reason for none
	}
	// A model cannot know the timing of free breaths, so only paced ones are held against it.
	if declared > 0 && !s.Breath.IsZero() {
		_, s.Breathes = hrv.MainRhythm(s.Beats, s.Breath.Hz)
	}
	slow, isSlow := hrv.SlowPace(s.Beats)
	if measured := s.Breath.Timing == hrv.MeasuredTiming; measured && s.Breath.Hz >= slowBreathing {
		s.Inputs.PF, isSlow = s.Breath.Hz, false
	}
	switch {
	case declared > 0 && !hrv.HasPeakAt(s.Beats, declared):
		finding := fmt.Sprintf("the beats show no peak at the declared %.3g breaths a minute", 60*declared)
		if isSlow {
			finding += fmt.Sprintf(", but one at %.3g", 60*slow)
		}
		s.Warnings = append(s.Warnings, hrv.Warning{Topic: NoPeakWarning, Finding: finding, Remedy: "check the pattern, or give --breathing auto"})
	case declared > 0 && isSlow && slow < 0.75*declared:
		// The declared rate may be an overtone of the true one.
		s.Warnings = append(s.Warnings, hrv.Warning{
			Topic: NoPeakWarning, Finding: fmt.Sprintf("the beats swing mainly %.3g times a minute, and not at the declared %.3g", 60*slow, 60*declared),
			Remedy: "check the pattern, or give --breathing auto",
		})
	case declared == 0 && isSlow:
		s.SlowHz = slow
		s.Warnings = append(s.Warnings, hrv.Warning{
			Topic: SlowPaceWarning, Finding: fmt.Sprintf("no breathing is declared, but the beats swing regularly %.3g times a minute, as in slow breathing", 60*slow),
			Remedy: "if so, give its pattern with --breathing, or --breathing auto",
		})
	}
}

// Measure returns the recorded measures. An excluded split has only its counts.
func (s Split) Measure(o hrv.Options) hrv.Measures {
	switch {
	case s.Status != OK:
		o.Only = []string{hrv.NIntervals, hrv.NMissing}
	case s.Beats.Systolic != nil:
		o.Only = append(hrv.Names(hrv.StudyColumns()), hrv.Expand("baroreflex")...)
	}
	m := hrv.Measure(s.Beats, o)
	if !s.Breath.IsZero() {
		m.Values[hrv.BreathRate], m.Values[hrv.BreathSwing] = s.Breath.Hz, s.Breath.Swing()
	}
	return m
}

// So many runs of a random model are averaged for its breath, and vote on its rhythm. One alone scatters.
const breathReplicates, rhythmReplicates = 12, 3

// compareBreath gives an arm the mean breath of its runs, and says whether their main rhythm is at its rate.
func (s Split) compareBreath(arm *fitted.Arm, runs []hrv.Series) {
	if s.Breath.IsZero() {
		return
	}
	hz := cmp.Or(s.Inputs.Breathing.Hz(), s.Breath.Hz)
	var breaths []hrv.Breath
	for _, beats := range runs[:min(len(runs), breathReplicates)] {
		b, _ := hrv.MeanBreath(beats, hz) // a run without one adds none
		breaths = append(breaths, b)
	}
	arm.Breath = hrv.AverageBreath(breaths).Aligned(s.Breath)
	if e := arm.Breath.ErrorFrom(s.Breath); !math.IsNaN(e) {
		arm.Measures.Values[hrv.BreathError] = e
	}
	if !arm.Breath.IsZero() {
		arm.Measures.Values[hrv.BreathRate], arm.Measures.Values[hrv.BreathSwing] = arm.Breath.Hz, arm.Breath.Swing()
	}
	if !s.Breathes {
		return
	}
	var wrong []float64
	runs = runs[:min(len(runs), rhythmReplicates)]
	for _, beats := range runs {
		if peak, atBreathing := hrv.MainRhythm(beats, hz); !atBreathing && peak > 0 {
			wrong = append(wrong, peak)
		}
	}
	if 2*len(wrong) > len(runs) {
		arm.WrongRhythmHz = wrong[0]
	}
}
