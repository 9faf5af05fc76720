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

// DFA returns the exponent of detrended fluctuation analysis (Peng et al. 1995):
// the slope of ln F(n) against ln n, for every n from least to most. It is NaN if
// some F(n) is zero.
func DFA(runs [][]float64, least, most int) float64 {
	const zero = 1e-16 // a squared fluctuation that is only rounding
	logN := make([]float64, 0, most-least+1)
	logF := make([]float64, 0, most-least+1)
	for n := least; n <= most; n++ {
		squared := squaredFluctuation(runs, n)
		if !(squared > zero) {
			return math.NaN()
		}
		logN = append(logN, math.Log(float64(n)))
		logF = append(logF, math.Log(squared)/2)
	}
	return slope(logN, logF)
}

// squaredFluctuation returns F(n)²: the mean square of the cumulative sum y of the
// series about a line, in boxes of n values that do not overlap.
//
// With k the place in the box, measured from its middle, the line leaves
//
//	sum(y²) - sum(y)²/n - sum(k y)²/sum(k²)
func squaredFluctuation(runs [][]float64, n int) float64 {
	size := float64(n)
	placeSquares := size * (size*size - 1) / 12 // sum(k²)
	residual, boxes := 0.0, 0
	for _, run := range runs {
		for ; len(run) >= n; run = run[n:] {
			// The line absorbs any constant in the series. Taking off the first value keeps the sums small.
			base := run[0]
			var y, sum, sumOfSums, squares float64
			for _, v := range run[1:n] {
				y += v - base
				sum += y
				sumOfSums += sum
				squares += y * y
			}
			moment := sum*(size+1)/2 - sumOfSums // sum(k y), without a product in the loop
			residual += squares - sum*sum/size - moment*moment/placeSquares
			boxes++
		}
	}
	return residual / (size * float64(boxes))
}

// slope is that of the least-squares line of y on x.
func slope(x, y []float64) float64 {
	_, b := stat.LinearRegression(x, y, nil, false)
	return b
}
