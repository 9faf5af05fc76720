package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

// burgRate is the resampling rate over the top frequency. At the customary 4 Hz the
// model spends its poles on empty frequencies, and misplaces 4% of a sine's power.
const burgRate = 5

// Burg returns the spectrum of an autoregressive model up to the frequency top.
// A long series gives the mean over segments of 240 cycles of top (ten minutes at 0.4 Hz).
//
// The spectrum is the transform of the model's autocovariance under a wide lag
// window. Read off a grid instead, a pole near the unit circle would give any power at all.
func (b *Beats) Burg(top float64, order int) Density {
	e := b.resample(burgRate * top)
	length := min(len(e.y), 240*burgRate)
	if length <= 2*order {
		return Density{}
	}
	const lags = 4096
	sum, weight := make([]float64, lags), 0.0
	e.segments(length, func(y, present []float64) {
		floats.Add(sum, burgCovariance(y, order, lags))
		weight += floats.Sum(present) / float64(length)
	})
	if weight == 0 {
		return Density{}
	}
	mesh := make([]complex128, 2*lags)
	for lag, c := range sum {
		u := float64(lag) / lags
		bohman := (1-u)*math.Cos(math.Pi*u) + math.Sin(math.Pi*u)/math.Pi
		mesh[lag] = complex(c*bohman/weight, 0)
	}
	mesh[0] /= 2
	fft.Scrambled(mesh)
	d := Density{Step: e.rate / float64(len(mesh)), Values: make([]float64, lags+1)}
	for k := range d.Values {
		d.Values[k] = max(0, 4*real(mesh[fft.Index(k, len(mesh))])/e.rate)
	}
	return b.restore(b.unsmooth(d, top))
}

// burgCovariance fits a model to y by Burg's method and returns its autocovariance.
func burgCovariance(y []float64, order, lags int) []float64 {
	forward := slices.Clone(y)
	backward := slices.Clone(y)
	covariance := make([]float64, lags)
	covariance[0] = floats.Dot(y, y) / float64(len(y))
	filter := []float64{1}
	for lag := 1; lag < lags; lag++ {
		if lag <= order {
			forward = forward[1:]
			backward = backward[:len(backward)-1]
			reflection := 0.0
			// Errors at the level of rounding hold nothing more to model.
			if energy := floats.Dot(forward, forward) + floats.Dot(backward, backward); energy > 1e-12*covariance[0]*float64(len(y)) {
				reflection = -2 * floats.Dot(forward, backward) / energy
			}
			for j, f := range forward {
				forward[j], backward[j] = f+reflection*backward[j], backward[j]+reflection*f
			}
			filter = stepUp(filter, reflection)
		}
		for j := 1; j < len(filter); j++ {
			covariance[lag] -= filter[j] * covariance[lag-j]
		}
		// Subnormal numbers are slow.
		if math.Abs(covariance[lag]) < 1e-100 {
			covariance[lag] = 0
		}
	}
	return covariance
}
