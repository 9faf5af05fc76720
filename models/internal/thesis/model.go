// Package thesis holds what the three models of Straub (2018) share: their
// common equations, the two solvers, and the verdict on a run.
package thesis

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
)

// The solvers.
const (
	Fast  = "rk4"
	Plain = "dopri5"
)

const (
	defaultDuration = 1000      // s
	longestDuration = 7 * 86400 // s
	longestTrace    = 86400     // s
)

// Definition is a model with its parameters' values.
type Definition interface {
	// Declare binds every parameter, always in the same order.
	Declare(bind Bind)
	// Equations states the model for the plain solver.
	Equations(paced models.Breathing) Equations
	// Kernel returns the fast solver's start state, or nil if the values are
	// beyond it and need the plain one.
	Kernel(start Start) kernel.State
	// Vary returns the ways to fit the observation: see models.Varier.
	Vary(obs models.Observation) []Change
}

// Model runs a Definition.
type Model struct {
	spec   models.Spec
	define func() Definition
}

// New completes spec with what the three models share and what define declares.
func New(spec models.Spec, define func() Definition) *Model {
	spec.Aliases = []string{fmt.Sprint(spec.Thesis)}
	spec.Solvers = []string{Fast, Plain}
	spec.WarmUp, spec.Breathes = 700, true
	spec.Caveat = "Other values often fit as well, most of all under slow paced breathing. " +
		"The intervals take in only the optima that the search found, and another seed repeats the same search."
	define().Declare(func(_ *float64, p models.Param) { spec.Params = append(spec.Params, p) })
	return &Model{spec: spec, define: define}
}

// Spec declares the model.
func (m *Model) Spec() models.Spec { return m.spec }

// Derive returns the nominal values with the split's T0, sf and pf. An input that
// is zero leaves the nominal value.
func (m *Model) Derive(in models.Inputs) models.Values {
	given := map[string]float64{"T0": in.T0, "sf": in.SF, "pf": in.PF}
	v := m.spec.Defaults()
	for i, p := range m.spec.Params {
		if x := given[p.Name]; x != 0 {
			v[i] = x
		}
	}
	return v
}

// Simulate makes one run.
func (m *Model) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	outcome := m.SimulateBatch(ctx, []models.Run{run})[0]
	return outcome.Output, outcome.Err
}

// prepare checks run, fills in its defaults and binds its values.
func (m *Model) prepare(run *models.Run) (Definition, error) {
	if run.Duration == 0 {
		run.Duration = defaultDuration
	}
	if err := m.spec.CheckSolver(run.Solver); err != nil {
		return nil, err
	}
	b := run.Breathing
	switch {
	case !(run.Duration > 0 && run.Duration <= longestDuration):
		return nil, fmt.Errorf("the duration, %g s, must be above 0 and at most %d s (7 days)", run.Duration, longestDuration)
	case !(run.KeepFrom >= 0 && run.KeepFrom < run.Duration):
		return nil, fmt.Errorf("the kept part must start within the run's %g s, not at %g s", run.Duration, run.KeepFrom)
	case !(run.Trace >= 0 && min(run.Trace, run.Duration) <= longestTrace):
		return nil, fmt.Errorf("a trace lasts from 0 to %d s (a day), not %g s", longestTrace, run.Trace)
	case !b.IsZero() && !(b.Inhale >= 0.1 && b.Exhale >= 0.1 && b.Hold >= 0 && b.Pause >= 0 && b.Period() <= 1000):
		return nil, fmt.Errorf("breathing %s must inhale and exhale for at least 0.1 s each and last at most 1000 s", b)
	case len(run.Drive.Columns) > 0:
		return nil, fmt.Errorf("%s takes no recorded signal", m.spec.Name)
	}
	// Values that were saved before a setting was appended get its default.
	if n := len(run.Values); n == len(m.spec.Params)-1 && m.spec.Params[n].Setting {
		run.Values = append(run.Values[:n:n], m.spec.Params[n].Default)
	}
	if err := m.spec.Check(run.Values); err != nil {
		return nil, err
	}
	def, rest := m.define(), run.Values
	def.Declare(func(field *float64, _ models.Param) { *field, rest = rest[0], rest[1:] })
	return def, nil
}
