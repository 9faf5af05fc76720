package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

const (
	// burgSamplesPerCycle is the resampling rate over the top frequency. At the customary
	// 4 Hz the model spends its poles on empty frequencies, and misplaces 4% of a sine's power.
	burgSamplesPerCycle = 5
	// burgSegmentCycles is the longest segment, in cycles of the top frequency: ten minutes at 0.4 Hz.
	burgSegmentCycles = 240
	// burgLags is the width of the lag window, which is over three times the longest segment.
	burgLags = 4096
)

// Burg returns the spectrum of an autoregressive model up to the frequency top.
// A long series gives the mean over segments. It is empty if the series is too short.
//
// The spectrum is the transform of the model's autocovariance under a wide lag
// window. If it were read off a grid instead, a pole near the unit circle could give any power at all.
func (b *Beats) Burg(top float64, order int) Density {
	e := b.resample(burgSamplesPerCycle * top)
	length := min(len(e.y), burgSegmentCycles*burgSamplesPerCycle)
	if length <= 2*order {
		return Density{}
	}
	sum := make([]float64, burgLags)
	weight := 0.0
	e.segments(length, func(y, present []float64) {
		floats.Add(sum, burgCovariance(y, order))
		weight += floats.Sum(present) / float64(length)
	})
	if weight == 0 {
		return Density{}
	}

	// The autocovariance is even, so its transform is twice the real part of that of
	// its right half, in which lag 0 counts half. A one-sided density doubles it again.
	mesh := make([]complex128, 2*burgLags)
	for lag, c := range sum {
		mesh[lag] = complex(c*bohman(float64(lag)/burgLags)/weight, 0)
	}
	mesh[0] /= 2
	fft.Scrambled(mesh)
	d := Density{Step: e.rate / float64(len(mesh)), Values: make([]float64, burgLags+1)}
	for k := range d.Values {
		transform := mesh[fft.Index(k, len(mesh))]
		d.Values[k] = max(0, 4*real(transform)/e.rate)
	}
	return b.addBridgedPower(b.undoSplineLowPass(d, top))
}

// bohman is Bohman's lag window, for u from 0 to 1. Its transform is nowhere negative.
func bohman(u float64) float64 {
	return (1-u)*math.Cos(math.Pi*u) + math.Sin(math.Pi*u)/math.Pi
}

// burgCovariance fits a model to y by Burg's method, and returns its autocovariance at burgLags lags.
//
// Each order takes the reflection coefficient that minimises the forward and backward
// errors of prediction together. The filter of each order predicts the covariance at
// that lag from the earlier ones, and the last filter predicts all the rest.
func burgCovariance(y []float64, order int) []float64 {
	const (
		rounding  = 1e-12  // errors with this share of the energy hold nothing more to model
		vanishing = 1e-100 // is taken as zero, since subnormal numbers are slow
	)
	forward := slices.Clone(y)
	backward := slices.Clone(y)
	covariance := make([]float64, burgLags)
	covariance[0] = floats.Dot(y, y) / float64(len(y))
	leastEnergy := rounding * covariance[0] * float64(len(y))
	filter := []float64{1}
	for lag := 1; lag < burgLags; lag++ {
		if lag <= order {
			forward = forward[1:]
			backward = backward[:len(backward)-1]
			filter = stepUp(filter, reflectErrors(forward, backward, leastEnergy))
		}
		for j := 1; j < len(filter); j++ {
			covariance[lag] -= filter[j] * covariance[lag-j]
		}
		if math.Abs(covariance[lag]) < vanishing {
			covariance[lag] = 0
		}
	}
	return covariance
}

// reflectErrors returns Burg's next reflection coefficient, and updates the errors of prediction by it.
func reflectErrors(forward, backward []float64, leastEnergy float64) (reflection float64) {
	energy := floats.Dot(forward, forward) + floats.Dot(backward, backward)
	if energy > leastEnergy {
		reflection = -2 * floats.Dot(forward, backward) / energy
	}
	for j, f := range forward {
		forward[j] = f + reflection*backward[j]
		backward[j] += reflection * f
	}
	return reflection
}
