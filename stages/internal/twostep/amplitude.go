package twostep

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
)

const (
	// leastBreaths is the fewest in a row through whose extremes a cubic spline can pass.
	leastBreaths = 3
	// longestHole (s) is the longest time without samples that a breath may hold. A longer one could hide an extreme.
	longestHole = 2
	// A breath starts where the lung volume next reaches its mean, after falling this many SDs below it.
	// Waiting for that fall keeps noise near the mean from starting a breath twice.
	exhaled = 0.3
	// rounding (litres) is how near the mean counts as reaching it.
	rounding = 1e-9
)

// ErrNoBreaths is returned for a recording in which the second step has nothing to measure.
var ErrNoBreaths = errors.New("the two-step estimator needs three whole breaths in a row, with pressure, " +
	"heart rate and lung volume")

// breathing divides a recording into breaths.
type breathing struct {
	t []float64
	// runs holds, for each unbroken series of breaths, each breath's rows.
	runs [][][]int
}

// findBreaths divides the rows by the lung volume, which is about its mean. Rows without both signals are left out.
func findBreaths(s models.Signals) (breathing, error) {
	p := s.Column(cr.Pressure)
	h := s.Column(cr.HeartRate)
	volume := s.Column(cr.LungVolume)
	b := breathing{t: s.T}
	low := -exhaled * stat.StdDev(volume, nil)
	var run [][]int // its last breath is unfinished
	finish := func() {
		if len(run) > leastBreaths {
			b.runs = append(b.runs, run[:len(run)-1])
		}
		run = nil
	}
	// A recording that begins at the mean, as a simulation does, begins with a breath.
	hasExhaled := math.Abs(volume[0]) < rounding
	last := s.T[0]
	for i, t := range s.T {
		if math.IsNaN(p[i] + h[i]) {
			continue
		}
		if t-last > longestHole {
			finish()
			hasExhaled = false
		}
		last = t
		if hasExhaled && volume[i] > -rounding {
			run = append(run, nil)
			hasExhaled = false
		}
		hasExhaled = hasExhaled || volume[i] < low
		if n := len(run); n > 0 {
			run[n-1] = append(run[n-1], i)
		}
	}
	finish()
	if len(b.runs) == 0 {
		return b, ErrNoBreaths
	}
	return b, nil
}

// amplitude is the distance between natural cubic splines through each breath's
// largest and smallest sample, from the start of the second breath to the start of the last.
func (b breathing) amplitude(signal []float64) []float64 {
	var amplitudes []float64
	for _, run := range b.runs {
		upper := b.envelope(run, signal, 1)
		lower := b.envelope(run, signal, -1)
		for i := 1; i < len(run); i++ {
			rows := run[i]
			if i == len(run)-1 {
				rows = rows[:1]
			}
			for _, row := range rows {
				amplitudes = append(amplitudes, upper.Predict(b.t[row])-lower.Predict(b.t[row]))
			}
		}
	}
	return amplitudes
}

// envelope passes through the first sample of each breath at which sign*signal is greatest.
func (b breathing) envelope(run [][]int, signal []float64, sign float64) *interp.NaturalCubic {
	t := make([]float64, len(run))
	y := make([]float64, len(run))
	for i, rows := range run {
		best := rows[0]
		for _, row := range rows {
			if sign*signal[row] > sign*signal[best] {
				best = row
			}
		}
		t[i] = b.t[best]
		y[i] = signal[best]
	}
	var spline interp.NaturalCubic
	_ = spline.Fit(t, y) // rising times make its system diagonally dominant, and so solvable
	return &spline
}
