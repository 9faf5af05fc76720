package tilt

import (
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	defaultDuration = 300   // s
	longestDuration = 86400 // s
	// never is a time that no run passes.
	never = longestDuration
)

const (
	tableSolver = "table" // replays calcium from a table
	cellSolver  = "cell"  // integrates the cell itself
)

type model struct{ startUps startUps }

// New returns the model. Its Run.Trace gives the signals named Trace..., every 10 ms.
func New() models.Fittable { return new(model) }

func (*model) Spec() models.Spec {
	return models.Spec{
		Name:  "tilt",
		Title: "Head-up tilt (Le Rolle et al.)",
		Citation: "Le Rolle V et al., An autonomic nervous system model applied to the analysis of " +
			"orthostatic tests, Modelling and Simulation in Engineering, 2008",
		References: []string{
			"Le Rolle V et al. (2008). An autonomic nervous system model applied to the analysis of " +
				"orthostatic tests. Modelling and Simulation in Engineering.",
		},
		Version:   2,
		Params:    slices.Clone(params),
		Solvers:   []string{tableSolver, cellSolver},
		FitsTo:    models.TiltResponse,
		FitMethod: "genetic",
		Caveat: "Only the combined gain, Ks + 0.67 Kv, is well determined by heart rate, " +
			"and only for the assumed blood volume. " +
			"Ks and Kv trade off against each other, and the delays and time constants are barely determined.",
	}
}

func (m *model) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	run.Values = completed(run.Values)
	if err := checkValues(run.Values); err != nil {
		return models.Output{}, err
	}
	if run.Duration == 0 {
		run.Duration = defaultDuration
	}
	if !(run.Duration > 0 && run.Duration <= longestDuration) {
		return models.Output{}, fmt.Errorf("tilt runs for more than 0 and at most %d s, not %g",
			longestDuration, run.Duration)
	}
	if len(run.Drive.Columns) > 0 {
		return models.Output{}, fmt.Errorf("tilt takes no recorded signal, such as %s", run.Drive.Columns[0].Name)
	}
	if err := m.Spec().CheckSolver(run.Solver); err != nil {
		return models.Output{}, err
	}
	how := defaultScheme
	switch {
	case run.Solver == cellSolver:
		how = referenceScheme
	case run.Search:
		how = searchScheme
	}
	b, err := m.startUps.body(ctx, run.Values, how)
	if err != nil {
		return models.Output{}, err
	}
	return b.record(ctx, run.Duration, run.Trace)
}
