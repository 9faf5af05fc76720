package estimate

// A chain proposes one of three moves at each step:
//
//   - A fresh draw from the guide. Where the guide is good, one such move gives an independent
//     draw, and it carries a chain between modes.
//   - A local step: the preconditioned Crank-Nicolson move (Cotter et al. 2013) within one of the
//     guide's components.
//   - A new value for one parameter, from its whole range. It finds modes that the guide lacks.
//
// Fresh draws alone would leave a chain stuck wherever the guide is much thinner than the
// posterior, as in a tail. So the thinner the guide is at a chain's point, the more of its moves
// are local. The Hastings ratio allows for that choice.

import (
	"context"
	"math"
	"slices"
)

const (
	// axisShare of the moves redraw one parameter. With fewer, intervals of the breathing rate
	// more often miss a lesser peak; each costs a point that is seldom accepted.
	axisShare = 0.06
	// The chance of a fresh draw lies between these, so that either kind of move can always be undone.
	leastFresh, mostFresh = 0.05, 0.95
	// freshMargin is how far above the usual misfit half of the moves are local. Misfits have an SD of about 1.
	freshMargin = 1
	// aimedAcceptance is that of the local steps. It is near a random walk's ideal.
	aimedAcceptance = 0.25
	// longestStride keeps the longest step, of one and a half strides, at a whole fresh draw.
	longestStride = 2.0 / 3
)

// move is a kind of proposal.
type move int

const (
	freshDraw move = iota
	localStep
	axisDraw
)

// state is a point of a chain, or one that it has proposed.
type state struct {
	place
	values []float64 // of the parameters at the place; never changed
	cost   float64
	// freshChance is the chance that a guided move from here is a fresh draw.
	freshChance float64
}

// misfit is the logarithm of the posterior's density over the guide's, up to a constant.
func (s *state) misfit() float64 { return -s.cost - s.logDensity }

// visit is a draw that a chain has kept.
type visit struct {
	u, values []float64
	cost      float64
	step      int
}

// chain is one Markov chain.
type chain struct {
	here, next state
	// move is how next was proposed, and within is the component of a local step.
	move   move
	within *component
	visits []visit
}

func (c *chain) visit(step int) visit {
	return visit{u: slices.Clone(c.here.u), values: c.here.values, cost: c.here.cost, step: step}
}

// freshChance falls from mostFresh to leastFresh as the misfit rises above the usual.
func (s *sampler) freshChance(at *state) float64 {
	return leastFresh + (mostFresh-leastFresh)/(1+math.Exp(at.misfit()-s.usualMisfit-freshMargin))
}

// advance moves every chain by so many steps. The chains' proposals at one step are a batch.
func (s *sampler) advance(ctx context.Context, steps int) error {
	points := make([][]float64, 0, chains)
	moving := make([]*chain, 0, chains)
	for range steps {
		points, moving = points[:0], moving[:0]
		for i := range s.chains {
			c := &s.chains[i]
			s.propose(c)
			if slices.ContainsFunc(c.next.u, func(u float64) bool { return !(u >= 0 && u <= 1) }) {
				c.finishMove(false)
				continue
			}
			c.next.values = s.values(c.next.u)
			points = append(points, c.next.values)
			moving = append(moving, c)
		}
		scores, err := s.score(ctx, points)
		if err != nil {
			return err
		}
		for i, c := range moving {
			c.finishMove(s.accepts(c, scores[i].Cost))
		}
		s.steps++
		if s.steps%s.thinning == 0 {
			for i := range s.chains {
				c := &s.chains[i]
				c.visits = append(c.visits, c.visit(s.steps))
			}
		}
	}
	return nil
}

// propose chooses the chain's move, and sets the coordinates of its next point.
func (s *sampler) propose(c *chain) {
	switch {
	case s.random.Float64() < axisShare:
		c.move = axisDraw
		copy(c.next.u, c.here.u)
		c.next.u[s.guide.narrowAxis(s.random)] = s.random.Float64()
	case s.random.Float64() < c.here.freshChance:
		c.move = freshDraw
		s.guide[s.guide.any(s.random)].draw(s.random, c.next.u)
	default:
		k := s.guide.owner(&c.here.place, s.random)
		c.move, c.within = localStep, &s.guide[k]
		// Half to one and a half of the stride, since no one length suits every place.
		stride := c.within.stride * (0.5 + s.random.Float64())
		c.within.step(c.here.white[k], stride, s.random, c.next.u)
	}
}

// accepts completes the chain's next point with its cost, and makes the Metropolis-Hastings decision.
func (s *sampler) accepts(c *chain, cost float64) bool {
	if math.IsInf(cost, 1) {
		return false
	}
	here, next := &c.here, &c.next
	next.cost = cost
	s.guide.locate(&next.place)
	next.freshChance = s.freshChance(next)
	var ratio float64
	switch c.move {
	case axisDraw:
		ratio = math.Exp(here.cost - next.cost)
	case freshDraw:
		ratio = math.Exp(next.misfit()-here.misfit()) * next.freshChance / here.freshChance
	case localStep:
		ratio = math.Exp(next.misfit()-here.misfit()) * (1 - next.freshChance) / (1 - here.freshChance)
	}
	return s.random.Float64() < ratio
}

// finishMove takes the chain to its next point, if that was accepted.
func (c *chain) finishMove(accepted bool) {
	if accepted {
		c.here, c.next = c.next, c.here
	}
	if c.move == localStep {
		c.within.tuneStride(accepted)
	}
}

// tuneStride lengthens the stride after a step that was accepted, and shortens it after one that
// was not. The changes shrink as the steps add up, from a tenth of the stride at first.
func (c *component) tuneStride(accepted bool) {
	excess := -aimedAcceptance
	if accepted {
		excess++
	}
	c.localSteps++
	c.stride = min(c.stride*(1+excess/math.Sqrt(100+c.localSteps)), longestStride)
}
