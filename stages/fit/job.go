package fit

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// job is one fit in progress.
type job struct {
	Options
	model models.Model
	spec  models.Spec
	obs   models.Observation
	cost  cost
	space paramspace.Space

	evaluations int      // the points scored so far
	notes       []string // on the values that the chosen variant holds

	journal   *estimate.Journal // nil unless the fit is checkpointed
	lastSaved time.Time
	abort     context.CancelCauseFunc // ends the fit if a checkpoint cannot be saved
}

// completeOptions checks the options, and fills in their defaults.
func (j *job) completeOptions(ctx context.Context) error {
	if j.obs.Start == nil {
		j.obs.Start = j.derivedValues()
	}
	if j.obs.Start == nil {
		j.obs.Start = j.spec.Defaults()
	}
	if err := j.checkOptions(); err != nil {
		return err
	}
	if j.Method == "" || j.Method == Auto {
		j.Method = defaultMethod(j.model)
	}
	ownCost := hasOwnCost(j.model)
	switch {
	case NeedsChoice(j.model, j.Free):
		conditions := Conditions{Seed: 1, Workers: j.Workers}
		selection, err := Select(ctx, j.model, SelectOptions{Conditions: conditions, Free: j.Free})
		j.Free = selection.Free
		return err
	case ownCost && isAuto(j.Free):
		j.Free = nil // the cost will name them
	case !ownCost && len(j.Free) == 0:
		j.Free = namesOf(j.spec.FreeFor(j.obs.Inputs.Breathing))
	}
	return nil
}

// derivedValues returns the values that a resting model takes from the recording's
// mean interval and peaks. It is nil for another model, or if those were not measured.
func (j *job) derivedValues() models.Values {
	resting, ok := j.model.(models.Resting)
	if ok && j.obs.Inputs.T0 > 0 {
		return resting.Derive(j.obs.Inputs)
	}
	return nil
}

func (j *job) checkOptions() error {
	if len(j.obs.Start) != len(j.spec.Params) {
		return j.spec.Check(j.obs.Start)
	}
	if j.Starts < 0 || j.MaxEvaluations < 0 {
		return fmt.Errorf("a fit cannot have %d starts of %d evaluations", j.Starts, j.MaxEvaluations)
	}
	if err := CheckMethod(j.Method); err != nil {
		return err
	}
	if err := j.spec.CheckSolver(j.Solver); err != nil {
		return err
	}
	return checkFittable(j.model)
}

func hasOwnCost(model models.Model) bool {
	_, ok := model.(models.Fittable)
	return ok
}

func checkFittable(model models.Model) error {
	switch model.(type) {
	case models.Fittable, models.Resting:
		return nil
	}
	return fmt.Errorf("%s cannot be fitted: it has no cost of its own and makes no resting beats", model.Spec().Name)
}

// defaultMethod is the one that the model names. Failing that, matched measures always have residuals
// for Levenberg-Marquardt, while a model's own cost may have none, and Nelder-Mead needs none.
func defaultMethod(model models.Model) string {
	switch {
	case model.Spec().FitMethod != "":
		return model.Spec().FitMethod
	case hasOwnCost(model):
		return estimate.NelderMead
	}
	return estimate.LevenbergMarquardt
}

// defineProblem fixes the free parameters, their bounds and their starts, on which the cost has a say.
func (j *job) defineProblem() (err error) {
	if j.FullRuns {
		j.cost.Search = nil
	}
	if len(j.Free) == 0 {
		j.Free = j.cost.Free
	}
	j.spec.Params = withRanges(j.spec.Params, j.cost.Ranges)
	nominal := withNominal(j.spec, j.obs.Start, j.Free, j.cost.Nominal)
	j.space, err = paramspace.New(j.spec, nominal, j.Free)
	if err != nil {
		return err
	}
	j.startWhereSet()
	j.cost.Combinations = j.space.Varying(j.cost.Combinations)
	return nil
}

// run searches, and describes the best point with its uncertainty.
func (j *job) run(ctx context.Context) (Result, error) {
	best, err := j.search(ctx)
	if err != nil {
		return Result{}, err
	}
	if best.Stop == estimate.Infeasible {
		return j.failure(j.whyInfeasible(ctx)), nil
	}
	if j.cost.matching == nil {
		best = j.noWorseThanNominal(ctx, best)
	}
	values := j.space.Values(best.X)
	r := Result{
		Status:      results.OK,
		Method:      j.Method,
		Optimiser:   optimiserName(j.searchOptions()),
		Stop:        string(best.Stop),
		Evaluations: j.evaluations,
		CostStart:   fitted.Maybe(best.StartCost),
		Cost:        fitted.Number(best.Score.Cost),
		Values:      values,
		Held:        j.held(values),
		Driven:      j.cost.Driven,
		Notes:       j.notes,
	}
	if err := j.assess(ctx, &best, &r); err != nil {
		return Result{}, err
	}
	if j.Profiles {
		r.Profiles, err = j.profiles(ctx, best, r.Parameters)
		if err != nil {
			return Result{}, err
		}
	}
	err = j.calibrate(ctx, &r)
	return r, err
}

// noWorseThanNominal gives best the nominal values' cost as its StartCost, and those values if they are the better.
// A model's own cost may start its searches from guesses, so that no search has scored them.
func (j *job) noWorseThanNominal(ctx context.Context, best estimate.Result) estimate.Result {
	x := j.space.Vector(j.space.Base)
	nominal := j.space.Objective(j.cost.Evaluate)(ctx, [][]float64{x})[0]
	best.StartCost = nominal.Cost
	if nominal.Cost < best.Score.Cost {
		best.X = x
		best.Score = nominal
		best.Stop = stopNoGain
	}
	return best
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

// failure is the Result of a recording that could not be fitted.
func (j *job) failure(status, reason string) Result {
	return Result{
		Status:      status,
		Reason:      reason,
		Method:      j.Method,
		Evaluations: j.evaluations,
		CostStart:   fitted.None(),
		Cost:        fitted.None(),
	}
}

// problem is the search over the free parameters for one form of the cost.
func (j *job) problem(evaluate evaluator) estimate.Problem { return j.problemIn(j.space, evaluate) }

// problemIn is problem in another space than the job's own.
func (j *job) problemIn(s paramspace.Space, evaluate evaluator) estimate.Problem {
	return estimate.Problem{
		Bounds:   s.Bounds,
		Evaluate: j.recorded(s.Objective(evaluate).Parallel(j.Workers)),
		Step:     j.cost.Step,
		Absolute: j.cost.Kind == models.MeanAbsolute,
	}
}
