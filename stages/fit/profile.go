package fit

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

const (
	// profileSteps is the number of points on each side of the estimate.
	profileSteps = 4
	// leastProfileReach, on the unit scale, gives even an exact fit's profile some width.
	leastProfileReach = 1e-4
	// The most iterations of the search at one point. A rough cost's runs are dear, and gain little from more.
	roughProfileIterations  = 10
	smoothProfileIterations = 100
)

// profiles holds each parameter in turn at values around its estimate, and minimises the cost over the others.
func (j *job) profiles(
	ctx context.Context, best estimate.Result, parameters []fitted.Parameter,
) ([]fitted.Profile, error) {
	o := j.optionsFor(estimate.LevenbergMarquardt)
	o.MaxIterations = roughProfileIterations
	if j.cost.Step == 0 {
		o.MaxIterations = smoothProfileIterations
	}
	if len(best.Score.Residuals) == 0 {
		o.Method = estimate.QuasiNewton
	}
	limit := fitted.None()
	if j.cost.Kind == models.NegLogLikelihood {
		// By the likelihood-ratio test, twice the rise in this cost is chi-squared with one degree of freedom.
		limit = fitted.Number(best.Score.Cost + distuv.ChiSquared{K: 1}.Quantile(estimate.Level)/2)
	}
	profiles := make([]fitted.Profile, len(parameters))
	for k, p := range parameters {
		values := profileValues(p, j.space.Bounds[k], j.cost.Step)
		costs, err := estimate.Profile(ctx, j.differenceProblem(), o, best.X, k, values)
		if err != nil {
			return nil, err
		}
		profiles[k] = fitted.Profile{Parameter: p.Name, Values: values, Limit: limit}
		for _, cost := range costs {
			profiles[k].Costs = append(profiles[k].Costs, fitted.Maybe(cost))
		}
	}
	return profiles, nil
}

// profileValues returns the values at which p is held, in rising order. As far as the bounds allow,
// they reach twice as far to each side as the longer side of its interval, or as the cost's step.
func profileValues(p fitted.Parameter, b estimate.Bound, step float64) []float64 {
	centre := b.Unit(p.Value)
	longest := max(centre-b.Unit(p.Low), b.Unit(p.High)-centre, step)
	reach := max(2*longest, leastProfileReach)
	down := min(reach, centre)
	up := min(reach, 1-centre)
	values := []float64{p.Value}
	for i := 1.0; i <= profileSteps; i++ {
		values = append(values, b.Value(centre-down*i/profileSteps), b.Value(centre+up*i/profileSteps))
	}
	slices.Sort(values)
	return slices.Compact(values)
}
