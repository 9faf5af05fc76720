package kernel

import "math"

// Signals is a model at one moment.
type Signals struct{ Pressure, Breathing, Sympathetic, Vagal float64 }

// Signals returns the signals at Run.Time.
func (s *SeidelHerzel) Signals() Signals {
	p := &s.Vagal
	vb := s.baroreceptors(p.P, p.Slope)
	rhythm := math.Abs(p.Breath.R)
	r := p.Breath.R
	if s.OneHump == 1 {
		r = 2*r*r - 1 // the breath holds sqrt((1 + r)/2)
	}
	return Signals{
		Pressure:    p.P,
		Breathing:   r,
		Sympathetic: max(0, s.Vs0-s.Ksb*vb+s.Ksr*rhythm), // (4.3)
		Vagal:       max(0, s.Vp0+s.Kpb*vb+s.Kpr*rhythm), // (4.4)
	}
}

// Signals returns the signals at Run.Time.
func (s *Adapted) Signals() Signals {
	p := &s.Vagal
	vb := s.baroreceptors(p.P, p.Slope)
	return Signals{
		Pressure:    p.P,
		Breathing:   p.Breath.R,
		Sympathetic: max(0, s.Gs*s.X[1]),
		Vagal:       max(0, s.Vp0+s.Kpb*vb+s.Kpr*(s.Quick.R+p.Breath.R)/2), // (4.18)
	}
}

// Signals returns the signals at Run.Time.
func (s *Olufsen) Signals() Signals {
	return Signals{
		Pressure:    s.pressure(s.Q, s.Y[Pw]),
		Breathing:   s.Breath.R,
		Sympathetic: s.Y[X2],
		Vagal:       s.firing(s.Y)*s.PerM + s.Cp*s.Quick.R, // (4.39)
	}
}

// Tracer samples a run between its steps without changing them.
type Tracer struct{ saved []float64 }

// Step takes one step. Before that it passes to sample the signals at due(), for
// as long as that lies before the step's end. Each comes from a shorter step that
// is then undone; whatever that writes to memory the true step writes again.
func (tr *Tracer) Step(r Run, due func() float64, sample func(Signals)) {
	words := r.State.words()
	clock := r.State.clock()
	tr.saved = append(tr.saved[:0], words...)
	r.Advance(1)
	end := r.Time()
	for t := due(); t < end; t = due() {
		copy(words, tr.saved)
		clock.Longest = t - r.Time()
		if clock.Longest > 0 {
			r.Advance(1)
		}
		sample(r.State.Signals())
	}
	copy(words, tr.saved)
	r.Advance(1)
}
