package numeric

import (
	"math"
	"slices"
)

// Median returns the middle value, or the mean of the two middle ones.
// It sorts values in place, and is NaN if there are none.
func Median(values []float64) float64 {
	n := len(values)
	if n == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return (values[(n-1)/2] + values[n/2]) / 2
}

// LinearQuantile is the p-quantile of sorted values as NumPy and R give it: the
// least value stands at 0 and the greatest at 1, with straight lines between
// neighbours (Hyndman and Fan's type 7). It is NaN if there are no values.
func LinearQuantile(sorted []float64, p float64) float64 {
	return interpolate(sorted, p*float64(len(sorted)-1))
}

// HazenQuantile is the p-quantile of sorted values as MATLAB gives it: the i-th
// of n values stands at (i - 0.5)/n, with straight lines between neighbours
// (Hyndman and Fan's type 5). It is NaN if there are no values.
func HazenQuantile(sorted []float64, p float64) float64 {
	return interpolate(sorted, p*float64(len(sorted))-0.5)
}

// interpolate reads sorted at an index that need not be whole, and keeps it within the ends.
func interpolate(sorted []float64, index float64) float64 {
	if len(sorted) == 0 || math.IsNaN(index) {
		return math.NaN()
	}
	index = min(max(index, 0), float64(len(sorted)-1))
	below := int(index)
	part := index - float64(below)
	if part == 0 {
		return sorted[below]
	}
	return sorted[below] + part*(sorted[below+1]-sorted[below])
}

// NearestMedian is a median that is always one of the values: of two middle ones it
// takes the greater. It is quicker than Median, reorders values, and is 0 if there are none.
func NearestMedian(values []float64) float64 { return NearestQuantile(values, 0.5) }

// NearestQuantile returns the value whose rank is nearest to the share p, or 0
// if there are none. It reorders values.
//
// It uses Hoare's selection, because sorting took a third of the beat detector's time.
func NearestQuantile(values []float64, p float64) float64 {
	if len(values) == 0 {
		return 0
	}
	rank := int(p*float64(len(values)-1) + 0.5)
	low, high := 0, len(values)-1
	for low < high {
		pivot := values[rank]
		i, j := low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i++
				j--
			}
		}
		if j < rank {
			low = i
		}
		if i > rank {
			high = j
		}
	}
	return values[rank]
}
