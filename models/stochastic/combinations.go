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
	b := newBreath(v, paced)
	r := responseTo(v, b.turn)
	return cmplx.Abs((r.is*b.pressure + scale(b.interval, r.ii)) / r.den)
}

// reflexGain is the interval's response to pressure at reflexHz, vagal and sympathetic together.
func reflexGain(v models.Values) float64 {
	r := responseTo(v, cmplx.Rect(1, 2*math.Pi*reflexHz*v[pT0]))
	return cmplx.Abs(r.is / r.ss)
}

// responseTo is the loop's response to a wave whose phase turns so far each beat.
func responseTo(v models.Values, turn complex128) response {
	l, z := newLoop(v), cmplx.Conj(turn)
	return l.at(z, cmplx.Pow(z, complex(float64(l.lag), 0)))
}
