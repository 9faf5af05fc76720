package cardiorespiratory

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/interp"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// curve is a signal as a function of time, s.
type curve func(t float64) float64

// FormulaLung is the lung volume (litres about its mean) at time t (s) where none
// is given: half-litre breaths at 0.25 Hz whose depth drifts. It is assumed, as
// the paper's recording is not identified.
func FormulaLung(t float64) float64 {
	amplitude := 0.25 * (1 + 0.2*math.Sin(2*math.Pi*0.03*t))
	return amplitude * math.Sin(2*math.Pi*0.25*t)
}

// longestGap (s) is the longest hole in a recorded signal that a spline may bridge.
const longestGap = 2

// spline passes through the points (t[i], y[i]). There must be at least two, with t rising.
func spline(t, y []float64) (curve, error) {
	var fitted interp.FittablePredictor = new(interp.NaturalCubic)
	if len(t) < 3 {
		fitted = new(interp.PiecewiseLinear)
	}
	if err := fitted.Fit(t, y); err != nil {
		return nil, err
	}
	return fitted.Predict, nil
}

// known returns the samples of y that have a value.
func known(t, y []float64) (times, values []float64) {
	for i, x := range y {
		if numeric.Finite(x) {
			times = append(times, t[i])
			values = append(values, x)
		}
	}
	return times, values
}

// checkSignals demands rising times, and a value or NaN for each in every column.
func checkSignals(s models.Signals) error {
	for i, t := range s.T {
		goesBack := i > 0 && t <= s.T[i-1]
		if !numeric.Finite(t) || goesBack {
			return fmt.Errorf("times must rise, but sample %d is at %g s", i+1, t)
		}
	}
	for _, c := range s.Columns {
		if len(c.Values) != len(s.T) {
			return fmt.Errorf("%s has %d values for %d times", c.Name, len(c.Values), len(s.T))
		}
	}
	return nil
}

// drivenLung is the lung volume of a run that ends at the given time.
func drivenLung(drive models.Signals, end float64) (curve, error) {
	if len(drive.Columns) == 0 {
		return FormulaLung, nil
	}
	for _, c := range drive.Columns {
		if c.Name != LungVolume {
			return nil, fmt.Errorf("cardiorespiratory can be driven by %s, but not by %s", LungVolume, c.Name)
		}
	}
	if err := checkSignals(drive); err != nil {
		return nil, fmt.Errorf("lung volume: %w", err)
	}
	t, volume := known(drive.T, drive.Column(LungVolume))
	if len(t) < 2 {
		return nil, fmt.Errorf("the lung volume has %d values; it needs at least 2", len(t))
	}
	if err := checkCoverage(t, end); err != nil {
		return nil, err
	}
	return spline(t, volume)
}

// checkCoverage reports whether a lung volume that is known at the times t can drive a run from 0 to end.
func checkCoverage(t []float64, end float64) error {
	// A recording reaches a whole sampling step before its first sample, and half of one after its last.
	first, last := t[0], t[len(t)-1]
	startsLate := first > t[1]-first+rounding
	endsEarly := end > last+(last-t[len(t)-2])/2
	if startsLate || endsEarly {
		return fmt.Errorf("the lung volume covers %g to %g s, but the run lasts from 0 to %g s; "+
			"shorten the run or give a longer recording", first, last, end)
	}
	for i := 1; i < len(t); i++ {
		withinRun := t[i] > 0 && t[i-1] < end
		if withinRun && t[i]-t[i-1] > longestGap {
			return fmt.Errorf("the lung volume has no value between %g and %g s; at most %d s can be bridged",
				t[i-1], t[i], longestGap)
		}
	}
	return nil
}
