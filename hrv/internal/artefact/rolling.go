package artefact

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// rolling calls visit with each index of x and the sorted values, NaN aside, in
// the window of the given width around it. Windows shrink at the ends.
func rolling(x []float64, width int, visit func(i int, sorted []float64)) {
	half := width / 2
	window := make([]float64, 0, width+1)
	for i := -half; i < len(x); i++ {
		in, out := i+half, i-half-1 // the indices that enter and leave the window
		if in < len(x) && !math.IsNaN(x[in]) {
			at, _ := slices.BinarySearch(window, x[in])
			window = slices.Insert(window, at, x[in])
		}
		if out >= 0 && !math.IsNaN(x[out]) {
			at, _ := slices.BinarySearch(window, x[out])
			window = slices.Delete(window, at, at+1)
		}
		if i >= 0 {
			visit(i, window)
		}
	}
}

// quantileOf is the linear quantile of values in any order, NaN aside.
func quantileOf(x []float64, p float64) float64 {
	x = slices.DeleteFunc(slices.Clone(x), math.IsNaN)
	slices.Sort(x)
	return numeric.LinearQuantile(x, p)
}
