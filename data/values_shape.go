package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// The functions here describe a column of values, in which NaN is no value.

// isPositive is false for NaN, so !isPositive(x) is not the same as x <= 0.
func isPositive(x float64) bool { return x > 0 }

func isNumber(x float64) bool { return !math.IsNaN(x) }

// hasFraction reports whether x is a number that is not whole.
func hasFraction(x float64) bool { return isNumber(x) && x != math.Trunc(x) }

// withinFactor reports whether a ratio lies between 1/factor and factor.
func withinFactor(ratio, factor float64) bool { return ratio > 1/factor && ratio < factor }

// firstN returns the first n items, or all if there are fewer.
func firstN[S ~[]E, E any](items S, n int) S { return items[:min(len(items), n)] }

// filtered returns a copy of the items that pass a test, or nil if none does.
func filtered[S ~[]E, E any](items S, test func(E) bool) S {
	var passed S
	for _, item := range items {
		if test(item) {
			passed = append(passed, item)
		}
	}
	return passed
}

// every reports whether all the items pass a test.
func every[S ~[]E, E any](items S, test func(E) bool) bool {
	for _, item := range items {
		if !test(item) {
			return false
		}
	}
	return true
}

// withoutNaN copies the values that are not NaN.
func withoutNaN(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// medianOf is numeric.Median for values that must keep their order.
func medianOf(values []float64) float64 { return numeric.Median(slices.Clone(values)) }

// positiveMedian is the median of the positive values. Of a long column it takes
// an evenly spaced sample, which spares sorting it all.
func positiveMedian(values []float64) float64 {
	const sampleSize = 2048 // roughly
	count := 0
	for _, x := range values {
		if x > 0 {
			count++
		}
	}
	// The stride is odd, so that alternating long and short beats both count.
	stride := (count / sampleSize) | 1
	sample := make([]float64, 0, count/stride+1)
	seen := 0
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

// steps returns the differences between successive values. A step beside a NaN is NaN.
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

// medianStep is the median of the upward steps.
func medianStep(values []float64) float64 { return positiveMedian(steps(values)) }

// autocorrelation is the correlation of the values with those lag places before them.
func autocorrelation(values []float64, lag int) float64 {
	return stat.Correlation(values[lag:], values[:len(values)-lag], nil)
}

// countSteps counts the steps that go up, that go down, and that do neither.
func countSteps(values []float64) (up, down, level int) {
	for i := 1; i < len(values); i++ {
		step := values[i] - values[i-1]
		switch {
		case step > 0:
			up++
		case step < 0:
			down++
		case step == 0:
			level++
		}
	}
	return up, down, level
}

// rises reports whether values climb as a clock does. It allows one step in ten
// to go down, as where the next series starts, and half to stand still, as those
// of a coarse clock do.
func rises(values []float64) bool {
	up, down, level := countSteps(values)
	return up > 0 && up >= 9*down && up >= level
}

// wanders reports whether values fall more than half as often as they rise, which no clock does.
func wanders(values []float64) bool {
	up, down, _ := countSteps(values)
	return down > 1 && 2*down > up
}

// risesEvenly reports whether three or more values rise in equal steps.
func risesEvenly(values []float64) bool {
	const rounding = 1e-3 // of a step
	if len(values) < 3 {
		return false
	}
	first := values[1] - values[0]
	for i := 2; i < len(values); i++ {
		step := values[i] - values[i-1]
		isEqual := math.Abs(step-first) <= rounding*first
		if !isEqual {
			return false
		}
	}
	return first > 0
}

// isCounter reports whether values number the rows.
func isCounter(values []float64) bool {
	if len(values) < 2 || values[1]-values[0] != 1 {
		return false
	}
	return areWhole(values) && (len(values) == 2 || risesEvenly(values))
}

// areWhole reports whether no value has a fraction.
func areWhole(values []float64) bool { return !slices.ContainsFunc(values, hasFraction) }

// areCodes reports whether values are whole numbers under ten, such as a code for quality or skin contact.
func areCodes(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x >= 10 || hasFraction(x) })
}

// swingsAboutZero reports whether over a tenth of the values are negative, as in an
// ECG. A single negative value that is repeated is a code for "missing" instead.
func swingsAboutZero(values []float64) bool {
	negatives := 0
	previous := 0.0
	varied := false
	for _, x := range values {
		if x < 0 {
			if negatives > 0 && x != previous {
				varied = true
			}
			negatives++
			previous = x
		}
	}
	return varied && 10*negatives > len(values)
}

// repeatShare is the share of the values that equal the one before, apart from rounding.
func repeatShare(values []float64) float64 {
	repeats, pairs := 0.0, 0.0
	for i := 1; i < len(values); i++ {
		step := math.Abs(values[i] - values[i-1])
		if math.IsNaN(step) {
			continue
		}
		pairs++
		rounding := 1e-12 + 1e-14*math.Abs(values[i])
		if step <= rounding {
			repeats++
		}
	}
	return repeats / max(pairs, 1)
}

// mostlyRepeats reports whether over four in five values equal the one before.
func mostlyRepeats(values []float64) bool { return repeatShare(values) > 0.8 }
