package tilt

import (
	"math"
	"slices"
)

// activities are those of the nerves for a baroreceptor pressure pb (eq. 9, Table 4): Nv, Ns and Nb.
func (c *curves) activities(pb float64) (vagal, sympathetic, vascular float64) {
	falling := c.sigmoid(0.04 * (pb - 110))
	return 1 - falling, 0.3 + 0.7*c.sigmoid(0.09*(pb-100)), 0.3 + 0.7*falling
}

// vascularDelay (s) is that of the pathways to the heart muscle and the vessels.
const vascularDelay = 3

// nerve remembers a signal at the recent steps.
type nerve struct {
	past []float64 // a ring, whose length is a power of two
	now  int
}

func newNerve(initial, longestDelay, dt float64) nerve {
	n := 1
	for float64(n) < longestDelay/dt+2 {
		n *= 2
	}
	return nerve{past: slices.Repeat([]float64{initial}, n)}
}

func (n *nerve) store(x float64) {
	n.now = (n.now + 1) & (len(n.past) - 1)
	n.past[n.now] = x
}

// pathway is a delay, then a first-order filter: T dy/dt = x(t - delay) - y.
type pathway struct {
	y        float64
	back     int // whole steps in the delay, which is taken from the middle of a step
	fraction float64
	rate     float64
}

func newPathway(y, delay, timeConstant, dt float64) pathway {
	whole, fraction := math.Modf(delay/dt - 0.5)
	return pathway{y: y, back: int(whole), fraction: fraction, rate: dt / (timeConstant + dt/2)}
}

// follow advances the pathway by a step and returns its mean over that step.
func (p *pathway) follow(n *nerve) float64 {
	i, mask := n.now-p.back, len(n.past)-1
	change := (between(n.past[i&mask], n.past[(i-1)&mask], p.fraction) - p.y) * p.rate
	p.y += change
	return p.y - change/2
}

// baseline holds the supine means, from which the reflexes act: Nv0, Ns0 and Pv0.
type baseline struct{ vagal, sympathetic, atrial float64 }

// reflexes are the baroreflex and the cardiopulmonary reflex.
type reflexes struct {
	curves *curves

	vagal, sympathetic, vascular, cardiopulmonary nerve // Nv, Ns, Nb, Pcp

	contractility, vessels, filling pathway // yc, yr, yp
}

func newReflexes(c *curves, pb, dt float64) reflexes {
	nv, ns, nb := c.activities(pb)
	return reflexes{
		curves:          c,
		vagal:           newNerve(nv, params[pRv].Max, dt),
		sympathetic:     newNerve(ns, params[pRs].Max, dt),
		vascular:        newNerve(nb, vascularDelay, dt),
		cardiopulmonary: newNerve(0, vascularDelay, dt),
		contractility:   newPathway(nb, vascularDelay, 10, dt),
		vessels:         newPathway(nb, vascularDelay, 6, dt),
		filling:         newPathway(0, vascularDelay, 6, dt),
	}
}

func (r reflexes) clone() reflexes {
	for _, n := range []*nerve{&r.vagal, &r.sympathetic, &r.vascular, &r.cardiopulmonary} {
		n.past = slices.Clone(n.past)
	}
	return r
}

// sense stores what the receptors report at the start of a step.
func (r *reflexes) sense(pb, pcp float64) {
	nv, ns, nb := r.curves.activities(pb)
	r.vagal.store(nv)
	r.sympathetic.store(ns)
	r.vascular.store(nb)
	r.cardiopulmonary.store(pcp)
}

// act advances the pathways to the heart muscle and the vessels, and sets their tone for the step.
func (r *reflexes) act(t *tone) {
	yc := r.contractility.follow(&r.vascular)
	yr := r.vessels.follow(&r.vascular)
	yp := r.filling.follow(&r.cardiopulmonary)
	conductance := func(basal float64) float64 { return 1 / (basal*yr - 0.06*yp) }
	unstressed := func(basal float64) float64 { return basal*(1-(yr-0.8)) + 22*yp }
	t.tRef = 940 * (1 + 3*(yc-0.5))
	t.conductance = regions{conductance(3.6), conductance(3.307), conductance(3.9)}
	t.unstressed = regions{unstressed(650), unstressed(1121), unstressed(350)}
}
