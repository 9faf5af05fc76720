package thesis

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/delay"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
)

// Equations is a model as the plain solver integrates it, for one run.
type Equations interface {
	// Start returns the state at t = 0, where a beat starts, and the error allowed in each state
	// in one step. That is the loosest power of ten that keeps every interval within
	// 0.1 ms, and 100 times as much for pressures and firing rates.
	Start() (y, tolerance []float64)
	// FirstInterval is what the beat at t = 0 takes as the interval before it, s.
	FirstInterval() float64
	// Rates writes dy/dt.
	Rates(t float64, y, dy []float64)
	// Threshold rises through zero at a beat.
	Threshold(t float64, y []float64) float64
	// Beat starts a systole after an interval of rr, and returns its length (s).
	Beat(t, rr float64, y []float64) float64
	// EndSystole starts the diastole.
	EndSystole()
	// Observe returns the signals at a moment of the latest step.
	Observe(t float64, y []float64) Signals
	// Delays lists the lines that Rates reads.
	Delays() []Delay
}

// Delay is a delayed signal.
type Delay struct {
	*delay.Line
	Jumps bool // whether it jumps at each end of a systole
}

// Traced is what a trace holds of one moment.
type Traced = kernel.Signals

// Signals is a model at one moment.
type Signals struct {
	Traced Traced
	// Firing is the sympathetic activity by which silence is judged. A beat is silent if this is never above zero.
	Firing float64
	// Delayed holds what goes into each of Equations.Delays.
	Delayed [4]float64
}

// Breathing is the paced pattern or, without one, a sine at pf.
func Breathing(paced models.Breathing, pf float64) models.Breathing {
	if paced.IsZero() {
		return models.SineBreathing(pf)
	}
	return paced
}

// Constant returns a history that was always x.
func Constant(x float64) func(float64) float64 { return func(float64) float64 { return x } }

// LowPass writes the rates of a third-order Butterworth filter with input u. Its
// three states start at x[0], and x[1] is its output.
func (f *Filters) LowPass(u float64, x, dx []float64) {
	w := 2 * math.Pi * f.Fc
	dx[0] = w * (u - x[0])
	dx[1] = x[2]
	dx[2] = w*w*(x[0]-x[1]) - w*x[2]
}

// Normaliser gives m(t), the mean of the drive g over the last W seconds, from
// its integral G.
type Normaliser struct{ *delay.Line }

// Normaliser returns one for a drive that was gPast before the run.
func (f *Filters) Normaliser(gPast float64) Normaliser {
	return Normaliser{delay.New(f.W, func(t float64) float64 { return gPast * t })}
}

// Mean returns m(t) (4.19).
func (n Normaliser) Mean(t, G float64) float64 { return (G - n.At(t, G)) / n.Lag() }
