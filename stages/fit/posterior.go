package fit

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
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

const (
	// narrowed is the most of its prior interval's width that an identifiable quantity keeps.
	narrowed = 0.5
	// priorShare is the most of its variance that may come through the priors. A
	// parameter can owe its narrow interval to the prior on another.
	priorShare = 0.5
	// priorDraws are enough for the width of a prior's interval to within 5%.
	priorDraws = 400
)

// posterior is what a likelihood and its prior say of the free parameters.
type posterior struct {
	estimate.Posterior
	draws [][]float64 // of all chains
	// units has a row for each parameter: its draws on the unit scale.
	units                *mat.Dense
	prior                [][]float64 // draws
	allowances, readings map[string]float64
	unsettled            []string  // would be identifiable, if the chains agreed
	priorVariances       []float64 // on the unit scale
}

// assessPosterior takes the intervals, correlations and flags from a sampler.
// If that meets a point clearly better than best, it replaces best, here and in r.
func (j *job) assessPosterior(ctx context.Context, best *estimate.Result, a assessment, r *Result) error {
	evaluate := j.cost.CostOnly
	if evaluate == nil {
		evaluate = j.cost.Evaluate
	}
	problem := j.problem(evaluate)
	modes := append([][]float64{best.X}, a.ends...)
	var combinations []func(x []float64) float64
	for _, c := range j.cost.Combinations {
		combinations = append(combinations, j.space.rememberingLast(c.Value))
	}
	lowest := lowestPoint{cost: best.Score.Cost - clearlyLower}
	sampled, err := estimate.Sample(ctx, lowest.watching(problem), estimate.SampleOptions{
		Modes: modes, Seed: rng.Derive(j.obs.Seed, "fit", "posterior"), MaxEvaluations: j.MaxEvaluations, Quantities: combinations,
	})
	if err != nil {
		return err
	}
	if lowest.x != nil {
		if err := j.searchAgain(ctx, lowest.x, best, r); err != nil {
			return err
		}
		a.x, a.ends = best.X, append(a.ends, best.X)
	}
	prior := j.space.prior(j.cost.Prior, best.X)
	p := newPosterior(sampled, j.space, prior.draws(priorDraws))
	p.allowances = j.cost.Allowances
	p.readings = j.cost.Readings
	r.Posterior = fitted.Posterior{Evaluations: sampled.Evaluations, Draws: len(p.draws), Converged: true}
	for k, b := range j.space.bounds {
		r.Parameters = append(r.Parameters, p.describe(a.plainParameter(k), p.Marginals[k], func(x []float64) float64 { return x[k] }, b.Unit, r))
	}
	r.Correlations = p.correlations()
	for k, c := range j.cost.Combinations {
		value, scale := combinations[k], math.Log
		notPositive := func(x []float64) bool { return !(value(x) > 0) }
		if slices.ContainsFunc(p.prior, notPositive) || notPositive(best.X) {
			scale = func(x float64) float64 { return x }
		}
		r.Combinations = append(r.Combinations, p.describe(a.plainCombination(c), p.Marginals[len(best.X)+k], value, scale, r))
	}
	if p.unsettled != nil {
		r.Notes = append(r.Notes, "Not called identifiable only because the sampler's chains disagree: "+
			strings.Join(p.unsettled, ", ")+". A higher limit on evaluations lets them run longer.")
	}
	if j.cost.Prior != nil { // which leaves no direction flat
		return nil
	}
	curvature, err := estimate.FromCurvature(ctx, problem, best.X)
	r.Flat = j.space.directions(curvature.Flat, best.X)
	return err
}

// rememberingLast returns f as a function of the free parameters. It calls f only for a point
// other than the last one, since a chain often stays where it is.
func (s space) rememberingLast(f func(models.Values) float64) func(x []float64) float64 {
	var last []float64
	var value float64
	return func(x []float64) float64 {
		if !slices.Equal(x, last) {
			last, value = append(last[:0], x...), f(s.values(x))
		}
		return value
	}
}

func newPosterior(sampled estimate.Posterior, s space, prior [][]float64) posterior {
	p := posterior{Posterior: sampled, draws: slices.Concat(sampled.Chains...), prior: prior}
	p.units = mat.NewDense(len(s.bounds), len(p.draws), nil)
	for k, b := range s.bounds {
		unit := func(x []float64) float64 { return b.Unit(x[k]) }
		p.units.SetRow(k, mapped(p.draws, unit))
		p.priorVariances = append(p.priorVariances, stat.Variance(mapped(prior, unit), nil))
	}
	return p
}

// correlations are those of the parameters on the unit scale. One that never moved has none.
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

func mapped(points [][]float64, f func([]float64) float64) []float64 {
	values := make([]float64, len(points))
	for i, x := range points {
		values[i] = f(x)
	}
	return values
}

// describe adds to q the interval, diagnostics and flag of the quantity f, whose marginal is m and whose
// widths are compared on the given scale. It enters the quantity in the r.Posterior.
func (p *posterior) describe(q fitted.Parameter, m estimate.Marginal, f func([]float64) float64, scale func(float64) float64, r *Result) fitted.Parameter {
	low, high := m.Interval()
	if share := p.allowances[q.Name]; share > 0 {
		centre := m.Quantile(0.5)
		reach := share * distuv.UnitNormal.Quantile((1+estimate.Level)/2)
		low = centre - math.Hypot(centre-low, reach*low)
		high = centre + math.Hypot(high-centre, reach*high)
		if q.Min < q.Max { // a combination has no range
			low = max(low, q.Min)
			high = min(high, q.Max)
		}
	}
	if x, ok := p.readings[q.Name]; ok {
		low, high = min(low, x), max(high, x)
	}
	q.Low = min(low, q.Value)
	q.High = max(high, q.Value)
	q.RHat = m.RHat
	q.EffectiveDraws = m.Effective

	scaled := func(x []float64) float64 { return scale(f(x)) }
	before := mapped(p.prior, scaled)
	slices.Sort(before)
	width := stat.Quantile((1+estimate.Level)/2, stat.Empirical, before, nil) - stat.Quantile((1-estimate.Level)/2, stat.Empirical, before, nil)
	left := (scale(q.High) - scale(q.Low)) / width
	q.Identifiable = !q.AtBound && left < narrowed && (left < narrowShare || isTight(q)) && p.throughPriors(mapped(p.draws, scaled)) < priorShare
	if q.Identifiable && m.RHat > estimate.MostRHat {
		q.Identifiable = false
		p.unsettled = append(p.unsettled, q.Name)
	}

	quantiles := make([]float64, fitted.RankBins-1)
	for i := range quantiles {
		quantiles[i] = m.Quantile(float64(i+1) / fitted.RankBins)
	}
	r.Posterior.Quantiles, r.Posterior.Converged = append(r.Posterior.Quantiles, quantiles), r.Posterior.Converged && m.Converged()
	return q
}

// throughPriors is the share of a quantity's variance that the priors account for:
// g'CPCg / g'Cg for a normal posterior of covariance C and priors of precision P.
func (p *posterior) throughPriors(draws []float64) float64 {
	part := 0.0
	for k, variance := range p.priorVariances {
		c := stat.Covariance(draws, p.units.RawRowView(k), nil)
		part += c * c / variance
	}
	return part / stat.Variance(draws, nil)
}
