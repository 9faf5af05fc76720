package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// reflexHz is where the reflex's gain is quoted: the usual frequency of Mayer waves.
const reflexHz = 0.1

// combinations are what a recording shows more clearly than the parameters behind them.
func (e *evidence) combinations() []models.Combination {
	list := []models.Combination{{
		Name: "rsa", Unit: "ms", Meaning: "respiratory sinus arrhythmia: RMS swing of the interval with breathing",
		Value: func(v models.Values) float64 { return rsa(v, e.paced) },
	}}
	if e.hasPressure() {
		list = append(list, models.Combination{
			Name: "brs", Unit: "ms/mmHg", Meaning: "baroreflex sensitivity: gain of both reflex arms at 0.1 Hz", Value: reflexGain,
		})
	}
	return list
}

// rsa is the RMS swing of the interval for breathing at exactly its rate, by
// gating and by the baroreflex together.
func rsa(v models.Values, paced models.Breathing) float64 {
	l, b := newLoop(v), newBreath(v, paced)
	_, swings := b.response(&l)
	return math.Sqrt(swings.power())
}

// reflexGain is the interval's response to pressure at reflexHz, vagal and sympathetic together.
func reflexGain(v models.Values) float64 {
	l, angle := newLoop(v), 2*math.Pi*reflexHz*v[pT0]
	ss, _, is, _, _ := l.at(cmplx.Rect(1, -angle), cmplx.Rect(1, -angle*float64(l.lag)))
	return cmplx.Abs(is / ss)
}
