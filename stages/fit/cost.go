package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
)

type evaluator = func(ctx context.Context, points []models.Values) []models.Score

// cost is a model's own objective, or the matching of measures.
type cost struct {
	models.Objective
	matching *matching // nil for a model's own
}

// matchStep rises above the jumps in a measure as beats enter and leave the window.
const matchStep = 0.01

func costOf(model models.Model, obs models.Observation, solver string) (cost, error) {
	if own, ok := model.(models.Fittable); ok {
		objective, err := own.Objective(obs)
		if err == nil && (len(objective.Starts) == 0 || objective.Evaluate == nil) {
			err = errors.New("the model's objective has no start or no cost")
		}
		return cost{Objective: objective}, err
	}
	target, err := match.NewTarget(obs.Beats)
	if err != nil {
		return cost{}, err
	}
	paced := obs.Inputs.Breathing
	if model.Spec().Breathes && !paced.IsZero() {
		target = target.WithBreath(paced.Hz())
	}
	length := cmp.Or(obs.Length, obs.Beats.End[obs.Beats.Len()-1]-obs.Beats.Start())
	m := matching{
		target: target, sampling: sync.OnceValue(target.Covariance), tick: obs.Tick,
		runner: newRunner(model, models.Run{Breathing: paced, Seed: obs.Seed, Solver: solver}, length),
	}
	return m.cost(obs.Start, 0), nil
}

// matching scores a model's runs by their measures and, if it follows a paced breath, by its mean breath.
type matching struct {
	runner
	target   match.Target
	sampling func() *mat.SymDense // the target's Covariance, which its callers must not change
	tick     float64
	repeats  bool // as in models.Variant
}

// shortLength (s) is the least stretch on which a run that repeats is searched. It is whole breaths, and two or more.
// On half as much, a search exploits where the few beats happen to fall in the breath.
const shortLength = 40

func (m matching) cost(start models.Values, repeatsAfter float64) cost {
	search := m.searching()
	m.repeats = repeatsAfter > 0 && m.target.HasBreath()
	if m.repeats {
		paced := m.run.Breathing
		breaths := max(2, math.Ceil(shortLength*paced.Hz()))
		search.run.KeepFrom, search.run.Duration = repeatsAfter, repeatsAfter+breaths*paced.Period()+match.Ramp
	}
	return cost{models.Objective{
		Starts: []models.Values{start}, Evaluate: m.evaluator(m.runner), Search: m.evaluator(search), Step: matchStep,
	}, &m}
}

func (m *matching) evaluator(r runner) evaluator {
	read := func(out models.Output) []float64 { return m.target.Read(r.kept(out), m.tick, r.run.Search) }
	if m.repeats {
		period := r.run.Breathing.Period()
		from := r.run.KeepFrom
		to := min(from+match.Ramp+period*max(2, math.Floor((r.run.Duration-from-match.Ramp)/period+1e-9)), r.run.Duration)
		read = func(out models.Output) []float64 {
			return m.target.ReadRepeating(out.Beats.Window(from, to), from, to, m.tick)
		}
	}
	return func(ctx context.Context, points []models.Values) []models.Score {
		scores := make([]models.Score, len(points))
		for i, row := range r.outputs(ctx, points, read) {
			scores[i].Cost = math.Inf(1)
			if row != nil {
				scores[i] = m.target.Score(row)
			}
		}
		return scores
	}
}

// verifyingFirst is the cost of full runs, of which the first point's must stand
// the model's verification, as a reported run must.
func (m *matching) verifyingFirst() evaluator {
	r := m.runner
	r.verified = 1
	return m.evaluator(r)
}

// summary reads a match.Summary from a run.
func (r runner) summary(tick float64) func(models.Output) []float64 {
	return func(out models.Output) []float64 {
		s, err := match.Summarise(r.kept(out), tick)
		if err != nil {
			return nil
		}
		return s[:]
	}
}

// covariance is that of the residuals: the recording's sampling error, and for a
// random model that of the mean of its replicates too.
//
// The residuals left are added as one more error. At a true minimum they are at
// right angles to every parameter's effect, and widen nothing; they count where a
// rough cost or a bound has kept the search from getting there.
func (m *matching) covariance(residuals []float64) *mat.SymDense {
	c := mat.NewSymDense(len(residuals), nil)
	c.CopySym(m.sampling())
	if m.model.Spec().Replicates > 0 {
		c.ScaleSym(1+1/float64(len(m.seeds)), c)
	}
	c.SymRankOne(c, 1, mat.NewVecDense(len(residuals), residuals))
	return c
}

// whyInfeasible explains a search that found no point to score.
func (j *job) whyInfeasible(ctx context.Context) (status, reason string) {
	const none = "no values tried within the bounds gave a usable run"
	if j.cost.matching == nil {
		return models.Unstable, none
	}
	err := j.cost.matching.whyNot(ctx, j.cost.Starts[0])
	if failure, ok := errors.AsType[*models.Failure](err); ok {
		return failure.Status, none + "; at the start, " + failure.Reason
	}
	if err != nil {
		return Unfittable, err.Error()
	}
	return Unfittable, none + ": the model's beats could not be measured"
}
