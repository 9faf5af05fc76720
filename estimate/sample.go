package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

const (
	// chains is the size of each batch of points.
	chains = 4
	// thinning keeps one draw of this many. Those between would add little but work.
	thinning = 10
	// A round is this many steps of each chain. The guide is refitted after each.
	roundSteps = 250
	// warmRounds are dropped.
	warmRounds = 2
	// A run has at least leastRounds, or the square of the number of parameters over
	// pairsPerRound. One whose chains are far from agreeing may be patience times as long.
	leastRounds, pairsPerRound, patience = 11, 25, 3
	// lost is the median R-hat of such chains.
	lost = 1.1
	// The shares of the steps that redraw one parameter over its whole range, and that
	// walk at random. Of the guided steps, jumpShare may change mode.
	axisShare, walkShare, jumpShare = 0.1, 0.2, 0.3
	// aimedAcceptance is that of the steps within a mode.
	aimedAcceptance = 0.25
)

// SampleOptions steer Sample.
type SampleOptions struct {
	// Modes are local minima of the cost, such as the ends of several searches. At least one must have a cost.
	Modes [][]float64
	Seed  uint64
	// MaxEvaluations lets a run that has not converged at its usual length go on.
	MaxEvaluations int
}

// Sample draws from the density exp(-cost) on the unit scale, within finite
// bounds, with a Marginal for each parameter that says whether the draws can be trusted.
//
// It is Metropolis-Hastings on several chains, which a mixture of t distributions
// guides. The mixture starts from the curvature at each mode and is refitted to all
// the draws so far, so that the adaptation dies away. Most steps are the preconditioned
// Crank-Nicolson move (Cotter et al. 2013)
// in one component's whitened coordinates, and may land in another component, which
// carries a chain between modes whatever lies between them. Other steps redraw one
// parameter, and so find modes that were not given.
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
	s := sampler{Problem: p, random: rand.New(rng.New(o.Seed)), stride: 0.5}
	if err := s.begin(ctx, o.Modes); err != nil {
		return Posterior{}, err
	}
	usual := max(leastRounds, len(p.Bounds)*len(p.Bounds)/pairsPerRound)
	var lessons [][]float64
	posterior := Posterior{Chains: make([][][]float64, chains)}
	for round, due := 1, 1; ; round++ {
		draws, err := s.advance(ctx)
		if err != nil {
			return Posterior{}, err
		}
		if round <= warmRounds {
			lessons = nil // the chains began at the modes
		}
		for c, chain := range draws {
			if lessons = append(lessons, chain...); round > warmRounds {
				for _, u := range chain {
					posterior.Chains[c] = append(posterior.Chains[c], s.values(u))
				}
			}
		}
		posterior.Evaluations += chains * roundSteps
		// Checking and refitting take longer as the draws grow, so they come ever more seldom.
		if round != usual && round < due {
			continue
		}
		due = round + 1 + round/4
		if round >= usual {
			spent := posterior.Evaluations >= o.MaxEvaluations
			if spent && (round >= patience*usual || posterior.mostlyAgree(lost)) || posterior.converged() {
				return posterior, nil
			}
		}
		s.refit(lessons)
	}
}

type sampler struct {
	Problem
	random  *rand.Rand
	guide   guide
	walkers [chains]walker
	// stride is the share of a step's whitened position that is new, as an SD.
	stride float64
	steps  float64   // taken so far by each chain
	spans  []float64 // of each bound, on its scale
}

// walker is a chain's present point, and the one that it has proposed.
type walker struct {
	place, next place
	cost        float64
	// odds is the logarithm of the proposal's Hastings ratio.
	odds       float64
	withinMode bool
}

// begin builds the guide, and shares the chains among its modes.
func (s *sampler) begin(ctx context.Context, modes [][]float64) (err error) {
	for _, b := range s.Bounds {
		if s.spans = append(s.spans, b.Hi-b.Lo); b.Log {
			s.spans[len(s.spans)-1] = math.Log(b.Hi / b.Lo)
		}
	}
	var costs []float64
	if s.guide, costs, err = newGuide(ctx, s.Problem, modes); err != nil {
		return err
	}
	for c := range s.walkers {
		mean := s.guide[c%len(costs)].mean
		s.walkers[c] = walker{place: s.guide.placeAt(mean), next: s.guide.placeAt(mean), cost: costs[c%len(costs)]}
	}
	return nil
}

func (s *sampler) refit(draws [][]float64) {
	for _, w := range s.walkers {
		s.guide = s.guide.adopt(w.place.u)
	}
	s.guide.learn(draws)
	for c := range s.walkers {
		w := &s.walkers[c]
		w.place, w.next = s.guide.placeAt(w.place.u), s.guide.placeAt(w.place.u)
	}
}

// values is Bound.Value for each coordinate, at a third of the cost.
func (s *sampler) values(u []float64) []float64 {
	x := make([]float64, len(u))
	for i, b := range s.Bounds {
		if x[i] = b.Lo + u[i]*s.spans[i]; b.Log {
			x[i] = b.Lo * math.Exp(u[i]*s.spans[i])
		}
		if x[i] > b.Hi {
			x[i] = b.Hi
		}
	}
	return x
}

// advance moves every chain, and returns each one's thinned draws on the unit scale.
func (s *sampler) advance(ctx context.Context) ([][][]float64, error) {
	draws := make([][][]float64, chains)
	points, moving := make([][]float64, 0, chains), make([]*walker, 0, chains)
	for step := 1; step <= roundSteps; step++ {
		points, moving = points[:0], moving[:0]
		tried, taken := 0.0, 0.0
		for c := range s.walkers {
			w := &s.walkers[c]
			if s.propose(w) {
				points, moving = append(points, s.values(w.next.u)), append(moving, w)
			}
			if w.withinMode {
				tried++
			}
		}
		scores, err := s.score(ctx, points)
		if err != nil {
			return nil, err
		}
		for i, w := range moving {
			if s.random.ExpFloat64() > scores[i].Cost-w.cost-w.odds {
				w.place, w.next, w.cost = w.next, w.place, scores[i].Cost
				if w.withinMode {
					taken++
				}
			}
		}
		s.steps++
		s.stride = min(s.stride*math.Exp((taken-aimedAcceptance*tried)/chains/math.Sqrt(25+s.steps)), 1)
		if step%thinning == 0 {
			for c := range s.walkers {
				draws[c] = append(draws[c], slices.Clone(s.walkers[c].place.u))
			}
		}
	}
	return draws, nil
}

// propose sets the walker's next point, and reports whether it is within the bounds.
func (s *sampler) propose(w *walker) bool {
	kind, guided := s.random.Float64(), false
	w.odds, w.withinMode = 0, false
	switch {
	case kind < axisShare:
		copy(w.next.u, w.place.u)
		w.next.u[s.guide.narrowAxis(s.random)] = s.random.Float64()
	case kind < axisShare+walkShare: // which frees a chain from a tail where the guide is too thin
		s.guide[s.guide.any(s.random)].walk(w.place.u, s.random, w.next.u)
	default:
		from := s.guide.owner(&w.place, s.random)
		to := from
		if s.random.Float64() < jumpShare {
			to = s.guide.any(s.random)
		}
		guided, w.withinMode = true, to == from
		s.guide.move(&w.place, from, to, min(s.stride*(0.4+1.2*s.random.Float64()), 1), s.random, w.next.u)
	}
	if slices.ContainsFunc(w.next.u, func(u float64) bool { return !(u >= 0 && u <= 1) }) {
		return false
	}
	if s.guide.locate(&w.next); guided {
		w.odds = w.place.logDensity - w.next.logDensity
	}
	return true
}
