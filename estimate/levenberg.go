package estimate

// Levenberg-Marquardt minimises a sum of squared residuals r. Each iteration takes their
// Jacobian J by forward differences on the unit scale, and tries the step d that solves
//
//	(J'J + lambda I) d = -J'r
//
// within the bounds (see package quadratic). A small damping lambda gives the Gauss-Newton
// step, and a large one a short step downhill. A step that lowers the cost is taken, and
// lambda falls. Otherwise lambda rises and the step is tried again.
//
// A sum of absolute values is minimised by iteratively reweighted least squares. That
// stalls in a narrow valley, so the squares are minimised first.
//
// With lanes to spare, one batch holds the step, the differences around its end,
// and steps of other damping. An iteration then costs about as much as one point.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/quadratic"
)

const (
	// smoothStep is the forward difference on the unit scale, for a smooth cost.
	smoothStep = 1e-6
	// A step that fails multiplies lambda by dampUp, and one that works divides it by dampDown.
	dampUp, dampDown = 4, 5
	// leastDamping keeps lambda above zero, from which multiplying could not raise it.
	leastDamping = 1e-15
	// The search ends when lambda has grown dampLimit times past its first value.
	dampLimit = 1e10
	// preferFirstStep is the share of the best step's gain above which the step with the present
	// damping is taken instead. Its differences may be known already, which saves a batch.
	preferFirstStep = 0.8
	// reweightFloor is the share of the mean absolute residual below which a weight stops
	// growing. Without it, a residual that reached zero would hold the search still.
	reweightFloor = 0.1
	// aboveZero is added to a divisor that may be zero.
	aboveZero = 1e-300
)

func levenbergMarquardt(s *search) Stop {
	u := convert(s.Bounds, s.start, Bound.Unit)
	scores := s.askUnit(append([][]float64{u}, s.neighbours(u)...)...)
	if scores == nil {
		return Budget
	}
	d := descent{search: s, u: u, here: scores[0], around: scores[1:]}
	if d.here.failed() {
		if !s.findScorable() {
			return Infeasible
		}
		d.moveTo(convert(s.Bounds, s.best.X, Bound.Unit), s.best.Score)
	}
	if len(d.here.Residuals) == 0 {
		return noResiduals
	}
	if s.Absolute {
		d.squaresInstead = true
		d.run()
		d.squaresInstead = false
		d.around = nil
	}
	return d.run()
}

// descent is the state of a Levenberg-Marquardt search.
type descent struct {
	*search
	u      []float64 // the present point, on the unit scale
	here   Score     // at u
	around []Score   // at u's neighbours; nil if they are not known
	// squaresInstead lowers the sum of the squared residuals, in place of a cost of absolute values.
	squaresInstead bool
	lambda         float64
	lambdaLimit    float64
}

func (d *descent) moveTo(u []float64, score Score) {
	d.u = u
	d.here = score
	d.around = nil
}

func (d *descent) cost(score Score) float64 {
	if d.squaresInstead && !score.failed() {
		return floats.Dot(score.Residuals, score.Residuals)
	}
	return score.Cost
}

func (d *descent) startDamping(lambda float64) {
	d.lambda = lambda
	d.lambdaLimit = lambda * dampLimit
}

// run iterates until the cost stops falling or the budget is spent.
func (d *descent) run() Stop {
	d.startDamping(d.Damping)
	for range d.MaxIterations {
		if d.around == nil {
			d.around = d.askUnit(d.neighbours(d.u)...)
			if d.around == nil {
				break
			}
		}
		model := d.linearise(d.u, d.here, d.around, d.Absolute && !d.squaresInstead)
		if d.lambda == 0 {
			d.startDamping(defaultDamping(model))
		}
		if stop, ended := d.step(model); ended {
			return stop
		}
	}
	return Budget
}

// defaultDamping is a hundredth of the largest diagonal entry of J'J.
func defaultDamping(model *quadratic.Model) (lambda float64) {
	for i := range model.Point {
		lambda = max(lambda, model.Hessian.At(i, i)/100)
	}
	return lambda
}

// step raises the damping until a step lowers the cost, and takes that step.
// It reports whether the search has ended, and if so why.
func (d *descent) step(model *quadratic.Model) (stop Stop, ended bool) {
	differencesFit := d.Lanes > len(d.u) // in the same batch as the step
	for {
		lambdas := d.dampings(d.lambda)
		points := make([][]float64, len(lambdas))
		for i, lambda := range lambdas {
			points[i] = model.Step(lambda)
		}
		length := floats.Distance(points[0], d.u, math.Inf(1))
		if d.lambda >= d.lambdaLimit || length <= d.Resolution {
			return Converged, true
		}
		if differencesFit {
			points = append(points, d.neighbours(points[0])...)
		}
		scores := d.askUnit(points...)
		if scores == nil {
			return Budget, true
		}
		chosen, found := d.choose(scores[:len(lambdas)])
		if !found {
			d.lambda = slices.Max(lambdas) * dampUp
			continue
		}

		converged := d.negligible(d.cost(d.here), d.cost(scores[chosen]))
		d.moveTo(points[chosen], scores[chosen])
		if chosen == 0 && differencesFit {
			d.around = scores[len(lambdas):]
		}
		d.lambda = max(lambdas[chosen]/dampDown, leastDamping)
		return Converged, converged
	}
}

// choose returns the step to take, given their scores. It reports false if none lowers the cost.
func (d *descent) choose(scores []Score) (chosen int, found bool) {
	gains := make([]float64, len(scores))
	for i, score := range scores {
		gains[i] = d.cost(d.here) - d.cost(score)
	}
	best := floats.MaxIdx(gains)
	if gains[best] <= 0 {
		return 0, false
	}
	if gains[0] > preferFirstStep*gains[best] {
		return 0, true
	}
	return best, true
}

// dampings returns lambda, and as many other values as the lanes have room for beside the differences.
func (s *search) dampings(lambda float64) []float64 {
	lambdas := []float64{lambda, lambda * 10, lambda / 30, lambda * 100, lambda * 1000}
	room := max(s.Lanes-len(s.Bounds), 1)
	return lambdas[:min(room, len(lambdas))]
}

// linearise returns the Gauss-Newton model at u, from the scores there and at its neighbours.
// A parameter whose neighbour failed gets slopes of zero, which hold it still.
func (s *search) linearise(u []float64, here Score, around []Score, absolute bool) *quadratic.Model {
	weights := reweight(here.Residuals, absolute)
	columns := mat.NewDense(len(u), len(weights), nil)
	for i, point := range s.neighbours(u) {
		column := columns.RawRowView(i)
		if len(around[i].Residuals) == len(column) {
			floats.SubTo(column, around[i].Residuals, here.Residuals)
			floats.Scale(1/(point[i]-u[i]), column)
			floats.Mul(column, weights)
		}
	}
	lo, hi := unitEnds(s.Bounds)
	weightedResiduals := floats.MulTo(weights, weights, here.Residuals)
	return quadratic.OfSquares(u, lo, hi, columns, weightedResiduals)
}

// reweight returns weights that make the sum of the squared residuals follow that
// of their absolute values, or all ones.
func reweight(residuals []float64, absolute bool) []float64 {
	weights := make([]float64, len(residuals))
	floor := reweightFloor*floats.Norm(residuals, 1)/float64(len(residuals)) + aboveZero
	for i, r := range residuals {
		weights[i] = 1
		if absolute {
			weights[i] = math.Sqrt(floor / max(math.Abs(r), floor))
		}
	}
	return weights
}
