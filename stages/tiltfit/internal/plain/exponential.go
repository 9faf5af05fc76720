package plain

import (
	"context"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
)

// Exponential is the sine g of the table's angle through a delay and one lag:
//
//	Lag dy/dt = g(t - Delay) - y        rate = supine + Size y
//
// After a sudden tilt, that is a delayed exponential.
type Exponential struct {
	Size       float64 // bpm at 90 degrees
	Delay, Lag float64 // s
}

// lagStep (s) is the grid on which the lag is integrated. It is well under a beat.
const lagStep = 0.25

// On returns the heart rate that e gives for the tilt's own protocol and supine rate.
func (e Exponential) On(t Tilt) Curve { return e.over(t, t.sampledGravity()) }

// sampledGravity holds g in the middle of each step from the onset to the last beat.
func (t Tilt) sampledGravity() []float64 {
	length := max(t.Beats.End[t.Beats.Len()-1]-t.Onset, 0)
	g := make([]float64, int(length/lagStep)+1)
	for i := range g {
		g[i] = t.Gravity(t.Onset + (float64(i)+0.5)*lagStep)
	}
	return g
}

// over integrates the lag exactly for a gravity that is constant within each step, and interpolates between the steps.
func (e Exponential) over(t Tilt, gravity []float64) Curve {
	y := make([]float64, len(gravity)+1)
	share := 1 - math.Exp(-lagStep/e.Lag)
	for i, g := range gravity {
		y[i+1] = y[i] + share*(g-y[i])
	}
	return func(at float64) float64 {
		place := min(max((at-t.Onset-e.Delay)/lagStep, 0), float64(len(gravity)))
		i := min(int(place), len(gravity)-1)
		return t.Supine + e.Size*(y[i]+(place-float64(i))*(y[i+1]-y[i]))
	}
}

// FitExponential returns the Exponential with the least mean absolute error over the tilt's beats.
func (t Tilt) FitExponential(ctx context.Context) (Exponential, error) {
	beats := t.between(0, math.Inf(1))
	gravity := t.sampledGravity()
	of := func(x []float64) Exponential { return Exponential{Size: x[0], Delay: x[1], Lag: x[2]} }
	problem := estimate.Problem{
		// The bounds are wider than any response to a tilt.
		Bounds: []estimate.Bound{
			{Lo: -100, Hi: 200},           // Size
			{Lo: 0, Hi: 60},               // Delay
			{Lo: 0.1, Hi: 300, Log: true}, // Lag
		},
		Evaluate: estimate.Each(func(x []float64) estimate.Score {
			return estimate.Score{Cost: meanError(of(x).over(t, gravity), beats)}
		}),
	}
	// A quick, a slow and a late response, since the error has a minimum of each kind.
	starts := [][]float64{{15, 1, 2}, {15, 1, 40}, {15, 20, 10}}
	best, err := estimate.Minimise(ctx, problem, estimate.Options{
		Method:     estimate.NelderMead,
		Starts:     starts,
		Tolerance:  1e-5,
		Resolution: 1e-4,
	})
	if err != nil {
		return Exponential{}, err
	}
	return of(best.X), nil
}
