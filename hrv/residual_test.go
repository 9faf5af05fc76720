package hrv_test

import (
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Beside a slow breath there is a Mayer wave of amplitude 20 ms, whose power is 200 ms².
func TestLFWithoutTheBreathIsTheRestOfTheBand(t *testing.T) {
	steady := func(t float64) float64 { return t / 15 }
	wandering := func(t float64) float64 { return t/15 + 0.6*math.Sin(t/30) }
	for name, c := range map[string]struct {
		phase    func(float64) float64
		declared float64
	}{"declared": {steady, 1.0 / 15}, "measured": {wandering, 0}} {
		s := without(beatsOf(300, func(t float64) float64 { return 800 + sine(20, 0.108, t) }), 40, 41, 200)
		for i, end := range s.End {
			s.RR[i] += sine(60, 1, c.phase(end)) + sine(25, 2, c.phase(end)+0.1)
			if c.declared == 0 {
				s.Breath = append(s.Breath, c.phase(end))
			}
		}
		m := hrv.Measure(s, hrv.Options{Only: []string{hrv.LF, hrv.LFResidual}, BreathHz: c.declared})
		if lf, left := value(t, m, hrv.LF), value(t, m, hrv.LFResidual); !(lf > 2000 && math.Abs(left/200-1) < 0.1) {
			t.Errorf("%s: LF is %.0f ms², and %.0f without the breath", name, lf, left)
		}
	}
}

func TestLFWithoutTheBreathNeedsABreathAndLFsLength(t *testing.T) {
	for seconds, hz := range map[float64]float64{300: 0, 80: 0.25} {
		m := hrv.Measure(resting(1, seconds), hrv.Options{Only: []string{hrv.LFResidual}, BreathHz: hz})
		if x, ok := m.Get(hrv.LFResidual); ok || m.Reason(hrv.LFResidual) == "" {
			t.Errorf("%g s at %g Hz gave %g", seconds, hz, x)
		}
	}
}
