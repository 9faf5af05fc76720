package adapted

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/delay"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/seidel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// The states beyond the heart's: the low-pass's three, and the integral G of the drive.
const (
	x1 = seidel.States + iota
	x2
	_
	integral
	states
)

// equations adds the two nerves to the heart. The lines remember LP[us] and vb,
// which unlike vs and vp are smooth within a step.
type equations struct {
	seidel.Heart
	own                        *params
	r                          models.Breathing
	toHeart, toVessels, toNode *delay.Line
	m                          thesis.Normaliser
}

func (p *params) Equations(paced models.Breathing) thesis.Equations {
	return &equations{
		Heart:     seidel.Heart{Params: &p.Params},
		own:       p,
		r:         thesis.Breathing(paced, p.PF),
		toHeart:   delay.New(p.ThetaC, thesis.Constant(0)),
		toVessels: delay.New(p.ThetaV, thesis.Constant(0)),
		toNode:    delay.New(p.ThetaP, seidel.Silence),
		m:         p.Normaliser(1),
	}
}

func (e *equations) Start() (y, tolerance []float64) {
	y = make([]float64, states)
	y[seidel.P] = seidel.StartPressure
	tolerance = slices.Repeat([]float64{1e-7}, states)
	tolerance[seidel.P] = 1e-5
	return y, tolerance
}

// us is the sympathetic activity before the filter (4.17). Both oscillators have
// pi where 2 pi might be expected, as printed.
func (e *equations) us(t, vb float64) float64 {
	return seidel.Positive(e.Vs0 - e.Ksb*vb + e.Ksr*(math.Sin(math.Pi*e.own.sf*t)+1)/2)
}

// vs is the sympathetic activity. Its clamp removes the filter's undershoot.
func (e *equations) vs(filtered float64) float64 { return seidel.Positive(e.own.gs * filtered) }

// vp is the parasympathetic activity (4.18).
func (e *equations) vp(t, vb float64) float64 {
	return seidel.Positive(e.Vp0 + e.Kpb*vb + e.Kpr*(math.Sin(math.Pi*e.PF*t)+e.r.At(t))/2)
}

func (e *equations) Rates(t float64, y, dy []float64) {
	dp, vb := e.Pressure(t, y) // (4.2, 4.15, 4.16)
	dy[seidel.P] = dp
	e.own.LowPass(e.us(t, vb), y[x1:], dy[x1:])

	vsHeart := e.vs(e.toHeart.At(t, y[x2]))
	vsVessels := e.vs(e.toVessels.At(t, y[x2]))
	e.Noradrenaline(vsHeart, vsVessels, y, dy) // (4.5, 4.12)

	vpNode := e.vp(t-e.ThetaP, e.toNode.At(t, vb))
	g := e.Drive(vpNode, y) // (4.8, 4.9)
	dy[integral] = g
	dy[seidel.Phi] = g / (e.T0 * e.m.Mean(t, y[integral])) // (4.20)
}

func (e *equations) Delays() []thesis.Delay {
	return []thesis.Delay{{Line: e.toHeart}, {Line: e.toVessels}, {Line: e.toNode, Jumps: true}, {Line: e.m.Line}}
}

func (e *equations) Observe(t float64, y []float64) thesis.Signals {
	_, vb := e.Pressure(t, y)
	return thesis.Signals{
		Traced: thesis.Traced{
			Pressure:    y[seidel.P],
			Breathing:   e.r.At(t),
			Sympathetic: e.vs(y[x2]),
			Vagal:       e.vp(t, vb),
		},
		Firing:  e.us(t, vb),
		Delayed: [4]float64{y[x2], y[x2], vb, y[integral]},
	}
}
