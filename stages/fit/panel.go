package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
)

// sweep holds the places in a candidate's range at which it is first tried.
var sweep = []float64{0.02, 0.3, 0.7, 0.95}

const (
	// shortlist is how many candidates the local index names in each round, and how many the sweep.
	shortlist = 2
	// clearlyBetter is the factor in misfit by which one must beat a more influential one.
	clearlyBetter = 1.5
	// distrust is the share of the linear model's promised gain that is not counted on.
	distrust = 0.02
	// failedCost stands for a member whose fit does not run.
	failedCost = 1e4
)

// panel is the reference people, each with the model fitted to their measures in
// the free parameters.
type panel struct {
	free    []string
	members []member
	workers int
}

type member struct {
	spec           models.Spec
	evaluate, full evaluator
	values         models.Values
	score          estimate.Score
}

func newPanel(points []operatingPoint, workers int) panel {
	p := panel{workers: workers}
	for _, point := range points {
		m := matching{target: match.Typical(1000*point.person.T0, point.person.sdnn, point.person.rmssd)}
		r := point.runner
		r.seeds = r.seeds[:min(len(r.seeds), 2)]
		p.members = append(p.members, member{spec: point.model.Spec(), evaluate: m.evaluator(r.searching()), full: m.evaluator(r), values: point.values})
	}
	return p
}

// misfit is the geometric mean of one plus each member's cost.
func (p panel) misfit() float64 {
	sum := 0.0
	for _, m := range p.members {
		sum += math.Log1p(m.score.Cost)
	}
	return math.Exp(sum / float64(len(p.members)))
}

// problem varies the named parameters, which the local study has checked.
func (m member) problem(names []string, workers int) (estimate.Problem, space) {
	s, _ := newSpace(m.spec, m.values, names)
	return estimate.Problem{Bounds: s.bounds, Evaluate: s.objective(m.evaluate).Parallel(workers), Step: matchStep}, s
}

// refit returns the panel fitted in the given parameters, from where it stands.
func (p panel) refit(ctx context.Context, free []string) (panel, error) {
	p.free, p.members = free, slices.Clone(p.members)
	for i, m := range p.members {
		problem, s := m.problem(free, 1)
		if len(free) == 0 {
			p.members[i].score = problem.Evaluate(ctx, [][]float64{nil})[0]
			continue
		}
		r, err := estimate.Minimise(ctx, problem, estimate.Options{
			Method: estimate.LevenbergMarquardt, Starts: [][]float64{s.vector(m.values)}, Lanes: lanes, MaxEvaluations: 6 * lanes, Tolerance: 0.05, Damping: matchDamping,
		})
		if err != nil {
			return p, err
		}
		// A short run's transient can pass for slow variation, so a full run is the judge.
		if full := s.objective(m.full)(ctx, [][]float64{r.X})[0]; full.Residuals != nil {
			p.members[i].values, p.members[i].score = s.values(r.X), full
		} else {
			p.members[i].score = estimate.Score{Cost: failedCost}
		}
	}
	return p, ctx.Err()
}

// widen returns the panel with one more parameter freed, or p if there is no
// candidate. The first candidates and those that a sweep favours are fitted in
// earnest, and the earliest of them is taken unless a later one does clearly better.
func (p panel) widen(ctx context.Context, candidates []string) (panel, error) {
	if len(candidates) == 0 {
		return p, nil
	}
	guesses := slices.Repeat([]panel{{workers: p.workers}}, len(candidates))
	for _, m := range p.members {
		swept, err := m.sweep(ctx, p.free, candidates, p.workers)
		if err != nil {
			return p, err
		}
		for c, name := range candidates {
			guesses[c].free, guesses[c].members = append(slices.Clip(p.free), name), append(guesses[c].members, swept[c])
		}
	}
	byMisfit := func(a, b panel) int { return cmp.Compare(a.misfit(), b.misfit()) }
	slices.SortStableFunc(guesses[min(len(guesses), shortlist):], byMisfit)
	guesses = guesses[:min(len(guesses), 2*shortlist)]
	if err := parallel.Each(ctx, p.workers, len(guesses), func(ctx context.Context, c int) (err error) {
		guesses[c], err = guesses[c].refit(ctx, guesses[c].free)
		return err
	}); err != nil {
		return p, err
	}
	least := slices.MinFunc(guesses, byMisfit).misfit()
	// Where little is gained, half of that gain is clear enough.
	limit := least * min(clearlyBetter, math.Sqrt(max(p.misfit()/least, 1)))
	return guesses[slices.IndexFunc(guesses, func(g panel) bool { return g.misfit() <= limit })], nil
}

// sweep moves each candidate alone through its range. It returns the member at
// each one's best place, with the cost that would be left once the free
// parameters had made up what they can.
func (m member) sweep(ctx context.Context, free, candidates []string, workers int) ([]member, error) {
	amends, err := m.amends(ctx, free)
	if err != nil {
		return nil, err
	}
	problem, s := m.problem(candidates, workers)
	var points [][]float64
	for c, b := range s.bounds {
		for _, u := range sweep {
			x := s.vector(m.values)
			x[c] = b.Value(u)
			points = append(points, x)
		}
	}
	best := slices.Repeat([]member{m}, len(candidates))
	for k, score := range problem.Evaluate(ctx, points) {
		if score.Residuals == nil {
			continue
		}
		for _, direction := range amends {
			removePart(score.Residuals, direction)
		}
		left := floats.Dot(score.Residuals, score.Residuals)
		left += distrust * (score.Cost - left)
		if left < best[k/len(sweep)].score.Cost {
			best[k/len(sweep)].values, best[k/len(sweep)].score = s.values(points[k]), estimate.Score{Cost: left}
		}
	}
	return best, ctx.Err()
}

// amends returns orthogonal directions in which the free parameters, but for those at a bound, can move the residuals.
func (m member) amends(ctx context.Context, free []string) ([][]float64, error) {
	if len(free) == 0 || m.score.Residuals == nil {
		return nil, nil
	}
	problem, s := m.problem(free, 1)
	x := s.vector(m.values)
	jacobian, err := estimate.Jacobian(ctx, problem, x, m.score.Residuals)
	if err != nil {
		return nil, err
	}
	var directions [][]float64
	for k, b := range s.bounds {
		column := mat.Col(nil, k, jacobian)
		for _, d := range directions {
			removePart(column, d)
		}
		if !atBound(b, x[k]) && floats.Norm(column, 2) > leastInfluence {
			directions = append(directions, column)
		}
	}
	return directions, nil
}
