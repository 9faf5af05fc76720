package data

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// The functions here describe a column of values, in which NaN is no value.

// positiveMedian is the median of the positive values, or of an even sample of a long column.
func positiveMedian(values []float64) float64 {
	count := 0
	for _, x := range values {
		if x > 0 {
			count++
		}
	}
	// An odd stride, so that alternating long and short beats both count.
	stride, seen := count/2048|1, 0
	sample := make([]float64, 0, count/stride+1)
	for _, x := range values {
		if x > 0 {
			if seen%stride == 0 {
				sample = append(sample, x)
			}
			seen++
		}
	}
	return numeric.Median(sample)
}

// steps returns the differences between successive values, NaN beside a NaN.
func steps(values []float64) []float64 {
	if len(values) < 2 {
		return nil
	}
	differences := make([]float64, len(values)-1)
	for i := range differences {
		differences[i] = values[i+1] - values[i]
	}
	return differences
}

func medianStep(values []float64) float64 { return positiveMedian(steps(values)) }

// rises reports whether values climb as a clock does, give or take a few.
func rises(values []float64) bool {
	up, down, level := 0, 0, 0
	for i := 1; i < len(values); i++ {
		switch step := values[i] - values[i-1]; {
		case step > 0:
			up++
		case step < 0:
			down++
		case step == 0:
			level++
		}
	}
	return up > 0 && up >= 9*down && up >= level
}

// isEven reports whether three or more values rise in equal steps.
func isEven(values []float64) bool {
	if len(values) < 3 {
		return false
	}
	first := values[1] - values[0]
	for i := 2; i < len(values); i++ {
		if !(math.Abs(values[i]-values[i-1]-first) <= 1e-3*first) {
			return false
		}
	}
	return first > 0
}

// isCounter reports whether values number the rows.
func isCounter(values []float64) bool {
	return len(values) > 1 && values[1]-values[0] == 1 && isWhole(values) && (len(values) == 2 || isEven(values))
}

func isWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) && !math.IsNaN(x) })
}

// swings reports whether many values are below zero, and not as one code for "missing".
func swings(values []float64) bool {
	negative, code, varied := 0, 0.0, false
	for _, x := range values {
		if x < 0 {
			varied = varied || negative > 0 && x != code
			negative, code = negative+1, x
		}
	}
	return varied && 10*negative > len(values)
}

func isPositive(x float64) bool { return x > 0 }

// within reports whether a ratio is near one, by a factor either way.
func within(ratio, factor float64) bool { return ratio > 1/factor && ratio < factor }

// present copies the values that are not NaN.
func present(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// levelShare is the share of the values that equal the one before, but for rounding.
func levelShare(values []float64) float64 {
	level, pairs := 0.0, 0.0
	for i := 1; i < len(values); i++ {
		if step := math.Abs(values[i] - values[i-1]); !math.IsNaN(step) {
			pairs++
			if step <= 1e-12+1e-14*math.Abs(values[i]) {
				level++
			}
		}
	}
	return level / max(pairs, 1)
}

// wanders reports whether values fall about as often as they rise, as no clock does.
func wanders(values []float64) bool {
	up, down := 0, 0
	for _, step := range steps(values) {
		if step > 0 {
			up++
		} else if step < 0 {
			down++
		}
	}
	return down > 1 && 2*down > up
}

// isCode reports whether values are small whole numbers, such as a quality or contact code.
func isCode(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x >= 10 || x != math.Trunc(x) && !math.IsNaN(x) })
}
