package kernel

// The positions in Olufsen.Y.
const (
	Pw = iota
	Pbar
	NS // then the intermediate and the long receptors
	_
	_
	X1 // then the rest of the low-pass
	X2
	X3
	CNor
	CAch
	G
	Phi
	olufsenStates
)

// Olufsen is the state of a run of Model 3.
type Olufsen struct {
	Clock
	Grid Grid

	Y           [olufsenStates]float64
	Rate        float64 // phi'
	Slow, Quick Oscillator
	Breath      Breath

	Flow, Q          float64 // SV / (ts B), and the aortic flow now
	PerTs, Step      float64
	SystoleEnd, Peak float64

	FiringLine, IntegralLine Line
	FiringTap, IntegralTap   Tap

	Filter                   LowPass
	K, PerTau                [3]float64 // K is kX / (M/2)^2
	N, M, PerM, Alpha, Beta  float64
	Cs, Cp, Ms, Mp, Kr       float64
	PerTauNor, PerTauAch     float64
	Zc, PInf, PerCa, PerRpCa float64
	HalfVRefPerB             float64
	SystoleShare             float64 // in one step
	WPerT0                   float64
}

func (s *Olufsen) pressure(q, pw float64) float64 { return s.Zc*q + s.PInf + pw }

func (s *Olufsen) firing(y [olufsenStates]float64) float64 {
	return s.N + y[NS] + (y[NS+1] + y[NS+2])
}

// rates takes the flow, the two oscillators, and the delayed n and G.
func (s *Olufsen) rates(y [olufsenStates]float64, q, slow, quick, firing, past float64) (dy [olufsenStates]float64) {
	dy[Pw] = q*s.PerCa - y[Pw]*s.PerRpCa
	dy[Pbar] = s.Alpha * (s.pressure(q, y[Pw]) - y[Pbar])
	n := s.firing(y)
	stretch := dy[Pbar] * n * (s.M - n)
	for i := range 3 {
		dy[NS+i] = s.K[i]*stretch - y[NS+i]*s.PerTau[i]
	}
	dy[X1], dy[X2], dy[X3] = s.Filter.rates((s.M-firing)/(s.M+s.Beta*n)+s.Cs*slow, y[X1], y[X2], y[X3])
	dy[CNor] = (y[X2] - y[CNor]) * s.PerTauNor
	dy[CAch] = (n*s.PerM + s.Cp*quick - y[CAch]) * s.PerTauAch
	dy[G] = 1 + s.Ms*y[CNor] - s.Mp*y[CAch]
	dy[Phi] = dy[G] * s.WPerT0 / (y[G] - past)
	return dy
}

func (s *Olufsen) flow(t float64) float64 {
	x := least((t-s.LastBeat)*s.PerTs, 1)
	return s.Flow * lookUp(&ejectionTable, x).at(x)
}

func (s *Olufsen) step(mem *Memory) {
	t, b := s.T, &s.Breath
	// The threshold moves too. Where it bends towards the phase, the two close at a
	// mean rate that is above the present one.
	toGo := 1 + s.Kr*b.R - s.Y[Phi]
	closing := s.Rate - s.Kr*b.Omega*b.V
	bend := s.Kr * b.Omega * b.Omega * b.R
	closing = 0.5 * (closing + sqrt(closing*closing+most(2*bend*toGo, 0)))
	end, beat := s.aim(least(least(s.SystoleEnd, b.End), t+s.Step), toGo, closing)
	h := end - t

	q := nodes{s.Q, 0, 0}
	if s.SystoleEnd < never {
		q[1], q[2] = s.flow(t+0.5*h), s.flow(end)
	}
	slow := s.Slow.advance(h)
	quick := s.Quick.advance(h)
	firing, _, _ := s.FiringTap.advance(t, h, &s.Grid, &mem.Lines[0])
	past, _, _ := s.IntegralTap.advance(t, h, &s.Grid, &mem.Lines[1])

	var k [4][olufsenStates]float64
	y := s.Y
	for stage := range 4 {
		at := (stage + 1) / 2
		k[stage] = s.rates(y, q[at], slow[at], quick[at], firing[at], past[at])
		for i := range olufsenStates {
			y[i] = stageAfter(stage, h, s.Y[i], k[0][i], k[1][i], k[2][i], k[3][i])
		}
	}
	if s.Grid.Due <= end {
		x := s.Grid.reached(t, h)
		n := span{s.firing(s.Y), k[0][NS] + k[0][NS+1] + k[0][NS+2], s.firing(y), k[3][NS] + k[3][NS+1] + k[3][NS+2]}
		s.FiringLine.add(n.at(x, h), &s.Grid, &mem.Lines[0])
		s.IntegralLine.add(span{s.Y[G], k[0][G], y[G], k[3][G]}.at(x, h), &s.Grid, &mem.Lines[1])
		s.Grid.next()
	}
	pw := span{s.Y[Pw], k[0][Pw], y[Pw], k[3][Pw]}.nodes(h)
	p := nodes{s.pressure(q[0], pw[0]), s.pressure(q[1], pw[1]), s.pressure(q[2], pw[2])}
	s.Peak = most(s.Peak, most(p[0], p[2]))
	// The vertex of the parabola through the nodes, where it lies among them.
	if slope, bend := 0.5*(p[2]-p[0]), 2*p[1]-p[0]-p[2]; abs(slope) < bend {
		s.Peak = most(s.Peak, p[1]+0.5*slope*slope/bend)
	}
	s.T = end
	s.Y = y
	s.Q = q[2]
	s.Rate = k[3][Phi]

	b.advance(h)
	b.turnOver(end, mem)
	if s.SystoleEnd <= end {
		s.SystoleEnd, s.Step = never, never
	}
	if rare(beat) {
		s.row(Record{end, s.Peak, p[2], 1}, mem)
		s.Y[Phi] -= 1 + s.Kr*b.R // what the step missed is carried over, so that beat times do not drift
		s.Eject(s.beat())
	}
}

// Eject starts a systole after an interval of rr.
func (s *Olufsen) Eject(rr float64) {
	ts := most(0.540-0.126/rr, 0.1)
	s.PerTs = 1 / ts
	s.SystoleEnd = s.T + ts
	s.Step = ts * s.SystoleShare
	s.Flow = s.HalfVRefPerB * (1 + rr) * s.PerTs
	s.Q = 0
	s.Peak = 0
}
