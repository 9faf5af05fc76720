package hrv

import "slices"

const (
	// binWidth (ms) is the Task Force's 1/128 s. Bins are centred on its multiples, so
	// that intervals from a 128 Hz recorder do not fall on their edges.
	binWidth = 1000.0 / 128
	// lastBin gathers every interval over a minute.
	lastBin = 60 * 128
)

// histogram computes the triangular index and TINN.
func (a *analysis) histogram() {
	if !a.has(a.n, 100, "valid intervals", TriangularIndex, TINN) {
		return
	}
	bins := make([]float64, 0, 256)
	for _, run := range a.runs {
		for _, v := range run {
			k := lastBin
			if v >= 0 && v < lastBin*binWidth {
				k = int(v/binWidth + 0.5)
			}
			if k >= len(bins) {
				bins = append(bins, make([]float64, k+1-len(bins))...)
			}
			bins[k]++
		}
	}
	mode := slices.Index(bins, slices.Max(bins))
	a.Values[TriangularIndex] = float64(a.n) / bins[mode]
	right := triangleFoot(bins[mode:])
	slices.Reverse(bins[:mode+1])
	a.Values[TINN] = binWidth * float64(right+triangleFoot(bins[:mode+1]))
}

// triangleFoot returns the distance, in bins, at which a line from the top of
// side[0] must reach zero to fit side best by least squares.
func triangleFoot(side []float64) int {
	top := side[0]
	best, leastError := 1, 0.0
	var sum, moment float64 // of the bins between the top and the foot
	for foot := 2; foot <= 2*len(side); foot++ {
		if k := foot - 1; k < len(side) {
			sum += side[k]
			moment += float64(k) * side[k]
		}
		// The squared error, less its value for a foot at 1.
		w := float64(foot)
		if e := top*top*(w-1)*(2*w-1)/(6*w) - 2*top*(sum-moment/w); e < leastError {
			best, leastError = foot, e
		}
	}
	return best
}
