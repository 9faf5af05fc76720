package hrv_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func warningsOf(s hrv.Series, clean hrv.CleanOptions) string {
	return fmt.Sprint(hrv.Warnings(s, clean, hrv.Options{}))
}

func TestALimitThatCutsIntoNormalBeatsIsAWarning(t *testing.T) {
	// Of n intervals of 1000 ms, some are 990 ms and some 1010 ms.
	series := func(n, short, long int) hrv.Series {
		rr := repeating(n, 1000).RR
		floats.AddConst(-10, rr[:short])
		floats.AddConst(10, rr[n-long:])
		return hrv.FromIntervals(rr)
	}
	tight := hrv.CleanOptions{MinRR: 995, MaxRR: 1005}
	for _, c := range []struct {
		series hrv.Series
		want   string
	}{
		{series(40, 2, 2), "[]"},
		{series(40, 3, 2), "[3 of 40 intervals look normal but are under the limit of 995 ms; " +
			"if they are sinus beats, give MinRR=790]"},
		{series(40, 0, 3), "[3 of 40 intervals look normal but are over the limit of 1005 ms; " +
			"if they are sinus beats, give MaxRR=1300]"},
		{series(1000, 4, 4), "[]"},
		{series(1000, 5, 6), "[5 of 1000 intervals look normal but are under the limit of 995 ms, and " +
			"6 of 1000 intervals look normal but are over the limit of 1005 ms; " +
			"if they are sinus beats, give MinRR=790 MaxRR=1300]"},
	} {
		expect.Says(t, warningsOf(c.series, tight), c.want)
	}
	expect.Says(t, warningsOf(series(40, 3, 3), hrv.CleanOptions{Mode: "unknown", MinRR: 995}), "[]")
	expect.Says(t, warningsOf(hrv.FromIntervals([]float64{0, 0, 0, 800}), hrv.CleanOptions{Mode: hrv.CleanNone}), "[]")
}

func TestABreathingPeakAboveTheBandIsAWarning(t *testing.T) {
	// The noise has an SD of 4 ms at 2.5 beats a second, and so a density of 12.8 ms²/Hz.
	infant := func(waves func(t float64) float64) hrv.Series {
		random := rng.New(1)
		return beatsOf(1100, func(t float64) float64 { return 400 + waves(t) + 4*random.Normal() })
	}
	at := func(amplitude, hz float64) hrv.Series {
		return infant(func(t float64) float64 { return sine(amplitude, hz, t) })
	}
	// beside adds power all over the HF band, of about 18 times the square of the amplitude.
	beside := func(amplitude float64) hrv.Series {
		return infant(func(t float64) float64 {
			sum := sine(5, 0.7, t)
			for k := range 36 {
				sum += sine(amplitude, 0.152+0.007*float64(k), t+float64(k*k*k))
			}
			return sum
		})
	}
	for name, c := range map[string]struct {
		series hrv.Series
		want   string
	}{
		"far above": {at(10, 0.7), "[a peak at 0.70 Hz (42 a minute), which may be the breathing, " +
			"lies above the HF band of 0.15-0.4 Hz; if it is, give HF=0.2-0.9]"},
		"just above":               {at(10, 0.42), "give HF=0.15-0.55]"},
		"at the edge":              {at(10, 0.4), "[]"},
		"five times the noise":     {at(3.1, 0.7), "a peak at 0.70 Hz"},
		"three times the noise":    {at(2, 0.7), "[]"},
		"near half the heart rate": {at(10, 1.23), "[]"},
		"a third of the HF power":  {beside(1.45), "a peak at 0.70 Hz"},
		"a sixth of the HF power":  {beside(2.1), "[]"},
		"beside a clearer peak":    {infant(func(t float64) float64 { return sine(7, 0.3, t) + sine(8, 0.7, t) }), "[]"},
		"beside a less clear one":  {infant(func(t float64) float64 { return sine(4, 0.3, t) + sine(9, 0.7, t) }), "0.70 Hz"},
	} {
		t.Run(name, func(t *testing.T) { expect.Says(t, warningsOf(c.series, hrv.CleanOptions{}), c.want) })
	}
}

// The intervals alternate by 10 ms, so RMSSD is 10 ms once the early beat is left out.
// With that beat, three of the steps are 110, 210 and 110 ms.
func TestCleaningThatMovesAMeasureByATenthIsAWarning(t *testing.T) {
	series := func(n int) hrv.Series {
		s := repeating(n, 795, 805)
		return spoil(s.RR, 20, func(a, b float64) []float64 { return []float64{a - 100, b + 100} })
	}
	expect.Says(t, warningsOf(series(41), hrv.CleanOptions{}),
		"[cleaning 2 of 41 intervals, which their timing marks as artefacts, moves RMSSD from 42.4 to 10.0 ms; "+
			"that is right if they are ectopic or misplaced beats, which pipeline beats lets you check, "+
			"and where you can keep those that are normal]")
	expect.Says(t, warningsOf(series(2801), hrv.CleanOptions{}), "RMSSD from 11.1 to 10.0 ms and HF power from")
	expect.Omits(t, warningsOf(series(3001), hrv.CleanOptions{}), "RMSSD")
}
