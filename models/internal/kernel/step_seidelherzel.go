package kernel

// SeidelHerzel is the state of a run of Model 1.
type SeidelHerzel struct {
	Heart
	Sympathetic Pulse // theta_c late
	Cardiac     Lag   // cc
	PerT0       float64
	OneHump     float64 // 1 if the pulses' breaths have that form
}

// size is |r| at each node, the breathing term of (4.3) and (4.4).
func size(r nodes) nodes { return nodes{abs(r[0]), abs(r[1]), abs(r[2])} }

// step takes one step. It works in the order of the signals' flow: the delayed inputs to the sinus
// node, its phase, the vessels' noradrenaline that later steps will read, and any event at the step's end.
func (s *SeidelHerzel) step(mem *Memory) {
	t := s.T
	nextEvent := least(s.Vagal.limit(t), s.Sympathetic.limit(t))
	end, beat := s.aim(least(nextEvent, t+s.Step), 1-s.Phi, s.Rate)
	h := end - t

	vbHeart, rHeart := s.Sympathetic.advance(h, &s.Heart, mem)
	vb, r := s.Vagal.advance(h, &s.Heart, mem)
	_, vsHeart := s.sympathetic(&s.Sympathetic, vbHeart, size(rHeart))
	cc := s.Cardiac.advance(vsHeart, h).nodes(h) // (4.5)
	speed, brake := s.nerves(cc, vb, size(r))

	// This is RK4 for phi' = free - held F(phi) (4.10). Stages that lie close share a piece of F.
	var free, held nodes
	for i := range 3 {
		free[i] = speed[i] * s.PerT0
		held[i] = free[i] * brake[i]
	}
	held[1] *= s.sinceBeat()
	k1 := free[0] - held[0]*s.F
	phi := s.Phi + 0.5*h*k1
	middle := lookUp(&phaseTable, phi)
	k2 := free[1] - held[1]*middle.at(phi)
	last := lookUp(&phaseTable, s.Phi+h*k2)
	k3 := free[1] - held[1]*middle.at(s.Phi+0.5*h*k2)
	k4 := free[2] - held[2]*last.at(s.Phi+h*k3)
	s.Phi += h * (1. / 6) * (k1 + 2*(k2+k3) + k4)
	s.F = last.at(s.Phi)
	s.Rate = free[2]
	s.pace(free[2], brake[2])

	u, vs := s.sympathetic(&s.Vagal, vb, size(r))
	s.fire(u)
	leaked := s.leak(vs, h)
	if s.Grid.Due <= end {
		x := s.Grid.reached(t, h)
		s.LeakedLine.add(leaked.at(x, h), &s.Grid, &mem.Lines[0])
		s.Grid.next()
	}

	s.T = end
	if rare(beat) {
		s.contract(s.Cardiac.Y, mem)
		s.Sympathetic.Onset = least(s.Sympathetic.Onset, end+s.Sympathetic.Delay)
	}
	s.Vagal.events(&s.Heart, mem, true)
	s.Sympathetic.events(&s.Heart, mem, false)
}
