// Package twostep is the estimator of the cardiorespiratory model's paper.
//
// Breathing moves pressure and heart rate only a little, so its two gains, k1 and k2, hardly
// show in the error of the whole signals. The paper therefore estimates in two steps:
//
//  1. Fit seven parameters, k1 and k2 among them, to the signals. The cost is E1.
//  2. Hold the other five, and fit k1 and k2 again to the amplitude of the signals'
//     swing within each breath (amplitude.go). The cost is E2.
//
// Each step is one Nelder-Mead search, with the rules of MATLAB's fminsearch.
package twostep

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
)

// The free parameters of each step, as positions in the model's Values.
var (
	firstFree  = []int{0, 1, 2, 3, 4, 5, 6} // H0, dV, P0, Rc0, alpha, k1 and k2
	secondFree = []int{5, 6}                // k1 and k2
)

// amplitudeFloor is the least amplitude by which an error is divided, as a share of the signal's mean one.
// The paper has none, but the two envelopes cross in 18 of its 100 trials as we make them, and E2 must stay finite.
const amplitudeFloor = 0.1

// compared names the signals. Each pair in Costs is in this order.
var compared = [2]string{cr.Pressure, cr.HeartRate}

// Costs are the two costs of one recording.
type Costs struct {
	recording  *cr.Recording
	breaths    breathing
	amplitudes [2][]float64 // recorded
	floors     [2]float64   // the least denominator of a relative error
}

// NewCosts measures the recording's amplitudes.
func NewCosts(r *cr.Recording) (*Costs, error) {
	breaths, err := findBreaths(r.Scored())
	if err != nil {
		return nil, err
	}
	c := &Costs{recording: r, breaths: breaths}
	for i, name := range compared {
		c.amplitudes[i] = breaths.amplitude(r.Scored().Column(name))
		c.floors[i] = amplitudeFloor * floats.Norm(c.amplitudes[i], 1) / float64(len(c.amplitudes[i]))
		if c.floors[i] == 0 {
			return nil, errors.New("the two-step estimator needs a swing within breaths, but " + name + " has none")
		}
	}
	return c, nil
}

// Signal is E1, the mean of (model/data - 1)^2.
func (c *Costs) Signal(ctx context.Context, v models.Values) float64 {
	score := c.recording.Score(ctx, v)
	return score.Cost / float64(max(len(score.Residuals), 1))
}

// Amplitude is E2, the mean squared relative error of the amplitudes (eq. 10).
func (c *Costs) Amplitude(ctx context.Context, v models.Values) float64 {
	predicted, err := c.recording.Predict(ctx, v)
	if err != nil {
		return math.Inf(1)
	}
	sum := 0.0
	for i, name := range compared {
		for k, amplitude := range c.breaths.amplitude(predicted.Column(name)) {
			relative := (amplitude - c.amplitudes[i][k]) / max(c.amplitudes[i][k], c.floors[i])
			sum += relative * relative
		}
	}
	return sum / float64(len(compared)*len(c.amplitudes[0]))
}

// Step is the outcome of one step.
type Step struct {
	Values      models.Values
	Cost        float64
	Evaluations int
	Stop        estimate.Stop
}

// Estimate makes both steps from start. bound gives the range of the parameter at a position in Values.
func (c *Costs) Estimate(
	ctx context.Context, start models.Values, bound func(i int) estimate.Bound,
) (steps [2]Step, err error) {
	steps[0], err = fminsearch(ctx, c.Signal, start, firstFree, bound)
	if err != nil {
		return steps, err
	}
	steps[1], err = fminsearch(ctx, c.Amplitude, steps[0].Values, secondFree, bound)
	return steps, err
}

// fminsearch makes one search. Its vector holds each free parameter divided by its nominal value, because
// the method's tolerances are absolute. That scaling is why it does not use a paramspace.Space.
func fminsearch(
	ctx context.Context, cost func(context.Context, models.Values) float64,
	start models.Values, free []int, bound func(int) estimate.Bound,
) (Step, error) {
	nominal := cr.New().Spec().Defaults()
	values := func(x []float64) models.Values {
		v := slices.Clone(start)
		for k, i := range free {
			v[i] = x[k] * nominal[i]
		}
		return v
	}
	problem := estimate.Problem{Evaluate: estimate.Each(func(x []float64) estimate.Score {
		return estimate.Score{Cost: cost(ctx, values(x))}
	})}
	var first []float64
	for _, i := range free {
		b := bound(i)
		problem.Bounds = append(problem.Bounds, estimate.Bound{Lo: b.Lo / nominal[i], Hi: b.Hi / nominal[i]})
		first = append(first, start[i]/nominal[i])
	}
	r, err := estimate.Minimise(ctx, problem, estimate.Options{
		Method:     estimate.NelderMead,
		Fminsearch: true,
		Starts:     [][]float64{first},
	})
	if err != nil {
		return Step{}, err
	}
	return Step{Values: values(r.X), Cost: r.Score.Cost, Evaluations: r.Evaluations, Stop: r.Stop}, nil
}

// Free returns the positions in Values of the parameters that are estimated.
func Free() []int { return slices.Clone(firstFree) }
