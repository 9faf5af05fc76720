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

// resize gives w the RMS size, and then scales its upper harmonics by overtones.
func (w *wave) resize(size complex128, overtones float64) {
	size = scale(1/math.Sqrt(w.power()), size)
	for h := range w {
		if w[h] *= size; h > 0 {
			w[h] = scale(overtones, w[h])
		}
	}
}

// halfSine is a flow of unit volume that starts and lasts the given shares of a breath.
func halfSine(start, length float64, count int) (w wave) {
	centre, half := cmplx.Rect(1, -math.Pi*(2*start+length)), cmplx.Rect(1, math.Pi*length)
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

// pacedDrives returns what a paced breath of unit depth does to systolic pressure
// (mmHg) and to the interval (ms), before the reflex answers. Pressure falls with
// lung volume. The interval falls with inspiratory flow, which withdraws vagal
// outflow with the time constant tauV.
func pacedDrives(v models.Values, b models.Breathing, count int) (pressure, interval wave) {
	period := b.Period()
	inhale := min(v[pInhale]*b.Inhale/period, max(longestInhale, b.Inhale/period))
	rest := (1 - inhale) / (period - b.Inhale) // the other parts keep their proportions
	in, out := halfSine(0, inhale, count), halfSine(inhale+rest*b.Hold, rest*b.Exhale, count)
	for h := range count {
		k := float64(h + 1)
		lag := 2 * math.Pi * k / period * v[pTauV]
		pressure[h] = (in[h] - out[h]) * complex(0, -1/k)
		interval[h] = scale(1/(1+lag*lag), in[h]*complex(1, -lag))
	}
	pressure.resize(cmplx.Rect(-v[pA], -v[pPhase]), v[pOvertones])
	interval.resize(complex(-v[pGate], 0), v[pOvertones])
	return pressure, interval
}
