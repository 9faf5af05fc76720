package fit

// The panel of reference people, on whom the automatic choice tries its candidates.
//
// Fitting every candidate would be slow. So each is first swept alone through its range, and a linear
// model says how much of the remaining error the free parameters could then make up. The most influential
// candidates, and those that this sweep favours, are then fitted in earnest from their best places.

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
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// sweepPlaces are where, on its unit scale, a candidate is first tried.
var sweepPlaces = []float64{0.02, 0.3, 0.7, 0.95}

const (
	// shortlist is how many candidates are fitted for their influence, and how many more for their sweep.
	shortlist = 2
	// clearlyBetter is the factor in misfit by which a candidate must beat a more influential one.
	// It keeps the luck of a short search on a rough cost from deciding the choice.
	clearlyBetter = 1.5
	// linearDiscount is the share of the gain that the linear model promises which is not counted on.
	// Without it, a place that needs an enormous correction would look as good as one that needs none.
	linearDiscount = 0.02
	// failedCost stands for a member whose fit does not run. It is finite, so that the others still count.
	failedCost = 1e4

	// A member's fit only ranks candidates, so it is brief, and a random model has few replicates.
	panelBudget     = 6 * lanes
	panelTolerance  = 0.05
	panelReplicates = 2
)

// panel is the reference people, each with the model fitted to their measures in the free parameters.
type panel struct {
	free    []string
	members []member
	workers int
}

// member is one reference person, and where the fit to them stands.
type member struct {
	spec         models.Spec
	coarse, full evaluator
	values       models.Values
	score        estimate.Score
}

func newPanel(points []operatingPoint, workers int) panel {
	p := panel{workers: workers}
	for _, point := range points {
		m := matching{target: match.Typical(1000*point.person.T0, point.person.sdnn, point.person.rmssd)}
		r := point.runner
		r.seeds = r.seeds[:min(len(r.seeds), panelReplicates)]
		p.members = append(p.members, member{
			spec:   point.model.Spec(),
			coarse: m.evaluator(r.searching()),
			full:   m.evaluator(r),
			values: point.values,
		})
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

func byMisfit(a, b panel) int { return cmp.Compare(a.misfit(), b.misfit()) }

// problem is the member's coarse cost as a function of the named parameters.
func (m member) problem(names []string, workers int) (estimate.Problem, paramspace.Space) {
	s, _ := paramspace.New(m.spec, m.values, names) // the local study has checked the names
	return estimate.Problem{Bounds: s.Bounds, Evaluate: s.Objective(m.coarse).Parallel(workers), Step: matchStep}, s
}

// refit returns the panel fitted in the given parameters, from where it stands.
func (p panel) refit(ctx context.Context, free []string) (_ panel, err error) {
	p.free = free
	p.members = slices.Clone(p.members)
	for i, m := range p.members {
		p.members[i], err = m.refit(ctx, free)
		if err != nil {
			return p, err
		}
	}
	return p, ctx.Err()
}

func (m member) refit(ctx context.Context, free []string) (member, error) {
	problem, s := m.problem(free, 1)
	if len(free) == 0 {
		m.score = problem.Evaluate(ctx, [][]float64{nil})[0]
		return m, nil
	}
	found, err := estimate.Minimise(ctx, problem, estimate.Options{
		Method:         estimate.LevenbergMarquardt,
		Starts:         [][]float64{s.Vector(m.values)},
		Lanes:          lanes,
		MaxEvaluations: panelBudget,
		Tolerance:      panelTolerance,
		Damping:        matchDamping,
	})
	if err != nil {
		return m, err
	}
	// A short run's transient can pass for slow variation, so a full run is the judge.
	m.score = s.Objective(m.full)(ctx, [][]float64{found.X})[0]
	if m.score.Residuals == nil {
		m.score = estimate.Score{Cost: failedCost}
		return m, nil
	}
	m.values = s.Values(found.X)
	return m, nil
}

// widen returns the panel with one more parameter free, or p if there is no
// candidate. The candidates come with the most influential first.
func (p panel) widen(ctx context.Context, candidates []string) (panel, error) {
	if len(candidates) == 0 {
		return p, nil
	}
	trials, err := p.sweep(ctx, candidates)
	if err != nil {
		return p, err
	}
	lessInfluential := trials[min(len(trials), shortlist):]
	slices.SortStableFunc(lessInfluential, byMisfit)
	trials = trials[:min(len(trials), 2*shortlist)]
	err = parallel.Each(ctx, p.workers, len(trials), func(ctx context.Context, c int) (err error) {
		trials[c], err = trials[c].refit(ctx, trials[c].free)
		return err
	})
	if err != nil {
		return p, err
	}
	// The earliest trial is taken that the best does not clearly beat. Where even the
	// best gains little, half of its gain, on a logarithmic scale, is clear enough.
	least := slices.MinFunc(trials, byMisfit).misfit()
	gain := max(p.misfit()/least, 1)
	limit := least * min(clearlyBetter, math.Sqrt(gain))
	chosen := slices.IndexFunc(trials, func(trial panel) bool { return trial.misfit() <= limit })
	return trials[chosen], nil
}

// sweep returns a panel for each candidate, in which it is free and stands at its best place for each member.
func (p panel) sweep(ctx context.Context, candidates []string) ([]panel, error) {
	trials := make([]panel, len(candidates))
	for c, name := range candidates {
		trials[c] = panel{free: append(slices.Clip(p.free), name), workers: p.workers}
	}
	for _, m := range p.members {
		swept, err := m.sweep(ctx, p.free, candidates, p.workers)
		if err != nil {
			return nil, err
		}
		for c := range trials {
			trials[c].members = append(trials[c].members, swept[c])
		}
	}
	return trials, nil
}

// sweep moves each candidate alone through its range. It returns the member at
// each one's best place, with the cost that would be left once the free
// parameters had made up what they can.
func (m member) sweep(ctx context.Context, free, candidates []string, workers int) ([]member, error) {
	directions, err := m.freeDirections(ctx, free)
	if err != nil {
		return nil, err
	}
	problem, s := m.problem(candidates, workers)
	var points [][]float64
	for c, b := range s.Bounds {
		for _, u := range sweepPlaces {
			x := s.Vector(m.values)
			x[c] = b.Value(u)
			points = append(points, x)
		}
	}
	swept := slices.Repeat([]member{m}, len(candidates))
	for k, score := range problem.Evaluate(ctx, points) {
		if score.Residuals == nil {
			continue
		}
		left := costLeft(score, directions)
		best := &swept[k/len(sweepPlaces)]
		if left < best.score.Cost {
			best.values = s.Values(points[k])
			best.score = estimate.Score{Cost: left}
		}
	}
	return swept, ctx.Err()
}

// costLeft is the cost that is expected once the residuals have been moved along
// the directions. It changes the residuals.
func costLeft(score estimate.Score, directions [][]float64) float64 {
	for _, direction := range directions {
		removePart(score.Residuals, direction)
	}
	left := floats.Dot(score.Residuals, score.Residuals)
	return left + linearDiscount*(score.Cost-left)
}

// freeDirections returns orthogonal directions in which the free parameters can
// move the residuals. A parameter at a bound, or with little effect, gives none.
func (m member) freeDirections(ctx context.Context, free []string) ([][]float64, error) {
	if len(free) == 0 || m.score.Residuals == nil {
		return nil, nil
	}
	problem, s := m.problem(free, 1)
	x := s.Vector(m.values)
	jacobian, err := estimate.Jacobian(ctx, problem, x, m.score.Residuals)
	if err != nil {
		return nil, err
	}
	var directions [][]float64
	for k, b := range s.Bounds {
		column := mat.Col(nil, k, jacobian)
		for _, d := range directions {
			removePart(column, d)
		}
		if !paramspace.AtBound(b, x[k]) && floats.Norm(column, 2) > leastInfluence {
			directions = append(directions, column)
		}
	}
	return directions, nil
}
