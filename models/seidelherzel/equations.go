package seidelherzel

import (
	"math"
	"slices"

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
	return &equations{
		Heart:     seidel.Heart{Params: &p.Params},
		r:         thesis.Breathing(paced, p.PF),
		oneHump:   p.humps == oneHump,
		toHeart:   delay.New(p.ThetaC, seidel.Silence),
		toVessels: delay.New(p.ThetaV, seidel.Silence),
		toNode:    delay.New(p.ThetaP, seidel.Silence),
	}
}

func (e *equations) Start() (y, tolerance []float64) {
	y = make([]float64, seidel.States)
	y[seidel.P] = seidel.StartPressure
	tolerance = slices.Repeat([]float64{1e-8}, seidel.States)
	tolerance[seidel.P] = 1e-6
	return y, tolerance
}

// rhythm is the breathing term of 4.3 and 4.4. With one hump and a sine for r, it
// is Seidel and Herzel's own, |sin(pi f t)|.
func (e *equations) rhythm(t float64) float64 {
	if e.oneHump {
		return math.Sqrt((1 + e.r.At(t)) / 2)
	}
	return math.Abs(e.r.At(t))
}

// vs is the sympathetic activity (4.3).
func (e *equations) vs(t, vb float64) float64 {
	return seidel.Positive(e.Vs0 - e.Ksb*vb + e.Ksr*e.rhythm(t))
}

// vp is the vagal activity (4.4).
func (e *equations) vp(t, vb float64) float64 {
	return seidel.Positive(e.Vp0 + e.Kpb*vb + e.Kpr*e.rhythm(t))
}

func (e *equations) Rates(t float64, y, dy []float64) {
	dp, vb := e.Pressure(t, y) // (4.2, 4.14, 4.15)
	dy[seidel.P] = dp

	vsHeart := e.vs(t-e.ThetaC, e.toHeart.At(t, vb))
	vsVessels := e.vs(t-e.ThetaV, e.toVessels.At(t, vb))
	e.Noradrenaline(vsHeart, vsVessels, y, dy) // (4.5, 4.12)

	vpNode := e.vp(t-e.ThetaP, e.toNode.At(t, vb))
	dy[seidel.Phi] = e.Drive(vpNode, y) / e.T0 // (4.10)
}

func (e *equations) Delays() []thesis.Delay {
	return []thesis.Delay{
		{Line: e.toHeart, Jumps: true},
		{Line: e.toVessels, Jumps: true},
		{Line: e.toNode, Jumps: true},
	}
}

func (e *equations) Observe(t float64, y []float64) thesis.Signals {
	_, vb := e.Pressure(t, y)
	vs := e.vs(t, vb)
	return thesis.Signals{
		Traced:  thesis.Traced{Pressure: y[seidel.P], Breathing: e.r.At(t), Sympathetic: vs, Vagal: e.vp(t, vb)},
		Firing:  vs,
		Delayed: [4]float64{vb, vb, vb},
	}
}
