package olufsen

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

func init() { kernel.SetEjection(ejection) }

func (p *params) Kernel(start thesis.Start) kernel.State {
	r := thesis.Breathing(start.Paced, p.pf)
	// The receptors' response to a pulse, against that at the nominal values.
	response := (p.k[0] + p.k[1] + p.k[2]) * p.alpha / p.m * p.vRef * (float64(6*p.zc) + 0.5/p.ca) / 2.8
	calm := 1 / math.Sqrt(max(1, response))
	// The share of the usual step that the quickest part of the model allows.
	quickest := min(calm, p.t0/0.7, p.rp*p.ca/0.36, min(p.tau[0], p.tau[1], p.tau[2], p.tauNor, p.tauAch)/0.3,
		3/p.alpha, 0.5/max(p.sf, p.pf, p.Fc), 3/kernel.BreathRate(r))
	step := min(start.Pick(0.05, 0.1, 0.1)*quickest, kernel.StepWithin(min(p.tauD, p.W)))
	grid := kernel.NewGrid(step)
	if step < thesis.LeastStep || !grid.Holds(max(p.tauD, p.W)) {
		return nil
	}
	s := &kernel.Olufsen{
		Clock: kernel.NewClock(step, 0), Grid: grid, Rate: 1 / p.t0,
		Slow: kernel.NewOscillator(2*math.Pi*p.sf, start.Time), Quick: kernel.NewOscillator(2*math.Pi*p.pf, start.Time),
		Breath: kernel.NewBreath(r, start.Time, kernel.Signed, start.Memory), Filter: kernel.NewLowPass(p.Fc),
		N: p.n, M: p.m, PerM: 1 / p.m, Alpha: p.alpha, Beta: p.beta,
		Cs: p.cs, Cp: p.cp, Ms: p.ms, Mp: p.mp, Kr: p.kr, PerTauNor: 1 / p.tauNor, PerTauAch: 1 / p.tauAch,
		Zc: p.zc, PInf: p.pInf, PerCa: 1 / p.ca, PerRpCa: 1 / (p.rp * p.ca),
		HalfVRefPerB: p.vRef / (2 * ejected), WPerT0: p.W / p.t0,
		SystoleShare: 1.0001 * calm / start.Pick(14, 7, 5), // a little long, so that rounding leaves no sliver
	}
	for i := range p.k {
		s.K[i], s.PerTau[i] = 4*p.k[i]/(p.m*p.m), 1/p.tau[i]
	}
	n, mean := p.n, float64(startMean) // the firing rate and the mean pressure
	if start.IsSearch() {
		mean = p.settledPressure()
		for i, offset := range p.settledReceptors() {
			s.Y[kernel.NS+i] = offset
			n += offset
		}
	}
	nor, ach, g := p.rest(n)
	s.Y[kernel.Pw], s.Y[kernel.Pbar] = startPressure-p.pInf+(mean-startMean), mean
	s.Y[kernel.X1], s.Y[kernel.X2], s.Y[kernel.CNor], s.Y[kernel.CAch] = nor, nor, nor, ach
	firing := kernel.Past{Value: n}
	integral := kernel.Past{Slope: g}
	s.FiringLine = grid.NewLine(firing, p.tauD, &start.Memory.Lines[0])
	s.FiringTap = grid.NewTap(s.FiringLine, firing, p.tauD)
	s.IntegralLine = grid.NewLine(integral, p.W, &start.Memory.Lines[1])
	s.IntegralTap = grid.NewTap(s.IntegralLine, integral, p.W)
	s.Eject(p.t0)
	return s
}
