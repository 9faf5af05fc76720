package quadratic

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The residuals x + y - 3 and x - y - 1 vanish at (2, 1). J'J is twice the identity.
func TestStepsMatchTheClosedForm(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		hi     []float64
		lambda float64
		want   []float64
	}{
		"undamped":     {[]float64{inf, inf}, 0, []float64{2, 1}},
		"damped":       {[]float64{inf, inf}, 2, []float64{1, 0.5}},
		"to a bound":   {[]float64{0.5, inf}, 0, []float64{0.5, 1}},
		"from a bound": {[]float64{inf, 0}, 0, []float64{2, 0}},
	} {
		slopes := mat.NewDense(2, 2, []float64{1, 1, 1, -1})
		got := OfSquares([]float64{0, 0}, []float64{-inf, -inf}, c.hi, slopes, []float64{-3, -1}).Step(c.lambda)
		if !floats.EqualApprox(got, c.want, 1e-12) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

// With the one residual x + y - 3, y makes up for what the bound denies x. The matrix is singular.
func TestTheOthersMakeUpForAParameterAtItsBound(t *testing.T) {
	slopes := mat.NewDense(2, 1, []float64{1, 1})
	got := OfSquares([]float64{0, 0}, []float64{0, 0}, []float64{1, 10}, slopes, []float64{-3}).Step(0)
	if !floats.EqualApprox(got, []float64{1, 2}, 1e-6) {
		t.Errorf("%v, want (1, 2)", got)
	}
}
