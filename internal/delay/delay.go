// Package delay remembers a signal for a solver of delay equations whose steps vary.
//
// After each step the solver records five samples of the signal, which make one polynomial
// piece. A look-up finds the piece that holds the delayed time. No piece spans two steps, so the
// signal may jump between them, as nerve activity does at a beat, and is never smoothed across the jump.
package delay

// Nodes is the number of evenly spaced samples that describe a step, ends included.
const Nodes = 5

// Instant (s) is the longest lag that counts as none.
const Instant = 1e-6

// nudge (s) moves a look-up off a jump, to the side on which the solver's step
// lies. It is far above the rounding error of a time and far below any step.
const nudge = 1e-7

// piece is a quartic over one step, as forward differences between its nodes.
type piece struct {
	from, to, perNode float64
	differences       [Nodes]float64
}

// at is Newton's forward-difference formula.
func (p *piece) at(t float64) float64 {
	x := (t - p.from) * p.perNode
	d := &p.differences
	return d[0] + x*(d[1]+(x-1)*(d[2]*0.5+(x-2)*(d[3]*(1./6)+(x-3)*d[4]*(1./24))))
}

// Line gives a signal's value one lag ago.
type Line struct {
	lag    float64
	before func(t float64) float64
	pieces []piece
	cursor int     // the piece of the latest look-up, near which the next will be
	now    float64 // the end of what is recorded, where the solver's next step starts
}

// New returns a line for a signal that is before(t) for t < 0.
func New(lag float64, before func(t float64) float64) *Line {
	if lag <= Instant {
		lag = 0
	}
	return &Line{lag: lag, before: before}
}

// Lag is the line's delay, s.
func (l *Line) Lag() float64 { return l.lag }

// Record adds the step that ends at t.
func (l *Line) Record(t float64, samples [Nodes]float64) {
	if t <= l.now || l.lag == 0 {
		return
	}
	// Replace the samples by their forward differences.
	for order := 1; order < Nodes; order++ {
		for i := Nodes - 1; i >= order; i-- {
			samples[i] -= samples[i-1]
		}
	}
	if len(l.pieces) == cap(l.pieces) {
		l.forget()
	}
	l.pieces = append(l.pieces, piece{from: l.now, to: t, perNode: (Nodes - 1) / (t - l.now), differences: samples})
	l.now = t
}

// forget drops the pieces that no look-up can reach, if they are the greater part.
func (l *Line) forget() {
	old := 0
	for old < l.cursor && l.pieces[old].to < l.now-l.lag-nudge {
		old++
	}
	if 2*old > len(l.pieces) {
		l.pieces = l.pieces[:copy(l.pieces, l.pieces[old:])]
		l.cursor -= old
	}
}

// At returns the signal at t less the lag, for a t in the step that the solver is
// trying. A jump is read from the side on which that step lies. If the lag is
// shorter than the step, the value comes from the chord between the record's end
// and present, the signal at t; the solver must then keep its steps short.
func (l *Line) At(t, present float64) float64 {
	if l.lag == 0 {
		return present
	}
	then := t - l.lag
	// side is the time by which the piece is chosen.
	side := then - nudge
	atStepStart := t < l.now+2*nudge
	if atStepStart {
		side = then + nudge
	}
	if side < 0 {
		return l.before(then)
	}
	if len(l.pieces) == 0 {
		return present
	}
	if side > l.now {
		last := l.pieces[len(l.pieces)-1].at(l.now)
		return last + (present-last)*(then-l.now)/(t-l.now)
	}
	for l.cursor > 0 && side < l.pieces[l.cursor].from {
		l.cursor--
	}
	for side > l.pieces[l.cursor].to {
		l.cursor++
	}
	return l.pieces[l.cursor].at(then)
}
