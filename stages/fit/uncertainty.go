package fit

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
)

// Shares are of a parameter's range, on its search scale.
const (
	boundShare = 0.002 // nearer than this to a bound is at it
	// An identifiable parameter's interval is narrower than widestShare and, unless
	// it is narrower than narrowShare, spans less than a factor of widestRatio.
	widestShare, narrowShare, widestRatio = 0.5, 0.1, 4
	// flatPart is the component of a flat direction that makes a parameter part of it.
	flatPart = 0.02
)

// assessment is what is known around the best point.
type assessment struct {
	estimate.Uncertainty
	space space
	x     []float64
	ends  [][]float64 // of the searches that found a point
	// rivals are other optima that the recording can hardly tell from x.
	rivals [][]float64
}

// assess adds the parameters, their intervals and their flags to r. A posterior may show the way to a better best.
func (j *job) assess(ctx context.Context, best *estimate.Result, r *Result) (err error) {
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
	if a.Uncertainty, err = j.uncertainty(ctx, *best); err != nil {
		return err
	}
	if a.rivals, err = j.rivals(ctx, *best, a); err != nil {
		return err
	}
	for k := range best.X {
		row := make([]float64, len(best.X))
		for l := range row {
			row[l] = a.Correlation(k, l)
		}
		r.Parameters = append(r.Parameters, a.parameter(k))
		r.Correlations = append(r.Correlations, row)
	}
	for _, c := range j.cost.Combinations {
		r.Combinations = append(r.Combinations, a.combination(c))
	}
	r.Flat = j.space.directions(a.Flat, best.X)
	return nil
}

// plainParameter has all but the interval and what follows from it.
func (a assessment) plainParameter(k int) fitted.Parameter {
	param := a.space.params[k]
	b := a.space.bounds[k]
	x := a.x[k]
	return fitted.Parameter{
		Name: param.Name, Unit: param.Unit, Nominal: a.space.base[a.space.index[k]], Value: x, Min: b.Lo, Max: b.Hi, Log: b.Log,
		Spread: a.spread(func(x []float64) float64 { return x[k] }), AtBound: atBound(b, x),
	}
}

func (a assessment) plainCombination(c models.Combination) fitted.Parameter {
	value := func(x []float64) float64 { return c.Value(a.space.values(x)) }
	return fitted.Parameter{Name: c.Name, Unit: c.Unit, Meaning: c.Meaning, Nominal: c.Value(a.space.base), Value: value(a.x), Spread: a.spread(value)}
}

func (a assessment) parameter(k int) fitted.Parameter {
	p := a.plainParameter(k)
	b := a.space.bounds[k]
	p.Low, p.High = a.Interval(k, b, a.x[k])
	for _, rival := range a.rivals {
		low, high := a.Interval(k, b, rival[k])
		p.Low = min(p.Low, low)
		p.High = max(p.High, high)
	}
	axis := mat.NewVecDense(len(a.x), nil)
	axis.SetVec(k, 1)
	// A bound must not pass for evidence, so the width counts what it cuts off.
	width := max(2*a.Quantile*a.SD(k), b.Unit(p.High)-b.Unit(p.Low))
	p.Identifiable = width < widestShare && (width < narrowShare || isTight(p)) && a.fromData(axis)
	return p
}

// isTight reports whether p's interval has one sign, and ends within a factor of widestRatio.
func isTight(p fitted.Parameter) bool {
	return p.Low > 0 && p.High < widestRatio*p.Low || p.High < 0 && p.Low > widestRatio*p.High
}

// combination carries the uncertainty through c by its gradient.
func (a assessment) combination(c models.Combination) fitted.Parameter {
	const h = 1e-6
	value := func(x []float64) float64 { return c.Value(a.space.values(x)) }
	gradient := mat.NewVecDense(len(a.x), nil)
	for k, x := range a.x {
		up := slices.Clone(a.x)
		down := slices.Clone(a.x)
		up[k], down[k] = x+h*a.space.slope(k, x), x-h*a.space.slope(k, x)
		gradient.SetVec(k, (value(up)-value(down))/(2*h))
	}
	reach := a.Quantile * math.Sqrt(max(mat.Inner(gradient, a.Covariance, gradient), 0))
	p := a.plainCombination(c)
	p.Low, p.High = p.Value-reach, p.Value+reach
	for _, rival := range a.rivals {
		p.Low, p.High = min(p.Low, value(rival)-reach), max(p.High, value(rival)+reach)
	}
	p.Identifiable = isTight(p) && a.fromData(gradient)
	return p
}

// fromData reports whether it is the recording that fixes the function with this
// gradient: not chance along a flat direction.
func (a assessment) fromData(gradient *mat.VecDense) bool {
	for _, d := range a.Flat {
		if math.Abs(floats.Dot(d, gradient.RawVector().Data)) > flatPart*gradient.Norm(2) {
			return false
		}
	}
	return true
}

func (a assessment) spread(value func([]float64) float64) fitted.Number {
	if len(a.ends) < 2 {
		return fitted.None()
	}
	values := make([]float64, len(a.ends))
	for i, x := range a.ends {
		values[i] = value(x)
	}
	return fitted.Maybe(stat.StdDev(values, nil))
}

func atBound(b estimate.Bound, x float64) bool { return math.Abs(b.Unit(x)-0.5) > 0.5-boundShare }

func (j *job) uncertainty(ctx context.Context, best estimate.Result) (estimate.Uncertainty, error) {
	p := j.smoothProblem()
	jacobian, err := estimate.Jacobian(ctx, p, best.X, best.Score.Residuals)
	if err != nil {
		return estimate.Uncertainty{}, err
	}
	linear, err := estimate.Linearise(jacobian)
	switch {
	case err != nil:
		return estimate.Uncertainty{}, err
	case j.cost.matching != nil:
		return linear.WithCovariance(j.cost.matching.covariance(best.Score.Residuals), match.Freedom), nil
	}
	return linear.WithSeries(best.Score.Residuals, p.Absolute), nil
}
