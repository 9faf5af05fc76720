package cardiorespiratory

// The solver takes classical Runge-Kutta steps of one fixed length. It keeps the pressure and its slope
// at each step, as knots, and reads the delayed pressure from the cubic through two of them. The
// delay is at least two steps, so those knots are always known already. The samples that a
// run asks for come from the same cubics, and may fall at any times.

import (
	"context"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	baseStep = 0.05 // s; divided further only for values that need it
	// resolution bounds the step times the quickest rate of change.
	resolution = 0.25
	// mostDivision bounds a run's work. Values that need a base step cut into more parts fail as too stiff.
	mostDivision = 200
	// stepsPerCancelCheck is how often the context is looked at.
	stepsPerCancelCheck = 1 << 16
)

// history is the state up to the start of a stretch.
type history struct {
	pressure curve // for times up to the start
	rate     float64
}

var modelHistory = history{pressure: func(float64) float64 { return StartPressure }, rate: StartRate}

// stretch is one unbroken integration, sampled at given times.
type stretch struct {
	start float64
	past  history
	lung  curve
	times []float64 // rising, from start on

	lungGrid []float64 // at each half of a base step, as every run needs it there
	reach    float64   // the greatest size of the lung volume
}

func newStretch(start float64, past history, lung curve, times []float64) *stretch {
	s := &stretch{start: start, past: past, lung: lung, times: times}
	const spare = 5 // for the start, the step that passes the last time, and rounding
	baseSteps := int((times[len(times)-1] - start) / baseStep)
	s.lungGrid = make([]float64, 2*baseSteps+spare)
	for i := range s.lungGrid {
		s.lungGrid[i] = lung(start + float64(i)*baseStep/2)
		s.reach = max(s.reach, math.Abs(s.lungGrid[i]))
	}
	return s
}

// knot is a value and its rate of change at a step's time.
type knot struct{ y, slope float64 }

// hermite holds the weights of the cubic through two knots, at one point between them.
type hermite [4]float64

// newHermite is for the point a share x of the way along a step.
func newHermite(x, step float64) hermite {
	u := 1 - x
	return hermite{(1 + 2*x) * u * u, step * x * u * u, (1 + 2*u) * x * x, -step * u * x * x}
}

func (w *hermite) at(from, to knot) float64 {
	return w[0]*from.y + w[1]*from.slope + w[2]*to.y + w[3]*to.slope
}

// lag locates P(t-tau) for one stage of a step.
type lag struct {
	back    int // steps from the present knot to the one before that time
	weights hermite
	offset  float64 // from the present knot's time, s
}

// newLag is for the stage that lies that share of the way through a step.
func newLag(stage, tau, step float64) lag {
	position := stage - tau/step // in steps from the present knot
	whole := math.Floor(position)
	return lag{
		back:    int(-whole),
		weights: newHermite(position-whole, step),
		offset:  stage*step - tau,
	}
}

// division is the number of steps to a base step that keeps a run accurate and its delay two steps long.
func (e *equations) division(reach float64) float64 {
	return math.Ceil(max(e.fastest(reach)*baseStep/resolution, 2*baseStep/e.tau))
}

// integrate sets p and h to the pressure and the heart rate at s.times.
func (s *stretch) integrate(ctx context.Context, v models.Values, p, h []float64) error {
	e := newEquations(v)
	division := e.division(s.reach)
	if !(division >= 1 && division <= mostDivision && e.tau > 0) {
		return &models.Failure{
			Status: models.Unstable,
			Reason: "these values make the equations too stiff to integrate",
		}
	}
	return s.integrateBy(ctx, &e, int(division), p, h)
}

// integrateBy is integrate, with each base step cut into so many parts.
func (s *stretch) integrateBy(ctx context.Context, e *equations, division int, pOut, hOut []float64) error {
	step := baseStep / float64(division)
	// A delay longer than the stretch reads only the history, and needs no ring to match.
	tau := min(e.tau, math.MaxInt32*step)
	lags := [2]lag{newLag(0.5, tau, step), newLag(1, tau, step)}
	// The ring holds the pressure's knots as far back as the delay reaches. Its size is a power of two.
	needed := min(lags[0].back, len(s.lungGrid)*division) + 2
	size := 2
	for size < needed {
		size *= 2
	}
	ring := make([]knot, size)
	mask := size - 1
	present := newPowerLaw(e.p0, e.r)
	delayed := newPowerLaw(e.p0, e.r)

	var forcings [2]forcing // at the middle and the end of the step
	var p, h knot
	p.y = s.past.pressure(s.start)
	h.y = s.past.rate
	atStart := e.forcing(delayed.at(s.past.pressure(s.start-tau)), s.lungGrid[0])
	p.slope, h.slope = e.rates(atStart, p.y, h.y, present.at(p.y))

	next := 0 // the sample to come
	for n := 0; next < len(s.times); n++ {
		t := s.start + float64(n)*step
		ring[n&mask] = p
		for i := range lags {
			var before, volume float64 // the delayed pressure, and the lung volume
			l := &lags[i]
			if n >= l.back {
				before = l.weights.at(ring[(n-l.back)&mask], ring[(n-l.back+1)&mask])
			} else {
				before = s.past.pressure(t + l.offset)
			}
			half := 2*n + 1 + i // half steps since the start
			if division == 1 {
				volume = s.lungGrid[half]
			} else {
				volume = s.lung(s.start + float64(half)*step/2)
			}
			forcings[i] = e.forcing(delayed.at(before), volume)
		}

		y := p.y + step/2*p.slope
		p2, h2 := e.rates(forcings[0], y, h.y+step/2*h.slope, present.at(y))
		y = p.y + step/2*p2
		p3, h3 := e.rates(forcings[0], y, h.y+step/2*h2, present.at(y))
		y = p.y + step*p3
		p4, h4 := e.rates(forcings[1], y, h.y+step*h3, present.at(y))
		pFrom, hFrom := p, h
		p.y += step / 6 * (p.slope + 2*(p2+p3) + p4)
		h.y += step / 6 * (h.slope + 2*(h2+h3) + h4)
		p.slope, h.slope = e.rates(forcings[1], p.y, h.y, present.at(p.y))

		for ; next < len(s.times) && s.times[next] < t+step; next++ {
			w := newHermite((s.times[next]-t)/step, step)
			pOut[next] = w.at(pFrom, p)
			hOut[next] = w.at(hFrom, h)
			if !numeric.Finite(pOut[next] + hOut[next]) {
				return &models.Failure{
					Status: models.OutOfRange,
					Reason: fmt.Sprintf("pressure fell to zero or grew without limit by %g s", s.times[next]),
				}
			}
		}
		if n%stepsPerCancelCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}
