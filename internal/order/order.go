// Package order finds order statistics without sorting.
package order

// Quantile returns the value whose rank is nearest to the share p, or 0 if there are none. It reorders values.
func Quantile(values []float64, p float64) float64 {
	if len(values) == 0 {
		return 0
	}
	// Hoare's selection: sorting took a third of the detector's time.
	k := int(p*float64(len(values)-1) + 0.5)
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[k], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j], i, j = values[j], values[i], i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if i > k {
			high = j
		}
	}
	return values[k]
}
