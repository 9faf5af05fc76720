package ipfm

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// tone is a sin(omega t).
type tone struct{ a, omega float64 }

// input is what the sinus node sums: m0 and the tones.
type input struct {
	m0    float64
	tones []tone
	depth float64 // sum of |a|
}

func newInput(v models.Values) input {
	in := input{m0: v[iM0]}
	for _, p := range [...]struct{ amplitude, hz int }{{iA1, iF1}, {iA2, iF2}, {iA3, iF3}} {
		a := v[p.amplitude]
		if a != 0 {
			in.tones = append(in.tones, tone{a: a, omega: 2 * math.Pi * v[p.hz]})
			in.depth += math.Abs(a)
		}
	}
	return in
}

// timeToReach returns how long after t the input's integral reaches the threshold.
// It takes Newton's steps on the closed-form integral, and bisects where one leaves the bracket.
func (in input) timeToReach(threshold, t float64) float64 {
	const (
		precision      = 1e-10 // s
		mostIterations = 200   // far more than bisection alone would need
	)
	target := threshold
	for _, tone := range in.tones {
		target -= tone.a * math.Cos(tone.omega*t) / tone.omega
	}
	// The root lies between the intervals at the greatest and the least input.
	lo := threshold / (in.m0 + in.depth)
	hi := threshold / (in.m0 - in.depth)
	rr := threshold / in.m0
	for range mostIterations {
		excess := in.m0*rr - target
		slope := in.m0
		for _, tone := range in.tones {
			sin, cos := math.Sincos(tone.omega * (t + rr))
			excess -= tone.a * cos / tone.omega
			slope += tone.a * sin
		}
		if excess > 0 {
			hi = rr
		} else {
			lo = rr
		}
		step := excess / slope
		rr -= step
		if math.Abs(step) < precision {
			break
		}
		if !(rr > lo && rr < hi) {
			rr = (lo + hi) / 2
			if hi-lo < precision {
				break
			}
		}
	}
	return rr
}
