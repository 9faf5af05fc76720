package protocol

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// Measure returns the recorded measures. An excluded split has only its counts.
func (s Split) Measure(o hrv.Options) hrv.Measures {
	if s.Status != OK {
		o.Only = []string{hrv.NIntervals, hrv.NMissing}
		return hrv.Measure(s.Beats, o)
	}
	if len(o.Only) == 0 || s.Beats.Systolic != nil {
		o.Only = hrv.Names(hrv.StudyColumns())
	}
	if s.Beats.Systolic != nil {
		o.Only = append(o.Only, hrv.Expand("baroreflex")...)
	}
	if !s.Breath.IsZero() {
		o.Only, o.BreathHz = append(slices.Clip(o.Only), hrv.LFResidual), s.Inputs.Breathing.Hz()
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
