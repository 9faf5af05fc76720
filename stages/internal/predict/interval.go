package predict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

const (
	coveragePct = 90
	// distributionFree is the fewest errors whose largest bounds another with that
	// coverage. Fewer subjects teach no drift either.
	distributionFree = 9
	// fewestErrors is the fewest from which a normal interval is given.
	fewestErrors = 3
)

// halfWidth returns the size that one more error stays within, 9 times in 10, or
// NaN if too few are known. It reorders sizes, the known absolute errors.
//
// With n errors or more, where n is distributionFree, it is the conformal bound: the
// error of rank ceil(0.9 (n + 1)). That assumes only that the subjects are alike. With
// fewer, that rank does not exist, and it is Student's t times the root mean square.
func halfWidth(sizes []float64) float64 {
	n := len(sizes)
	switch {
	case n < fewestErrors:
		return math.NaN()
	case n < distributionFree:
		t := distuv.StudentsT{Sigma: 1, Nu: float64(n)}.Quantile(0.5 + coveragePct/200.0)
		return t * floats.Norm(sizes, 2) / math.Sqrt(float64(n))
	}
	slices.Sort(sizes)
	rank := (coveragePct*(n+1) + 99) / 100 // in whole numbers, so that no rounding moves it
	return sizes[rank-1]
}

// setInterval gives a forecast of measure m its interval, or the reason why it has none.
func (f *Forecast) setInterval(m int, halfWidth float64) {
	switch {
	case math.IsNaN(halfWidth):
		f.Reason = "no interval: fewer than 3 other subjects have this forecast and a split 2"
	case !errsByRatio(m):
		f.Low = f.Value - halfWidth
		f.High = f.Value + halfWidth
		if m == sampEn {
			f.Low = max(f.Low, 0) // an entropy is never negative
		}
	case f.Value > 0 && numeric.Finite(f.Value*math.Exp(halfWidth)):
		f.Low = f.Value * math.Exp(-halfWidth)
		f.High = f.Value * math.Exp(halfWidth)
	default:
		f.Reason = "no interval: errors are ratios, and this measure is zero here or for too many other subjects"
	}
}
