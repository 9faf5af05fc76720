// Package beatplot draws a series of beats in the usual ways: as a tachogram, a
// Poincaré plot, a spectrum and a mean breath. Each function returns a mark, which
// the caller puts on its own axes.
//
// Each mark holds a bounded number of points, so a page of day-long recordings stays small.
package beatplot

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
)

// MostPoints bounds each mark. It is about two for each pixel across a page.
const MostPoints = 2000

// Valid returns the intervals, with NaN wherever the measures leave one out.
func Valid(s hrv.Series) []float64 {
	rr := slices.Clone(s.RR)
	for i := range rr {
		if !s.IsValid(i) {
			rr[i] = math.NaN()
		}
	}
	return rr
}

// Tachogram is the intervals against time: (t - origin) / unit, for t in seconds.
func Tachogram(s hrv.Series, origin, unit float64, label string, c figure.Color) figure.Line {
	t := make([]float64, s.Len())
	for i, end := range s.End {
		t[i] = (end - origin) / unit
	}
	x, y := Extremes(t, Valid(s))
	return figure.Line{Label: label, X: x, Y: y, Color: c, Width: 1}
}

// Poincare is each interval against the next. Intervals on a recorder's clock are
// spread within one tick, so that equal ones do not hide each other.
func Poincare(s hrv.Series, label string, c figure.Color) figure.Points {
	rr := Valid(s)
	tick := 1000 * hrv.ClockTick(s) // ms
	stream := rng.Stream(0)
	var x, y []float64
	for i := range rr {
		rr[i] += tick * (stream.Float64() - 0.5)
		if i > 0 && !math.IsNaN(rr[i-1]+rr[i]) {
			x = append(x, rr[i-1])
			y = append(y, rr[i])
		}
	}
	return figure.Points{Label: label, X: Sample(x), Y: Sample(y), Color: c, Size: 2.6}
}

// Spectrum is the density (ms²/Hz) up to the top of the HF band. A raw periodogram is too
// ragged to read, so each point is the mean over a band that is a fortieth of that range.
func Spectrum(s hrv.Series, o hrv.Options, label string, c figure.Color) (figure.Line, error) {
	line := figure.Line{Label: label, Color: c}
	spectrum, err := hrv.EstimateSpectrum(s, o)
	if err != nil {
		return line, err
	}
	top := o.WithDefaults().HF.High
	width := top / 40
	step := width / 4 // so that neighbouring bands overlap, and the line is smooth
	for low := 0.0; low+width <= min(top, spectrum.Limit); low += step {
		power := spectrum.Power(hrv.Band{Low: low, High: low + width})
		line.X = append(line.X, low+width/2)
		line.Y = append(line.Y, power/width)
	}
	return line, nil
}

// Sample returns at most MostPoints values, evenly spread.
func Sample(x []float64) []float64 {
	kept := make([]float64, min(len(x), MostPoints))
	for k := range kept {
		kept[k] = x[k*len(x)/len(kept)]
	}
	return kept
}

// Extremes thins a long line to MostPoints without losing a peak. It cuts the
// line into stretches, and keeps the lowest and the highest point of each, in their order.
func Extremes(x, y []float64) (keptX, keptY []float64) {
	if len(x) <= MostPoints {
		return x, y
	}
	const stretches = MostPoints / 2
	for k := range stretches {
		first := k * len(x) / stretches
		end := (k + 1) * len(x) / stretches
		lowest, highest := first, first
		for i := first; i < end; i++ {
			if y[i] < y[lowest] || math.IsNaN(y[lowest]) {
				lowest = i
			}
			if y[i] > y[highest] || math.IsNaN(y[highest]) {
				highest = i
			}
		}
		earlier, later := min(lowest, highest), max(lowest, highest)
		keptX = append(keptX, x[earlier], x[later])
		keptY = append(keptY, y[earlier], y[later])
	}
	return keptX, keptY
}
