package fit

// The uncertainty of a fit whose cost is no likelihood.
//
// The residuals are taken as linear in the parameters around the optimum. With their Jacobian J and their
// covariance S, the parameters then have the covariance (J'J)^-1 J'SJ (J'J)^-1, on the unit scale. For matched
// measures, S is the recording's sampling error. For a series of residuals, it follows from their own size and
// autocorrelation. Package estimate does that algebra. Slopes at one point cannot show a second optimum that fits
// as well, so each interval is then stretched over any such rivals (rivals.go).
//
// A parameter is called identifiable if its interval is narrow, and if it has no part in a direction along
// which the cost is flat.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit/internal/match"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
)

// What counts as a narrow interval. The shares are of a parameter's range, on the scale on which it is searched.
const (
	// An interval of widestShare or more says little that the bounds did not.
	widestShare = 0.5
	// An interval under narrowShare is narrow enough even if it holds zero. One between the
	// two shares must also have one sign, and ends within a factor of widestRatio.
	narrowShare = 0.1
	widestRatio = 4
)

// assessment is what is known around the best point.
type assessment struct {
	estimate.Uncertainty
	space paramspace.Space
	x     []float64   // the best point
	ends  [][]float64 // of the searches that found a point
	// rivals are other optima that the recording can hardly tell from x.
	rivals [][]float64
}

// assess adds the parameters, their intervals and their flags to r. It
// changes best only if the sampler of a likelihood finds a better optimum.
func (j *job) assess(ctx context.Context, best *estimate.Result, r *Result) error {
	a := assessment{space: j.space, x: best.X}
	for _, s := range best.Searches {
		r.StartCosts = append(r.StartCosts, fitted.Maybe(s.Score.Cost))
		if !math.IsInf(s.Score.Cost, 1) {
			a.ends = append(a.ends, s.X)
		}
	}
	if j.cost.Kind == models.NegLogLikelihood {
		return j.assessPosterior(ctx, best, a, r)
	}
	return j.assessLinearised(ctx, *best, a, r)
}

func (j *job) assessLinearised(ctx context.Context, best estimate.Result, a assessment, r *Result) (err error) {
	a.Uncertainty, err = j.linearisedUncertainty(ctx, best)
	if err != nil {
		return err
	}
	a.rivals, err = j.rivals(ctx, best, a)
	if err != nil {
		return err
	}
	for k := range best.X {
		r.Parameters = append(r.Parameters, a.parameter(k))
		r.Correlations = append(r.Correlations, a.correlationsOf(k))
	}
	for _, c := range j.cost.Combinations {
		r.Combinations = append(r.Combinations, a.combination(c))
	}
	r.Flat = flatDirections(j.space, a.Flat, best.X)
	return nil
}

func (j *job) linearisedUncertainty(ctx context.Context, best estimate.Result) (estimate.Uncertainty, error) {
	p := j.differenceProblem()
	jacobian, err := estimate.Jacobian(ctx, p, best.X, best.Score.Residuals)
	if err != nil {
		return estimate.Uncertainty{}, err
	}
	linear, err := estimate.Linearise(jacobian)
	if err != nil {
		return estimate.Uncertainty{}, err
	}
	if j.cost.matching != nil {
		return linear.WithCovariance(j.cost.matching.covariance(best.Score.Residuals), match.Freedom), nil
	}
	return linear.WithSeries(best.Score.Residuals, p.Absolute), nil
}

func (a assessment) correlationsOf(k int) []float64 {
	row := make([]float64, len(a.x))
	for l := range row {
		row[l] = a.Correlation(k, l)
	}
	return row
}

// pointEstimate describes the k-th free parameter, but for its interval and what follows from that.
func (a assessment) pointEstimate(k int) fitted.Parameter {
	param := a.space.Params[k]
	bound := a.space.Bounds[k]
	return fitted.Parameter{
		Name:    param.Name,
		Unit:    param.Unit,
		Nominal: a.space.Nominal(k),
		Value:   a.x[k],
		Min:     bound.Lo,
		Max:     bound.Hi,
		Log:     bound.Log,
		Spread:  a.spread(coordinate(k)),
		AtBound: paramspace.AtBound(bound, a.x[k]),
	}
}

// combinedEstimate is pointEstimate for a combination of parameters.
func (a assessment) combinedEstimate(c models.Combination) fitted.Parameter {
	value := a.valueOf(c)
	return fitted.Parameter{
		Name:    c.Name,
		Unit:    c.Unit,
		Meaning: c.Meaning,
		Nominal: c.Value(a.space.Base),
		Value:   value(a.x),
		Spread:  a.spread(value),
	}
}

// quantity is a parameter, or a combination of them, as a function of the free ones.
type quantity = func(x []float64) float64

func coordinate(k int) quantity { return func(x []float64) float64 { return x[k] } }

func (a assessment) valueOf(c models.Combination) quantity {
	return func(x []float64) float64 { return c.Value(a.space.Values(x)) }
}

// valuesAt returns the quantity at each point.
func valuesAt(points [][]float64, f quantity) []float64 {
	values := make([]float64, len(points))
	for i, x := range points {
		values[i] = f(x)
	}
	return values
}

// spread is a quantity's SD over the ends of the searches.
func (a assessment) spread(f quantity) fitted.Number {
	if len(a.ends) < 2 {
		return fitted.None()
	}
	return fitted.Maybe(stat.StdDev(valuesAt(a.ends, f), nil))
}

// parameter describes the k-th free parameter with its interval.
func (a assessment) parameter(k int) fitted.Parameter {
	p := a.pointEstimate(k)
	b := a.space.Bounds[k]
	p.Low, p.High = a.Interval(k, b, a.x[k])
	for _, rival := range a.rivals {
		low, high := a.Interval(k, b, rival[k])
		p.Low = min(p.Low, low)
		p.High = max(p.High, high)
	}
	// A bound must not pass for evidence, so the width counts what the bounds cut off.
	uncutWidth := 2 * a.Quantile * a.SD(k)
	width := max(uncutWidth, b.Unit(p.High)-b.Unit(p.Low))
	axis := mat.NewVecDense(len(a.x), nil)
	axis.SetVec(k, 1)
	p.Identifiable = isNarrow(p, width) && a.avoidsFlatDirections(axis)
	return p
}

// isNarrow reports whether p's interval, which takes up the given share of what was possible before the fit, is narrow.
func isNarrow(p fitted.Parameter, share float64) bool {
	return share < widestShare && (share < narrowShare || isTight(p))
}

// isTight reports whether p's interval has one sign, and ends within a factor of widestRatio.
func isTight(p fitted.Parameter) bool {
	if p.Low > 0 {
		return p.High < widestRatio*p.Low
	}
	return p.High < 0 && p.Low > widestRatio*p.High
}

// combination describes c with its interval, by the delta method: its variance is g'Cg for the gradient g.
func (a assessment) combination(c models.Combination) fitted.Parameter {
	value := a.valueOf(c)
	gradient := a.gradient(value)
	variance := max(mat.Inner(gradient, a.Covariance, gradient), 0)
	halfWidth := a.Quantile * math.Sqrt(variance)
	p := a.combinedEstimate(c)
	p.Low = p.Value - halfWidth
	p.High = p.Value + halfWidth
	for _, rival := range a.rivals {
		p.Low = min(p.Low, value(rival)-halfWidth)
		p.High = max(p.High, value(rival)+halfWidth)
	}
	p.Identifiable = isTight(p) && a.avoidsFlatDirections(gradient)
	return p
}

// gradient is that of f on the unit scale, at the best point, by central differences.
func (a assessment) gradient(f quantity) *mat.VecDense {
	const h = 1e-6
	gradient := mat.NewVecDense(len(a.x), nil)
	for k, x := range a.x {
		up := slices.Clone(a.x)
		down := slices.Clone(a.x)
		up[k] = x + h*a.space.Slope(k, x)
		down[k] = x - h*a.space.Slope(k, x)
		gradient.SetVec(k, (f(up)-f(down))/(2*h))
	}
	return gradient
}

// avoidsFlatDirections reports whether the function with this gradient stays the same along every direction in which
// the cost is flat. If it does not, its value is where the search happened to stop, and not what the recording says.
func (a assessment) avoidsFlatDirections(gradient *mat.VecDense) bool {
	for _, direction := range a.Flat {
		along := floats.Dot(direction, gradient.RawVector().Data)
		if math.Abs(along) > flatPart*gradient.Norm(2) {
			return false
		}
	}
	return true
}
