package sensitivity

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Point is where a local analysis is made.
type Point struct {
	X []float64
	// Lo and Hi, if given, are limits that a step does not cross.
	Lo, Hi []float64
	Step   float64 // e, relative
}

// LocalResult holds Slopes[i][k], the relative change in output k per relative
// change in input i. It is zero for an input of zero, and NaN where the runs on
// both sides failed or the output is zero.
type LocalResult struct {
	Count
	Outputs []float64 // at the point itself
	Slopes  [][]float64
}

// ErrPointFailed is returned when the run at the point of a local analysis fails.
var ErrPointFailed = errors.New("the run at the nominal point failed")

// Local returns the normalised slopes
//
//	s = (y(x_i (1+e)) - y(x_i (1-e))) / (2 e y(x)).
//
// The difference is one-sided at a limit, or where the run on one side fails.
func Local(ctx context.Context, f Function, at Point) (LocalResult, error) {
	if !(at.Step > 0) {
		return LocalResult{}, errors.New("a local analysis needs a positive step")
	}
	points := [][]float64{at.X}
	for i, x := range at.X {
		for _, sign := range []float64{1, -1} {
			moved := slices.Clone(at.X)
			moved[i] = x * (1 + sign*at.Step)
			if at.Lo != nil {
				moved[i] = min(max(moved[i], at.Lo[i]), at.Hi[i])
			}
			points = append(points, moved)
		}
	}
	y, count, err := evaluate(ctx, f, points)
	switch {
	case errors.Is(err, ErrAllFailed):
		return LocalResult{}, ErrPointFailed
	case err != nil:
		return LocalResult{}, err
	case !slices.ContainsFunc(y[0], numeric.Finite):
		return LocalResult{}, ErrPointFailed
	}
	r := LocalResult{Count: count, Outputs: y[0], Slopes: make([][]float64, len(at.X))}
	for i := range at.X {
		r.Slopes[i] = make([]float64, len(y[0]))
		for k := range y[0] {
			r.Slopes[i][k] = relativeSlope(points, y, i, k)
		}
	}
	return r, nil
}

// relativeSlope is that of output k in input i. Run 0 is at the point itself,
// and runs 2i+1 and 2i+2 have input i raised and lowered.
func relativeSlope(points, y [][]float64, i, k int) float64 {
	const centre = 0
	x := points[centre][i]
	if x == 0 {
		return 0
	}
	up, down := 2*i+1, 2*i+2
	if !numeric.Finite(y[up][k]) {
		up = centre
	}
	if !numeric.Finite(y[down][k]) {
		down = centre
	}
	relativeChange := (y[up][k] - y[down][k]) / y[centre][k]
	slope := relativeChange * x / (points[up][i] - points[down][i])
	if !numeric.Finite(slope) {
		return math.NaN()
	}
	return slope
}

// RMS is the root mean square of the slopes that have a value, or NaN if none has.
func RMS(slopes []float64) float64 {
	sum, n := 0.0, 0.0
	for _, s := range slopes {
		if numeric.Finite(s) {
			sum += s * s
			n++
		}
	}
	return math.Sqrt(sum / n)
}
