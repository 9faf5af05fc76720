package tiltfit

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// SupineRate is the heart rate before the onset, bpm.
func (p Patient) SupineRate() float64 { return 60 * value(p.obs.Start, "I0") }

// Rise is the heart rate while the table is at its full angle less the supine one, bpm.
// It is NaN if the fitted intervals end before then.
func (p Patient) Rise() float64 { return p.scored().Upright() - p.SupineRate() }

// Shortening is the fall in the mean interval that goes with the Rise, ms.
func (p Patient) Shortening() float64 { return 60000/p.SupineRate() - 60000/p.scored().Upright() }

// SDNN (ms) is that of all the fitted intervals, and so includes the tilt's own effect.
func (p Patient) SDNN() float64 { return sdnn(p.obs.Beats) }

// SupineSDNN (ms) is that of the fitted intervals before the onset.
func (p Patient) SupineSDNN() float64 { return sdnn(p.obs.Beats.Window(0, p.onset())) }

func sdnn(beats hrv.Series) float64 {
	measures := hrv.Measure(beats, hrv.Options{Only: []string{hrv.SDNN}})
	if x, ok := measures.Get(hrv.SDNN); ok {
		return x
	}
	return math.NaN()
}

// ConstantError (bpm) is the error of a heart that stays at the supine rate.
func (p Patient) ConstantError() float64 {
	t := p.scored()
	return t.Error(t.Constant(), 0, math.Inf(1))
}
