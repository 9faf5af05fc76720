package hrv

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
)

// This file takes the phase of the breath from the intervals themselves, for a
// pace that wanders too far for a steady rate.
//
// The method is complex demodulation. The intervals lose their trend, and are
// multiplied by exp(-2 pi i phase) of a steady phase, the carrier. Their mean over
// one breath is then a complex number, whose angle says how far the breathing is
// ahead of the carrier.
//
// A phase that is found in this way finds a wave in anything, even in noise. So it
// is first tried on beats that it did not see: each beat is given the phase that
// the breaths before and after its own imply. The pace is taken to wander only if
// the wave on that held-out phase passes both of the first two limits below, which
// were chosen with the recordings of docs/results/pace.md in view.
const (
	leastFollowedShare = 0.3 // of the detrended variance
	leastFollowedGain  = 0.1 // over the share that a steady rate explains
	// leastFollowedBreaths leaves enough breaths when each in turn is held out.
	leastFollowedBreaths = 5
	// wanderSlack is the share by which the mean of a wandering pace may differ from the declared rate.
	wanderSlack = 0.25
)

// fitFollowed fits the mean breath on a phase that follows the intervals' own
// wave near hz. It succeeds only if that is clearly better than the rate steadyHz.
func (b breathBeats) fitFollowed(hz, steadyHz float64) (breathFit, bool) {
	if b.span()*hz < leastFollowedBreaths {
		return breathFit{}, false
	}
	w := b.waveAt(b.centralRate(hz))
	heldOut := w.heldOutShare()
	if heldOut < leastFollowedShare {
		return breathFit{}, false
	}
	steady := w.explainedShare(b.steadyPhase(steadyHz))
	if heldOut < steady+leastFollowedGain {
		return breathFit{}, false
	}
	phase := w.followedPhase()
	meanHz := (phase[len(phase)-1] - phase[0]) / b.span()
	fit, err := b.fit(phase, meanHz, FollowedTiming)
	return fit, err == nil && meanHz > 0
}

// centralRate returns the mean of the rates near hz, weighted by the square of
// their power. The square keeps the mean on the peak.
func (b breathBeats) centralRate(hz float64) float64 {
	// Scanning in pieces keeps the cost in proportion to the length.
	const breathsPerPiece = 50
	rates := around(hz, wanderSlack)
	pieces := int(math.Ceil(b.span() * hz / breathsPerPiece))
	var sum, weight float64
	for k := range pieces {
		from, to := equalPart(len(b.t), k, pieces)
		if to == from {
			continue
		}
		piece := breathBeats{t: b.t[from:to], y: b.y[from:to]}
		power, step := piece.scanRates(rates.Low, rates.High, 1)
		for j, p := range power {
			sum += p * p * (rates.Low + float64(j)*step)
			weight += p * p
		}
	}
	if !(weight > 0) {
		return hz
	}
	return sum / weight
}

// breathWave is the intervals less their trend, with a carrier to demodulate them by.
type breathWave struct {
	breathBeats
	hz      float64   // the carrier's rate
	carrier []float64 // each beat's phase at that rate
}

// waveAt takes out the trend, which is what is left after smoothing over breaths at the rate hz.
func (b breathBeats) waveAt(hz float64) breathWave {
	w := breathWave{breathBeats: b, hz: hz, carrier: b.steadyPhase(hz)}
	y := make([]complex128, len(b.y))
	for i, v := range b.y {
		y[i] = complex(v, 0)
	}
	w.y = make([]float64, len(y))
	for i, trend := range smoothOverBreaths(w.carrier, y) {
		w.y[i] = b.y[i] - real(trend)
	}
	return w
}

// explainedShare is the share of the wave's variance that a mean breath on the phase explains.
func (w breathWave) explainedShare(phase []float64) float64 {
	for n := w.resolvedHarmonics(w.hz); n > 0; n-- {
		fit, ok := fitHarmonics(phase, w.y, n)
		if ok && fit.explained > 0 {
			return fit.explained * float64(len(w.y)) / floats.Dot(w.y, w.y)
		}
	}
	return 0
}

// heldOutShare is explainedShare on a phase that comes from the neighbouring breaths alone.
func (w breathWave) heldOutShare() float64 {
	z := w.demodulated(w.carrier)
	neighbours := meanOverBreath(w.carrier, z, previousBreath)
	for i, next := range meanOverBreath(w.carrier, z, nextBreath) {
		neighbours[i] += next
	}
	return w.explainedShare(advanced(w.carrier, neighbours))
}

// followedPhase returns the phase of the wave's first harmonic. Means over whole
// breaths keep the other harmonics out of it. There are two passes, because the
// second knows better how long each breath is.
func (w breathWave) followedPhase() []float64 {
	phase := w.carrier
	for range 2 {
		lead := smoothOverBreaths(phase, w.demodulated(phase))
		phase = advanced(phase, lead)
		for i := 1; i < len(phase); i++ { // breathing never runs backwards
			phase[i] = max(phase[i], phase[i-1])
		}
	}
	return phase
}

// demodulated returns y exp(-2 pi i phase) for each beat.
func (w breathWave) demodulated(phase []float64) []complex128 {
	z := make([]complex128, len(w.y))
	for i, v := range w.y {
		z[i] = complex(v, 0) * circle.At(-phase[i])
	}
	return z
}

// advanced returns the phase plus the unwrapped angle of z, in cycles.
func advanced(phase []float64, z []complex128) []float64 {
	out := make([]float64, len(phase))
	lead := 0.0
	for i := range out {
		step := cmplx.Phase(z[i])/(2*math.Pi) - lead
		lead += step - math.RoundToEven(step)
		out[i] = phase[i] + lead
	}
	return out
}

// Where meanOverBreath centres its breath, in breaths from the beat.
const (
	previousBreath = -1
	ownBreath      = 0
	nextBreath     = 1
)

// smoothOverBreaths takes the mean over each beat's own breath twice, which makes a triangular window.
func smoothOverBreaths(phase []float64, z []complex128) []complex128 {
	once := meanOverBreath(phase, z, ownBreath)
	return meanOverBreath(phase, once, ownBreath)
}

// meanOverBreath returns the mean of z over the breath that is centred offset
// breaths from each phase, with straight lines between the beats. At the ends of
// the series a beat's own breath is moved inside, and what lies outside of
// another breath counts as zero.
func meanOverBreath(phase []float64, z []complex128, offset float64) []complex128 {
	n := len(phase)
	first, last := phase[0], phase[n-1]
	upToBeat := make([]complex128, n) // the integral of z, by the trapezoidal rule
	for i := 1; i < n; i++ {
		upToBeat[i] = upToBeat[i-1] + (z[i]+z[i-1])*complex((phase[i]-phase[i-1])/2, 0)
	}
	// integral integrates up to a phase. The cursor is the last beat before it, and only moves forward.
	integral := func(to float64, cursor *int) complex128 {
		to = clamp(to, first, last)
		for *cursor < n-2 && phase[*cursor+1] < to {
			*cursor++
		}
		i := *cursor
		beyond := to - phase[i]
		if beyond <= 0 {
			return upToBeat[i]
		}
		halfway := beyond / (phase[i+1] - phase[i]) / 2
		middle := z[i] + (z[i+1]-z[i])*complex(halfway, 0)
		return upToBeat[i] + middle*complex(beyond, 0)
	}

	means := make([]complex128, n)
	var startCursor, endCursor int
	for i, p := range phase {
		start := p + offset - 0.5
		if offset == ownBreath {
			start = clamp(start, first, last-1)
		}
		means[i] = integral(start+1, &endCursor) - integral(start, &startCursor)
	}
	return means
}
