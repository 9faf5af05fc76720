package kernel

// refractory (s) is the least time between two beats, so that a run that has
// lost its numbers still moves on.
const refractory = 0.04

// approach is the share of the expected wait for a beat that a step takes. The
// rate may rise meanwhile, and the step must still end before the beat.
const approach = 0.96

// Clock is the part of a state that chooses steps and finds beats.
type Clock struct {
	T        float64 // s since the run's start
	Behind   float64 // how far the rows and signals lag behind T, s
	Longest  float64 // step, s
	Near     float64 // a beat closer than this is stepped onto, s
	LastBeat float64
	Rows     float64 // written so far
}

// aim returns the end of a step that may not pass limit, and whether it ends in a
// beat, given the phase still to go and the rate at which it goes. A step stops
// just short of the beat and a very short one lands on it, so none is repeated.
func (c *Clock) aim(limit, toGo, rate float64) (float64, bool) {
	wait := toGo / most(rate, tiny)
	near := !(wait >= c.Near) // or NaN
	if !near {
		wait *= approach
	}
	target := most(c.T+wait, most(c.T, c.LastBeat+refractory))
	end := least(target, least(limit, c.T+c.Longest))
	return end, near && target <= end
}

// beat returns the interval that ends now.
func (c *Clock) beat() float64 {
	rr := c.T - c.LastBeat
	c.LastBeat = c.T
	return rr
}

// row records a finished interval.
func (c *Clock) row(row Record, mem *Memory) {
	mem.Rows.put(c.Rows+whole, row)
	c.Rows++
}

// LowPass is the Butterworth filter, whose output is its second state.
type LowPass struct{ W, W2 float64 }

func (f *LowPass) rates(u, x1, x2, x3 float64) (float64, float64, float64) {
	return f.W * (u - x1), x3, f.W2*(x1-x2) - f.W*x3 + tiny
}
