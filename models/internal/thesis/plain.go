package thesis

// The plain solver takes Dormand-Prince steps with error control. Error control copes badly with
// a jump, so every step ends at the next one: a beat, the end of a systole, or the moment at which either
// reaches a nerve through its delay. After each step the solver samples the signals for the delay lines.

import (
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/delay"
	"github.com/hrvpipeline/hrv-pipeline/internal/dopri"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	longestStep = 0.2   // s; a longer one could pass over a whole burst of activity
	chordStep   = 0.002 // s; the step where a delay is shorter than this
	sameTime    = 1e-8  // s; two events this close are one
	// stepsPerSecond bounds the work on equations too stiff for an explicit solver.
	stepsPerSecond = 3000
	// graceSeconds is added to the time in that bound, so that a quick transient at the start does not trip it.
	graceSeconds = 5
	// stepsPerCancelCheck is how often the context is looked at.
	stepsPerCancelCheck = 1024
)

// plain is one run of the Dormand-Prince solver.
type plain struct {
	eq      Equations
	stepper *dopri.Stepper
	delays  []Delay
	record  *record
	scratch []float64

	systoleEnd float64   // +Inf in diastole
	jumps      []float64 // the times to come at which a delayed signal jumps, sorted
	pressure   float64   // at the end of the latest step
	systolic   float64   // highest pressure of this beat so far
	fired      bool      // whether this beat has had sympathetic activity
}

// solvePlain makes a run with the tolerances of eq times looseness.
func solvePlain(ctx context.Context, eq Equations, run models.Run, looseness float64) (models.Output, error) {
	y, tolerance := eq.Start()
	for i := range tolerance {
		tolerance[i] *= looseness
	}
	p := plain{
		eq:      eq,
		stepper: dopri.New(eq.Rates, y, tolerance),
		delays:  eq.Delays(),
		record:  newRecord(run, 0),
		scratch: make([]float64, len(y)),
	}
	longest := longestStep
	for _, d := range p.delays {
		if d.Lag() > 0 {
			longest = min(longest, max(d.Lag(), chordStep))
		}
	}
	p.startBeat(eq.FirstInterval())
	for steps := 0; p.stepper.T < run.Duration; steps++ {
		if steps%stepsPerCancelCheck == 0 && ctx.Err() != nil {
			return models.Output{}, ctx.Err()
		}
		if float64(steps) > stepsPerSecond*(p.stepper.T+graceSeconds) {
			return models.Output{}, p.record.stiff()
		}
		if err := p.step(min(p.stepper.T+longest, run.Duration)); err != nil {
			return models.Output{}, err
		}
	}
	return p.record.finish()
}

// step advances to the next event, or to limit if that comes first.
func (p *plain) step(limit float64) error {
	s := p.stepper
	event := p.systoleEnd
	if len(p.jumps) > 0 {
		event = min(event, p.jumps[0])
	}
	if s.Step(min(limit, event)) != nil {
		return p.record.diverged()
	}
	beat := s.StopAtRoot(p.eq.Threshold)
	p.observe()
	for len(p.jumps) > 0 && p.jumps[0] < s.T+sameTime {
		p.jumps = slices.Delete(p.jumps, 0, 1)
		s.Restart()
	}
	switch {
	case beat:
		rr := s.T - p.record.last
		if err := p.record.beat(s.T, p.systolic, p.pressure, p.fired); err != nil {
			return err
		}
		p.startBeat(rr)
	case p.systoleEnd < s.T+sameTime:
		p.eq.EndSystole()
		p.systoleEnd = math.Inf(1)
		p.jump()
	}
	return p.record.checkAsystole(s.T)
}

func (p *plain) startBeat(rr float64) {
	p.systoleEnd = p.stepper.T + p.eq.Beat(p.stepper.T, rr, p.stepper.Y)
	p.systolic = math.Inf(-1)
	p.fired = false
	p.jump()
}

// jump notes that the rates change now, and again after each delay.
func (p *plain) jump() {
	p.stepper.Restart()
	for _, d := range p.delays {
		if d.Jumps && d.Lag() > 0 {
			p.jumps = append(p.jumps, p.stepper.T+d.Lag())
		}
	}
	slices.Sort(p.jumps)
}

// at returns the signals at a time within the latest step.
func (p *plain) at(t float64) Signals {
	p.stepper.At(t, p.scratch)
	return p.eq.Observe(t, p.scratch)
}

// observe feeds the latest step to the delay lines, the beat's extremes and the trace.
func (p *plain) observe() {
	from, to := p.stepper.From, p.stepper.T
	var nodes [delay.Nodes]Signals
	for i := range nodes {
		nodes[i] = p.at(from + (to-from)*float64(i)/(delay.Nodes-1))
		p.systolic = max(p.systolic, nodes[i].Traced.Pressure)
		p.fired = p.fired || nodes[i].Firing > 0
	}
	p.pressure = nodes[delay.Nodes-1].Traced.Pressure
	for i := 1; i < delay.Nodes-1; i++ {
		// The peak may lie between nodes. Take the vertex of the parabola through three, if it lies among them.
		before := nodes[i-1].Traced.Pressure
		here := nodes[i].Traced.Pressure
		after := nodes[i+1].Traced.Pressure
		slope := (after - before) / 2
		bend := 2*here - before - after
		if math.Abs(slope) < bend {
			p.systolic = max(p.systolic, here+slope*slope/(2*bend))
		}
	}
	for j, d := range p.delays {
		var samples [delay.Nodes]float64
		for i := range nodes {
			samples[i] = nodes[i].Delayed[j]
		}
		d.Record(to, samples)
	}
	for p.record.traceDue() <= to {
		p.record.sample(p.at(p.record.traceDue()).Traced)
	}
}
