package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	harmonics = 6
	// resolvable is the most cycles a beat that an overtone may have. The sinus node
	// sums its input over a beat, so faster ones have little effect.
	resolvable = 0.48
	// longestInhale is the greatest share of a breath that inhale can stretch the inhalation to.
	longestInhale = 0.95
)

// wave is a Fourier series with mean 0: the real part of the sum of its terms
// times exp(i (h+1) phase).
type wave [harmonics]complex128

// at takes exp(i phase).
func (w *wave) at(turn complex128) float64 {
	var sum complex128
	for h := harmonics - 1; h >= 0; h-- {
		sum = (sum + w[h]) * turn
	}
	return real(sum)
}

// power is the wave's mean square.
func (w *wave) power() (sum float64) {
	for _, c := range w {
		sum += abs2(c) / 2
	}
	return sum
}

// resize multiplies w by size, and its upper harmonics by overtones too.
func (w *wave) resize(size, overtones float64) {
	for h := range w {
		w[h] = scale(size, w[h])
		if h > 0 {
			w[h] = scale(overtones, w[h])
		}
	}
}

// halfSine is a flow of unit volume that starts and lasts the given shares of a breath.
func halfSine(start, length float64, count int) (w wave) {
	centre := cmplx.Rect(1, -math.Pi*(2*start+length))
	half := cmplx.Rect(1, math.Pi*length)
	at, spread := complex(1, 0), complex(1, 0)
	for h := range count {
		at, spread = at*centre, spread*half
		x, size := 2*float64(h+1)*length, math.Pi/4 // its limit at x = 1
		if math.Abs(1-x) > 1e-8 {
			size = real(spread) / (1 - x*x)
		}
		w[h] = scale(size, at)
	}
	return w
}

func resolved(cyclesPerBeat float64) int {
	return int(max(1, min(resolvable/cyclesPerBeat, harmonics)))
}

// patternOf returns a paced breath's lung volume, with an RMS of 1, and its inspiratory flow,
// whose first harmonic has an RMS of 1. The upper harmonics of both are then scaled by overtones.
// The volume acts only through A, and is left at zero where that is.
func patternOf(v models.Values, b models.Breathing, count int) (volume, flow wave) {
	period := b.Period()
	inhale := min(v[pInhale]*b.Inhale/period, max(longestInhale, b.Inhale/period))
	flow = halfSine(0, inhale, count)
	if v[pA] != 0 {
		rest := (1 - inhale) / (period - b.Inhale) // the other parts keep their proportions
		out := halfSine(inhale+rest*b.Hold, rest*b.Exhale, count)
		for h := range count {
			volume[h] = (flow[h] - out[h]) * complex(0, -1/float64(h+1))
		}
		volume.resize(1/math.Sqrt(volume.power()), v[pOvertones])
	}
	flow.resize(math.Sqrt(2/abs2(flow[0])), v[pOvertones])
	return volume, flow
}
