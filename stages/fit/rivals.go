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
	// tangled is the correlation from which a rough cost's valley is probed.
	tangled = 0.9
	// leastProbe is how far along it a probe starts, on the unit scale.
	leastProbe = 0.2
)

// rivals returns the other optima that the recording can hardly tell from the best.
func (j *job) rivals(ctx context.Context, best estimate.Result, a assessment) ([][]float64, error) {
	ends := best.Searches
	if starts := a.alongValley(); j.cost.matching != nil && starts != nil {
		o := j.optionsFor(estimate.LevenbergMarquardt)
		o.Starts, o.MaxEvaluations = starts, 3*lanes
		probes, err := estimate.Minimise(ctx, j.smoothProblem(), o)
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
	n, strongest := len(a.x), 0.0
	for k := range n {
		for l := range k {
			strongest = max(strongest, math.Abs(a.Correlation(k, l)))
		}
	}
	var eigen mat.EigenSym
	if strongest < tangled || !eigen.Factorize(a.Covariance, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	reach := max(2*a.Quantile*math.Sqrt(eigen.Values(nil)[n-1]), leastProbe)
	for _, sign := range []float64{1, -1} {
		x := make([]float64, n)
		for k, b := range a.space.bounds {
			x[k] = b.Value(b.Unit(a.x[k]) + sign*min(reach, widestShare)*vectors.At(k, n-1))
		}
		starts = append(starts, x)
	}
	return starts
}

// isElsewhere reports whether x lies outside some parameter's interval around the best point.
func (a assessment) isElsewhere(x []float64) bool {
	for k, b := range a.space.bounds {
		if low, high := a.Interval(k, b, a.x[k]); x[k] < low || x[k] > high {
			return true
		}
	}
	return false
}

// rivalCost is the cost of a point that is a tenth as likely as the best.
func (j *job) rivalCost(best estimate.Score) float64 {
	n := float64(len(best.Residuals))
	if j.cost.Kind == models.MeanAbsolute {
		return best.Cost * math.Pow(10, 1/n)
	}
	limit := best.Cost * math.Pow(10, 2/n)
	if j.cost.matching != nil {
		// On this rough cost, a search stops anywhere within about 1 of its minimum.
		return max(limit, best.Cost+1+2*math.Ln10*mat.Trace(j.cost.matching.sampling())/n)
	}
	return limit
}
