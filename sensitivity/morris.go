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
	random := rand.New(rng.New(d.Seed))
	var points [][]float64
	moves := make([][]int, d.Inputs) // the points that each input's steps reach
	for range d.Samples {
		x := make([]float64, d.Inputs)
		for i := range x {
			x[i] = float64(random.IntN(4)) / 3
		}
		points = append(points, x)
		for _, i := range random.Perm(d.Inputs) {
			x = slices.Clone(x)
			x[i] = math.Mod(math.Round(3*x[i])+2, 4) / 3
			moves[i] = append(moves[i], len(points))
			points = append(points, x)
		}
	}
	y, count, err := evaluate(ctx, f, points)
	if err != nil {
		return MorrisResult{}, err
	}
	r := MorrisResult{count, make([][]Index, d.Inputs), make([][]Index, d.Inputs)}
	for i, reached := range moves {
		for k := range y[0] {
			var effects []float64
			for _, p := range reached {
				if e := (y[p][k] - y[p-1][k]) / (points[p][i] - points[p-1][i]); numeric.Finite(e) {
					effects = append(effects, e)
				}
			}
			r.MuStar[i] = append(r.MuStar[i], bootstrap(effects, d.Seed, func(e []float64) float64 { return floats.Norm(e, 1) / float64(len(e)) }))
			r.Sigma[i] = append(r.Sigma[i], bootstrap(effects, d.Seed, func(e []float64) float64 { return stat.StdDev(e, nil) }))
		}
		if err := ctx.Err(); err != nil {
			return MorrisResult{}, err
		}
	}
	return r, nil
}
