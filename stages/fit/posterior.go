package fit

// The uncertainty of a fit whose cost is a negative log-likelihood, with or without a prior.
//
// Such a posterior is often skewed or bent, so it is sampled and not linearised. Each interval holds the central
// share of the draws, and is then widened by what the objective says that its likelihood leaves out. A quantity is
// identifiable if the data have made its interval much narrower than the prior's, if it does not owe that to the
// prior on another parameter, and if the sampler's chains agree on it.

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

const (
	// mostFromPriors is the share of an identifiable quantity's variance that may come through the priors.
	mostFromPriors = 0.5
	// priorDraws are enough for the width of a prior's interval to within 5%.
	priorDraws = 400
)

// posterior is what a likelihood and its prior say of the free parameters.
type posterior struct {
	estimate.Posterior
	draws [][]float64 // of all chains
	// units has a row for each parameter: its draws on the unit scale.
	units          *mat.Dense
	priorDraws     [][]float64
	priorVariances []float64 // on the unit scale
	// allowances and readings are the objective's, by the name of a quantity.
	allowances, readings map[string]float64

	// These are filled as each quantity is described.
	summary     fitted.Posterior
	unconverged []string // the quantities that would be identifiable if the chains agreed
}

// assessPosterior takes the intervals, correlations and flags from a sampler.
// If that meets a point clearly better than best, it replaces best, here and in r.
func (j *job) assessPosterior(ctx context.Context, best *estimate.Result, a assessment, r *Result) error {
	evaluate := j.cost.CostOnly
	if evaluate == nil {
		evaluate = j.cost.Evaluate
	}
	problem := j.problem(evaluate)
	var combinations []quantity
	for _, c := range j.cost.Combinations {
		combinations = append(combinations, rememberingLast(a.valueOf(c)))
	}
	lowest := lowestPoint{cost: best.Score.Cost - clearlyLower}
	sampled, err := estimate.Sample(ctx, lowest.watching(problem), estimate.SampleOptions{
		Modes:          append([][]float64{best.X}, a.ends...),
		Seed:           rng.Derive(j.obs.Seed, "fit", "posterior"),
		MaxEvaluations: j.MaxEvaluations,
		Quantities:     combinations,
	})
	if err != nil {
		return err
	}
	if lowest.x != nil {
		if err := j.searchAgain(ctx, lowest.x, best, r); err != nil {
			return err
		}
		a.x = best.X
		a.ends = append(a.ends, best.X)
	}
	j.describePosterior(j.newPosterior(sampled, best.X), a, combinations, r)
	if j.cost.Prior != nil { // a prior leaves no direction flat
		return nil
	}
	curvature, err := estimate.FromCurvature(ctx, problem, best.X)
	r.Flat = flatDirections(j.space, curvature.Flat, best.X)
	return err
}

// describePosterior adds each parameter and combination to r, with the sampler's diagnostics.
func (j *job) describePosterior(p *posterior, a assessment, combinations []quantity, r *Result) {
	for k, b := range j.space.Bounds {
		r.Parameters = append(r.Parameters, p.describe(a.pointEstimate(k), p.Marginals[k], coordinate(k), b.Unit))
	}
	for k, c := range j.cost.Combinations {
		marginal := p.Marginals[len(a.x)+k]
		scale := p.scaleOf(combinations[k], a.x)
		r.Combinations = append(r.Combinations, p.describe(a.combinedEstimate(c), marginal, combinations[k], scale))
	}
	r.Correlations = p.correlations()
	r.Posterior = p.summary
	if p.unconverged != nil {
		r.Notes = append(r.Notes, "Not called identifiable only because the sampler's chains disagree: "+
			strings.Join(p.unconverged, ", ")+". A higher limit on evaluations lets them run longer.")
	}
}

// rememberingLast calls f only for a point other than the last one, since a chain often stays where it is.
func rememberingLast(f quantity) quantity {
	var last []float64
	var value float64
	return func(x []float64) float64 {
		if !slices.Equal(x, last) {
			last = append(last[:0], x...)
			value = f(x)
		}
		return value
	}
}

func (j *job) newPosterior(sampled estimate.Posterior, best []float64) *posterior {
	p := &posterior{
		Posterior:  sampled,
		draws:      slices.Concat(sampled.Chains...),
		priorDraws: newPrior(j.space, j.cost.Prior, best).draws(priorDraws),
		allowances: j.cost.Allowances,
		readings:   j.cost.Readings,
	}
	p.summary = fitted.Posterior{Evaluations: sampled.Evaluations, Draws: len(p.draws), Converged: true}
	p.units = mat.NewDense(len(best), len(p.draws), nil)
	for k, b := range j.space.Bounds {
		unit := func(x []float64) float64 { return b.Unit(x[k]) }
		p.units.SetRow(k, valuesAt(p.draws, unit))
		p.priorVariances = append(p.priorVariances, stat.Variance(valuesAt(p.priorDraws, unit), nil))
	}
	return p
}

// scaleOf returns the scale on which a combination's widths are compared. It is
// the logarithm if the combination is positive at best and all over the prior.
func (p *posterior) scaleOf(f quantity, best []float64) func(float64) float64 {
	notPositive := func(x []float64) bool { return !(f(x) > 0) }
	if slices.ContainsFunc(p.priorDraws, notPositive) || notPositive(best) {
		return func(x float64) float64 { return x }
	}
	return math.Log
}

// correlations are those of the parameters on the unit scale. They are zero for one that never moved.
func (p *posterior) correlations() [][]float64 {
	rows := make([][]float64, len(p.priorVariances))
	for k := range rows {
		rows[k] = make([]float64, len(rows))
		for l := range k + 1 {
			c := stat.Correlation(p.units.RawRowView(k), p.units.RawRowView(l), nil)
			if !math.IsNaN(c) {
				rows[k][l] = min(max(c, -1), 1)
				rows[l][k] = rows[k][l]
			}
		}
	}
	return rows
}

// describe adds to q the interval, the diagnostics and the flag of the quantity f, whose marginal
// is m and whose widths are compared on the given scale. It also enters f in p's summary.
func (p *posterior) describe(
	q fitted.Parameter, m estimate.Marginal, f quantity, scale func(float64) float64,
) fitted.Parameter {
	q.Low, q.High = p.interval(q, m)
	q.RHat = m.RHat
	q.EffectiveDraws = m.Effective

	scaled := func(x []float64) float64 { return scale(f(x)) }
	shareOfPrior := (scale(q.High) - scale(q.Low)) / p.priorWidth(scaled)
	q.Identifiable = !q.AtBound && isNarrow(q, shareOfPrior) && p.throughPriors(scaled) < mostFromPriors
	if q.Identifiable && m.RHat > estimate.MostRHat {
		q.Identifiable = false
		p.unconverged = append(p.unconverged, q.Name)
	}

	quantiles := make([]float64, fitted.RankBins-1)
	for i := range quantiles {
		quantiles[i] = m.Quantile(float64(i+1) / fitted.RankBins)
	}
	p.summary.Quantiles = append(p.summary.Quantiles, quantiles)
	p.summary.Converged = p.summary.Converged && m.Converged()
	return q
}

// The quantiles at which a central interval ends.
const (
	lowerTail = (1 - estimate.Level) / 2
	upperTail = (1 + estimate.Level) / 2
)

// interval is the marginal's, widened by the objective's allowance, and
// stretched to hold the fitted value and any direct reading of the quantity.
func (p *posterior) interval(q fitted.Parameter, m estimate.Marginal) (low, high float64) {
	low, high = m.Interval()
	if relativeSD := p.allowances[q.Name]; relativeSD > 0 {
		// The allowance is an independent error, so it adds in quadrature on each side of the median.
		median := m.Quantile(0.5)
		reach := relativeSD * distuv.UnitNormal.Quantile(upperTail)
		low = median - math.Hypot(median-low, reach*low)
		high = median + math.Hypot(high-median, reach*high)
		hasRange := q.Min < q.Max // a combination has none
		if hasRange {
			low = max(low, q.Min)
			high = min(high, q.Max)
		}
	}
	if reading, ok := p.readings[q.Name]; ok {
		low = min(low, reading)
		high = max(high, reading)
	}
	return min(low, q.Value), max(high, q.Value)
}

// priorWidth is the width of a quantity's interval under the prior alone.
func (p *posterior) priorWidth(f quantity) float64 {
	values := valuesAt(p.priorDraws, f)
	slices.Sort(values)
	return stat.Quantile(upperTail, stat.Empirical, values, nil) - stat.Quantile(lowerTail, stat.Empirical, values, nil)
}

// throughPriors is the share of a quantity's variance that the priors account for. For a quantity of
// gradient g, a normal posterior of covariance C and priors of precision P, that is g'CPCg / g'Cg.
// Here Cg is the quantity's covariance with each parameter, over the draws.
func (p *posterior) throughPriors(f quantity) float64 {
	values := valuesAt(p.draws, f)
	part := 0.0
	for k, variance := range p.priorVariances {
		c := stat.Covariance(values, p.units.RawRowView(k), nil)
		part += c * c / variance
	}
	return part / stat.Variance(values, nil)
}
