package seidelherzel

import (
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// Kernel returns the start state of the solver rk4, or nil if the values are beyond it.
func (p *params) Kernel(start thesis.Start) kernel.State {
	usual := start.Pick(0.03, 0.08, 0.09) // step at the nominal values, s
	toHeart := p.LeakDelay(p.ThetaC)
	step := min(p.Step(usual, thesis.Breathing(start.Paced, p.PF)), kernel.StepWithin(toHeart))
	longest := max(toHeart, p.ThetaV)
	if step < thesis.LeastStep || !kernel.NewGrid(step).Holds(longest) {
		return nil
	}
	s := &kernel.SeidelHerzel{
		Heart:   p.Params.Kernel(start, usual, step, longest),
		Cardiac: kernel.Lag{Gain: p.Kc, Rate: 1 / p.TauC},
		PerT0:   1 / p.T0,
	}
	form := kernel.TwoHumps
	if p.humps == oneHump {
		form = kernel.OneHump
		s.OneHump = 1
	}
	s.Vagal = p.Pulse(&s.Heart, start, p.ThetaP, form)
	s.Sympathetic = p.Pulse(&s.Heart, start, p.ThetaC, form)
	return s
}
