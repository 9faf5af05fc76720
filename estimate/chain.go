package estimate

// At each step a chain proposes one of three moves:
//
//   - A fresh draw from the mixture. Where the mixture is close to the posterior, one such
//     move gives an independent draw. It also carries a chain between modes.
//   - A local step: the preconditioned Crank-Nicolson move (Cotter et al. 2013) within one
//     of the mixture's components.
//   - A new value for one parameter, from its whole range. It finds modes that the mixture lacks.
//
// Fresh draws alone would leave a chain stuck wherever the mixture is much thinner than the
// posterior, as in a tail. A point's importance weight, the posterior's density over the
// mixture's, measures that. So the greater that weight, the more of a chain's moves are local.
// The Hastings ratio allows for this choice.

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
	// freshMargin is how far above the median log weight half of the moves are local.
	// The log weights have an SD of about 1.
	freshMargin = 1
	// aimedAcceptance is that of the local steps. It is near a random walk's ideal.
	aimedAcceptance = 0.25
	// longestStride keeps the longest step, of one and a half strides, at a whole fresh draw.
	longestStride = 2.0 / 3
	// tuningOffset is added to the count of local steps, so that the first
	// ones change the stride by less than a tenth.
	tuningOffset = 100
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

// logWeight is the logarithm of the posterior's density over the mixture's, up to a constant.
func (s *state) logWeight() float64 { return -s.cost - s.logDensity }

// keptDraw is a state that a chain has kept for the posterior.
type keptDraw struct {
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
	draws  []keptDraw
}

func (c *chain) keptDraw(step int) keptDraw {
	return keptDraw{u: slices.Clone(c.here.u), values: c.here.values, cost: c.here.cost, step: step}
}

// freshChance falls from mostFresh to leastFresh as the point's log weight rises above the median.
func (s *sampler) freshChance(at *state) float64 {
	excess := at.logWeight() - s.medianLogWeight - freshMargin
	return leastFresh + (mostFresh-leastFresh)/(1+math.Exp(excess))
}

func outsideUnitRange(u float64) bool { return !(u >= 0 && u <= 1) }

// advance moves every chain by so many steps. The chains' proposals at one step are a batch.
func (s *sampler) advance(ctx context.Context, steps int) error {
	points := make([][]float64, 0, chains)
	moving := make([]*chain, 0, chains)
	for range steps {
		points, moving = points[:0], moving[:0]
		for i := range s.chains {
			c := &s.chains[i]
			s.propose(c)
			if slices.ContainsFunc(c.next.u, outsideUnitRange) {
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
				c.draws = append(c.draws, c.keptDraw(s.steps))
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
		c.next.u[s.mixture.narrowAxis(s.random)] = s.random.Float64()
	case s.random.Float64() < c.here.freshChance:
		c.move = freshDraw
		s.mixture[s.mixture.byWeight(s.random)].draw(s.random, c.next.u)
	default:
		k := s.mixture.owner(&c.here.place, s.random)
		c.move = localStep
		c.within = &s.mixture[k]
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
	s.mixture.locate(&next.place)
	next.freshChance = s.freshChance(next)
	var ratio float64 // of Metropolis and Hastings
	switch c.move {
	case axisDraw:
		ratio = math.Exp(here.cost - next.cost)
	case freshDraw:
		ratio = math.Exp(next.logWeight()-here.logWeight()) * next.freshChance / here.freshChance
	case localStep:
		ratio = math.Exp(next.logWeight()-here.logWeight()) * (1 - next.freshChance) / (1 - here.freshChance)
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
// was not, so that the share accepted tends to aimedAcceptance. The changes shrink as the steps add up.
func (c *component) tuneStride(accepted bool) {
	excess := -aimedAcceptance
	if accepted {
		excess++
	}
	c.localSteps++
	c.stride = min(c.stride*(1+excess/math.Sqrt(tuningOffset+c.localSteps)), longestStride)
}
