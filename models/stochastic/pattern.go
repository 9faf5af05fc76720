package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	// harmonics is the most that describe a paced breath.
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
		sum += numeric.SquaredAbs(c) / 2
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

// halfSine returns the first count harmonics of a flow that has the shape of half
// a sine and moves a unit of volume. Its start and length are shares of a breath.
func halfSine(start, length float64, count int) (w wave) {
	centre := cmplx.Rect(1, -math.Pi*(2*start+length))
	half := cmplx.Rect(1, math.Pi*length)
	at := complex(1, 0)
	spread := complex(1, 0)
	for h := range count {
		at *= centre
		spread *= half
		// The harmonic's size is cos(pi x / 2) / (1 - x^2), which tends to pi/4 at x = 1.
		x := 2 * float64(h+1) * length
		size := math.Pi / 4
		if math.Abs(1-x) > 1e-8 {
			size = real(spread) / (1 - x*x)
		}
		w[h] = scale(size, at)
	}
	return w
}

// resolvedHarmonics is how many harmonics of a breath the beats can show. It is at least one.
func resolvedHarmonics(cyclesPerBeat float64) int {
	return int(max(1, min(resolvable/cyclesPerBeat, harmonics)))
}

// patternOf returns a paced breath's lung volume, with an RMS of 1, and its inspiratory flow,
// whose first harmonic has an RMS of 1. The upper harmonics of both are then scaled by overtones.
// The volume acts only through A, and is left at zero where that is.
func patternOf(v models.Values, b models.Breathing, count int) (volume, flow wave) {
	period := b.Period()
	declared := b.Inhale / period
	inhale := min(v[pInhale]*b.Inhale/period, max(longestInhale, declared))
	flow = halfSine(0, inhale, count)
	if v[pA] != 0 {
		rest := (1 - inhale) / (period - b.Inhale) // the other parts keep their proportions
		out := halfSine(inhale+rest*b.Hold, rest*b.Exhale, count)
		for h := range count {
			volume[h] = (flow[h] - out[h]) * complex(0, -1/float64(h+1)) // the integral of the net flow
		}
		volume.resize(1/math.Sqrt(volume.power()), v[pOvertones])
	}
	flow.resize(math.Sqrt(2/numeric.SquaredAbs(flow[0])), v[pOvertones])
	return volume, flow
}

// peak returns the turn at which the wave has a maximum, and an upper bound on its curvature.
// It climbs by a few Newton steps from the maximum of the first harmonic.
func (w *wave) peak() (turn complex128, curvature float64) {
	if numeric.SquaredAbs(w[0]) == 0 {
		return 1, 0
	}
	for h, c := range w {
		curvature += float64((h+1)*(h+1)) * math.Sqrt(numeric.SquaredAbs(c))
	}
	turn = scale(1/math.Sqrt(numeric.SquaredAbs(w[0])), cmplx.Conj(w[0]))
	var slope wave
	for h, c := range w {
		slope[h] = c * complex(0, float64(h+1)/curvature)
	}
	const steps = 5
	for range steps { // with that bound for the curvature, no step overshoots
		turn *= complex(1, slope.at(turn))
		turn = scale(1/math.Sqrt(numeric.SquaredAbs(turn)), turn)
	}
	return turn, curvature
}
