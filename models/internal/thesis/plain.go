package thesis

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
		eq: eq, stepper: dopri.New(eq.Rates, y, tolerance), delays: eq.Delays(),
		record: newRecord(run, 0), scratch: make([]float64, len(y)),
	}
	longest := longestStep
	for _, d := range p.delays {
		if d.Lag() > 0 {
			longest = min(longest, max(d.Lag(), chordStep))
		}
	}
	p.startBeat(eq.FirstInterval())
	for steps := 0.0; p.stepper.T < run.Duration; steps++ {
		if int(steps)%1024 == 0 && ctx.Err() != nil {
			return models.Output{}, ctx.Err()
		}
		if steps > stepsPerSecond*(p.stepper.T+5) {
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
	return p.record.waited(s.T)
}

func (p *plain) startBeat(rr float64) {
	p.systoleEnd = p.stepper.T + p.eq.Beat(p.stepper.T, rr, p.stepper.Y)
	p.systolic, p.fired = math.Inf(-1), false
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
		// The vertex of the parabola through three nodes, where it lies among them.
		before := nodes[i-1].Traced.Pressure
		here := nodes[i].Traced.Pressure
		after := nodes[i+1].Traced.Pressure
		if slope, bend := (after-before)/2, 2*here-before-after; math.Abs(slope) < bend {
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
