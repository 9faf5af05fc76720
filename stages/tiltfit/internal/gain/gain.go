// Package gain finds the interval of the tilt model's combined gain, G = Ks + 0.67 Kv, from its profile.
//
// The profile is the least mean absolute error E at each G, over the other free
// parameters and over every division of G between Ks and Kv that their bounds
// allow. The interval holds each G whose profile is within a limit of the least
// error, so it cannot leave the bounds, and it is wider on the side where the rate responds less.
//
// The limit is that of the likelihood-ratio test for absolute errors, with the
// errors' density at zero taken as that of a normal law:
//
//	limit = (pi/4) q^2 k E/n
//
// Here n counts the intervals, and q is Student's quantile. The factor k is 1 for
// independent errors about a known supine rate. It grows with their autocorrelation,
// and with the error of the supine rate, which the same noisy heart gave.
package gain

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
)

// Fit is a least mean absolute error within bounds.
type Fit struct {
	estimate.Problem
	Best []float64
	// Weights has each parameter's weight in the gain. One or two are above zero.
	Weights []float64
	// MeasuredSupine says that the supine rate was taken from the same beats, and is not one of the parameters.
	MeasuredSupine bool
}

// Interval returns the ends of the weighted sum's interval, at estimate.Level. An end
// that cannot be found, as where the model does not run, is that of the bounds.
func Interval(ctx context.Context, f Fit) (low, high float64, err error) {
	p := newProfile(f)
	best := p.Evaluate(ctx, [][]float64{p.best})[0]
	bounds := p.Bounds[0]
	if math.IsInf(best.Cost, 1) {
		return bounds.Lo, bounds.Hi, ctx.Err()
	}
	limit, reach, err := p.limit(ctx, best, f.MeasuredSupine)
	if err != nil {
		return 0, 0, err
	}
	low, err = p.end(ctx, best.Cost, limit, reach, bounds.Lo)
	if err != nil {
		return 0, 0, err
	}
	high, err = p.end(ctx, best.Cost, limit, reach, bounds.Hi)
	return low, high, err
}

// limit returns the rise in error that ends the interval, and how far G would have
// to move for it if the rate were linear in G and nothing else could change.
func (p profile) limit(ctx context.Context, best estimate.Score, measuredSupine bool) (limit, reach float64, err error) {
	alone := estimate.Problem{Bounds: p.Bounds[:1], Step: p.Step, Evaluate: p.withOthers(p.best[1:])}
	jacobian, err := estimate.Jacobian(ctx, alone, p.best[:1], best.Residuals)
	if err != nil {
		return 0, 0, err
	}
	slopes := mat.Col(nil, 0, jacobian)
	n := len(best.Residuals)
	if measuredSupine {
		// An error in the supine rate shifts every residual alike, as one more parameter would.
		var both mat.Dense
		both.Augment(jacobian, mat.NewVecDense(n, slices.Repeat([]float64{1}, n)))
		jacobian = &both
	}
	linear, err := estimate.Linearise(jacobian)
	if err != nil {
		return 0, 0, err
	}
	width := p.Bounds[0].Hi - p.Bounds[0].Lo
	if len(linear.Flat) > 0 {
		return math.Inf(1), width, nil
	}
	uncertainty := linear.WithSeries(best.Residuals, true)
	sd := uncertainty.SD(0)
	q := uncertainty.Quantile
	meanSquare := floats.Dot(best.Residuals, best.Residuals) / float64(n)
	// This is the variance of G, on its unit scale, if the errors are independent and the supine rate is known.
	ifIndependent := math.Pi / 2 * meanSquare / floats.Dot(slopes, slopes)
	// However slowly the errors wander, the intervals tell as much as one would.
	k := min(sd*sd/ifIndependent, float64(n))
	limit = math.Pi / 4 * q * q * k * best.Cost / float64(n)
	reach = q * math.Sqrt(k*ifIndependent) * width
	return limit, reach, nil
}

// The search for an end stops once the root of the rise in error, which is about
// linear in G, is within this share of the limit's, or after so many tries.
const (
	closeEnough = 0.03
	mostTries   = 8
)

// end returns the G between the estimate and bound at which the profile has risen from least by limit.
//
// It first tries the distance reach. It steps outwards until a point lies beyond the end,
// and then interpolates between the nearest points on either side (regula falsi).
func (p profile) end(ctx context.Context, least, limit, reach, bound float64) (float64, error) {
	centre := p.best[0]
	others := p.best[1:]
	room := math.Abs(bound - centre)
	at := func(distance float64) float64 { return centre + math.Copysign(distance, bound-centre) }
	if room == 0 || math.IsInf(limit, 1) {
		return bound, nil
	}
	if !(limit > 0) {
		return centre, nil // the fit is exact
	}
	// The end lies between these two points.
	inside := profilePoint{}
	outside := profilePoint{distance: math.Inf(1)}
	distance := min(reach, room)
	for range mostTries {
		cost, found, err := p.least(ctx, at(distance), others)
		if err != nil {
			return 0, err
		}
		now := profilePoint{distance, math.Sqrt(max(cost-least, 0) / limit)}
		switch {
		case distance == room && now.height <= 1:
			return bound, nil
		case math.Abs(now.height-1) < closeEnough:
			return at(min(distance/now.height, room)), nil
		case now.height < 1:
			inside = now
			others = slices.Clone(found)
		default:
			outside = now
		}
		distance = min(nextDistance(inside, outside), room)
	}
	if math.IsInf(outside.distance, 1) {
		return bound, nil
	}
	return at(distance), nil
}

// profilePoint is one point of the profile.
type profilePoint struct {
	distance float64 // of its G from the estimate
	height   float64 // the root of its rise in error, as a share of the limit's
}

// mostGrowth limits a step outwards along a profile that is still flat.
const mostGrowth = 4

// nextDistance guesses the distance at which the height is 1.
func nextDistance(inside, outside profilePoint) float64 {
	switch {
	case math.IsInf(outside.distance, 1):
		return inside.distance * min(1/inside.height, mostGrowth)
	case math.IsInf(outside.height, 1):
		return (inside.distance + outside.distance) / 2
	}
	share := (1 - inside.height) / (outside.height - inside.height)
	return inside.distance + share*(outside.distance-inside.distance)
}
