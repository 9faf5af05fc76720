package seidelherzel

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/delay"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/seidel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// equations adds the two nerves to the heart. The lines remember vb, which unlike
// vs and vp is smooth within a step.
type equations struct {
	seidel.Heart
	r                          models.Breathing
	oneHump                    bool
	toHeart, toVessels, toNode *delay.Line
}

func (p *params) Equations(paced models.Breathing) thesis.Equations {
	silent := seidel.Silence
	return &equations{
		Heart: seidel.Heart{Params: &p.Params}, r: thesis.Breathing(paced, p.PF), oneHump: p.humps == oneHump,
		toHeart: delay.New(p.ThetaC, silent), toVessels: delay.New(p.ThetaV, silent), toNode: delay.New(p.ThetaP, silent),
	}
}

func (e *equations) Start() (y, tolerance []float64) {
	return []float64{seidel.P: seidel.StartPressure, seidel.Cv: 0}, []float64{1e-8, 1e-6, 1e-8, 1e-8}
}

// rhythm is the breathing term of 4.3 and 4.4. With one hump and a sine for r, it
// is Seidel and Herzel's own, |sin(pi f t)|.
func (e *equations) rhythm(t float64) float64 {
	if e.oneHump {
		return math.Sqrt((1 + e.r.At(t)) / 2)
	}
	return math.Abs(e.r.At(t))
}

func (e *equations) vs(t, vb float64) float64 {
	return seidel.Positive(e.Vs0 - e.Ksb*vb + e.Ksr*e.rhythm(t))
}

func (e *equations) vp(t, vb float64) float64 {
	return seidel.Positive(e.Vp0 + e.Kpb*vb + e.Kpr*e.rhythm(t))
}

func (e *equations) Rates(t float64, y, dy []float64) {
	dp, vb := e.Pressure(t, y)
	dy[seidel.P] = dp
	e.Noradrenaline(e.vs(t-e.ThetaC, e.toHeart.At(t, vb)), e.vs(t-e.ThetaV, e.toVessels.At(t, vb)), y, dy)
	dy[seidel.Phi] = e.Drive(e.vp(t-e.ThetaP, e.toNode.At(t, vb)), y) / e.T0
}

func (e *equations) Delays() []thesis.Delay {
	return []thesis.Delay{{Line: e.toHeart, Jumps: true}, {Line: e.toVessels, Jumps: true}, {Line: e.toNode, Jumps: true}}
}

func (e *equations) Observe(t float64, y []float64) thesis.Signals {
	_, vb := e.Pressure(t, y)
	vs := e.vs(t, vb)
	return thesis.Signals{
		Traced: thesis.Traced{Pressure: y[seidel.P], Breathing: e.r.At(t), Sympathetic: vs, Vagal: e.vp(t, vb)},
		Firing: vs, Delayed: [4]float64{vb, vb, vb},
	}
}
