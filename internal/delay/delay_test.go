package delay

import (
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func record(l *Line, from, to float64, signal func(float64) float64) {
	var samples [Nodes]float64
	for i := range samples {
		samples[i] = signal(from + (to-from)*float64(i)/(Nodes-1))
	}
	l.Record(to, samples)
}

func TestAQuarticComesBackExactlyAndOldStepsAreDropped(t *testing.T) {
	signal := func(t float64) float64 { return math.Pow(t/10, 4) - t }
	l := New(0.7, signal)
	steps := []float64{0.1, 0.003, 0.05}
	for now, i := 0.0, 0; i < 1000; i++ {
		h := steps[i%len(steps)]
		for _, at := range []float64{now + h, now, now + h/3} {
			if got, want := l.At(at, math.NaN()), signal(at-0.7); !(math.Abs(got-want) < 1e-9) {
				t.Fatalf("at %g: %g, not %g", at, got, want)
			}
		}
		record(l, now, now+h, signal)
		now += h
	}
	if len(l.pieces) > 100 {
		t.Errorf("%d steps are kept", len(l.pieces))
	}
}

func TestAJumpIsReadFromTheSideOfTheStep(t *testing.T) {
	constant := func(x float64) func(float64) float64 { return func(float64) float64 { return x } }
	l := New(0.3, constant(0))
	record(l, 0, 0.1, constant(1))
	record(l, 0.1, 0.35, constant(2))
	if got := l.At(0.1+0.3, 9); got != 1 {
		t.Errorf("a step that ends at the jump reads %g", got)
	}
	record(l, 0.35, 0.1+0.3, constant(2))
	if got := l.At(0.1+0.3, 9); got != 2 {
		t.Errorf("a step that starts at the jump reads %g", got)
	}
}

func TestALagShorterThanTheStepUsesTheChord(t *testing.T) {
	signal := func(t float64) float64 { return 3 * t }
	l := New(0.01, signal)
	record(l, 0, 1, signal)
	if got := l.At(1.5, signal(1.5)); !expect.Within(got, signal(1.49), 1e-12) {
		t.Errorf("%g, not %g", got, signal(1.49))
	}
}
