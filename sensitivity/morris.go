package sensitivity

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// MorrisResult is indexed by input, then output. An elementary effect is the
// change in the output per whole range of the input.
type MorrisResult struct {
	Count
	MuStar [][]Index // mean absolute effect
	Sigma  [][]Index // SD of the effects: curvature or interaction
}

// Morris screens the inputs along random trajectories on a grid of four levels,
// each step moving one input by two levels. It makes Samples*(Inputs+1) runs. An
// effect that touches a failed run is left out.
func Morris(ctx context.Context, f Function, d Design) (MorrisResult, error) {
	if err := d.check(); err != nil {
		return MorrisResult{}, err
	}
	points, moves := trajectories(d)
	y, count, err := evaluate(ctx, f, points)
	if err != nil {
		return MorrisResult{}, err
	}
	r := MorrisResult{Count: count, MuStar: make([][]Index, d.Inputs), Sigma: make([][]Index, d.Inputs)}
	for i, reached := range moves {
		for k := range y[0] {
			var effects []float64
			for _, p := range reached {
				effect := (y[p][k] - y[p-1][k]) / (points[p][i] - points[p-1][i])
				if numeric.Finite(effect) {
					effects = append(effects, effect)
				}
			}
			r.MuStar[i] = append(r.MuStar[i], bootstrap(effects, d.Seed, meanAbsolute))
			r.Sigma[i] = append(r.Sigma[i], bootstrap(effects, d.Seed, standardDeviation))
		}
		if err := ctx.Err(); err != nil {
			return MorrisResult{}, err
		}
	}
	return r, nil
}

// levels is the number of evenly spaced values, from 0 to 1, that an input takes.
const levels = 4

// trajectories returns the design's points. Each trajectory starts at a random point of the grid,
// and then moves each input once, in a random order. moves[i] lists the points
// that differ from the one before them in input i alone.
func trajectories(d Design) (points [][]float64, moves [][]int) {
	const top = levels - 1
	random := rand.New(rng.New(d.Seed))
	moves = make([][]int, d.Inputs)
	for range d.Samples {
		x := make([]float64, d.Inputs)
		for i := range x {
			x[i] = float64(random.IntN(levels)) / top
		}
		points = append(points, x)
		for _, i := range random.Perm(d.Inputs) {
			x = slices.Clone(x)
			level := math.Round(top * x[i])
			x[i] = math.Mod(level+levels/2, levels) / top // up from the lower half, and down from the upper
			moves[i] = append(moves[i], len(points))
			points = append(points, x)
		}
	}
	return points, moves
}

func meanAbsolute(x []float64) float64 { return floats.Norm(x, 1) / float64(len(x)) }

func standardDeviation(x []float64) float64 { return stat.StdDev(x, nil) }
