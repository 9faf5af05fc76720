package cardiorespiratory

import "math"

// nearAnchor is the relative distance within which the series of a powerLaw is
// exact to rounding, for any exponent up to 16.
const nearAnchor = 1.0 / 64

// powerLaw gives (p/p0)^r for a slowly moving p. It expands about the last p at
// which it called math.Pow, which would otherwise take most of a run's time.
type powerLaw struct {
	p0, r         float64
	binomial      [10]float64 // of (1 + d)^r
	anchor, scale float64     // scale is 1/anchor
	atAnchor      float64
}

func newPowerLaw(p0, r float64) powerLaw {
	// The infinite scale makes the first call of at set the anchor.
	w := powerLaw{p0: p0, r: r, binomial: [10]float64{1}, scale: math.Inf(1)}
	for k := 1; k < len(w.binomial); k++ {
		w.binomial[k] = w.binomial[k-1] * (r - float64(k-1)) / float64(k)
	}
	return w
}

func (w *powerLaw) at(p float64) float64 {
	d := (p - w.anchor) * w.scale
	if !(d > -nearAnchor && d < nearAnchor) {
		w.anchor = p
		w.scale = 1 / p
		w.atAnchor = math.Pow(p/w.p0, w.r)
		return w.atAnchor
	}
	// The series is summed in groups, which the processor can work on at the same time.
	c := &w.binomial
	d2 := d * d
	d4 := d2 * d2
	higher := c[4] + c[5]*d + d2*(c[6]+c[7]*d) + d4*(c[8]+c[9]*d)
	return w.atAnchor * (1 + (c[1]*d + d2*(c[2]+c[3]*d) + d4*higher))
}
