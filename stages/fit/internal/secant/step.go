package secant

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/quadratic"
)

const (
	// neighboursEach is how many points enter a regression, for each parameter.
	neighboursEach = 3
	// ridge gives a slope of zero in a direction along which no neighbour lies. A
	// neighbour across the whole cube weighs 1.
	ridge = 0.01
)

// A step is moved at random by these shares of its length. Otherwise a descent's points would
// line up, and tell nothing of the slopes across that line. The larger share is for a retry.
const firstJitter, laterJitter = 0.1, 0.3

// steps returns the points that a descent tries in one batch.
func (s *search) steps(d *descent, count int) [][]float64 {
	model := s.modelAt(d.at)
	points := make([][]float64, count)
	for i := range points {
		points[i] = stepWithin(model, stepShares[i]*d.radius)
		share := laterJitter
		if i == 0 && d.stalls == 0 {
			share = firstJitter
		}
		s.jitter(points[i], share, model, d.at.Cost)
	}
	return points
}

// modelAt fits planes through a point's residuals to those of its neighbours. A plane's error grows
// as the square of the distance, so each neighbour is weighted by the inverse of the fourth power.
func (s *search) modelAt(centre Point) *quadratic.Model {
	n := len(centre.U)
	m := len(centre.Residuals)
	// The normal equations are moments * slopes = the sum that slopes holds until they are solved.
	moments := make([]float64, n*n)
	slopes := make([]float64, n*m)
	offset := make([]float64, n)
	change := make([]float64, m)
	for _, p := range s.nearest(centre, neighboursEach*n) {
		errorSize := p.squaredDistance + resolution*resolution
		weight := 1 / (errorSize * errorSize)
		floats.SubTo(offset, p.U, centre.U)
		floats.SubTo(change, p.Residuals, centre.Residuals)
		for i, x := range offset {
			floats.AddScaled(moments[i*n:][:n], weight*x, offset)
			floats.AddScaled(slopes[i*m:][:m], weight*x, change)
		}
	}
	for i := range n {
		moments[i*n+i] += ridge
	}
	if !quadratic.Solve(moments, n, slopes) {
		clear(slopes)
	}
	zeros := make([]float64, n)
	ones := slices.Repeat([]float64{1}, n)
	return quadratic.OfSquares(centre.U, zeros, ones, mat.NewDense(n, m, slopes), centre.Residuals)
}

type neighbour struct {
	*Point
	squaredDistance float64
}

// nearest returns up to n scored points other than the centre, the nearest first.
func (s *search) nearest(centre Point, n int) []neighbour {
	near := make([]neighbour, 0, n+1)
	for k, p := range s.scored {
		squares := 0.0
		for i, u := range p.U {
			squares += (u - centre.U[i]) * (u - centre.U[i])
		}
		place := len(near)
		for place > 0 && near[place-1].squaredDistance > squares {
			place--
		}
		if squares > 0 && place < n {
			near = slices.Insert(near, place, neighbour{&s.scored[k], squares})
			near = near[:min(len(near), n)]
		}
	}
	return near
}

// stepWithin raises the damping until the model's step is no longer than about the radius.
func stepWithin(model *quadratic.Model, radius float64) []float64 {
	const (
		allowedExcess = 1.2 // a step may be this many radii long
		// The damping rises by the greater of leastRise and twice the excess, so that few tries are needed.
		leastRise = 3
	)
	damping := 1.0
	for {
		u := model.Step(damping)
		excess := floats.Distance(u, model.Point, 2) / radius
		if !(excess > allowedExcess) {
			return u
		}
		damping *= max(leastRise, 2*excess)
	}
}

// jitter moves the end of a step at random. A parameter to which the cost is very
// sensitive moves less, so that the move adds no more than about a tenth to the cost.
func (s *search) jitter(u []float64, share float64, model *quadratic.Model, cost float64) {
	size := share * max(floats.Distance(u, model.Point, 2), resolution)
	allowed := (cost + 1) / 10
	for i := range u {
		added := model.Hessian.At(i, i) * size * size
		sd := size / math.Sqrt(float64(len(u))*(1+added/allowed))
		u[i] = min(max(u[i]+sd*s.random.Normal(), 0), 1)
	}
}
