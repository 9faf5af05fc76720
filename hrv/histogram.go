package hrv

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// binWidth (ms) is the Task Force's 1/128 s. Bins are centred on its multiples, so
	// that intervals from a 128 Hz recorder do not fall on their edges.
	binWidth = 1000.0 / 128
	// lastBin gathers every interval over a minute, which bounds the memory.
	lastBin = 60 * 128
	// leastForHistogram guards against a fullest bin that holds only a few intervals.
	leastForHistogram = 100
)

// histogram computes the triangular index, which is the number of intervals over
// the count of the fullest bin, and TINN, the base of the triangle that has its
// apex on that bin and fits the histogram best.
func (a *analysis) histogram() {
	if !a.require(a.n, leastForHistogram, "valid intervals", TriangularIndex, TINN) {
		return
	}
	bins := countInBins(a.runs)
	mode := floats.MaxIdx(bins)
	a.Values[TriangularIndex] = float64(a.n) / bins[mode]

	longer := bins[mode:]
	shorter := slices.Clone(bins[:mode+1])
	slices.Reverse(shorter)
	a.Values[TINN] = binWidth * float64(triangleFoot(longer)+triangleFoot(shorter))
}

// countInBins returns the histogram, from zero to the longest interval.
func countInBins(runs [][]float64) []float64 {
	bins := make([]float64, 0, 2*128) // two seconds
	for _, run := range runs {
		for _, v := range run {
			k := lastBin
			if v >= 0 && v < lastBin*binWidth {
				k = int(v/binWidth + 0.5)
			}
			for len(bins) <= k {
				bins = append(bins, 0)
			}
			bins[k]++
		}
	}
	return bins
}

// triangleFoot returns the distance, in bins, at which a line from the top of
// side[0] must reach zero to fit side best by least squares.
//
// For a foot at w, the line is q(k) = top (1 - k/w). Its squared error differs
// from that for a foot at 1 by the sum, over 0 < k < w, of q(k)² - 2 q(k) side[k].
func triangleFoot(side []float64) int {
	top := side[0]
	best, leastError := 1, 0.0
	var sum, moment float64 // of side[k] and of k side[k], for 0 < k < w
	for foot := 2; foot <= 2*len(side); foot++ {
		k := foot - 1
		if k < len(side) {
			sum += side[k]
			moment += float64(k) * side[k]
		}
		w := float64(foot)
		squares := top * top * (w - 1) * (2*w - 1) / (6 * w)
		products := 2 * top * (sum - moment/w)
		if squares-products < leastError {
			best, leastError = foot, squares-products
		}
	}
	return best
}
