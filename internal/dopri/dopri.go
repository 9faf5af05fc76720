// Package dopri steps an ordinary differential equation by the Dormand-Prince
// 4(5) pair, with error control and dense output of order 4 (Hairer, Norsett and
// Wanner, Solving Ordinary Differential Equations I, II.5 and II.6).
//
// Seven slopes give two solutions, of orders 4 and 5, whose difference estimates the error.
// A step whose error is too large is repeated with a shorter one. The same slopes give
// a polynomial for any time within the step, on which StopAtRoot finds events such as a beat.
package dopri

import (
	"errors"
	"math"
)

// The Butcher tableau. The last row of a is the solution of order 5, and e is
// that less the one of order 4. d weighs the quartic term of the dense output.
var (
	c = [7]float64{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1}
	a = [7][6]float64{
		{},
		{1. / 5},
		{3. / 40, 9. / 40},
		{44. / 45, -56. / 15, 32. / 9},
		{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	e = [7]float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
	d = [7]float64{
		-12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
		701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423,
	}
)

// ErrStepTooSmall means that no step met the tolerance: the solution is
// singular or not finite.
var ErrStepTooSmall = errors.New("no step is small enough")

const (
	firstStep = 1e-3
	leastStep = 1e-9
	// The next step is this share of the one that would just meet the tolerance, so that few are rejected.
	safety = 0.9
	// The error estimate is rough, so one step may be at most so many times longer or shorter than the last.
	mostGrowth, mostShrinking = 5.0, 0.2
	// bisections find a root to a billionth of the step.
	bisections = 30
)

// Stepper holds a solution's latest step, from From to T.
type Stepper struct {
	From, T float64
	Y       []float64 // at T; call Restart after changing it

	rates     func(t float64, y, dy []float64)
	tolerance []float64
	k         [7][]float64 // the slopes, by stage
	dense     [][5]float64 // each state's polynomial over the latest step
	trial     []float64    // the state at the end of the step being tried
	taken     float64      // length of the step that dense describes
	proposed  float64      // length of the next step
	fresh     bool         // whether k[0] holds the rates at T
}

// New starts y' = rates(t, y) at t = 0. Each step keeps the root mean square of
// the states' errors, each divided by its absolute tolerance, under 1.
func New(rates func(t float64, y, dy []float64), y, tolerance []float64) *Stepper {
	s := &Stepper{
		Y:         y,
		rates:     rates,
		tolerance: tolerance,
		proposed:  firstStep,
		dense:     make([][5]float64, len(y)),
		trial:     make([]float64, len(y)),
	}
	for i := range s.k {
		s.k[i] = make([]float64, len(y))
	}
	return s
}

// Restart declares that the state or the rates have jumped at T.
func (s *Stepper) Restart() { s.fresh = false }

// Step takes one step, which ends at limit or before it.
func (s *Stepper) Step(limit float64) error {
	if !s.fresh {
		s.rates(s.T, s.Y, s.k[0])
		s.fresh = true
	}
	growth := mostGrowth
	for {
		end := min(s.T+s.proposed, limit)
		h := end - s.T
		norm := s.try(h)
		factor := safety * math.Exp(-0.2*math.Log(norm)) // the error goes as h^5
		if norm <= 1 {
			// A step that the limit cut short is no reason to shorten the next one.
			next := h * min(factor, growth)
			if end < limit || next > s.proposed {
				s.proposed = next
			}
			s.accept(h, end)
			return nil
		}
		if !(factor > mostShrinking) { // which includes an error that is NaN
			factor = mostShrinking
		}
		growth = 1 // the step after a rejected one does not grow
		s.proposed = h * factor
		if s.proposed < leastStep {
			return ErrStepTooSmall
		}
	}
}

// try leaves the state after a step of h in s.trial, and returns the error's norm.
func (s *Stepper) try(h float64) float64 {
	k0, k1, k2, k3, k4, k5, k6 := s.k[0], s.k[1], s.k[2], s.k[3], s.k[4], s.k[5], s.k[6]
	for stage := 1; stage < 7; stage++ {
		copy(s.trial, s.Y)
		for j, k := range s.k[:stage] {
			w := h * a[stage][j]
			for i, slope := range k {
				s.trial[i] += w * slope
			}
		}
		s.rates(s.T+c[stage]*h, s.trial, s.k[stage])
	}
	sum := 0.0
	for i, tolerance := range s.tolerance {
		errorSlope := e[0]*k0[i] + e[1]*k1[i] + e[2]*k2[i] + e[3]*k3[i] + e[4]*k4[i] + e[5]*k5[i] + e[6]*k6[i]
		x := h * errorSlope / tolerance
		sum += x * x
	}
	return math.Sqrt(sum / float64(len(s.Y)))
}

// accept moves to the end of the step that was tried, and keeps its polynomial for At.
func (s *Stepper) accept(h, end float64) {
	k := &s.k
	for i, y := range s.Y {
		rise := s.trial[i] - y
		bend := h*k[0][i] - rise
		cubic := rise - h*k[6][i] - bend
		quartic := h * (d[0]*k[0][i] + d[2]*k[2][i] + d[3]*k[3][i] + d[4]*k[4][i] + d[5]*k[5][i] + d[6]*k[6][i])
		s.dense[i] = [5]float64{y, rise, bend, cubic, quartic}
	}
	copy(s.Y, s.trial)
	k[0], k[6] = k[6], k[0] // the last slope of this step is the first of the next
	s.From = s.T
	s.T = end
	s.taken = h
}

// At writes the state at a time within the latest step to y.
func (s *Stepper) At(t float64, y []float64) {
	x := (t - s.From) / s.taken
	for i := range s.dense {
		r := &s.dense[i]
		y[i] = r[0] + x*(r[1]+(1-x)*(r[2]+x*(r[3]+(1-x)*r[4])))
	}
}

// StopAtRoot reports whether g has reached zero from below by the end of the
// latest step. If so it moves T and Y back to that moment.
func (s *Stepper) StopAtRoot(g func(t float64, y []float64) float64) bool {
	if !(g(s.T, s.Y) >= 0) {
		return false
	}
	lo, hi := s.From, s.T
	for range bisections {
		mid := (lo + hi) / 2
		s.At(mid, s.Y)
		if g(mid, s.Y) >= 0 {
			hi = mid
		} else {
			lo = mid
		}
	}
	s.At(hi, s.Y)
	s.T = hi
	s.Restart()
	return true
}
