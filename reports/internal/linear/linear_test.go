package linear_test

import (
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/linear"
)

// The line through these points is 2.2 + 0.6x, with residual squares of 2.4 in all, so the
// slope's standard error is sqrt(0.08). Student's 97.5% point for three degrees of freedom is 3.182446.
func TestAStraightLine(t *testing.T) {
	x := []float64{1, 2, 3, 4, 5}
	m := linear.Fit([]float64{2, 4, 5, 4, 5}, []float64{7, 7, 7, 7, 7}, x, []float64{3, 5, 7, 9, 11})
	if m.Freedom != 3 || m.Kept(0) || !m.Kept(1) || m.Kept(2) {
		t.Fatalf("got %+v", m)
	}
	slope, p := m.Combination(map[int]float64{1: 1})
	expect.Close(t, "the slope", slope.Value, 0.6, 1e-12)
	expect.Close(t, "its low end", slope.Low, 0.6-3.182446*math.Sqrt(0.08), 1e-5)
	expect.Close(t, "its high end", slope.High, 0.6+3.182446*math.Sqrt(0.08), 1e-5)
	expect.Near(t, "p", p, 0.1240, 5e-5)
	expect.Close(t, "the first residual", m.Residuals[0], -0.8, 1e-12)
}

// Three groups of two have the means 2, 6 and 11, and a variance of 2 within each.
func TestADifferenceOfTwoCoefficients(t *testing.T) {
	m := linear.Fit([]float64{1, 3, 5, 7, 10, 12}, []float64{0, 0, 1, 1, 0, 0}, []float64{0, 0, 0, 0, 1, 1})
	difference, _ := m.Combination(map[int]float64{0: -1, 1: 1})
	expect.Close(t, "the difference", difference.Value, 5, 1e-12)
	expect.Close(t, "its high end", difference.High, 5+3.182446*math.Sqrt2, 1e-6)
}

func TestWithoutAnyScatterThereIsNoP(t *testing.T) {
	if _, p := linear.Fit([]float64{0, 0, 2, 2}, []float64{0, 0, 1, 1}).Combination(map[int]float64{0: 1}); !math.IsNaN(p) {
		t.Errorf("p is %g", p)
	}
	if m := linear.Fit([]float64{1, 3}); m.Freedom != 1 || m.Residuals[1] != 1 {
		t.Errorf("without predictors: %+v", m)
	}
}
