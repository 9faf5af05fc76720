package fit

// The search that matches a model's measures to a recording's.
//
// That cost is rough. It has many local minima, and plateaus where a model's sympathetic branch is silent.
// A model may also have several variants, which hold its other parameters at different values (variant.go).
// A round of the search takes these steps for each variant, until one fits well:
//
//  1. Screen a fixed design of points, with the short and coarse runs of a search (screen.go).
//  2. Descend from the most promising. By default many descents share their points (package secant),
//     and the best end is refined with true differences. Any other method makes separate searches.
//  3. Confirm the leading end with a full, verified run (candidates.go).
//
// Further rounds are made only while the fit misses SDNN or RMSSD by far. Each takes one variant, and new points.

import (
	"cmp"
	"context"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/secant"
)

const (
	// mostRounds bounds the time spent on a recording that the model cannot match.
	mostRounds = 6
	// goodCost is that of a fit that no other variant could clearly beat, such as one 3% off in SDNN.
	goodCost = 1
	// sharedBudget is the evaluations of a round's shared descents, for each parameter. They seldom need so many.
	sharedBudget = 8 * lanes
)

// searchMeasures returns the best point, and leaves the job set up for that point's variant.
func (j *job) searchMeasures(ctx context.Context) (estimate.Result, error) {
	variants, err := j.prepareVariants()
	if err != nil {
		return estimate.Result{}, err
	}
	found := newCandidates(j, variants[0])
	for round := range mostRounds {
		searched := variants
		if round > 0 {
			turn := round % len(variants)
			searched = variants[turn : turn+1]
		}
		if err := j.searchRound(ctx, searched, round, found); err != nil {
			return estimate.Result{}, err
		}
		startsGiven := j.Starts > 0 // and no more than those are wanted
		if startsGiven || !match.Misses(found.lead().score.Residuals) {
			break
		}
	}
	chosen := found.lead().variant
	j.space = chosen.space
	j.notes = chosen.notes
	return found.result(), nil
}

// searchRound adds the ends of each variant's searches to found, and stops as soon as a good fit is confirmed.
func (j *job) searchRound(ctx context.Context, variants []*variant, round int, found *candidates) error {
	isGood := func() bool { return found.lead().score.Cost <= goodCost }
	for _, v := range variants {
		ends, err := j.searchVariant(ctx, v, round)
		if err != nil {
			return err
		}
		found.add(v, ends)
		if !isGood() {
			continue
		}
		if err := found.confirm(ctx); err != nil {
			return err
		}
		if isGood() {
			return nil
		}
	}
	return found.confirm(ctx)
}

// searchVariant returns the ends of a round's searches, in the variant's search space.
func (j *job) searchVariant(ctx context.Context, v *variant, round int) ([]estimate.Result, error) {
	p := j.problemIn(v.searchSpace, j.differenceCost())
	o := j.searchOptions()
	o.Seed = rng.Derive(o.Seed, strconv.Itoa(round))
	if j.Starts == 1 {
		o.Starts = [][]float64{v.searchSpace.Vector(v.centres[0])}
	} else {
		starts := j.screen(ctx, p, v, round)
		if j.Method == estimate.LevenbergMarquardt && j.Starts == 0 {
			return j.descendTogether(ctx, p, o, starts)
		}
		for _, start := range starts[:cmp.Or(j.Starts, j.separateSearches())] {
			o.Starts = append(o.Starts, estimate.FromUnit(p.Bounds, start.U))
		}
		if j.Method == estimate.Genetic {
			o.Spread = nearReach
		}
	}
	found, err := estimate.Minimise(ctx, p, o)
	return found.Searches, err
}

// separateSearches is how many a round makes. Nelder-Mead's are short and stall more often, so it gets more.
func (j *job) separateSearches() int {
	if j.Method == estimate.NelderMead {
		return 2 * lanes
	}
	return lanes
}

// descendTogether is the default method's way from the screened points. It returns
// the best minimum, refined by a search with the options o, and then the others.
func (j *job) descendTogether(
	ctx context.Context, p estimate.Problem, o estimate.Options, starts []secant.Point,
) ([]estimate.Result, error) {
	inCube := func(ctx context.Context, units [][]float64) []estimate.Score {
		points := make([][]float64, len(units))
		for i, u := range units {
			points[i] = estimate.FromUnit(p.Bounds, u)
		}
		return p.Evaluate(ctx, points)
	}
	budget := cmp.Or(j.MaxEvaluations, sharedBudget*len(j.Free))
	minima, err := secant.Search(ctx, inCube, starts, budget, rng.Derive(j.design, "descents"))
	if err != nil {
		return nil, err
	}
	if minima == nil { // no start could be run, and Minimise looks further for one that can
		minima = starts[:1]
	}
	o.Starts = [][]float64{estimate.FromUnit(p.Bounds, minima[0].U)}
	refined, err := estimate.Minimise(ctx, p, o)
	ends := refined.Searches
	for _, m := range minima[1:] {
		ends = append(ends, estimate.Result{
			X:     estimate.FromUnit(p.Bounds, m.U),
			Score: m.Score,
			Stop:  estimate.Converged,
		})
	}
	return ends, err
}
