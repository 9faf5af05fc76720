package adapted

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

func (p *params) Kernel(start thesis.Start) kernel.State {
	toHeart := p.ThetaC - p.ThetaP        // cc is computed theta_p late
	usual := start.Pick(0.04, 0.08, 0.12) // step at the nominal values, s
	step := min(p.Step(usual, thesis.Breathing(start.Paced, p.PF)),
		usual/max(p.sf, p.PF), usual*0.4/p.Fc, kernel.StepWithin(min(toHeart, p.W)))
	grid := kernel.NewGrid(step)
	if step < thesis.LeastStep || !grid.Holds(max(toHeart, p.ThetaV, p.W)) {
		return nil
	}
	late := start.Time - p.ThetaP
	lines := &start.Memory.Lines
	s := &kernel.Adapted{
		Heart: p.Params.Kernel(start, usual, step, p.ThetaV),
		Slow:  kernel.NewOscillator(math.Pi*p.sf, late), Quick: kernel.NewOscillator(math.Pi*p.PF, late),
		Filter: kernel.NewLowPass(p.Fc), Gs: p.gs, Cardiac: kernel.Lag{Gain: p.Kc, Rate: 1 / p.TauC},
		WPerT0: p.W / p.T0, Scale: 1 / p.T0,
	}
	s.Vagal = p.Pulse(&s.Heart, start, p.ThetaP, kernel.Signed)
	s.CardiacLine = grid.NewLine(kernel.Past{}, toHeart, &lines[1])
	s.CardiacTap = grid.NewTap(s.CardiacLine, kernel.Past{}, toHeart)
	s.IntegralLine = grid.NewLine(kernel.Past{Slope: 1}, p.W, &lines[2])
	s.IntegralTap = grid.NewTap(s.IntegralLine, kernel.Past{Slope: 1}, p.W)
	return s
}
