package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// reflexHz is where the reflex's gain is quoted: the usual frequency of Mayer waves.
const reflexHz = 0.1

// The names of the combinations.
const (
	swingName         = "rsa"
	standardSwingName = "rsa12"
	reflexName        = "brs"
)

// combinations are what a recording shows more clearly than the parameters behind them.
func (rec *recording) combinations() []models.Combination {
	list := []models.Combination{{
		Name:    swingName,
		Unit:    "ms",
		Value:   func(v models.Values) float64 { return rsa(v, rec.paced) },
		Meaning: "respiratory sinus arrhythmia: RMS swing of the interval with breathing",
	}, {
		Name:  standardSwingName,
		Unit:  "ms",
		Value: rsa12,
		Meaning: "respiratory sinus arrhythmia at 12 breaths a minute: " +
			"the RMS swing that the model gives at that standard rate",
	}}
	if rec.hasPressure() {
		list = append(list, models.Combination{
			Name:    reflexName,
			Unit:    "ms/mmHg",
			Value:   reflexGain,
			Meaning: "baroreflex sensitivity: gain of both reflex arms at 0.1 Hz",
		})
	}
	return list
}

// rsa is the RMS swing of the interval for breathing at exactly its rate, by
// gating and by the baroreflex together.
func rsa(v models.Values, paced models.Breathing) float64 {
	l := newLoop(v)
	b := newBreath(v, paced, false)
	_, swings := b.response(&l)
	return math.Sqrt(swings.power())
}

// rsa12 is the swing for a sine at the standard rate, whatever the person's own was.
func rsa12(v models.Values) float64 {
	var standard [paramCount]float64
	copy(standard[:], v)
	standard[pFR] = 1.0 / standardPeriod
	return rsa(standard[:], models.Breathing{})
}

// reflexGain is the interval's response to pressure at reflexHz, vagal and sympathetic together.
func reflexGain(v models.Values) float64 {
	l := newLoop(v)
	var at [1]transfer
	l.atHarmonics(cmplx.Rect(1, 2*math.Pi*reflexHz*v[pT0]), at[:])
	return cmplx.Abs(at[0].is / at[0].ss)
}
