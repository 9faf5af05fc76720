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
	// Half of them lie within nearReach of a centre, on the unit scale, and half anywhere in the bounds.
	nearReach  = 0.25
	wholeRange = 1
	// pointsPerStart is the fewest points that are screened for each start that the user asks for.
	pointsPerStart = 4
)

// screen scores points around the variant's centres, and sorts them, the most promising first.
// The points are a fixed design, since a fit should follow from the recording and not from a seed.
func (j *job) screen(ctx context.Context, p estimate.Problem, v *variant, round int) []secant.Point {
	points := j.screeningDesign(v, round)
	scored := make([]secant.Point, len(points))
	for i, score := range p.Evaluate(ctx, points) {
		scored[i] = secant.Point{U: estimate.ToUnit(p.Bounds, points[i]), Score: score}
	}
	meanIsFree := slices.ContainsFunc(v.space.Params, func(p models.Param) bool { return p.Derived })
	slices.SortStableFunc(scored, func(a, b secant.Point) int {
		return cmp.Compare(match.Distance(a.Residuals, meanIsFree), match.Distance(b.Residuals, meanIsFree))
	})
	return scored
}

// screeningDesign returns a near and a far group of points for each centre. The
// first round includes the centres themselves.
func (j *job) screeningDesign(v *variant, round int) (points [][]float64) {
	s := v.searchSpace
	groups := 2 * len(v.centres)
	perGroup := max(screenPoints, pointsPerStart*j.Starts) / groups
	for i, values := range v.centres {
		centre := s.Vector(values)
		scatter := func(kind string, reach float64) [][]float64 {
			seed := rng.Derive(j.design, kind, strconv.Itoa(round), strconv.Itoa(i))
			return estimate.Scatter(s.Bounds, centre, reach, perGroup, seed)
		}
		around := slices.Concat(scatter("near", nearReach), scatter("far", wholeRange))
		if round == 0 {
			around[0] = centre
		}
		for _, x := range around {
			keepDerived(s.Params, x, centre)
		}
		points = append(points, around...)
	}
	return points
}

// keepDerived gives x the centre's value of each parameter that follows from the
// recording, which no scattered one would beat.
func keepDerived(params []models.Param, x, centre []float64) {
	for k, p := range params {
		if p.Derived {
			x[k] = centre[k]
		}
	}
}
