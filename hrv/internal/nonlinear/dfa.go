package nonlinear

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Boxes counts the boxes of the given size that fit in the runs.
func Boxes(runs [][]float64, size int) int {
	n := 0
	for _, run := range runs {
		n += len(run) / size
	}
	return n
}

// DFA returns the slope of ln F(n) against ln n for every n from least to most
// (Peng et al. 1995). F(n) is the root mean square of the summed series about a
// line, in boxes of n values that do not overlap. It is NaN if some F(n) is zero.
func DFA(runs [][]float64, least, most int) float64 {
	logN := make([]float64, 0, most-least+1)
	logF := make([]float64, 0, most-least+1)
	for n := least; n <= most; n++ {
		size := float64(n)
		spread := size * (size*size - 1) / 12
		residual, boxes := 0.0, 0
		for _, run := range runs {
			for ; len(run) >= n; run = run[n:] {
				// The line absorbs any constant; taking the first value keeps the sums small.
				var y, sum, sums, squares float64
				base := run[0]
				for _, v := range run[1:n] {
					y += v - base
					sum += y
					sums += sum
					squares += y * y
				}
				moment := sum*(size+1)/2 - sums
				residual += squares - sum*sum/size - moment*moment/spread
				boxes++
			}
		}
		variance := residual / (size * float64(boxes))
		if !(variance > 1e-16) {
			return math.NaN()
		}
		logN = append(logN, math.Log(size))
		logF = append(logF, math.Log(variance)/2)
	}
	return slope(logN, logF)
}

func slope(x, y []float64) float64 {
	_, b := stat.LinearRegression(x, y, nil, false)
	return b
}
