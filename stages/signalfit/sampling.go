package signalfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

const (
	// Samples closer than finestStep (s) tell the model nothing more, and are averaged over averageStep.
	finestStep  = 0.03
	averageStep = 0.1
	// pulsatile (mmHg) is a swing within beatWindow (s) that no mean pressure has.
	pulsatile  = 15
	beatWindow = 1.5
)

// windows divides the rows into stretches of the given length. It returns the first row of each, and then len(t).
func windows(t []float64, length float64) (firsts []int) {
	const rounding = 1e-6 // s
	for i, now := range t {
		if i == 0 || now >= t[firsts[len(firsts)-1]]+length-rounding {
			firsts = append(firsts, i)
		}
	}
	return append(firsts, len(t))
}

// beatSwing is the median range of pressure within beatWindow.
func beatSwing(t, pressure []float64) float64 {
	var ranges []float64
	firsts := windows(t, beatWindow)
	for k := 1; k < len(firsts); k++ {
		values := stats.Sorted(pressure[firsts[k-1]:firsts[k]])
		if len(values) > 0 {
			ranges = append(ranges, values[len(values)-1]-values[0])
		}
	}
	return stats.Median(ranges)
}

// thinned averages signals that are sampled more finely than the model needs.
func (s *sheet) thinned(signals models.Signals) models.Signals {
	step := medianStep(signals.T)
	if step >= finestStep {
		return signals
	}
	s.notef("%.0f samples a second are averaged over each %g s", 1/step, averageStep)
	return averaged(signals)
}

// averaged replaces the samples of each averageStep by their mean.
func averaged(s models.Signals) models.Signals {
	firsts := windows(s.T, averageStep)
	means := func(values []float64) []float64 {
		out := make([]float64, len(firsts)-1)
		for k := range out {
			known := stats.Sorted(values[firsts[k]:firsts[k+1]])
			out[k] = math.NaN()
			if len(known) > 0 {
				out[k] = floats.Sum(known) / float64(len(known))
			}
		}
		return out
	}
	out := models.Signals{T: means(s.T)}
	for _, c := range s.Columns {
		out.Columns = append(out.Columns, models.Signal{Name: c.Name, Values: means(c.Values)})
	}
	return out
}

// merged adds the drive's column to s. Each keeps its own times, and has NaN at
// the other's. Of the drive, only what lies from the start of s to just past its end is taken.
func merged(s, drive models.Signals) models.Signals {
	from, _ := slices.BinarySearch(drive.T, s.T[0])
	to, _ := slices.BinarySearch(drive.T, s.T[len(s.T)-1])
	to = min(to+1, len(drive.T))
	times := slices.Concat(s.T, drive.T[from:to])
	slices.Sort(times)
	out := models.Signals{T: slices.Compact(times)}
	spread := func(name string, t, values []float64) {
		column := slices.Repeat([]float64{math.NaN()}, len(out.T))
		for i, x := range values {
			row, _ := slices.BinarySearch(out.T, t[i])
			column[row] = x
		}
		out.Columns = append(out.Columns, models.Signal{Name: name, Values: column})
	}
	for _, c := range s.Columns {
		spread(c.Name, s.T, c.Values)
	}
	spread(cr.LungVolume, drive.T[from:to], drive.Column(cr.LungVolume)[from:to])
	return out
}
