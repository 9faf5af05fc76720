package hrv_test

import (
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func TestWhatCountsAsASequence(t *testing.T) {
	for name, c := range map[string]struct {
		rr, pressure []float64
		slope        float64 // zero for no sequence
	}{
		"the least rise":       {[]float64{800, 805, 810}, []float64{120, 121, 122}, 5},
		"the least fall":       {[]float64{810, 805, 800}, []float64{122, 121, 120}, 5},
		"a long rise":          {[]float64{800, 824, 848, 872}, []float64{120, 122, 124, 126}, 12},
		"two beats":            {[]float64{800, 810}, []float64{120, 122}, 0},
		"too little interval":  {[]float64{800, 805, 809.9}, []float64{120, 121, 122}, 0},
		"too little pressure":  {[]float64{800, 805, 810}, []float64{120, 121, 121.9}, 0},
		"opposite directions":  {[]float64{800, 810, 820}, []float64{124, 122, 120}, 0},
		"correlation of 0.891": {[]float64{800, 805, 820}, []float64{120, 122, 123}, 85.0 / 14},
		"correlation of 0.846": {[]float64{800, 805, 820}, []float64{120, 123, 124}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			// Each stretch comes three times, with a missing interval after it.
			n := len(c.rr) + 1
			s := without(repeating(3*n, append(c.rr, 800)...), n-1, 2*n-1, 3*n-1)
			s.Systolic = slices.Repeat(append(c.pressure, 120), 3)
			m := measureAll(s)
			if c.slope == 0 {
				hasValue(t, m, hrv.BRSSequences, 0, 0)
				return
			}
			hasValue(t, m, hrv.BRSSequences, 3, 0)
			hasValue(t, m, hrv.BRSSequence, c.slope, 1e-9)
		})
	}
}

func TestTheAlphaIndexHasAGainForEachBand(t *testing.T) {
	s := beatsOf(600, func(t float64) float64 { return 800 + sine(20, 0.1, t) + sine(12, 0.25, t) })
	for _, end := range s.End {
		s.Systolic = append(s.Systolic, 120+sine(4, 0.1, end)+sine(1, 0.25, end))
	}
	m := measureAll(s)
	hasValue(t, m, hrv.BRSAlphaLF, 5, 0.05)
	hasValue(t, m, hrv.BRSAlphaHF, 12, 0.2)
	hasValue(t, m, hrv.BRSAlpha, 8.5, 0.15)
}

func TestCoherenceIsJudgedBandByBand(t *testing.T) {
	// In the LF band both have a large wave in common. In the HF band each has only its own noise.
	random := rng.New(1)
	s := beatsOf(1200, func(t float64) float64 { return 800 + sine(40, 0.1, t) + 5*random.Normal() })
	for _, end := range s.End {
		s.Systolic = append(s.Systolic, 120+sine(8, 0.1, end)+random.Normal())
	}
	m := measureOnly(s, hrv.Options{}, "baroreflex")
	hasValue(t, m, hrv.BRSCoherenceLF, 1, 0.03)
	hasValue(t, m, hrv.BRSCoherenceHF, 0, 0.1)
}
