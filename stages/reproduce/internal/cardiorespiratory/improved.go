package cardiorespiratory

import (
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
)

// The improved estimator is a Levenberg-Marquardt search in ln x. To the signals'
// relative errors it adds a residual, penalty*(x - 1), for each free parameter.
//
// With noisy data the penalty is the noise's SD over that of the true x, which
// gives the most probable x under a normal prior, and one search does. With exact
// data the penalty only steers the first searches away from false minima. It is
// lowered in stages to zero, and the search restarts until its fit is exact.
//
// The settings are those of the independent implementation that the tests compare with.
const (
	exactCost    = 1e-22 // a cost below this ends a search
	solvedCost   = 1e-16 // a cost below this needs no restart
	mostRestarts = 30
	restartSeed  = 7

	noisyIterations = 200
	stageIterations = 15
	exactIterations = 2000

	// factorSD is the SD of the true x, which is uniform over a range of 0.6: 0.6/sqrt(12).
	factorSD = 0.1732
)

var stagePenalties = []float64{0.3, 0.03, 0.003}

// improved returns the improved estimate of x.
func improved(ctx context.Context, r *cr.Recording, arm Arm) ([]float64, error) {
	free := arm.improvedFree()
	if arm.Noise > 0 {
		x, _, err := penalisedSearch(ctx, r, free, ones(), arm.Noise/factorSD, noisyIterations)
		return x, err
	}
	x := ones()
	for _, penalty := range stagePenalties {
		var err error
		x, _, err = penalisedSearch(ctx, r, free, x, penalty, stageIterations)
		if err != nil {
			return nil, err
		}
	}
	best := x
	lowestCost := math.Inf(1)
	restarts := rng.New(restartSeed)
	for n := 0; n <= mostRestarts && lowestCost >= solvedCost; n++ {
		found, cost, err := penalisedSearch(ctx, r, free, x, 0, exactIterations)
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

// improvedFree returns the positions of the parameters that the improved estimator
// varies. These are all that the arm perturbs, except that no data determine Ca:
// it is free only with noise, where the penalty remains to fix it.
func (arm Arm) improvedFree() (free []int) {
	for i := range nominal {
		undetermined := i == iCa && arm.Noise == 0
		if arm.Setting.perturbs(i) && !undetermined {
			free = append(free, i)
		}
	}
	return free
}

// penalisedSearch makes one search over the free parameters, with the others at 1.
func penalisedSearch(
	ctx context.Context, r *cr.Recording, free []int, from []float64, penalty float64, iterations int,
) (x []float64, cost float64, err error) {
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
	penalised := func(part []float64) estimate.Score {
		score := r.Score(ctx, Values(whole(part)))
		for _, x := range part {
			residual := penalty * (x - 1)
			score.Residuals = append(score.Residuals, residual)
			score.Cost += residual * residual
		}
		return estimate.Score(score)
	}
	positive := estimate.Bound{Lo: 0, Hi: math.Inf(1), Log: true}
	problem := estimate.Problem{
		Bounds:   slices.Repeat([]estimate.Bound{positive}, len(free)),
		Evaluate: estimate.Each(penalised),
	}
	result, err := estimate.Minimise(ctx, problem, estimate.Options{
		Method:         estimate.LevenbergMarquardt,
		Starts:         [][]float64{start},
		Damping:        0.01,
		Target:         exactCost,
		MaxIterations:  iterations,
		MaxEvaluations: math.MaxInt,
		Resolution:     1e-14,
	})
	if err != nil {
		return nil, 0, err
	}
	return whole(result.X), result.Score.Cost, nil
}
