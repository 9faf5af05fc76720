package thesis

import (
	"context"
	"fmt"
	"slices"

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
	// warmUp (s) is the part of a run that the thesis discards.
	warmUp = 700
	// An inhalation or an exhalation lasts at least shortestMove, and a whole breath at most longestBreath, s.
	shortestMove, longestBreath = 0.1, 1000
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
	spec.WarmUp = warmUp
	spec.Breathes = true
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
		if given[p.Name] != 0 {
			v[i] = given[p.Name]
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
	if err := m.checkRun(run); err != nil {
		return nil, err
	}
	// Values that were saved before a setting was appended get its default.
	last := len(m.spec.Params) - 1
	if len(run.Values) == last && m.spec.Params[last].Setting {
		run.Values = append(slices.Clip(run.Values), m.spec.Params[last].Default)
	}
	if err := m.spec.Check(run.Values); err != nil {
		return nil, err
	}
	def := m.define()
	rest := run.Values
	def.Declare(func(field *float64, _ models.Param) {
		*field = rest[0]
		rest = rest[1:]
	})
	return def, nil
}

// checkRun checks all of a run but its values.
func (m *Model) checkRun(run *models.Run) error {
	if err := m.spec.CheckSolver(run.Solver); err != nil {
		return err
	}
	b := run.Breathing
	movesValid := b.Inhale >= shortestMove && b.Exhale >= shortestMove
	breathValid := movesValid && b.Hold >= 0 && b.Pause >= 0 && b.Period() <= longestBreath
	switch {
	case !(run.Duration > 0 && run.Duration <= longestDuration):
		return fmt.Errorf("the duration, %g s, must be above 0 and at most %d s (7 days)", run.Duration, longestDuration)
	case !(run.KeepFrom >= 0 && run.KeepFrom < run.Duration):
		return fmt.Errorf("the kept part must start within the run's %g s, not at %g s", run.Duration, run.KeepFrom)
	case !(run.Trace >= 0 && min(run.Trace, run.Duration) <= longestTrace):
		return fmt.Errorf("a trace lasts from 0 to %d s (a day), not %g s", longestTrace, run.Trace)
	case !b.IsZero() && !breathValid:
		return fmt.Errorf("breathing %s must inhale and exhale for at least %g s each and last at most %d s",
			b, shortestMove, longestBreath)
	case len(run.Drive.Columns) > 0:
		return fmt.Errorf("%s takes no recorded signal", m.spec.Name)
	}
	return nil
}
