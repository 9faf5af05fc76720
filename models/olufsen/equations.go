package olufsen

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/delay"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// The states.
const (
	phi  = iota // phase of the sinus node
	pw          // pressure of the windkessel above Pinf, mmHg
	pbar        // mean pressure, mmHg
	nS          // the three receptors' shares of the firing rate, Hz
	nI
	nL
	x1 // the low-pass, whose output x2 is the sympathetic tone Ts
	x2
	_
	cNor
	cAch
	integral // G, of the drive
	states
)

// The start pressures (mmHg) are assumed: the thesis gives no start values.
const (
	startPressure = 65
	startMean     = 82
)

// ejected is the integral of ejection from 0 to 1.
const ejected = 0.65250868

// ejection is b(x), the shape of the aortic flow over a systole (4.35).
func ejection(x float64) float64 {
	if x <= 0 || x >= 1 {
		return 0
	}
	return math.Exp(2*(1-x) - 1/(4*x*(1-x))) // (2x - 1)^2 - 1 = -4x(1 - x)
}

// rest returns the transmitters' levels, and the drive that they give, at a steady firing rate n.
func (p *params) rest(n float64) (nor, ach, g float64) {
	ach = n / p.m
	nor = (1 - ach) / (1 + float64(p.beta*ach)) // the conversions forbid fusing, which only some processors do
	return nor, ach, 1 + float64(p.ms*nor) - float64(p.mp*ach)
}

// equations cites the thesis's by number.
type equations struct {
	*params
	r          models.Breathing
	delayed    *delay.Line // of n
	mean       thesis.Normaliser
	tb, ts, sv float64 // time, ejection time and stroke volume of the latest beat
}

func (p *params) Equations(paced models.Breathing) thesis.Equations {
	_, _, g := p.rest(p.n)
	return &equations{
		params:  p,
		r:       thesis.Breathing(paced, p.pf),
		delayed: delay.New(p.tauD, thesis.Constant(p.n)),
		mean:    p.Normaliser(g),
	}
}

func (e *equations) Start() (y, tolerance []float64) {
	nor, ach, _ := e.rest(e.n)
	y = make([]float64, states)
	y[pw] = startPressure - e.pInf
	y[pbar] = startMean
	y[x1], y[x2], y[cNor] = nor, nor, nor
	y[cAch] = ach

	tolerance = slices.Repeat([]float64{1e-7}, states)
	for _, pressureOrRate := range []int{pw, pbar, nS, nI, nL} {
		tolerance[pressureOrRate] = 1e-5
	}
	return y, tolerance
}

func (e *equations) FirstInterval() float64 { return e.t0 }

// circulation returns the aortic flow (ml/s) and the pressure (4.35, 4.33).
func (e *equations) circulation(t float64, y []float64) (q, p float64) {
	q = e.sv / (e.ts * ejected) * ejection((t-e.tb)/e.ts)
	return q, e.zc*q + y[pw] + e.pInf
}

// nerves returns the baroreceptors' firing rate and the vagal tone (4.39).
func (e *equations) nerves(t float64, y []float64) (n, tp float64) {
	n = e.n + y[nS] + y[nI] + y[nL]
	return n, n/e.m + e.cp*math.Sin(2*math.Pi*e.pf*t)
}

func (e *equations) Rates(t float64, y, dy []float64) {
	q, p := e.circulation(t, y)
	dy[pw] = (q - y[pw]/e.rp) / e.ca   // (4.34)
	dy[pbar] = e.alpha * (p - y[pbar]) // (4.24)

	n, tp := e.nerves(t, y)
	stretch := dy[pbar] * n * (e.m - n) / (e.m / 2 * e.m / 2)
	for i := range e.k {
		dy[nS+i] = e.k[i]*stretch - y[nS+i]/e.tau[i] // (4.25-4.27)
	}
	reflex := (1 - e.delayed.At(t, n)/e.m) / (1 + e.beta*n/e.m) // (4.29)
	ts := reflex + e.cs*math.Sin(2*math.Pi*e.sf*t)              // (4.40)
	e.LowPass(ts, y[x1:], dy[x1:])
	dy[cNor] = (y[x2] - y[cNor]) / e.tauNor // (4.30)
	dy[cAch] = (tp - y[cAch]) / e.tauAch    // (4.31)

	g := 1 + e.ms*y[cNor] - e.mp*y[cAch] // (4.32)
	dy[integral] = g
	dy[phi] = g / (e.t0 * e.mean.Mean(t, y[integral])) // normalised as in (4.20)
}

// Threshold moves with breathing (4.41).
func (e *equations) Threshold(t float64, y []float64) float64 {
	return y[phi] - (1 + e.kr*e.r.At(t))
}

func (e *equations) Beat(t, rr float64, y []float64) float64 {
	y[phi] = 0
	e.tb = t
	e.sv = e.vRef * (0.5 + 0.5*rr)  // (4.37, 4.38)
	e.ts = max(0.1, 0.540-0.126/rr) // 540 - 2.1 HR ms (4.36); the floor is assumed
	return e.ts
}

// EndSystole has nothing to do, since the flow dies away by itself.
func (e *equations) EndSystole() {}

func (e *equations) Delays() []thesis.Delay {
	return []thesis.Delay{{Line: e.delayed}, {Line: e.mean.Line}}
}

func (e *equations) Observe(t float64, y []float64) thesis.Signals {
	_, p := e.circulation(t, y)
	n, tp := e.nerves(t, y)
	return thesis.Signals{
		Traced:  thesis.Traced{Pressure: p, Breathing: e.r.At(t), Sympathetic: y[x2], Vagal: tp},
		Firing:  1, // this model never falls silent
		Delayed: [4]float64{n, y[integral]},
	}
}
