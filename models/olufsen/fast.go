package olufsen

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

func init() { kernel.SetEjection(ejection) }

// Kernel returns the start state of the solver rk4, or nil if the values are beyond it.
func (p *params) Kernel(start thesis.Start) kernel.State {
	r := thesis.Breathing(start.Paced, p.pf)
	step := min(start.Pick(0.05, 0.1, 0.1)*p.stepShare(r), kernel.StepWithin(min(p.tauD, p.W)))
	grid := kernel.NewGrid(step)
	if step < thesis.LeastStep || !grid.Holds(max(p.tauD, p.W)) {
		return nil
	}
	stepsInSystole := start.Pick(14, 7, 5)
	s := &kernel.Olufsen{
		Clock:  kernel.NewClock(step, 0),
		Grid:   grid,
		Rate:   1 / p.t0,
		Slow:   kernel.NewOscillator(2*math.Pi*p.sf, start.Time),
		Quick:  kernel.NewOscillator(2*math.Pi*p.pf, start.Time),
		Breath: kernel.NewBreath(r, start.Time, kernel.Signed, start.Memory),
		Filter: kernel.NewLowPass(p.Fc),

		N: p.n, M: p.m, Alpha: p.alpha, Beta: p.beta,
		Cs: p.cs, Cp: p.cp, Ms: p.ms, Mp: p.mp, Kr: p.kr,
		Zc: p.zc, PInf: p.pInf,

		PerM:         1 / p.m,
		PerTauNor:    1 / p.tauNor,
		PerTauAch:    1 / p.tauAch,
		PerCa:        1 / p.ca,
		PerRpCa:      1 / (p.rp * p.ca),
		HalfVRefPerB: p.vRef / (2 * ejected),
		WPerT0:       p.W / p.t0,
		SystoleShare: kernel.NoSliver * p.receptorStepShare() / stepsInSystole,
	}
	for i := range p.k {
		s.K[i] = 4 * p.k[i] / (p.m * p.m)
		s.PerTau[i] = 1 / p.tau[i]
	}
	p.setStartValues(s, start)
	s.Eject(p.t0)
	return s
}

// nominalResponse is about the size of the receptors' response to a pulse at the nominal values.
const nominalResponse = 2.8

// receptorStepShare is the share of the usual step that the receptors allow. It is
// under 1 where they answer a pulse more strongly than at the nominal values.
func (p *params) receptorStepShare() float64 {
	gain := p.k[0] + p.k[1] + p.k[2]
	pulsePerVolume := float64(6*p.zc) + 0.5/p.ca // mmHg/ml; the conversion forbids fusing
	response := gain * p.alpha / p.m * p.vRef * pulsePerVolume / nominalResponse
	return 1 / math.Sqrt(max(1, response))
}

// stepShare is the share of the usual step that the quickest part of the model allows. Each
// number is the time or rate at which that part starts to shorten the step. The slow tests
// of package thesis hold the resulting steps to dopri5's solution.
func (p *params) stepShare(r models.Breathing) float64 {
	return min(
		p.receptorStepShare(),
		p.t0/0.7,
		p.rp*p.ca/0.36,
		min(p.tau[0], p.tau[1], p.tau[2], p.tauNor, p.tauAch)/0.3,
		3/p.alpha,
		0.5/max(p.sf, p.pf, p.Fc),
		3/kernel.BreathRate(r),
	)
}

// setStartValues sets the states, and the past of the delayed signals. A
// full run starts as equations.Start does, and a search's run in the steady state.
func (p *params) setStartValues(s *kernel.Olufsen, start thesis.Start) {
	n := p.n                   // the firing rate
	mean := float64(startMean) // the mean pressure
	if start.IsSearch() {
		mean = p.steadyPressure()
		for i, offset := range p.steadyReceptors() {
			s.Y[kernel.NS+i] = offset
			n += offset
		}
	}
	nor, ach, g := p.rest(n)
	s.Y[kernel.Pw] = startPressure - p.pInf + (mean - startMean)
	s.Y[kernel.Pbar] = mean
	s.Y[kernel.X1], s.Y[kernel.X2], s.Y[kernel.CNor] = nor, nor, nor
	s.Y[kernel.CAch] = ach

	firing := kernel.Past{Value: n}
	integral := kernel.Past{Slope: g}
	s.FiringLine = s.Grid.NewLine(firing, p.tauD, &start.Memory.Lines[0])
	s.FiringTap = s.Grid.NewTap(s.FiringLine, firing, p.tauD)
	s.IntegralLine = s.Grid.NewLine(integral, p.W, &start.Memory.Lines[1])
	s.IntegralTap = s.Grid.NewTap(s.IntegralLine, integral, p.W)
}
