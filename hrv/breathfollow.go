package hrv

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
)

// A phase that is taken from the intervals finds a wave in anything. So it is
// tried on beats that it did not see: each is given the phase that the breaths
// before and after its own imply. Only if that wave passes both limits is the
// pace taken to wander.
const (
	leastFollowedShare = 0.3 // of the variance, trends apart
	leastFollowedGain  = 0.1 // over the share that a steady rate explains
)

// wanderSlack is how far the mean of a wandering pace may lie from the declared rate.
const wanderSlack = 0.25

// follow returns the mean breath on a phase that follows the intervals' own
// wave near hz, if that is clearly better than the steady breath.
func (b breathBeats) follow(steady Breath, hz float64) (Breath, []float64, bool) {
	if b.span()*hz < 5 { // too few breaths to leave one out
		return Breath{}, nil, false
	}
	w := b.wave(b.centre(hz))
	if held := w.heldOutShare(); held < leastFollowedShare || held < leastFollowedGain+w.share(b.steady(steady.Hz)) {
		return Breath{}, nil, false
	}
	phase := w.followed()
	followed, err := b.fit(phase, (phase[len(phase)-1]-phase[0])/b.span())
	followed.Timing = FollowedTiming
	return followed, phase, err == nil && followed.Hz > 0
}

// centre returns the middle of the power near hz. Squaring the power keeps it on the peak.
func (b breathBeats) centre(hz float64) float64 {
	lo := hz * (1 - wanderSlack)
	var sum, weight float64
	// Short pieces keep the cost in proportion to the length.
	pieces := int(math.Ceil(b.span() * hz / 50))
	for k := range pieces {
		from := k * len(b.t) / pieces
		to := (k + 1) * len(b.t) / pieces
		if to <= from {
			continue
		}
		power, step := breathBeats{t: b.t[from:to], y: b.y[from:to], spacing: b.spacing}.scan(lo, hz*(1+wanderSlack), 1)
		for j, p := range power {
			sum += p * p * (lo + float64(j)*step)
			weight += p * p
		}
	}
	if !(weight > 0) {
		return hz
	}
	return sum / weight
}

// breathWave is the intervals less their trend, seen from a steady rate.
type breathWave struct {
	breathBeats
	hz      float64
	carrier []float64 // the steady phase
}

func (b breathBeats) wave(hz float64) breathWave {
	w := breathWave{breathBeats: b, hz: hz, carrier: b.steady(hz)}
	y := make([]complex128, len(b.y))
	for i, v := range b.y {
		y[i] = complex(v, 0)
	}
	w.y = make([]float64, len(y))
	for i, trend := range overBreath(w.carrier, overBreath(w.carrier, y, 0), 0) {
		w.y[i] = b.y[i] - real(trend)
	}
	return w
}

// share is the part of the wave's variance that a mean breath on the phase explains.
func (w breathWave) share(phase []float64) float64 {
	for n := w.harmonics(w.hz); n > 0; n-- {
		if _, explained, ok := w.solve(phase, n); ok && explained > 0 {
			return explained * float64(len(w.y)) / floats.Dot(w.y, w.y)
		}
	}
	return 0
}

// heldOutShare is the share on a phase that comes from the neighbouring breaths alone.
func (w breathWave) heldOutShare() float64 {
	z := w.demodulated(w.carrier)
	around := overBreath(w.carrier, z, -1)
	for i, after := range overBreath(w.carrier, z, 1) {
		around[i] += after
	}
	return w.share(advanced(w.carrier, around))
}

// followed returns the phase of the wave's first harmonic. Means over whole
// breaths keep the other harmonics out of it, and the second pass knows better
// how long each breath is.
func (w breathWave) followed() []float64 {
	phase := w.carrier
	for range 2 {
		phase = advanced(phase, overBreath(phase, overBreath(phase, w.demodulated(phase), 0), 0))
		for i := 1; i < len(phase); i++ {
			phase[i] = max(phase[i], phase[i-1])
		}
	}
	return phase
}

func (w breathWave) demodulated(phase []float64) []complex128 {
	z := make([]complex128, len(w.y))
	for i, v := range w.y {
		z[i] = complex(v, 0) * circle.At(-phase[i])
	}
	return z
}

// advanced adds the unwrapped angle of z to the phase.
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

// overBreath returns the mean of z over the breath that is centred offset
// breaths from each phase. At the ends a centred breath is moved inside, and
// what lies outside of any other counts as zero.
func overBreath(phase []float64, z []complex128, offset float64) []complex128 {
	n := len(phase)
	sums := make([]complex128, n)
	for i := 1; i < n; i++ {
		sums[i] = sums[i-1] + (z[i]+z[i-1])*complex((phase[i]-phase[i-1])/2, 0)
	}
	integral := func(to float64, i *int) complex128 {
		to = max(phase[0], min(to, phase[n-1]))
		for *i < n-2 && phase[*i+1] < to {
			*i++
		}
		into := to - phase[*i]
		if into <= 0 {
			return sums[*i]
		}
		middle := z[*i] + (z[*i+1]-z[*i])*complex(into/(phase[*i+1]-phase[*i])/2, 0)
		return sums[*i] + middle*complex(into, 0)
	}
	means := make([]complex128, n)
	var lo, hi int
	for i, p := range phase {
		from := p + offset - 0.5
		if offset == 0 {
			from = max(phase[0], min(from, phase[n-1]-1))
		}
		means[i] = integral(from+1, &hi) - integral(from, &lo)
	}
	return means
}
