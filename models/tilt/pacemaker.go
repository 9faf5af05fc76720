package tilt

import "github.com/hrvpipeline/hrv-pipeline/models"

// The limits of the pacemaker's rate, beats/s.
const (
	slowestRate = 0.5
	fastestRate = 2.8
)

// pacemaker integrates its rate, and beats whenever the phase reaches a whole number.
type pacemaker struct {
	phase    float64
	nextBeat float64 // the phase of the coming beat
	rate     float64 // Fc in the last step, beats/s

	i0, kv, ks         float64
	rest               baseline
	vagal, sympathetic pathway // yv, ys
}

// release puts the pacemaker under the control of its two nerves.
func (p *pacemaker) release(v models.Values, rest baseline, dt float64) {
	p.kv = v[pKv]
	p.ks = v[pKs]
	p.rest = rest
	p.vagal = newPathway(rest.vagal, v[pRv], v[pTv], dt)
	p.sympathetic = newPathway(rest.sympathetic, v[pRs], v[pTs], dt)
}

// shares are what each branch adds to the supine rate, in beats/s, for filtered activities yv and ys.
func (p *pacemaker) shares(yv, ys float64) (vagal, sympathetic float64) {
	vagal = -p.kv * (yv - p.rest.vagal)
	sympathetic = p.ks * (ys - p.rest.sympathetic)
	return vagal, sympathetic
}

// followNerves advances both pathways and sets the rate for the step.
func (p *pacemaker) followNerves(r *reflexes) {
	yv := p.vagal.follow(&r.vagal)
	ys := p.sympathetic.follow(&r.sympathetic)
	vagal, sympathetic := p.shares(yv, ys)
	p.rate = min(max(p.i0+vagal+sympathetic, slowestRate), fastestRate)
}

// moveTo sets the phase at the end of a step. If that holds a beat, it returns the share of the step before it.
func (p *pacemaker) moveTo(phase float64) (share float64, beats bool) {
	beats = phase >= p.nextBeat
	if beats {
		share = (p.nextBeat - p.phase) / (phase - p.phase)
		p.nextBeat++
	}
	p.phase = phase
	return share, beats
}
