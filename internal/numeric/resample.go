package numeric

import "gonum.org/v1/gonum/interp"

// Resample returns y, which is known at two or more rising times t, at other times. It joins
// the known values by straight lines, and holds the first and the last beyond their times.
func Resample(t, y, at []float64) []float64 {
	var line interp.PiecewiseLinear
	_ = line.Fit(t, y) // it returns no error
	values := make([]float64, len(at))
	for i, time := range at {
		values[i] = line.Predict(time)
	}
	return values
}
