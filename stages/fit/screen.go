package fit

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/secant"
)

const (
	// screenPoints is how many points a round screens. More did not lower the costs of the guided cohort or of nsr2db.
	screenPoints = 4 * lanes
	// Half of them lie within nearReach of a centre, on the unit scale, and half anywhere.
	nearReach = 0.25
)

// screen scores points around the variant's centres, and sorts them, the most promising first.
// The points are a fixed design, since a fit should follow from the recording and not from a seed.
func (j *job) screen(ctx context.Context, p estimate.Problem, v *variant, round int) []secant.Point {
	s := v.searchSpace
	groups := 2 * len(v.centres)
	each := max(screenPoints, 4*j.Starts) / groups
	var points [][]float64
	for i, values := range v.centres {
		centre := s.vector(values)
		scatter := func(kind string, reach float64) [][]float64 {
			seed := rng.Derive(j.design, kind, strconv.Itoa(round), strconv.Itoa(i))
			return estimate.Scatter(s.bounds, centre, reach, each, seed)
		}
		around := slices.Concat(scatter("near", nearReach), scatter("far", 1))
		if round == 0 {
			around[0] = centre
		}
		for _, x := range around {
			keepDerived(s.params, x, centre)
		}
		points = append(points, around...)
	}
	scored := make([]secant.Point, len(points))
	for i, score := range p.Evaluate(ctx, points) {
		scored[i] = secant.Point{U: s.units(points[i]), Score: score}
	}
	meanIsFree := slices.ContainsFunc(s.params, func(p models.Param) bool { return p.Derived })
	slices.SortStableFunc(scored, func(a, b secant.Point) int {
		return cmp.Compare(match.Distance(a.Residuals, meanIsFree), match.Distance(b.Residuals, meanIsFree))
	})
	return scored
}

// keepDerived gives x the centre's value of each parameter that follows from the recording, which no scattered one would beat.
func keepDerived(params []models.Param, x, centre []float64) {
	for k, p := range params {
		if p.Derived {
			x[k] = centre[k]
		}
	}
}
