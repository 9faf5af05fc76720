package kernel

// Adapted is the state of a run of Model 2. Its sympathetic activity is smooth,
// so cc comes from a Line.
type Adapted struct {
	Heart
	Slow, Quick Oscillator // at sf/2 and pf/2, theta_p late
	Filter      LowPass
	X           [3]float64 // the filter's states
	Gs          float64

	Cardiac      Lag // cc, theta_c before it acts
	CardiacLine  Line
	CardiacTap   Tap
	G            float64 // the integral of the drive g
	IntegralLine Line
	IntegralTap  Tap // G, W seconds ago
	WPerT0       float64
	Scale        float64 // 1 / (T0 m)
}

// filter is a step of RK4 for the low-pass. It returns vs.
func (s *Adapted) filter(us nodes, h float64) nodes {
	var k [4][3]float64
	x := s.X
	for stage := range 4 {
		k[stage][0], k[stage][1], k[stage][2] = s.Filter.rates(us[(stage+1)/2], x[0], x[1], x[2])
		for i := range 3 {
			x[i] = stageAfter(stage, h, s.X[i], k[0][i], k[1][i], k[2][i], k[3][i])
		}
	}
	u := span{s.X[1], s.X[2], x[1], x[2]}.nodes(h)
	s.X = x
	for i := range 3 {
		u[i] *= s.Gs
	}
	vs := positive(u)
	if rare(crosses(u)) {
		vs[1] += corner(u)
	}
	return vs
}

// step takes one step. It works in the order of the signals' flow: the delayed inputs to the sinus
// node, its phase, the sympathetic activity that later steps will read, and any event at the step's end.
func (s *Adapted) step(mem *Memory) {
	t := s.T
	limit := least(s.Vagal.limit(t), t+s.Step)
	end, beat := s.aim(limit, 1-s.Phi, s.Rate)
	h := end - t

	vb, r := s.Vagal.advance(h, &s.Heart, mem)
	slow := s.Slow.advance(h)
	quick := s.Quick.advance(h)
	for i := range 3 {
		slow[i] = 0.5*slow[i] + 0.5        // (4.17)
		quick[i] = 0.5 * (quick[i] + r[i]) // (4.18)
	}
	cc, _, _ := s.CardiacTap.advance(t, h, &s.Grid, &mem.Lines[1])
	past, _, _ := s.IntegralTap.advance(t, h, &s.Grid, &mem.Lines[2])
	speed, brake := s.nerves(cc, vb, quick)

	// This is RK4 for G' = g and phi' = g W / (T0 (G - past)) (4.19, 4.20),
	// where g = speed - held F(phi). Stages that lie close share a piece of F.
	held := nodes{speed[0] * brake[0], speed[1] * brake[1] * s.sinceBeat(), speed[2] * brake[2]}
	s.pace(s.Rate, brake[2])
	g1 := speed[0] - held[0]*s.F
	k1 := g1 * s.Scale
	phi := s.Phi + 0.5*h*k1
	middle := lookUp(&phaseTable, phi)
	g2 := speed[1] - held[1]*middle.at(phi)
	k2 := g2 * (s.WPerT0 / (s.G - past[1] + 0.5*h*g1))
	last := lookUp(&phaseTable, s.Phi+h*k2)
	g3 := speed[1] - held[1]*middle.at(s.Phi+0.5*h*k2)
	k3 := g3 * (s.WPerT0 / (s.G - past[1] + 0.5*h*g2))
	g4 := speed[2] - held[2]*last.at(s.Phi+h*k3)
	k4 := g4 * (s.WPerT0 / (s.G - past[2] + h*g3))
	s.Phi += h * (1. / 6) * (k1 + 2*(k2+k3) + k4)
	integral := span{s.G, g1, s.G + h*(1./6)*(g1+2*(g2+g3)+g4), g4}
	s.G = integral.to
	s.F = last.at(s.Phi)
	s.Scale = s.WPerT0 / (s.G - past[2])
	s.Rate = speed[2] * s.Scale

	u, us := s.sympathetic(&s.Vagal, vb, slow)
	s.fire(u)
	vs := s.filter(us, h)
	cardiac := s.Cardiac.advance(vs, h)
	leaked := s.leak(vs, h)
	if s.Grid.Due <= end {
		x := s.Grid.reached(t, h)
		s.LeakedLine.add(leaked.at(x, h), &s.Grid, &mem.Lines[0])
		s.CardiacLine.add(cardiac.at(x, h), &s.Grid, &mem.Lines[1])
		s.IntegralLine.add(integral.at(x, h), &s.Grid, &mem.Lines[2])
		s.Grid.next()
	}

	s.T = end
	if rare(beat) {
		s.contract(cc[2], mem)
	}
	s.Vagal.events(&s.Heart, mem, true)
}
