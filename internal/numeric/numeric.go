// Package numeric holds the small numerical helpers that several packages
// need: the test for a finite number, the median, and quantiles.
//
// There is more than one quantile because the methods that we follow define it
// differently, and their results depend on the choice. Each convention is
// written once, here. gonum's stat.Quantile, which never interpolates, serves
// for large samples of draws, where the conventions agree.
package numeric

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Finite reports whether x is a number other than an infinity.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Varies reports whether some of the values differ. It is false if any is NaN.
func Varies(values []float64) bool {
	return len(values) > 1 && slices.Min(values) < slices.Max(values)
}

// SquaredAbs is the squared magnitude of z, without the root that cmplx.Abs takes.
func SquaredAbs(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// ParseDecimal reads a number whose decimal mark is a point or a comma.
func ParseDecimal(text string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
}
