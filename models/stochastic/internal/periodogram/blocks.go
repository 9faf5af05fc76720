package periodogram

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// BlockLogVariances returns the logarithm of the mean square of x's innovations, in each
// successive block of so many known values. An innovation is what an autoregression on
// the values before it fails to predict, in units of its SD over the whole series.
func BlockLogVariances(x []float64, block int, seed uint64) []float64 {
	f := newImputer([][]float64{x})
	if len(f.gaps) > 0 {
		f.burnIn(seed)
	}
	w := f.whitener(0)
	var logs []float64
	sum, n := tiny, 0
	for at := f.order; at < len(x); at++ {
		if f.missing[at] {
			continue
		}
		innovation := floats.Dot(w, f.values[at-f.order:at+1])
		sum += innovation * innovation
		n++
		if n == block {
			logs = append(logs, math.Log(sum/float64(block)))
			sum, n = tiny, 0
		}
	}
	return logs
}
