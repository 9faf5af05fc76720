package cardiorespiratory

import (
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
)

const (
	exactCost    = 1e-22 // ends a search
	solvedCost   = 1e-16 // ends the restarts
	mostRestarts = 30
	restartSeed  = 7
	// spread is the SD of x in a trial, 0.6/sqrt(12).
	spread = 0.1732
)

// improved is Levenberg-Marquardt on ln x, with a pull towards x = 1. For noisy
// data the pull is the trials' own spread. Otherwise it is released in stages,
// and a search that does not end at an exact fit is restarted.
func improved(ctx context.Context, r *cr.Recording, arm Arm) ([]float64, error) {
	var free []int
	for i := range nominal {
		// Exact data leave Ca undetermined, and only noise brings a pull that settles it.
		if i < Estimated || arm.Setting == All && (i != iCa || arm.Noise > 0) {
			free = append(free, i)
		}
	}
	if arm.Noise > 0 {
		x, _, err := descend(ctx, r, free, ones(), arm.Noise/spread, 200)
		return x, err
	}
	x := ones()
	for _, pull := range []float64{0.3, 0.03, 0.003} {
		var err error
		if x, _, err = descend(ctx, r, free, x, pull, 15); err != nil {
			return nil, err
		}
	}
	best := x
	lowestCost := math.Inf(1)
	restarts := rng.New(restartSeed)
	for n := 0; n <= mostRestarts && lowestCost >= solvedCost; n++ {
		found, cost, err := descend(ctx, r, free, x, 0, 2000)
		if err != nil {
			return nil, err
		}
		if cost < lowestCost {
			best, lowestCost = found, cost
		}
		x = draw(restarts, arm.Setting)
	}
	return best, nil
}

// descend makes one search over the free parameters, with the others at 1.
func descend(ctx context.Context, r *cr.Recording, free []int, from []float64, pull float64, iterations int) (x []float64, cost float64, err error) {
	whole := func(part []float64) []float64 {
		x := ones()
		for k, i := range free {
			x[i] = part[k]
		}
		return x
	}
	start := make([]float64, len(free))
	for k, i := range free {
		start[k] = from[i]
	}
	result, err := estimate.Minimise(ctx, estimate.Problem{
		Bounds: slices.Repeat([]estimate.Bound{{Lo: 0, Hi: math.Inf(1), Log: true}}, len(free)),
		Evaluate: estimate.Each(func(part []float64) estimate.Score {
			score := r.Score(ctx, Values(whole(part)))
			for _, x := range part {
				residual := pull * (x - 1)
				score.Residuals = append(score.Residuals, residual)
				score.Cost += residual * residual
			}
			return estimate.Score{Cost: score.Cost, Residuals: score.Residuals}
		}),
	}, estimate.Options{
		Method: estimate.LevenbergMarquardt, Starts: [][]float64{start},
		Damping: 0.01, Target: exactCost, MaxIterations: iterations, MaxEvaluations: math.MaxInt, Resolution: 1e-14,
	})
	if err != nil {
		return nil, 0, err
	}
	return whole(result.X), result.Score.Cost, nil
}

// shifted applies the model's symmetry: (Ca, dV, k2, Rc0) -> (c*Ca, c*dV, c*k2, Rc0/c).
func shifted(x []float64, c float64) []float64 {
	x = slices.Clone(x)
	x[iCa], x[iDV], x[iK2], x[iRc0] = c*x[iCa], c*x[iDV], c*x[iK2], x[iRc0]/c
	return x
}

// shifts returns the range of c that keeps all four parameters within a trial's range.
func shifts(x []float64) (lo, hi float64) {
	return max(lowest/x[iCa], lowest/x[iDV], lowest/x[iK2], x[iRc0]/highest),
		min(highest/x[iCa], highest/x[iDV], highest/x[iK2], x[iRc0]/lowest)
}

// centred moves x to the middle of that range. It uses how trials are drawn, not the data.
func centred(x []float64) []float64 {
	lo, hi := shifts(x)
	return shifted(x, (lo+hi)/2)
}

// Floor returns the least mean error, in percent, that any estimator can expect
// for each parameter in the setting All, from n draws. It grants the estimator
// all that data can fix, exactly, and the range of the trials.
func Floor(n int, seed uint64) (floor [Estimated]float64) {
	stream := rng.New(seed)
	for range n {
		lo, hi := shifts(draw(stream, All))
		// Along the symmetry the true c has a density in proportion to c. Relative error
		// is least at the median under that density divided by the true value.
		rising := 100 * math.Abs((lo+hi)/2-1) / float64(n)
		floor[iDV] += rising
		floor[iK2] += rising
		floor[iRc0] += 100 * math.Abs(1/math.Cbrt((lo*lo*lo+hi*hi*hi)/2)-1) / float64(n)
	}
	return floor
}
