package stochastic

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// costSum adds up a cost as half a sum of squared residuals. A search needs the
// residuals. A sampler needs only the sum, which takes far fewer logarithms and no roots.
type costSum struct {
	residuals []float64 // nil unless they are wanted
	squares   float64
}

func (t *costSum) add(residual float64) {
	t.squares += residual * residual
	if t.residuals != nil {
		t.residuals = append(t.residuals, residual)
	}
}

// addComplex takes the real and imaginary parts of an error, each of the given inverse variance.
func (t *costSum) addComplex(miss complex128, precision float64) {
	t.squares += precision * numeric.SquaredAbs(miss)
	if t.residuals != nil {
		size := math.Sqrt(precision)
		t.residuals = append(t.residuals, size*real(miss), size*imag(miss))
	}
}

// addSquare adds a term that is not negative, but is not the square of an error. Its root serves as a residual.
func (t *costSum) addSquare(square float64) {
	t.squares += square
	if t.residuals != nil {
		t.residuals = append(t.residuals, math.Sqrt(square))
	}
}

// logSum adds up logarithms by multiplying their arguments, and calls math.Log only before the
// product would overflow. The zero value is not ready: see newLogSum.
type logSum struct{ sum, product float64 }

func newLogSum() logSum { return logSum{product: 1} }

// with returns the sum with the logarithm of x, which must lie between 1e-200 and 1e200.
func (l logSum) with(x float64) logSum {
	if hasRoom(l.product) {
		return logSum{l.sum, l.product * x}
	}
	return logSum{l.total(), x}
}

func (l logSum) total() float64 { return l.sum + math.Log(l.product) }

// hasRoom reports whether a product can take another factor between 1e-200 and 1e200.
func hasRoom(product float64) bool { return product < 1e100 && product > 1e-100 }

// deviance is the signed root deviance of a mean square, given as a ratio to its
// expectation, with that many degrees of freedom.
func deviance(ratio, freedom float64) float64 {
	return math.Copysign(math.Sqrt(freedom*max(ratio-1-math.Log(ratio), 0)), ratio-1)
}
