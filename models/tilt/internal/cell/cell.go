// Package cell is the ventricular cell of Beeler and Reuter (1977). Time is in
// ms, potential in mV, current in uA/cm2 and calcium in mol/L.
package cell

import "math"

// Step (ms) is the grid on which the cell is integrated.
const Step = 0.02

// The stimulus that follows each beat instant (assumed).
const (
	stimulus      = 25  // uA/cm2
	stimulusSteps = 100 // 2 ms
)

// State is the cell at one instant.
type State struct {
	V, Ca             float64
	m, h, j, d, f, x1 float64 // gates
}

// Rest is the cell before its first beat.
func Rest() State {
	return State{V: -84.57, Ca: 1.78e-7, m: 0.011, h: 0.988, j: 0.975, d: 0.003, f: 1, x1: 0.0056}
}

// after returns the state dt later: Euler for V and Ca, Rush-Larsen for the gates.
func (s State) after(dt, iStim float64) State {
	v := s.V
	exp := math.Exp
	// These are the fast sodium current, the slow inward current that carries
	// calcium, and the time-dependent and time-independent outward currents.
	iNa := (4*s.m*s.m*s.m*s.h*s.j + 0.003) * (v - 50)
	iS := 0.09 * s.d * s.f * (v + 82.3 + 13.0287*math.Log(s.Ca))
	iX1 := 0.8 * s.x1 * (exp(0.04*(v+77)) - 1) / exp(0.04*(v+35))
	iK1 := 0.35 * (4*(exp(0.04*(v+85))-1)/(exp(0.08*(v+53))+exp(0.04*(v+53))) + 0.2*rectifier(v+23, 0.04))

	// A gate opens at the rate alpha and closes at the rate beta. Its step is exact while those stay as they are.
	gate := func(y, alpha, beta float64) float64 {
		steady := alpha / (alpha + beta)
		return steady + (y-steady)*exp(-dt*(alpha+beta))
	}
	return State{
		V:  v + dt*(iStim-iNa-iS-iX1-iK1),
		Ca: s.Ca + dt*(-1e-7*iS+0.07*(1e-7-s.Ca)),
		m: gate(s.m,
			rectifier(v+47, 0.1),
			40*exp(-0.056*(v+72))),
		h: gate(s.h,
			0.126*exp(-0.25*(v+77)),
			1.7/(1+exp(-0.082*(v+22.5)))),
		j: gate(s.j,
			0.055*exp(-0.25*(v+78))/(1+exp(-0.2*(v+78))),
			0.3/(1+exp(-0.1*(v+32)))),
		d: gate(s.d,
			0.095*exp(-0.01*(v-5))/(1+exp(-0.072*(v-5))),
			0.07*exp(-0.017*(v+44))/(1+exp(0.05*(v+44)))),
		f: gate(s.f,
			0.012*exp(-0.008*(v+28))/(1+exp(0.15*(v+28))),
			0.0065*exp(-0.02*(v+30))/(1+exp(-0.2*(v+30)))),
		x1: gate(s.x1,
			0.0005*exp(0.083*(v+50))/(1+exp(0.057*(v+50))),
			0.0013*exp(-0.06*(v+20))/(1+exp(-0.04*(v+20)))),
	}
}

// rectifier is x/(1 - exp(-c*x)), with its limit at x = 0.
func rectifier(x, c float64) float64 {
	if math.Abs(x) < 1e-6 {
		return 1 / c
	}
	return x / (1 - math.Exp(-c*x))
}

// Cell is a cell that is stimulated at given instants. Its grid restarts at each
// of them. The times given to its methods must not decrease. A copy is an
// independent cell.
type Cell struct {
	origin     float64 // of the grid
	stimulated bool    // whether origin is a beat instant
	n          int     // steps from origin to now
	now, next  State   // at steps n and n+1
}

// New returns a cell at rest at time t.
func New(t float64) Cell {
	return Cell{origin: t, now: Rest(), next: Rest().after(Step, 0)}
}

// Beat stimulates the cell at time t.
func (c *Cell) Beat(t float64) {
	w := c.seek(t)
	c.now = c.now.after(w*Step, c.current())
	c.origin = t
	c.stimulated = true
	c.n = 0
	c.next = c.now.after(Step, c.current())
}

// At returns the potential and calcium at time t.
func (c *Cell) At(t float64) (v, ca float64) {
	w := c.seek(t)
	v = c.now.V + w*(c.next.V-c.now.V)
	ca = c.now.Ca + w*(c.next.Ca-c.now.Ca)
	return v, ca
}

// seek advances to the step that holds t, and returns t's share of that step.
func (c *Cell) seek(t float64) float64 {
	steps := (t - c.origin) / Step
	for float64(c.n+1) <= steps {
		c.n++
		c.now = c.next
		c.next = c.now.after(Step, c.current())
	}
	return steps - float64(c.n)
}

// current is the stimulus in the present step.
func (c *Cell) current() float64 {
	if c.stimulated && c.n < stimulusSteps {
		return stimulus
	}
	return 0
}
