package models

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Model is a simulator with declared parameters. Its methods are safe to call
// from several goroutines.
type Model interface {
	Spec() Spec
	// Simulate makes one run. A run that is unstable or leaves physiological
	// range returns a *Failure; any other error is a bad Run or a cancelled ctx.
	Simulate(ctx context.Context, run Run) (Output, error)
}

// Resting is a Model that makes resting beats, and so can join a study.
type Resting interface {
	Model
	// Derive returns the nominal values, changed only by what a split gives directly.
	Derive(in Inputs) Values
}

// Follower is a Resting model that a measured breath can drive. Its runs take the
// column BreathPhase in Run.Drive.
type Follower interface {
	Resting
	// Follow returns the interval (ms) that the model expects for each row of beats, from
	// beats.Breath and the times alone. The pattern, if there is one, gives the breath's shape.
	Follow(v Values, paced Breathing, beats hrv.Series) ([]float64, error)
}

// BreathPhase names the column of a Run.Drive that is like hrv.Series.Breath.
const BreathPhase = "breath_phase"

// BreathDrive returns the beats' measured breath as the Drive of a run
// in which they would start at the given time, s.
func BreathDrive(beats hrv.Series, start float64) Signals {
	times := make([]float64, beats.Len())
	offset := start - beats.Start()
	for i, end := range beats.End {
		times[i] = end + offset
	}
	return Signals{T: times, Columns: []Signal{{Name: BreathPhase, Values: beats.Breath}}}
}

// Inputs are what the protocol of Straub (2018) takes directly from a split, which is one stretch of a recording.
type Inputs struct {
	T0     float64 // mean interval, s
	SF, PF float64 // the frequencies of the highest spectral peaks below and above 0.15 Hz, in Hz
	// Breathing is the paced pattern. Where it is zero, breathing is free, and a
	// model without breathing of its own takes SineBreathing(PF).
	Breathing Breathing
}

// Run asks for one simulation.
type Run struct {
	Values    Values
	Breathing Breathing // the paced pattern; zero means free breathing, as in Inputs
	Duration  float64   // s; zero means the model's own length
	Seed      uint64
	Solver    string // one of Spec.Solvers; empty means the first
	// KeepFrom (s) starts the part of the run that Output.Silent and the range
	// checks speak of. Output.Beats still holds every beat.
	KeepFrom float64
	// Search allows coarser steps, for runs that only steer a fit.
	Search bool
	// Verify asks a model with a numerical solver to fail the run if the solver's
	// error decides its measures. It is for runs that are reported.
	Verify bool
	// Trace asks for the model's continuous signals over this many final seconds.
	Trace float64
	// Drive holds recorded signals that replace a model's own, such as lung volume.
	Drive Signals
}

// Output is the result of a run.
type Output struct {
	Beats   hrv.Series // empty for a model without beats
	Signals Signals    // always for a model without beats; otherwise as Run.Trace asks
	// Silent is true if sympathetic activity was zero throughout at least one kept
	// beat. It has a meaning only where Spec.CanFallSilent is set.
	Silent bool
}

// Signals are named columns on one time axis.
type Signals struct {
	T       []float64 // s
	Columns []Signal
}

// Signal is one column. Its name ends in its unit, as in "pressure_mmhg".
type Signal struct {
	Name   string
	Values []float64
}

// Column returns the named column, or nil.
func (s Signals) Column(name string) []float64 {
	for _, c := range s.Columns {
		if c.Name == name {
			return c.Values
		}
	}
	return nil
}

// The statuses of a failed run.
const (
	Unstable   = "unstable"
	OutOfRange = "out_of_range"
)

// Failure is a run that gave no usable result.
type Failure struct {
	Status string // a short code, such as Unstable
	Reason string
}

func (f *Failure) Error() string { return fmt.Sprintf("%s: %s", f.Status, f.Reason) }

// Outcome is what Simulate returns, for one run of a batch.
type Outcome struct {
	Output Output
	Err    error
}

// Batcher is a Model that makes several runs at once faster than one by one.
// A run's outcome does not depend on the others in its batch.
type Batcher interface {
	SimulateBatch(ctx context.Context, runs []Run) []Outcome
}

// SimulateAll makes the runs on the calling goroutine, together if m can.
func SimulateAll(ctx context.Context, m Model, runs []Run) []Outcome {
	if b, ok := m.(Batcher); ok {
		return b.SimulateBatch(ctx, runs)
	}
	outcomes := make([]Outcome, len(runs))
	for i, run := range runs {
		outcomes[i].Err = ctx.Err()
		if outcomes[i].Err == nil {
			outcomes[i].Output, outcomes[i].Err = m.Simulate(ctx, run)
		}
	}
	return outcomes
}
