package tilt

// Each reflex passes a receptor's signal through a sigmoid, a delay and a first-order filter to an effector.
// The arterial baroreceptors drive three nerves: the vagus and the sympathetic nerve to the pacemaker, and
// a sympathetic nerve to the heart muscle and the vessels. The cardiopulmonary receptors act on the vessels alone.

import (
	"math"
	"slices"
)

// activities returns those of the three nerves for a baroreceptor pressure pb (eq. 9, Table 4): Nv, Ns and Nb.
func (c *curves) activities(pb float64) (vagal, sympathetic, vascular float64) {
	falling := c.sigmoid(0.04 * (pb - 110))
	vagal = 1 - falling
	sympathetic = 0.3 + 0.7*c.sigmoid(0.09*(pb-100))
	vascular = 0.3 + 0.7*falling
	return vagal, sympathetic, vascular
}

// The times of the reflexes that are not parameters, s.
const (
	baroreceptorTime  = 2  // the time constant of the arterial receptors
	vascularDelay     = 3  // the delay of the pathways to the heart muscle and the vessels
	contractilityTime = 10 // the time constant of the first of those
	vesselTime        = 6  // and of the others
)

// The effectors' values without the reflexes.
const (
	basalTRef = 940 // mmHg
	// These are the arterioles' resistances, mmHg s/mL.
	headArteriolesR, abdominalArteriolesR, legArteriolesR = 3.6, 3.307, 3.9
	// These are the veins' unstressed volumes, mL.
	headVeinsV0, abdominalVeinsV0, legVeinsV0 = 650, 1121, 350
)

// The effectors' gains. The paper gives the baroreflex's without units, so they are assumed to be shares of
// the basal values: 1 for the vessels, and 3 for contractility, which gives a normal cardiac output. At a neutral
// activity an effector has its basal value. That of the veins keeps their supine volumes near the printed ones.
const (
	contractilityGain, contractilityNeutral = 3, 0.5
	venousNeutral                           = 0.8
	// These are the cardiopulmonary reflex's gains on resistance and on unstressed volume, for each mmHg.
	fillingOnResistance, fillingOnVolume = 0.06, 22
)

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
	back     int     // whole steps in the delay, which is taken from the middle of a step
	fraction float64 // of one more step
	rate     float64 // the share of the way to its input that y goes in a step
}

func newPathway(y, delay, timeConstant, dt float64) pathway {
	whole, fraction := math.Modf(delay/dt - 0.5)
	return pathway{y: y, back: int(whole), fraction: fraction, rate: dt / (timeConstant + dt/2)}
}

// follow advances the pathway by a step and returns its mean over that step.
func (p *pathway) follow(n *nerve) float64 {
	i := n.now - p.back
	mask := len(n.past) - 1
	later, earlier := n.past[i&mask], n.past[(i-1)&mask]
	delayed := later + p.fraction*(earlier-later)
	change := (delayed - p.y) * p.rate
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
		contractility:   newPathway(nb, vascularDelay, contractilityTime, dt),
		vessels:         newPathway(nb, vascularDelay, vesselTime, dt),
		filling:         newPathway(0, vascularDelay, vesselTime, dt),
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
	conductance := func(basal float64) float64 { return 1 / (basal*yr - fillingOnResistance*yp) }
	unstressed := func(basal float64) float64 { return basal*(1-(yr-venousNeutral)) + fillingOnVolume*yp }
	t.tRef = basalTRef * (1 + contractilityGain*(yc-contractilityNeutral))
	t.conductance = regions{conductance(headArteriolesR), conductance(abdominalArteriolesR), conductance(legArteriolesR)}
	t.unstressed = regions{unstressed(headVeinsV0), unstressed(abdominalVeinsV0), unstressed(legVeinsV0)}
}
