package thesis

import (
	"context"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
)

// searchWarmUp (s) is how long before the kept part a search starts. It keeps the
// full run's clock, so that breathing and the oscillators have the same phases.
const searchWarmUp = 60

// LeastStep (s) is the fast solver's shortest step. Values that need a shorter
// one are quicker with the plain solver, whose steps adapt.
const LeastStep = 0.001

// leastStepsAhead is the fewest steps between two checks of a run. Taking a few past its end does no harm.
const leastStepsAhead = 32

// Start describes a run to Definition.Kernel.
type Start struct {
	Paced  models.Breathing
	Time   float64 // of the first beat, s
	Steps  Steps
	Memory *kernel.Memory
}

// IsSearch reports whether the run has a search's short warm-up, and so should start near where a long run ends up.
func (s Start) IsSearch() bool { return s.Steps == Rough }

// Steps says how long the fast solver's steps are.
type Steps int

// The lengths of step.
const (
	Usual  Steps = iota
	Coarse       // longer, for the twin that verifies a run
	Fine         // shorter by the same factor, for a second opinion
	Rough        // the longest, for the runs that steer a search
)

// Pick returns a figure for the run's steps, given those for Usual, Coarse and Rough. A model's rough steps
// are two or three times its usual ones. At four times, searches began to end away from the optima of full runs.
func (s Start) Pick(usual, coarse, rough float64) float64 {
	switch s.Steps {
	case Coarse:
		return coarse
	case Fine:
		return usual * usual / coarse
	case Rough:
		return rough
	default:
		return usual
	}
}

func stepsOf(run models.Run) Steps {
	if run.Search {
		return Rough
	}
	return Usual
}

// fastRun is one run of the fast solver.
type fastRun struct {
	kernel.Run
	record  *record
	outcome *models.Outcome
	start   float64 // the kernel's time zero
	rows    int     // read so far
	done    bool
}

// task is a run, and the steps that it takes.
type task struct {
	models.Run
	steps Steps
}

// begin returns the run, ready for the fast solver. If the run is not valid or needs the
// plain solver, begin instead fills in its outcome at once, and returns nil.
func (m *Model) begin(ctx context.Context, t task, outcome *models.Outcome) *fastRun {
	run := t.Run
	def, err := m.prepare(&run)
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		outcome.Err = err
		return nil
	}
	if run.Solver != Plain {
		start := Start{Paced: run.Breathing, Steps: t.steps, Memory: kernel.NewMemory()}
		if run.Search {
			neededFrom := min(run.KeepFrom, run.Duration-run.Trace)
			start.Time = max(0, neededFrom-searchWarmUp)
		}
		if state := def.Kernel(start); state != nil {
			return &fastRun{
				Run:     kernel.Run{State: state, Memory: start.Memory},
				record:  newRecord(run, start.Time),
				outcome: outcome,
				start:   start.Time,
			}
		}
		start.Memory.Release()
	}
	outcome.Output, outcome.Err = solvePlain(ctx, def.Equations(run.Breathing), run, 1)
	return nil
}

// check records the beats that the latest steps found, and ends the run if it is over or has
// failed. Otherwise it returns the number of steps to take before the next check.
func (f *fastRun) check(ctx context.Context) int {
	err := f.read(ctx)
	ahead := max(f.StepsBefore(f.record.run.Duration-f.start), leastStepsAhead)
	due := f.record.traceDue()
	if err == nil && !math.IsInf(due, 1) { // no step may pass the start of a trace
		ahead = f.StepsBefore(due - f.start)
		if ahead < 1 {
			err = f.trace(ctx)
		}
	}
	if err == nil && !f.over() {
		return ahead
	}
	f.outcome.Err = err
	if err == nil {
		f.outcome.Output, f.outcome.Err = f.record.finish()
	}
	f.Memory.Release()
	f.done = true
	return 0
}

func (f *fastRun) over() bool { return f.Time() > f.record.run.Duration-f.start }

// read passes the newly finished intervals to the record. Whether
// the run fails does not depend on how often it is called.
func (f *fastRun) read(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	duration := f.record.run.Duration
	for ; f.rows < f.Rows(); f.rows++ {
		end, systolic, diastolic, fired := f.Row(f.rows)
		end += f.start
		if end > duration {
			break
		}
		if err := f.record.beat(end, systolic, diastolic, fired); err != nil {
			return err
		}
	}
	return f.record.checkAsystole(min(f.start+f.Time(), duration))
}

// trace takes the rest of the run's steps alone, sampling between them.
func (f *fastRun) trace(ctx context.Context) error {
	var tracer kernel.Tracer
	due := func() float64 { return f.record.traceDue() - f.start }
	for !f.over() {
		tracer.Step(f.Run, due, f.record.sample)
		if err := f.read(ctx); err != nil {
			return err
		}
	}
	return nil
}
