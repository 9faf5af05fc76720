package kernel

// The positions in Olufsen.Y.
const (
	Pw   = iota // the windkessel's pressure
	Pbar        // the mean pressure
	NS          // the fast baroreceptors' share of the firing rate
	_           // the intermediate ones'
	_           // the slow ones'
	X1          // the low-pass
	X2          // its output, the sympathetic tone
	X3
	CNor // noradrenaline
	CAch // acetylcholine
	G    // the integral of the drive
	Phi  // the sinus node's phase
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
	PerTs, Step      float64 // 1/ts, and the longest step in this systole
	SystoleEnd, Peak float64 // Peak is this beat's highest pressure so far

	FiringLine, IntegralLine Line
	FiringTap, IntegralTap   Tap // n, tau_d ago, and G, W seconds ago

	Filter                   LowPass
	K, PerTau                [3]float64 // K is kX / (M/2)^2
	N, M, PerM, Alpha, Beta  float64
	Cs, Cp, Ms, Mp, Kr       float64
	PerTauNor, PerTauAch     float64
	Zc, PInf, PerCa, PerRpCa float64
	HalfVRefPerB             float64
	SystoleShare             float64 // of a systole that one step may take
	WPerT0                   float64
}

// pressure is the arterial pressure (4.33).
func (s *Olufsen) pressure(q, pw float64) float64 { return s.Zc*q + s.PInf + pw }

// firing is the baroreceptors' firing rate n.
func (s *Olufsen) firing(y [olufsenStates]float64) float64 {
	return s.N + y[NS] + (y[NS+1] + y[NS+2])
}

// rates returns dy/dt. It takes the aortic flow, the two oscillators, and the delayed n and G.
func (s *Olufsen) rates(
	y [olufsenStates]float64, q, slow, quick, firing, past float64,
) (dy [olufsenStates]float64) {
	dy[Pw] = q*s.PerCa - y[Pw]*s.PerRpCa                  // (4.34)
	dy[Pbar] = s.Alpha * (s.pressure(q, y[Pw]) - y[Pbar]) // (4.24)
	n := s.firing(y)
	stretch := dy[Pbar] * n * (s.M - n)
	for i := range 3 {
		dy[NS+i] = s.K[i]*stretch - y[NS+i]*s.PerTau[i] // (4.25-4.27)
	}
	sympathetic := (s.M-firing)/(s.M+s.Beta*n) + s.Cs*slow // (4.40)
	dy[X1], dy[X2], dy[X3] = s.Filter.rates(sympathetic, y[X1], y[X2], y[X3])
	dy[CNor] = (y[X2] - y[CNor]) * s.PerTauNor // (4.30)
	vagal := n*s.PerM + s.Cp*quick             // (4.39)
	dy[CAch] = (vagal - y[CAch]) * s.PerTauAch // (4.31)
	dy[G] = 1 + s.Ms*y[CNor] - s.Mp*y[CAch]    // (4.32)
	dy[Phi] = dy[G] * s.WPerT0 / (y[G] - past) // (4.19, 4.20)
	return dy
}

// flow is the aortic flow at a time t within this beat (4.35).
func (s *Olufsen) flow(t float64) float64 {
	x := least((t-s.LastBeat)*s.PerTs, 1)
	return s.Flow * lookUp(&ejectionTable, x).at(x)
}

// nextStep returns the end of the step from now, and whether it ends in a beat.
func (s *Olufsen) nextStep() (float64, bool) {
	b := &s.Breath
	// The threshold moves with the breath (4.41). Where it bends towards the
	// phase, the two close at a mean rate that is above the present one.
	toGo := 1 + s.Kr*b.R - s.Y[Phi]
	closing := s.Rate - s.Kr*b.Omega*b.V
	bend := s.Kr * b.Omega * b.Omega * b.R
	closing = 0.5 * (closing + sqrt(closing*closing+most(2*bend*toGo, 0)))
	nextEvent := least(s.SystoleEnd, b.End)
	end, beat := s.aim(least(nextEvent, s.T+s.Step), toGo, closing)
	return end, beat
}

// notePeak raises Peak to the highest pressure of a step.
func (s *Olufsen) notePeak(p nodes) {
	s.Peak = most(s.Peak, most(p[0], p[2]))
	// Take the vertex of the parabola through the nodes, if it lies among them.
	slope := 0.5 * (p[2] - p[0])
	bend := 2*p[1] - p[0] - p[2]
	if abs(slope) < bend {
		s.Peak = most(s.Peak, p[1]+0.5*slope*slope/bend)
	}
}

// step takes one step of RK4 for all the states, and then starts whatever is due at its end.
func (s *Olufsen) step(mem *Memory) {
	t := s.T
	b := &s.Breath
	end, beat := s.nextStep()
	h := end - t

	q := nodes{s.Q, 0, 0}
	if s.SystoleEnd < never {
		q[1] = s.flow(t + 0.5*h)
		q[2] = s.flow(end)
	}
	slow := s.Slow.advance(h)
	quick := s.Quick.advance(h)
	firing, _, _ := s.FiringTap.advance(t, h, &s.Grid, &mem.Lines[0])
	past, _, _ := s.IntegralTap.advance(t, h, &s.Grid, &mem.Lines[1])

	var k [4][olufsenStates]float64
	y := s.Y
	for stage := range 4 {
		at := (stage + 1) / 2 // the node: 0, 1, 1 and 2
		k[stage] = s.rates(y, q[at], slow[at], quick[at], firing[at], past[at])
		for i := range olufsenStates {
			y[i] = stageAfter(stage, h, s.Y[i], k[0][i], k[1][i], k[2][i], k[3][i])
		}
	}
	if s.Grid.Due <= end {
		x := s.Grid.reached(t, h)
		n := span{
			s.firing(s.Y), k[0][NS] + k[0][NS+1] + k[0][NS+2],
			s.firing(y), k[3][NS] + k[3][NS+1] + k[3][NS+2],
		}
		s.FiringLine.add(n.at(x, h), &s.Grid, &mem.Lines[0])
		integral := span{s.Y[G], k[0][G], y[G], k[3][G]}
		s.IntegralLine.add(integral.at(x, h), &s.Grid, &mem.Lines[1])
		s.Grid.next()
	}
	pw := span{s.Y[Pw], k[0][Pw], y[Pw], k[3][Pw]}.nodes(h)
	p := nodes{s.pressure(q[0], pw[0]), s.pressure(q[1], pw[1]), s.pressure(q[2], pw[2])}
	s.notePeak(p)
	s.T = end
	s.Y = y
	s.Q = q[2]
	s.Rate = k[3][Phi]

	b.advance(h)
	b.turnOver(end, mem)
	if s.SystoleEnd <= end {
		s.SystoleEnd = never
		s.Step = never
	}
	if rare(beat) {
		s.row(Record{end, s.Peak, p[2], 1}, mem)
		s.Y[Phi] -= 1 + s.Kr*b.R // what the step missed is carried over, so that beat times do not drift
		s.Eject(s.beat())
	}
}

// Eject starts a systole after an interval of rr.
func (s *Olufsen) Eject(rr float64) {
	ts := most(0.540-0.126/rr, 0.1) // (4.36), with an assumed floor
	s.PerTs = 1 / ts
	s.SystoleEnd = s.T + ts
	s.Step = ts * s.SystoleShare
	s.Flow = s.HalfVRefPerB * (1 + rr) * s.PerTs // (4.37, 4.38)
	s.Q = 0
	s.Peak = 0
}
