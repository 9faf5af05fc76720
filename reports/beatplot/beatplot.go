// Package beatplot draws a series of beats in the three usual ways. Each mark
// holds a bounded number of points, so a page of day-long recordings stays small.
package beatplot

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
)

// MostPoints bounds each mark.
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
	tick := 1000 * hrv.ClockTick(s)
	stream := rng.Stream(0)
	var x, y []float64
	for i := range rr {
		rr[i] += tick * (stream.Float64() - 0.5)
		if i > 0 && !math.IsNaN(rr[i-1]+rr[i]) {
			x, y = append(x, rr[i-1]), append(y, rr[i])
		}
	}
	return figure.Points{Label: label, X: Sample(x), Y: Sample(y), Color: c, Size: 2.6}
}

// Spectrum is the density (ms²/Hz) up to the top of the HF band, averaged over a fortieth of that.
func Spectrum(s hrv.Series, o hrv.Options, label string, c figure.Color) (figure.Line, error) {
	line := figure.Line{Label: label, Color: c}
	top := o.WithDefaults().HF.High
	spectrum, err := hrv.EstimateSpectrum(s, o)
	for low, width := 0.0, top/40; err == nil && low+width <= min(top, spectrum.Limit); low += width / 4 {
		line.X, line.Y = append(line.X, low+width/2), append(line.Y, spectrum.Power(hrv.Band{Low: low, High: low + width})/width)
	}
	return line, err
}

// Sample returns at most MostPoints values, evenly spread.
func Sample(x []float64) []float64 {
	kept := make([]float64, min(len(x), MostPoints))
	for k := range kept {
		kept[k] = x[k*len(x)/len(kept)]
	}
	return kept
}

// Extremes keeps the least and the greatest y of each stretch of a long line.
func Extremes(x, y []float64) (keptX, keptY []float64) {
	if len(x) <= MostPoints {
		return x, y
	}
	const stretches = MostPoints / 2
	for k := range stretches {
		lo := k * len(x) / stretches
		hi := k * len(x) / stretches
		for i := lo; i < (k+1)*len(x)/stretches; i++ {
			if y[i] < y[lo] || math.IsNaN(y[lo]) {
				lo = i
			}
			if y[i] > y[hi] || math.IsNaN(y[hi]) {
				hi = i
			}
		}
		keptX = append(keptX, x[min(lo, hi)], x[max(lo, hi)])
		keptY = append(keptY, y[min(lo, hi)], y[max(lo, hi)])
	}
	return keptX, keptY
}
