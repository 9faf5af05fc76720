package dopri

import (
	"errors"
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// oscillator has the solution y[0] = sin t.
func oscillator(tolerance float64) *Stepper {
	rates := func(_ float64, y, dy []float64) { dy[0], dy[1] = y[1], -y[0] }
	return New(rates, []float64{0, 1}, []float64{tolerance, tolerance})
}

func TestStepsAndDenseOutputFollowTheTolerance(t *testing.T) {
	var steps [2]float64
	for i, tolerance := range []float64{1e-6, 1e-11} {
		s := oscillator(tolerance)
		y := make([]float64, 2)
		for ; s.T < 20; steps[i]++ {
			if err := s.Step(20); err != nil {
				t.Fatal(err)
			}
			within := s.From + 0.37*(s.T-s.From)
			s.At(within, y)
			if !expect.Within(y[0], math.Sin(within), 30*tolerance) {
				t.Fatalf("tolerance %g: off by %g at %g", tolerance, y[0]-math.Sin(within), within)
			}
		}
	}
	if ratio := steps[1] / steps[0]; !expect.Between(ratio, 8, 12) {
		t.Errorf("a tolerance 10^5 times tighter takes %.1f times the steps; order 5 takes 10", ratio)
	}
}

func TestStopAtRoot(t *testing.T) {
	s := oscillator(1e-10)
	for found := false; !found; {
		if err := s.Step(2); err != nil {
			t.Fatal(err)
		}
		found = s.StopAtRoot(func(_ float64, y []float64) float64 { return y[0] - 0.5 })
	}
	if !expect.Within(s.T, math.Pi/6, 1e-9) || !expect.Within(s.Y[0], 0.5, 1e-9) {
		t.Errorf("stopped at %v, t = %v", s.Y, s.T)
	}
}

func TestASingularityIsAnError(t *testing.T) {
	s := New(func(_ float64, y, dy []float64) { dy[0] = y[0] * y[0] }, []float64{1}, []float64{1e-8}) // y = 1/(1 - t)
	var err error
	for err == nil && s.T < 2 {
		err = s.Step(2)
	}
	if !errors.Is(err, ErrStepTooSmall) || !expect.Within(s.T, 1, 1e-3) {
		t.Errorf("%v at t = %g", err, s.T)
	}
}
