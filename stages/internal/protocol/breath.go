package protocol

import (
	"cmp"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// One run of a random model scatters, so several are used. The numbers trade that
// scatter against time, and were not fitted to data.
const (
	breathReplicates = 12 // are averaged for an arm's mean breath
	rhythmReplicates = 3  // vote on whether its main rhythm is the breath
)

// compareBreath gives an arm the mean breath of its runs and its error from the
// recorded one, and says whether their main rhythm is at the breathing rate.
func (s Split) compareBreath(arm *fitted.Arm, runs []hrv.Series) {
	if s.Breath.IsZero() {
		return
	}
	hz := cmp.Or(s.Inputs.Breathing.Hz(), s.Breath.Hz)
	var breaths []hrv.Breath
	for _, beats := range runs[:min(len(runs), breathReplicates)] {
		breath, _ := hrv.MeanBreath(beats, hz) // the average skips a run that has none
		breaths = append(breaths, breath)
	}
	arm.Breath = hrv.AverageBreath(breaths).Aligned(s.Breath)
	if breathError := arm.Breath.ErrorFrom(s.Breath); !math.IsNaN(breathError) {
		arm.Measures.Values[hrv.BreathError] = breathError
	}
	if !arm.Breath.IsZero() {
		addBreathMeasures(arm.Measures, arm.Breath)
	}
	if s.Breathes {
		arm.WrongRhythmHz = wrongRhythm(runs[:min(len(runs), rhythmReplicates)], hz)
	}
}

func addBreathMeasures(m hrv.Measures, breath hrv.Breath) {
	m.Values[hrv.BreathRate] = breath.Hz
	m.Values[hrv.BreathSwing] = breath.Swing()
}

// wrongRhythm returns zero unless most runs have their main rhythm away from the
// breathing rate. It then returns the frequency (Hz) of the first such run's.
func wrongRhythm(runs []hrv.Series, breathHz float64) float64 {
	var wrong []float64
	for _, beats := range runs {
		peak, atBreathing := hrv.MainRhythm(beats, breathHz)
		if peak > 0 && !atBreathing {
			wrong = append(wrong, peak)
		}
	}
	if 2*len(wrong) > len(runs) {
		return wrong[0]
	}
	return 0
}
