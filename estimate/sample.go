package estimate

// The sampler is Metropolis-Hastings on four chains, whose proposals come from a guide: an
// approximation of the posterior that can be drawn from directly. It goes in rounds:
//
//  1. The guide starts from the curvature at each mode (laplace.go).
//  2. Each chain takes a round of steps (chain.go). Each round is longer than the last.
//  3. The draws of the first fifth of all steps so far are dropped. If the rest have converged, the run ends.
//  4. The guide is fitted to them (learn.go), and the next round begins.
//
// The guide is fixed within a round, so each step leaves the posterior as it is, however poor
// the guide. The chains share the guide, but never a point, so they can still disagree.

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
	// guide changes ever more seldom, and a run overshoots the length that it needs by a fifth at most.
	shortestRound, roundGrowth = 100, 0.2
	// warmShare of the steps are dropped. They began at the modes, and had the poorest guide.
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
	// misfitDraws are enough for the median misfit, which need only be right to within 0.5.
	misfitDraws = 64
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
	if slices.ContainsFunc(p.Bounds, func(b Bound) bool { return !b.finite() }) {
		return Posterior{}, errors.New("a sampler needs finite bounds")
	}
	for _, x := range o.Modes {
		if len(x) != len(p.Bounds) || !slices.Equal(x, convert(p.Bounds, x, Bound.clamp)) {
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
		stepsLeft := (limit-1)/chains + 1 - s.steps
		if err := s.advance(ctx, min(steps, stepsLeft)); err != nil {
			return Posterior{}, err
		}
		s.dropDraws()
		spent := steps >= stepsLeft
		if spent || s.steps*chains >= leastEvaluations {
			posterior := s.posterior()
			if s.diagnose(&posterior, o.Quantities, spent) {
				return posterior, nil
			}
		}
		s.refit()
	}
}

// sampler is one run in progress.
type sampler struct {
	Problem
	spans  []float64 // of each bound, on its scale
	random *rand.Rand
	guide  guide
	// usualMisfit is the median misfit of the draws that the guide was fitted to.
	usualMisfit float64
	chains      [chains]chain
	// Each chain has taken so many steps, and keeps a draw at every multiple of thinning.
	steps, thinning int
	// slowest is the marginal that last had too few draws, and so is checked first.
	slowest int
}

// begin builds the guide, and shares the chains among its modes.
func (s *sampler) begin(ctx context.Context, modes [][]float64) error {
	for _, b := range s.Bounds {
		span := b.Hi - b.Lo
		if b.Log {
			span = math.Log(b.Hi / b.Lo)
		}
		s.spans = append(s.spans, span)
	}
	g, costs, err := newGuide(ctx, s.Problem, modes)
	if err != nil {
		return err
	}
	s.guide = g
	var starts []visit
	for c := range s.chains {
		mode := g[c%len(g)].moments.mean
		s.chains[c].here = state{place: place{u: mode}, values: s.values(mode), cost: costs[c%len(g)]}
		starts = append(starts, s.chains[c].visit(0))
	}
	s.follow(starts)
	return nil
}

// values is Bound.Value for each coordinate, at a third of the cost.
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
		s.chains[c].visits = slices.DeleteFunc(s.chains[c].visits, func(v visit) bool {
			return v.step <= warmUp || v.step%s.thinning != 0
		})
	}
}

// diagnose fills in the posterior's Marginals. Unless this is the last round, it gives up
// and reports false at the first that has not converged with draws to spare.
func (s *sampler) diagnose(p *Posterior, quantities []func(x []float64) float64, last bool) bool {
	n := len(s.Bounds)
	p.Marginals = make([]Marginal, n+len(quantities))
	for range p.Marginals {
		m := &p.Marginals[s.slowest]
		if s.slowest < n {
			*m = p.Parameter(s.slowest)
		} else {
			*m = p.Marginal(quantities[s.slowest-n])
		}
		if !last && !(m.Converged() && m.Effective >= wantedEffective) {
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
		values := make([]float64, 0, n*len(s.chains[c].visits))
		for _, v := range s.chains[c].visits {
			values = append(values, v.values...)
		}
		p.Chains[c] = slices.Collect(slices.Chunk(values, n))
	}
	return p
}

// refit fits the guide to the draws of all chains.
func (s *sampler) refit() {
	var visits []visit
	for c := range s.chains {
		s.guide = s.guide.withComponentFor(s.chains[c].here.u)
		visits = append(visits, s.chains[c].visits...)
	}
	points := make([][]float64, len(visits))
	for i, v := range visits {
		points[i] = v.u
	}
	s.guide.learn(points, float64(s.thinning))
	s.follow(visits)
}

// follow makes the chains ready for a guide that has changed, given draws that are typical of the posterior.
func (s *sampler) follow(typical []visit) {
	at := state{place: s.guide.placeAt(typical[0].u)}
	var misfits []float64
	for i := 0; i < len(typical); i += 1 + len(typical)/misfitDraws {
		copy(at.u, typical[i].u)
		at.cost = typical[i].cost
		s.guide.locate(&at.place)
		misfits = append(misfits, at.misfit())
	}
	slices.Sort(misfits)
	s.usualMisfit = misfits[len(misfits)/2]
	for c := range s.chains {
		here := &s.chains[c].here
		next := &s.chains[c].next
		here.place = s.guide.placeAt(here.u)
		next.place = s.guide.placeAt(here.u)
		here.freshChance = s.freshChance(here)
	}
}
