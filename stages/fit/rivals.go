package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	// valleyCorrelation is the correlation between two parameters from which a rough cost's valley is probed.
	// Without the probes, Model 1's intervals covered the truth in 75% of simulated fits, and with them in 85%.
	valleyCorrelation = 0.9
	// leastProbe is the least distance along the valley at which a probe starts, on the unit scale.
	leastProbe = 0.2
	// probeBudget is the most evaluations of one probe.
	probeBudget = 3 * lanes
	// rivalOdds is how much less likely than the best point another may be, and still be its rival.
	rivalOdds = 10
)

// rivals returns the other optima that the recording can hardly tell from the best.
func (j *job) rivals(ctx context.Context, best estimate.Result, a assessment) ([][]float64, error) {
	ends := best.Searches
	starts := a.alongValley()
	if j.cost.matching != nil && starts != nil {
		o := j.optionsFor(estimate.LevenbergMarquardt)
		o.Starts = starts
		o.MaxEvaluations = probeBudget
		probes, err := estimate.Minimise(ctx, j.differenceProblem(), o)
		if err != nil {
			return nil, err
		}
		ends = slices.Concat(ends, probes.Searches)
	}
	var rivals [][]float64
	limit := j.rivalCost(best.Score)
	for _, end := range ends {
		if end.Score.Cost < limit && a.isElsewhere(end.X) {
			rivals = append(rivals, end.X)
		}
	}
	return rivals, nil
}

// alongValley returns a point on each side along the least determined direction,
// if parameters trade off against each other. The slopes at one point of a rough
// valley can make it look far shorter than it is.
func (a assessment) alongValley() (starts [][]float64) {
	var eigen mat.EigenSym
	if a.strongestCorrelation() < valleyCorrelation || !eigen.Factorize(a.Covariance, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	widest := len(a.x) - 1 // the eigenvalues are in rising order
	width := 2 * a.Quantile * math.Sqrt(eigen.Values(nil)[widest])
	reach := min(max(width, leastProbe), widestShare)
	for _, sign := range []float64{1, -1} {
		x := make([]float64, len(a.x))
		for k, b := range a.space.Bounds {
			x[k] = b.Value(b.Unit(a.x[k]) + sign*reach*vectors.At(k, widest))
		}
		starts = append(starts, x)
	}
	return starts
}

func (a assessment) strongestCorrelation() (strongest float64) {
	for k := range a.x {
		for l := range k {
			strongest = max(strongest, math.Abs(a.Correlation(k, l)))
		}
	}
	return strongest
}

// isElsewhere reports whether x lies outside some parameter's interval around the best point.
func (a assessment) isElsewhere(x []float64) bool {
	for k, b := range a.space.Bounds {
		low, high := a.Interval(k, b, a.x[k])
		if x[k] < low || x[k] > high {
			return true
		}
	}
	return false
}

// rivalCost is the cost of a point that is rivalOdds times less likely than the best.
//
// With n errors of unknown size, the likelihood goes as the cost to the power -n for absolute errors, and
// -n/2 for squared ones. For matched measures the errors' variance v is known, and it goes as exp(-cost/2v).
func (j *job) rivalCost(best estimate.Score) float64 {
	n := float64(len(best.Residuals))
	if j.cost.Kind == models.MeanAbsolute {
		return best.Cost * math.Pow(rivalOdds, 1/n)
	}
	limit := best.Cost * math.Pow(rivalOdds, 2/n)
	if j.cost.matching == nil {
		return limit
	}
	const (
		searchSlack = 1         // on this rough cost, a search stops anywhere within about this of its minimum
		logOdds     = math.Ln10 // of rivalOdds
	)
	totalVariance := mat.Trace(j.cost.matching.sampling())
	return max(limit, best.Cost+searchSlack+2*logOdds*totalVariance/n)
}
