package kernel

import "math"

// Heart holds what Models 1 and 2 share.
//
// Pressure depends on the sinus node only through the beats. So instead of
// remembering a nerve's activity, which jumps, a Pulse computes it a delay late
// from the list of beats.
type Heart struct {
	Clock
	Grid Grid

	Vagal    Pulse // theta_p late
	Vascular Lag   // cv, theta_v before it acts
	// The leak is the rate at which pressure falls in diastole, 1 / (tau_v0 + tau_v1 sat(cv)) (4.13).
	// Leaked is its integral. That is what the line keeps, since the errors of
	// samples taken across the corners of cv would add up.
	Leak, Leaked float64
	LeakedLine   Line
	Firing       float64 // the highest sympathetic activity of this beat, before its clamp

	Step, Stride float64 // the next step's limit, and the constant from which pace sets it
	Phi, F       float64 // the sinus node's phase, and the vagus's effect at that phase (4.11)
	Rate         float64 // phi' without the vagus, which has no effect near a beat
	Speed        float64 // 1 + kphi_c sat(cc)
	Beats        float64 // written so far

	Vs0, Ksb, Ksr, Vp0, Kpb, Kpr float64
	K1, K1P0, K2                 float64
	KphiC, KphiP, S0, KSc, KSt   float64
	TauV0, TauV1                 float64
	TauSys, XRate, SystoleStep   float64 // XRate is shape / tau_sys
	SatC, SatP, SatS, SatV       Saturation
}

// Pulse is the pressure and the breathing, Delay ago.
type Pulse struct {
	Delay      float64
	Live       float64 // 0 before the first beat arrives, then 1
	P, Slope   float64 // the pressure, and its rate of change
	D, S       float64 // the pressure at which this beat started, and its pulse pressure
	X, E       float64 // x and exp(1 - x), which stop at the end of systole
	XRate      float64 // zero in diastole
	SystoleEnd float64
	Step       float64 // the longest
	Onset      float64 // of the next systole
	Beats      float64 // reached so far
	Leaked     Tap     // Heart.Leaked, as it acts on this pressure
	Leak       float64 // its slope
	Breath     Breath
}

// limit is the latest end of a step from t.
func (p *Pulse) limit(t float64) float64 {
	return least(least(p.Onset, p.SystoleEnd), least(p.Breath.End, t+p.Step))
}

// advance moves the pressure over a step. It returns the baroreceptors' activity vb and the breath r.
func (p *Pulse) advance(h float64, c *Heart, mem *Memory) (vb, r nodes) {
	leaked, middleLeak, endLeak := p.Leaked.advance(c.T, h, &c.Grid, &mem.Lines[0])
	p.Leak = endLeak
	vb[0] = c.baroreceptors(p.P, p.Slope)
	var middle, slope float64
	if p.XRate > 0 { // systole (4.14, 4.16)
		a := p.XRate * (0.5 * h)
		fall := decay(a)
		x := p.X + a
		e := p.E * fall
		middle = p.D + p.S*x*e
		slope = p.S * p.XRate * (1 - x) * e
		p.X = x + a
		p.E = e * fall
		p.P = p.D + p.S*p.X*p.E
		p.Slope = p.S * p.XRate * (1 - p.X) * p.E
	} else {
		// In diastole (4.15), the pressure's logarithm falls by the leak's integral.
		middle = p.P * decay(p.Live*(leaked[1]-leaked[0]))
		p.P *= decay(p.Live * (leaked[2] - leaked[0]))
		slope = -middleLeak * middle
		p.Slope = -endLeak * p.P
	}
	vb[1] = c.baroreceptors(middle, slope)
	vb[2] = c.baroreceptors(p.P, p.Slope)
	return vb, p.Breath.advance(h)
}

// events starts whatever is due at the end of a step: the next stretch of the breath, a diastole
// or a systole. One of a heart's pulses also writes a row for each interval that ends.
func (p *Pulse) events(c *Heart, mem *Memory, writes bool) {
	p.Breath.turnOver(c.T, mem)
	if p.SystoleEnd <= c.T {
		p.XRate = 0
		p.SystoleEnd = never
		p.Step = never
		p.Slope = -p.Leak * p.P
	}
	if rare(p.Onset <= c.T) {
		beat := mem.Beats.at(p.Beats + whole)
		if writes {
			peak := 1.0 // of x exp(1 - x), unless the systole ended before x = 1
			if p.X < 1 {
				peak = p.X * p.E
			}
			c.row(Record{beat[0], p.D + p.S*peak, p.P, c.Firing}, mem)
			c.Firing = 0
		}
		p.Live = 1
		p.D = p.P
		p.S = beat[1]
		p.X = 0
		p.E = math.E
		p.XRate = c.XRate
		p.SystoleEnd = c.T + c.TauSys
		p.Step = c.SystoleStep
		p.Slope = p.S * c.XRate * math.E
		p.Beats++
		p.Onset = never
		if p.Beats < c.Beats {
			p.Onset = mem.Beats.at(p.Beats + whole)[0] + p.Delay
		}
	}
}

// baroreceptors is vb (4.2).
func (c *Heart) baroreceptors(p, slope float64) float64 { return c.K1*p - c.K1P0 + c.K2*slope }

// sympathetic returns vs0 - ksb vb + ksr rhythm before and after its clamp (4.3, 4.17).
func (c *Heart) sympathetic(p *Pulse, vb, rhythm nodes) (u, clamped nodes) {
	for i := range 3 {
		u[i] = p.Live * (c.Vs0 + c.Ksr*rhythm[i] - c.Ksb*vb[i])
	}
	clamped = positive(u)
	if crosses(u) {
		clamped[1] += corner(u)
	}
	return u, clamped
}

// fire notes the highest sympathetic activity of a step.
func (c *Heart) fire(u nodes) { c.Firing = most(most(c.Firing, u[0]), most(u[1], u[2])) }

// nerves returns the two factors of the drive g = speed (1 - brake F) over a step. The speed
// comes from noradrenaline (4.8), and the brake from vagal activity (4.4, 4.9, 4.18).
func (c *Heart) nerves(cc, vb, rhythm nodes) (speed, brake nodes) {
	var u nodes
	for i := range 3 {
		u[i] = c.Vagal.Live * (c.Vp0 + c.Kpr*rhythm[i] + c.Kpb*vb[i])
	}
	vp := positive(u)
	if rare(crosses(u)) {
		vp[1] += corner(u)
	}
	speed[0] = c.Speed
	for i := range 2 {
		speed[i+1] = 1 + c.KphiC*c.SatC.at(cc[i+1], 2)
	}
	for i := range 3 {
		brake[i] = c.KphiP * c.SatP.at(vp[i], 2)
	}
	c.Speed = speed[2]
	return speed, brake
}

// pace shortens the next step where the phase runs fast or is braked hard, as
// happens far from the nominal values. rate is the phase's without the vagus.
func (c *Heart) pace(rate, brake float64) {
	const leastShare = 0.125 // of the longest step, which bounds a run's work
	c.Step = most(c.Stride/(rate*(3+brake)), leastShare*c.Longest)
}

// leak advances cv (4.12), and returns the leak's integral over the step, by Simpson's rule.
func (c *Heart) leak(vs nodes, h float64) span {
	cv := c.Vascular.advance(vs, h).nodes(h)
	leak := nodes{c.Leak, 0, 0}
	from := c.Leaked
	for i := range 2 {
		above, below := c.SatV.fraction(cv[i+1], 1.5)
		leak[i+1] = below / (c.TauV0*below + c.TauV1*above)
	}
	c.Leak = leak[2]
	c.Leaked += h * (1. / 6) * (leak[0] + 4*leak[1] + leak[2])
	return span{from, leak[0], c.Leaked, leak[2]}
}

// sinceBeat returns the weight of F in the middle of a step. In the first step of
// a beat it makes Simpson's rule exact for phi^1.3.
func (c *Heart) sinceBeat() float64 {
	weight := 1.0
	if c.T == c.LastBeat {
		weight = 0.99025 // about (6/2.3 - 1) / (4 * 0.5^1.3)
	}
	return weight
}

// contract lists a beat. It carries over the phase by which the step missed 1,
// so that beat times do not drift.
func (c *Heart) contract(cc float64, mem *Memory) {
	pulse := c.SatS.at(c.S0+c.KSc*cc+c.KSt*c.beat(), 2.5) // (4.6, 4.7)
	mem.Beats.put(c.Beats+whole, Record{c.T, pulse, 0, 0})
	c.Beats++
	c.Phi--
	c.F = 0
	c.Vagal.Onset = least(c.Vagal.Onset, c.T+c.Vagal.Delay)
}
