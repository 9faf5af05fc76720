// Package fit joins models to the optimisers and sensitivity methods. It chooses
// the parameters to fit, fits them to one recording with their uncertainty, and
// tests the whole on recordings simulated from known parameters.
package fit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Version is recorded in run.json. No saved work depends on it.
const Version = 2

// Auto names the method that suits the model best, and the automatic choice of parameters.
const Auto = "auto"

// Unfittable is the status of a recording that a model's cost cannot be built on.
const Unfittable = "unfittable"

// noGain is the Stop of a search that ended worse than the nominal values, which are then the result.
const noGain estimate.Stop = "no_gain"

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

	design uint64 // of the points screened; tests try others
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
	if err := j.prepare(ctx); err != nil {
		return Result{}, err
	}
	var err error
	if j.cost, err = costOf(model, j.obs, o.Solver); err != nil {
		return j.failure(Unfittable, err.Error(), 0), nil
	}
	if j.FullRuns {
		j.cost.Search = nil
	}
	if len(j.Free) == 0 {
		j.Free = j.cost.Free
	}
	j.spec.Params = withRanges(j.spec.Params, j.cost.Ranges)
	if j.space, err = newSpace(j.spec, withNominal(j.spec, j.obs.Start, j.Free, j.cost.Nominal), j.Free); err != nil {
		return Result{}, err
	}
	j.startWhereSet()
	j.cost.Combinations = j.space.varying(j.cost.Combinations)
	j.openJournal()
	result, err := j.run(ctx)
	if ctx.Err() != nil {
		return Result{}, cmp.Or(j.checkpoint(), context.Cause(ctx))
	}
	if err == nil && j.CheckpointDir != "" {
		err = j.checkpoint()
	}
	return result, err
}

// job is one fit in progress.
type job struct {
	Options
	model models.Model
	spec  models.Spec
	obs   models.Observation
	cost  cost
	space space

	journal     *estimate.Journal // nil unless the fit is checkpointed
	saved       time.Time
	abort       context.CancelCauseFunc
	evaluations int
	notes       []string // of the variant in use
}

// prepare checks the options and fills in their defaults.
func (j *job) prepare(ctx context.Context) error {
	if j.obs.Start == nil {
		j.obs.Start = j.spec.Defaults()
		if resting, ok := j.model.(models.Resting); ok && j.obs.Inputs.T0 > 0 {
			j.obs.Start = resting.Derive(j.obs.Inputs)
		}
	}
	switch {
	case len(j.obs.Start) != len(j.spec.Params):
		return j.spec.Check(j.obs.Start)
	case j.Starts < 0 || j.MaxEvaluations < 0:
		return fmt.Errorf("a fit cannot have %d starts of %d evaluations", j.Starts, j.MaxEvaluations)
	}
	if err := cmp.Or(CheckMethod(j.Method), j.spec.CheckSolver(j.Solver), checkFittable(j.model)); err != nil {
		return err
	}
	_, ownCost := j.model.(models.Fittable)
	if j.Method == "" || j.Method == Auto {
		j.Method = cmp.Or(j.spec.FitMethod, estimate.LevenbergMarquardt)
		if ownCost {
			j.Method = cmp.Or(j.spec.FitMethod, estimate.NelderMead)
		}
	}
	switch {
	case NeedsChoice(j.model, j.Free):
		selection, err := Select(ctx, j.model, SelectOptions{Conditions: Conditions{Seed: 1, Workers: j.Workers}, Free: j.Free})
		j.Free = selection.Free
		return err
	case ownCost && isAuto(j.Free):
		j.Free = nil
	case !ownCost && len(j.Free) == 0:
		j.Free = namesOf(j.spec.FreeFor(j.obs.Inputs.Breathing))
	}
	return nil
}

func checkFittable(model models.Model) error {
	switch model.(type) {
	case models.Fittable, models.Resting:
		return nil
	}
	return fmt.Errorf("%s cannot be fitted: it has no cost of its own and makes no resting beats", model.Spec().Name)
}

func (j *job) run(ctx context.Context) (Result, error) {
	best, err := j.search(ctx)
	if err != nil {
		return Result{}, err
	}
	if best.Stop == estimate.Infeasible {
		status, reason := j.whyInfeasible(ctx)
		return j.failure(status, reason, j.evaluations), nil
	}
	if j.cost.matching == nil {
		// A model's own cost may start from guesses.
		x := j.space.vector(j.space.base)
		nominal := j.space.objective(j.cost.Evaluate)(ctx, [][]float64{x})[0]
		best.StartCost = nominal.Cost
		if nominal.Cost < best.Score.Cost {
			best.X = x
			best.Score = nominal
			best.Stop = noGain
		}
	}
	r := Result{
		Status: results.OK, Method: j.Method, Optimiser: optimiserName(j.searchOptions()), Stop: string(best.Stop), Evaluations: j.evaluations,
		CostStart: fitted.Maybe(best.StartCost), Cost: fitted.Number(best.Score.Cost), Values: j.space.values(best.X), Notes: j.notes,
	}
	r.Held = j.held(r.Values)
	r.Driven = j.cost.Driven
	if err := j.assess(ctx, &best, &r); err != nil {
		return Result{}, err
	}
	if j.Profiles {
		if r.Profiles, err = j.profiles(ctx, best, r.Parameters); err != nil {
			return Result{}, err
		}
	}
	return r, j.calibrate(ctx, &r)
}

// held lists the values that were not free, if they are away from their defaults or the objective names them.
func (j *job) held(v models.Values) (held []fitted.Held) {
	for i, p := range j.spec.Params {
		shown := v[i] != p.Default || slices.Contains(j.cost.Held, p.Name)
		if shown && !slices.Contains(j.Free, p.Name) {
			held = append(held, fitted.Held{Name: p.Name, Unit: p.Unit, Default: p.Default, Value: v[i]})
		}
	}
	return held
}

func (j *job) failure(status, reason string, evaluations int) Result {
	return Result{Status: status, Reason: reason, Method: j.Method, Evaluations: evaluations, CostStart: fitted.None(), Cost: fitted.None()}
}

// problem is the search over the free parameters for one of the cost's evaluators.
func (j *job) problem(evaluate evaluator) estimate.Problem { return j.problemIn(j.space, evaluate) }

func (j *job) problemIn(s space, evaluate evaluator) estimate.Problem {
	objective := s.objective(evaluate).Parallel(j.Workers)
	return estimate.Problem{
		Bounds: s.bounds, Evaluate: j.recorded(objective), Step: j.cost.Step, Absolute: j.cost.Kind == models.MeanAbsolute,
	}
}
