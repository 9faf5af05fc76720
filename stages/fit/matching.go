package fit

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
)

// matching scores a model's runs by their measures and, if it follows a paced breath, by its
// mean breath. Package match compares the beats with the recording; this makes the runs.
type matching struct {
	runner
	target match.Target
	// sampling returns the target's Covariance, which is found once. Its callers must not change it.
	sampling func() *mat.SymDense
	tick     float64 // of the recorder's clock, s
	// repeats says that the model's runs repeat with each breath, so that a few breaths tell all.
	repeats bool
}

const (
	// matchStep is the step of a finite difference, on the unit scale. It is long enough
	// to rise above the jumps in a measure as beats enter and leave the window.
	matchStep = 0.01
	// shortLength (s) is the least stretch on which a run that repeats is searched. On
	// half as much, a search exploits where the few beats happen to fall in the breath.
	shortLength = 40
	// leastBreaths is the fewest whole breaths that are measured of such a run.
	leastBreaths = 2
)

func newMatching(model models.Model, obs models.Observation, solver string) (matching, error) {
	target, err := match.NewTarget(obs.Beats)
	if err != nil {
		return matching{}, err
	}
	paced := obs.Inputs.Breathing
	if model.Spec().Breathes && !paced.IsZero() {
		target = target.WithBreath(paced.Hz())
	}
	length := obs.Length
	if length == 0 {
		length = obs.Beats.End[obs.Beats.Len()-1] - obs.Beats.Start()
	}
	return matching{
		runner:   newRunner(model, models.Run{Breathing: paced, Seed: obs.Seed, Solver: solver}, length),
		target:   target,
		sampling: sync.OnceValue(target.Covariance),
		tick:     obs.Tick,
	}, nil
}

// cost returns both forms of the cost. repeatsAfter is the time (s) from
// which the model's runs repeat with the breath, or zero if they never do.
func (m matching) cost(start models.Values, repeatsAfter float64) cost {
	search := m.searching()
	m.repeats = repeatsAfter > 0 && m.target.HasBreath()
	if m.repeats {
		paced := m.run.Breathing
		breaths := max(leastBreaths, math.Ceil(shortLength*paced.Hz()))
		search.run.KeepFrom = repeatsAfter
		search.run.Duration = repeatsAfter + breaths*paced.Period() + match.Ramp
	}
	objective := models.Objective{
		Starts:   []models.Values{start},
		Evaluate: m.evaluator(m.runner),
		Search:   m.evaluator(search),
		Step:     matchStep,
	}
	return cost{Objective: objective, matching: &m}
}

// evaluator scores points by the runs that r makes at them.
func (m *matching) evaluator(r runner) evaluator {
	read := m.reader(r)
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

// reader returns the function that measures one of r's runs.
func (m *matching) reader(r runner) func(models.Output) []float64 {
	if !m.repeats {
		return func(out models.Output) []float64 { return m.target.Read(r.kept(out), m.tick, r.run.Search) }
	}
	// Of a run that repeats, as many whole breaths are read as it holds.
	const rounding = 1e-9
	period := r.run.Breathing.Period()
	from := r.run.KeepFrom
	breaths := max(leastBreaths, math.Floor((r.run.Duration-from-match.Ramp)/period+rounding))
	to := min(from+match.Ramp+period*breaths, r.run.Duration)
	return func(out models.Output) []float64 {
		return m.target.ReadRepeating(out.Beats.Window(from, to), from, to, m.tick)
	}
}

// verifyingFirst is the cost of full runs, of which the first point's must stand
// the model's verification, as a reported run must.
func (m *matching) verifyingFirst() evaluator {
	r := m.runner
	r.verified = 1
	return m.evaluator(r)
}

// covariance is that of the residuals: the recording's sampling error, and for a
// random model that of the mean of its replicates too.
//
// The residuals that are left are added as one more error. At a true minimum they are
// at right angles to every parameter's effect, and widen nothing. They count where a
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
