package hrv

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/spectral"
)

// detrended returns s with the smoothness-priors trend taken from its valid
// intervals, which keep their mean and their times. A lambda of zero returns s.
func (s Series) detrended(lambda float64) Series {
	if lambda == 0 {
		return s
	}
	var rows []int
	var t, rr []float64
	for i, v := range s.RR {
		inOrder := len(t) == 0 || s.End[i] >= t[len(t)-1]
		if s.IsValid(i) && inOrder {
			rows = append(rows, i)
			t = append(t, s.End[i])
			rr = append(rr, v)
		}
	}
	trend := spectral.Trend(t, rr, lambda)
	level := stat.Mean(trend, nil)
	s.RR = slices.Clone(s.RR)
	for k, i := range rows {
		s.RR[i] -= trend[k] - level
	}
	return s
}
