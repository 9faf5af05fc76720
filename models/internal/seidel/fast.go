package seidel

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

func init() { kernel.SetPhaseEffect(F) }

const (
	// mostStepShare is how much longer than usual a step may be when every part of the model is slow.
	mostStepShare = 1.2
	// stride, in usual steps, sets how the kernel shortens its steps where the phase runs fast.
	stride = 11
	// pulseScale (mmHg) brings a pulse pressure near 1 for kernel.Rounded. As a power of two, it adds no error.
	pulseScale = 256
)

// Step returns the fast solver's longest step, given the model's usual one and the breathing r. It is
// shorter where the values make any part of the model quicker than usual. The slow tests of
// package thesis hold the resulting steps to dopri5's solution.
func (p *Params) Step(usual float64, r models.Breathing) float64 {
	share := min(
		p.T0/0.9,
		4*p.TauC,
		4*p.TauVna,
		2*p.TauV0,
		3/kernel.BreathRate(r),
		mostStepShare,
	)
	return min(usual*share, kernel.StepWithin(p.ThetaV))
}

// Kernel returns the shared part of the fast solver's start state, given the
// model's usual step and this run's. Its line of the windkessel's leak serves
// delays up to leakDelay, which the step's grid must hold.
func (p *Params) Kernel(start thesis.Start, usual, step, leakDelay float64) kernel.Heart {
	h := kernel.Heart{
		Clock:    kernel.NewClock(step, p.ThetaP),
		Grid:     kernel.NewGrid(step),
		Vascular: kernel.Lag{Gain: p.Kv, Rate: 1 / p.TauVna},
		Leak:     1 / p.TauV0,
		Step:     step,
		Stride:   stride * usual,
		Rate:     1 / p.T0,
		Speed:    1,

		Vs0: p.Vs0, Ksb: p.Ksb, Ksr: p.Ksr,
		Vp0: p.Vp0, Kpb: p.Kpb, Kpr: p.Kpr,
		K1: p.K1, K1P0: p.K1 * p.P0, K2: p.K2,
		KphiC: p.KphiC, KphiP: p.KphiP,
		S0: p.S0, KSc: p.KSc, KSt: p.KSt,
		TauV0: p.TauV0, TauV1: p.TauV1,
		TauSys: p.TauSys, XRate: p.Shape / p.TauSys,

		SatC: kernel.NewSaturation(p.CHat, p.Nc),
		SatP: kernel.NewSaturation(p.VpHat, p.Np),
		SatS: kernel.NewSaturation(p.SHat, p.NS),
		SatV: kernel.NewSaturation(p.VHat, p.Nv),
	}
	// A systole is cut into equal steps, in each of which the x of (4.14) rises by at most mostRise.
	mostRise := start.Pick(0.25, 0.5, 0.75)
	stepsInSystole := math.Ceil(max(p.TauSys/step, p.Shape/mostRise))
	h.SystoleStep = kernel.NoSliver * p.TauSys / stepsInSystole
	h.LeakedLine = h.Grid.NewLine(p.leakBefore(), leakDelay, &start.Memory.Lines[0])

	firstPulse := Sat(p.S0+float64(p.KSt*p.T0), p.SHat, p.NS) // the conversion forbids fusing
	h.FirstBeat(pulseScale*kernel.Rounded(firstPulse/pulseScale), start.Memory)
	return h
}

// leakBefore is the leak's integral before the run, when the vessels had no noradrenaline.
func (p *Params) leakBefore() kernel.Past { return kernel.Past{Slope: 1 / p.TauV0} }

// LeakDelay is how long ago the cv was computed that acts on a pulse of the given delay.
func (p *Params) LeakDelay(delay float64) float64 { return p.ThetaV + (delay - p.ThetaP) }

// Pulse returns the pressure and the breathing as a nerve with the given delay
// sees them.
func (p *Params) Pulse(h *kernel.Heart, start thesis.Start, delay float64, form kernel.BreathForm) kernel.Pulse {
	leaked := h.Grid.NewTap(h.LeakedLine, p.leakBefore(), p.LeakDelay(delay))
	breath := kernel.NewBreath(thesis.Breathing(start.Paced, p.PF), start.Time-delay, form, start.Memory)
	return kernel.NewPulse(delay, StartPressure, leaked, breath)
}
