package beatplot_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
)

var nan = math.NaN()

func TestAFlaggedIntervalIsLeftOutOfEachPlot(t *testing.T) {
	// On no clock, so that the Poincaré plot spreads nothing.
	s := hrv.FromIntervals([]float64{1000.0137, 500.0071, 1500.0293, 900.0419, 800.0557})
	s.Flags = []hrv.Flag{hrv.Valid, hrv.Valid, hrv.Ectopic, hrv.Valid, hrv.Valid}
	line := beatplot.Tachogram(s, 1, 0.5, "a", figure.Blue)
	for i, want := range []float64{0, 1, 4, 5.8, 7.4} {
		expect.Near(t, "half seconds after the first second", line.X[i], want, 1e-3)
	}
	pagetest.Values(t, "the intervals", line.Y, s.RR[0], s.RR[1], nan, s.RR[3], s.RR[4])

	points := beatplot.Poincare(s, "a", figure.Blue)
	for i, want := range []float64{1000, 900, 500, 800} {
		expect.Near(t, "the intervals and then their successors", slices.Concat(points.X, points.Y)[i], want, 0.1)
	}
}

func TestEqualIntervalsAreSpreadWithinOneTickOfTheClock(t *testing.T) {
	const tick = 1000.0 / 128
	var rr []float64
	for i := range 600 {
		rr = append(rr, tick*float64(128+i*i%7))
	}
	var offsets []float64
	for i, x := range beatplot.Poincare(hrv.FromIntervals(rr), "", figure.Black).X {
		offsets = append(offsets, x-rr[i])
	}
	expect.Near(t, "the least offset", slices.Min(offsets), -tick/2, 0.1)
	expect.Near(t, "the greatest offset", slices.Max(offsets), tick/2, 0.1)
}

// A sine of 40 ms has a power of 800 ms².
func TestASinesPowerLiesAtItsFrequency(t *testing.T) {
	var rr []float64
	for at := 0.0; at < 600; at += rr[len(rr)-1] / 1000 {
		rr = append(rr, 800+40*math.Sin(2*math.Pi*0.1*at))
	}
	line, err := beatplot.Spectrum(hrv.FromIntervals(rr), hrv.Options{}, "", figure.Black)
	if err != nil {
		t.Fatal(err)
	}
	pagetest.Values(t, "the middles of the first bands", line.X[:2], 0.005, 0.0075)
	expect.Near(t, "the last", line.X[len(line.X)-1], 0.394, 0.002)
	expect.Near(t, "the peak", line.X[floats.MaxIdx(line.Y)], 0.1, 0.001)
	expect.Close(t, "the area", floats.Sum(line.Y)*0.0025, 800, 0.03)

	line, err = beatplot.Spectrum(hrv.FromIntervals(rr[:3]), hrv.Options{}, "", figure.Black)
	if err == nil || line.X != nil {
		t.Errorf("three beats give a spectrum at %v", line.X)
	}
}

func TestABreathIsOneCycle(t *testing.T) {
	cosine := hrv.Breath{Hz: 0.25, Harmonics: [hrv.BreathHarmonics]complex128{40}}
	line := beatplot.Breath(cosine, 0.1, "", figure.Black)
	last := len(line.X) - 1
	pagetest.Values(t, "its times", []float64{line.X[0], line.X[last/2], line.X[last]}, 0, 5, 10)
	pagetest.Values(t, "its values", []float64{line.Y[0], line.Y[last/2], line.Y[last]}, 40, -40, 40)
	if beatplot.Breath(hrv.Breath{}, 0.1, "", figure.Black).X != nil || beatplot.Breath(cosine, 0, "", figure.Black).X != nil {
		t.Error("no breath, or no rate, gives a line")
	}
}

func TestALongLineKeepsItsExtremes(t *testing.T) {
	var x, y []float64
	for i := range 5000 {
		x = append(x, float64(i))
	}
	// Each stretch has five points.
	y = slices.Repeat([]float64{nan, 9, 5, 1, 5, 5, 2, 5, 5, 8}, 500)
	keptX, keptY := beatplot.Extremes(x, y)
	pagetest.Values(t, "the first places", keptX[:4], 1, 3, 6, 9)
	pagetest.Values(t, "the last values", keptY[1996:], 9, 1, 2, 8)

	keptX, _ = beatplot.Extremes(x[:2000], y[:2000])
	pagetest.Values(t, "a line that fits", keptX, x[:2000]...)
	pagetest.Values(t, "the end of a sample", beatplot.Sample(x[:4000])[1998:], 3996, 3998)
	pagetest.Values(t, "a sample of a few", beatplot.Sample(x[:3]), 0, 1, 2)
}
