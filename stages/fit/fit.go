package fit

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// Version is recorded in run.json. No saved work depends on it.
const Version = 2

// Auto names the method that suits the model best, and the automatic choice of parameters.
const Auto = "auto"

// Unfittable is the status of a recording that a model's cost cannot be built on.
const Unfittable = "unfittable"

// stopNoGain is the Stop of a search that ended worse than the nominal values, which are then the result.
const stopNoGain estimate.Stop = "no_gain"

// Result is one model's fit to one recording.
type Result = fitted.Result

// Methods lists the names that Options.Method takes.
func Methods() []string { return append([]string{Auto}, estimate.Methods()...) }

// CheckMethod reports whether name is one of Methods.
func CheckMethod(name string) error {
	if name == "" || slices.Contains(Methods(), name) {
		return nil
	}
	return fmt.Errorf("there is no fitting method %q; %s", name, suggest.Hint(name, Methods()))
}

// Options steer Fit. The zero value is the default fit.
type Options struct {
	Method string // one of Methods; empty means Auto
	// Free names the parameters to fit. The default is the model's own list for this
	// recording. Without one, or with Auto as the only name, it is what Select
	// chooses with seed 1; to fit many recordings, call that once.
	Free []string
	// Starts is the number of searches. Zero leaves it to the model and the method.
	Starts int
	// MaxEvaluations limits each search. Zero leaves it to the method.
	MaxEvaluations int
	Solver         string // of the runs whose measures are matched
	// FullRuns makes every method search on full runs, not on short and coarse ones.
	FullRuns bool
	// Profiles adds to the Result, for each free parameter, the least cost at values on either side of its estimate.
	Profiles bool
	// Workers is the number of goroutines that share a batch. The result does not
	// depend on it. With one or none, Fit stays on the calling goroutine.
	Workers int
	// Save, if set, is given a checkpoint every SaveEvery (by default 3 s) and when
	// ctx ends. Passed back as Saved, it lets the fit go on to the very result that
	// an unbroken one gives. A checkpoint that is damaged or of another fit is ignored.
	Save      func(checkpoint []byte) error
	SaveEvery time.Duration
	Saved     []byte
	// CheckpointDir, in place of Save and Saved, keeps checkpoints in a folder that
	// any number of fits may share. A finished fit's stays, and replays it at once.
	CheckpointDir string
	// Progress, if set, is told the costs of each batch of points scored.
	Progress func(costs []float64)

	// design seeds the points that a search screens. It is zero except in tests, which try other designs.
	design uint64
}

// Fit fits the model to the observation. A models.Fittable supplies its own cost;
// any other models.Resting is fitted by matching the recording's HRV measures.
//
// A recording that cannot be fitted gives a Result with a status. An error means
// bad Options, a failed Save or a cancelled ctx.
func Fit(ctx context.Context, model models.Model, obs models.Observation, o Options) (Result, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	j := &job{model: model, spec: model.Spec(), obs: obs, Options: o, abort: cancel}
	if err := j.completeOptions(ctx); err != nil {
		return Result{}, err
	}
	var err error
	j.cost, err = costOf(model, j.obs, o.Solver)
	if err != nil {
		return j.failure(Unfittable, err.Error()), nil
	}
	if err := j.defineProblem(); err != nil {
		return Result{}, err
	}
	j.openJournal()
	result, err := j.run(ctx)
	if ctx.Err() != nil {
		if err := j.checkpoint(); err != nil {
			return Result{}, err
		}
		return Result{}, context.Cause(ctx)
	}
	if err == nil && j.CheckpointDir != "" {
		err = j.checkpoint()
	}
	return result, err
}
