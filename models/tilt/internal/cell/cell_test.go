package cell

import (
	"math"
	"testing"
)

// The reference runs come from an independent implementation.
func TestTenthBeatOfSteadyPacing(t *testing.T) {
	for _, want := range []struct{ cycle, peakV, repolarised, peakCa, peakAt, caAt50 float64 }{
		{1000, 32.7, 281.6, 6.211, 103, 5.790},
		{600, 32.5, 268.4, 6.330, 93, 5.945},
	} {
		c := Paced(want.cycle)
		peakV := math.Inf(-1)
		var repolarised, peakCa, peakAt, caAt50 float64
		for i := range int(400 / Step) {
			ms := float64(i) * Step
			v, ca := c.At(ms)
			peakV = max(peakV, v)
			if v >= -70 {
				repolarised = ms
			}
			if ca*1e6 > peakCa {
				peakCa, peakAt = ca*1e6, ms
			}
			if i == 50/Step {
				caAt50 = ca * 1e6
			}
		}
		for what, c := range map[string][3]float64{
			"peak V": {peakV, want.peakV, 1}, "return below -70 mV": {repolarised, want.repolarised, 1},
			"peak Ca":         {peakCa, want.peakCa, 0.01},
			"time of peak Ca": {peakAt, want.peakAt, 3},
			"Ca at 50 ms":     {caAt50, want.caAt50, 0.01},
		} {
			if !(math.Abs(c[0]-c[1]) <= c[2]) {
				t.Errorf("cycle %g ms: %s = %.4g, want %g", want.cycle, what, c[0], c[1])
			}
		}
	}
}

func TestRatesAreFiniteAtTheirSingularPotentials(t *testing.T) {
	for _, v := range []float64{-47, -23} {
		at := Rest()
		beside := Rest()
		at.V, beside.V = v, v+1e-4
		a := at.after(Step, 0)
		b := beside.after(Step, 0)
		if !(math.Abs(a.V-b.V) < 1e-3 && math.Abs(a.m-b.m) < 1e-4) {
			t.Errorf("at %g mV the step gives %+v, and just beside it %+v", v, a, b)
		}
	}
}
