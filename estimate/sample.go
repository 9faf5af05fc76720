package estimate

// The sampler is adaptive Metropolis-Hastings on four chains. Their proposals come from a mixture
// of t distributions that approximates the posterior, and can be drawn from directly (mixture.go).
// It works in rounds:
//
//  1. The mixture starts from the curvature at each mode (laplace.go).
//  2. Each chain takes a round of steps (chain.go). Each round is longer than the last.
//  3. The draws of the first fifth of all steps so far are dropped. If the rest have converged, the run ends.
//  4. The mixture is fitted to them (adapt.go), and the next round begins.
//
// The mixture is fixed within a round, so each step leaves the posterior as it is, however poor
// the mixture. The chains share the mixture but never a point, so they can still disagree, and R-hat can see it.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// chains is the number of chains, and so the size of a batch of points.
const chains = 4

// The sampler's constants, here and in the files beside this one, were chosen on fits of the
// stochastic model: to half of nsr2db, the demo, the guided cohort and cves's sit-stand series.
// The aim was few points, and intervals that agree with those of runs 30 times as long.
const (
	// A round has at least shortestRound steps, and at least roundGrowth of all those before it. So the
	// mixture changes ever more seldom, and a run overshoots the length that it needs by a fifth at most.
	shortestRound, roundGrowth = 100, 0.2
	// warmShare of the steps are dropped. They began at the modes, and had the poorest mixture.
	warmShare = 0.2
	// leastEvaluations guards against a run that looks converged because it has not yet met a
	// tail or a lesser mode. Most fits without pressure stop here, so it also sets how
	// far their intervals move with the seed, which docs/results/posteriors.md reports.
	leastEvaluations = 4100
	// wantedEffective is above LeastEffective because a run stops at the first estimate that
	// passes, and such an estimate tends to be too high.
	wantedEffective = 70
	// A run ends after limitPerPair evaluations times the square of the number of parameters, or
	// leastLimit if that is more. That is six times the mean need of a real fit with pressure.
	limitPerPair, leastLimit = 600, 30_000
	// A chain keeps a draw at every firstThinning steps, and at twice as many whenever it would
	// hold over mostDraws. An effective draw takes 20 steps or more, so the others would add only work.
	firstThinning, mostDraws = 4, 256
	// logWeightDraws are enough for the median log weight, which need only be right to within 0.5.
	logWeightDraws = 64
)

// SampleOptions steer Sample.
type SampleOptions struct {
	// Modes are local minima of the cost, such as the ends of several searches. At least one must have a cost.
	Modes [][]float64
	Seed  uint64
	// MaxEvaluations lets a run that has not converged at its usual limit go on. That limit
	// is 600 times the square of the number of parameters, and at least 30,000.
	MaxEvaluations int
	// Quantities are functions of the parameters that must converge too before the run stops.
	Quantities []func(x []float64) float64
}

// Sample draws from the density exp(-cost) on the unit scale, within finite bounds.
// It stops when every parameter has converged, or at the limit on evaluations, so
// each one's Marginal says whether the draws can be trusted.
//
// It is an adaptive Metropolis-Hastings sampler on four chains. They jump between
// the modes whatever lies between them, and may find modes that were not given.
func Sample(ctx context.Context, p Problem, o SampleOptions) (Posterior, error) {
	if err := p.check(); err != nil {
		return Posterior{}, err
	}
	if !allFinite(p.Bounds) {
		return Posterior{}, errors.New("a sampler needs finite bounds")
	}
	for _, x := range o.Modes {
		if !withinBounds(p.Bounds, x) {
			return Posterior{}, fmt.Errorf("the mode %v is not a point within the bounds", x)
		}
	}
	s := sampler{Problem: p, random: rand.New(rng.New(o.Seed)), thinning: firstThinning}
	if err := s.begin(ctx, o.Modes); err != nil {
		return Posterior{}, err
	}
	n := len(p.Bounds)
	limit := max(o.MaxEvaluations, leastLimit, limitPerPair*n*n)
	for {
		steps := max(shortestRound, int(roundGrowth*float64(s.steps)))
		mostSteps := (limit + chains - 1) / chains
		stepsLeft := mostSteps - s.steps
		if err := s.advance(ctx, min(steps, stepsLeft)); err != nil {
			return Posterior{}, err
		}
		s.dropDraws()
		atLimit := steps >= stepsLeft
		if atLimit || s.steps*chains >= leastEvaluations {
			posterior := s.posterior()
			if s.findMarginals(&posterior, o.Quantities, atLimit) {
				return posterior, nil
			}
		}
		s.refit()
	}
}

// sampler is one run in progress.
type sampler struct {
	Problem
	spans   []float64 // of each bound, on its scale
	random  *rand.Rand
	mixture mixture
	// medianLogWeight is that of the draws that the mixture was fitted to: see state.logWeight.
	medianLogWeight float64
	chains          [chains]chain
	// Each chain has taken so many steps, and keeps a draw at every multiple of thinning.
	steps, thinning int
	// slowest is the marginal that last had too few draws, and so is checked first.
	slowest int
}

// begin builds the mixture, and shares the chains among its modes.
func (s *sampler) begin(ctx context.Context, modes [][]float64) error {
	for _, b := range s.Bounds {
		span := b.Hi - b.Lo
		if b.Log {
			span = math.Log(b.Hi / b.Lo)
		}
		s.spans = append(s.spans, span)
	}
	g, costs, err := newMixture(ctx, s.Problem, modes)
	if err != nil {
		return err
	}
	s.mixture = g
	var starts []keptDraw
	for c := range s.chains {
		k := c % len(g)
		mode := g[k].moments.mean
		s.chains[c].here = state{place: place{u: mode}, values: s.values(mode), cost: costs[k]}
		starts = append(starts, s.chains[c].keptDraw(0))
	}
	s.useMixture(starts)
	return nil
}

// values converts a point from the unit scale. It takes a third of the time of Bound.Value,
// because each bound's span is known already.
func (s *sampler) values(u []float64) []float64 {
	x := make([]float64, len(u))
	for i, b := range s.Bounds {
		if b.Log {
			x[i] = b.Lo * math.Exp(u[i]*s.spans[i])
		} else {
			x[i] = b.Lo + u[i]*s.spans[i]
		}
		if x[i] > b.Hi { // by rounding
			x[i] = b.Hi
		}
	}
	return x
}

// dropDraws drops those of the warm-up, and thins the rest if they are too many.
func (s *sampler) dropDraws() {
	warmUp := int(warmShare * float64(s.steps))
	for (s.steps-warmUp)/s.thinning > mostDraws {
		s.thinning *= 2
	}
	for c := range s.chains {
		s.chains[c].draws = slices.DeleteFunc(s.chains[c].draws, func(v keptDraw) bool {
			return v.step <= warmUp || v.step%s.thinning != 0
		})
	}
}

// findMarginals fills in the posterior's Marginals. Unless this is the last round, it gives up
// and reports false at the first that has not converged with draws to spare.
func (s *sampler) findMarginals(p *Posterior, quantities []func(x []float64) float64, last bool) bool {
	n := len(s.Bounds)
	p.Marginals = make([]Marginal, n+len(quantities))
	for range p.Marginals {
		m := &p.Marginals[s.slowest]
		if s.slowest < n {
			*m = p.Parameter(s.slowest)
		} else {
			*m = p.Marginal(quantities[s.slowest-n])
		}
		hasDrawsToSpare := m.Converged() && m.Effective >= wantedEffective
		if !last && !hasDrawsToSpare {
			return false
		}
		s.slowest = (s.slowest + 1) % len(p.Marginals)
	}
	return true
}

// posterior returns the draws that are kept.
func (s *sampler) posterior() Posterior {
	p := Posterior{Chains: make([][][]float64, chains), Evaluations: s.steps * chains}
	n := len(s.Bounds)
	for c := range s.chains {
		values := make([]float64, 0, n*len(s.chains[c].draws))
		for _, v := range s.chains[c].draws {
			values = append(values, v.values...)
		}
		p.Chains[c] = slices.Collect(slices.Chunk(values, n))
	}
	return p
}

// refit fits the mixture to the draws of all chains.
func (s *sampler) refit() {
	var draws []keptDraw
	for c := range s.chains {
		s.mixture = s.mixture.withComponentFor(s.chains[c].here.u)
		draws = append(draws, s.chains[c].draws...)
	}
	points := make([][]float64, len(draws))
	for i, v := range draws {
		points[i] = v.u
	}
	s.mixture.learn(points, float64(s.thinning))
	s.useMixture(draws)
}

// useMixture makes the chains ready for a mixture that has changed, given draws that are typical of the posterior.
func (s *sampler) useMixture(typical []keptDraw) {
	at := state{place: s.mixture.placeAt(typical[0].u)}
	var logWeights []float64
	every := 1 + len(typical)/logWeightDraws
	for i := 0; i < len(typical); i += every {
		copy(at.u, typical[i].u)
		at.cost = typical[i].cost
		s.mixture.locate(&at.place)
		logWeights = append(logWeights, at.logWeight())
	}
	slices.Sort(logWeights)
	s.medianLogWeight = logWeights[len(logWeights)/2] // the upper of two middle values, unlike numeric.Median
	for c := range s.chains {
		here := &s.chains[c].here
		next := &s.chains[c].next
		here.place = s.mixture.placeAt(here.u)
		next.place = s.mixture.placeAt(here.u)
		here.freshChance = s.freshChance(here)
	}
}
