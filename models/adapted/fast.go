package adapted

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// Kernel returns the start state of the solver rk4, or nil if the values are beyond it.
func (p *params) Kernel(start thesis.Start) kernel.State {
	toHeart := p.ThetaC - p.ThetaP        // the kernel computes cc theta_p late already
	usual := start.Pick(0.04, 0.08, 0.12) // the step at the nominal values, s
	step := min(
		p.Step(usual, thesis.Breathing(start.Paced, p.PF)),
		usual/max(p.sf, p.PF), // shorter if sf or pf is over 1 Hz
		usual*0.4/p.Fc,        // or the filter's cut-off is over 0.4 Hz
		kernel.StepWithin(min(toHeart, p.W)),
	)
	grid := kernel.NewGrid(step)
	if step < thesis.LeastStep || !grid.Holds(max(toHeart, p.ThetaV, p.W)) {
		return nil
	}
	late := start.Time - p.ThetaP
	s := &kernel.Adapted{
		Heart:   p.Params.Kernel(start, usual, step, p.ThetaV),
		Slow:    kernel.NewOscillator(math.Pi*p.sf, late),
		Quick:   kernel.NewOscillator(math.Pi*p.PF, late),
		Filter:  kernel.NewLowPass(p.Fc),
		Gs:      p.gs,
		Cardiac: kernel.Lag{Gain: p.Kc, Rate: 1 / p.TauC},
		WPerT0:  p.W / p.T0,
		Scale:   1 / p.T0,
	}
	s.Vagal = p.Pulse(&s.Heart, start, p.ThetaP, kernel.Signed)

	// Before the run there was no noradrenaline, and the drive g was 1.
	cardiac := kernel.Past{}
	integral := kernel.Past{Slope: 1}
	s.CardiacLine = grid.NewLine(cardiac, toHeart, &start.Memory.Lines[1])
	s.CardiacTap = grid.NewTap(s.CardiacLine, cardiac, toHeart)
	s.IntegralLine = grid.NewLine(integral, p.W, &start.Memory.Lines[2])
	s.IntegralTap = grid.NewTap(s.IntegralLine, integral, p.W)
	return s
}
