package fit

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
)

// The cost of matching measures has many local minima, and plateaus where a
// model's sympathetic branch is silent. Scoring a point costs far less than a
// search, so each round screens many points for where to begin.
const (
	screenPoints = 4 * lanes
	nearReach    = 0.25 // of half of them from the start, on the unit scale
	usualRounds  = 3    // the most, unless the fit still misses the measures
	mostRounds   = 8
	goodCost     = 1 // such as 3% off in SDNN or in RMSSD
	agreeShare   = 0.05
)

// agrees reports whether a cost is as low as the least, as far as a search on this rough cost can tell.
func agrees(cost, least float64) bool { return cost <= least*(1+agreeShare)+1 }

// searchWidely searches in rounds, each from points of its own, until the best
// end is settled and a full run has confirmed it.
func (j *job) searchWidely(ctx context.Context) (estimate.Result, error) {
	field := newField(j)
	for round := range mostRounds {
		found, err := j.searchOnce(ctx, round)
		if err != nil {
			return found, err
		}
		field.add(found.Searches, round)
		last := j.Starts > 0 || round == mostRounds-1
		if !last && !field.settled(round) {
			continue
		}
		if err := field.confirm(ctx); err != nil {
			return found, err
		}
		if last || field.settled(round) {
			break
		}
	}
	return field.result(), nil
}

// searchOnce searches from the most promising of the round's points.
func (j *job) searchOnce(ctx context.Context, round int) (estimate.Result, error) {
	p, o := j.smoothProblem(), j.searchOptions()
	name, n := strconv.Itoa(round), max(screenPoints, 4*j.Starts)
	o.Starts, o.Seed = [][]float64{j.start()}, rng.Derive(o.Seed, name)
	if j.Starts != 1 {
		// The rounds take turns at the model's guess and at the start. Their points are
		// a fixed design: a fit should follow from the recording, not from a seed.
		centres := j.cost.Starts
		centre := j.space.vector(centres[(round+1)%len(centres)])
		scatter := func(kind string, reach float64) [][]float64 {
			return estimate.Scatter(j.space.bounds, centre, reach, n/2, rng.Derive(j.design, kind, name))
		}
		points := slices.Concat(scatter("near", nearReach), scatter("far", 1))
		if round < len(centres) {
			points[0] = centre
		}
		if j.Method == estimate.Genetic {
			o.Spread = nearReach
		}
		o.Starts = j.screen(ctx, p, centre, points)[:cmp.Or(j.Starts, j.searchesPerRound())]
	}
	return estimate.Minimise(ctx, p, o)
}

// searchesPerRound gives more searches to the methods that stall more often. Nelder-Mead
// asks for one point at a time, and so has a search for each lane.
func (j *job) searchesPerRound() int {
	switch j.Method {
	case estimate.NelderMead:
		return lanes
	case estimate.LevenbergMarquardt:
		return 2
	}
	return 4
}

// screen sorts the points, the most promising first.
func (j *job) screen(ctx context.Context, p estimate.Problem, centre []float64, points [][]float64) [][]float64 {
	meanIsFree := false
	for k, param := range j.space.params {
		if !param.Derived {
			continue
		}
		meanIsFree = true
		for _, x := range points {
			x[k] = centre[k] // what follows from the recording is the best guess
		}
	}
	distances, order := make([]float64, len(points)), make([]int, len(points))
	for i, s := range p.Evaluate(ctx, points) {
		distances[i] = match.Distance(s.Residuals, meanIsFree)
	}
	floats.ArgsortStable(distances, order)
	sorted := make([][]float64, len(points))
	for k, i := range order {
		sorted[k] = points[i]
	}
	return sorted
}
