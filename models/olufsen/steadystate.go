package olufsen

// A long run does not stay at the resting firing rate N. The receptors forget within each pulse,
// and their gain falls as the rate rises, so the pulses pump the rate towards M/2. At the nominal
// values it sinks by about 30 Hz over several minutes. A search run is too short to follow that,
// and so starts where the drift would end.
//
// With the gain g(n) = n (M - n) / (M/2)^2, and the variance V of the mean pressure's ripple, the
// stretch that drives the receptors averages g g' V sum(k/tau). Each receptor settles at k tau times that.
//
// The conversions forbid fusing a product with a sum, which only some processors do.

// rippleDivisor gives the SD of the mean pressure's ripple from the pulse, alpha and the interval. A sawtooth
// of height SV/Ca would give 27. This value makes search runs agree best with full runs of fitted people.
const rippleDivisor = 32

func (p *params) strokeVolume() float64 { return p.vRef * (1 + p.t0) / 2 }

// settledPressure is the mean pressure of a heart that beats every T0, mmHg.
func (p *params) settledPressure() float64 {
	return p.pInf + (p.rp+p.zc)*p.strokeVolume()/p.t0
}

// settledReceptors returns how far each kind of receptor has moved the firing rate once the drift has ended, Hz.
func (p *params) settledReceptors() (offsets [3]float64) {
	var forgetting, lasting float64
	for i, k := range p.k {
		forgetting += k / p.tau[i]
		lasting += float64(k * p.tau[i])
	}
	if lasting == 0 {
		return offsets
	}
	ripple := p.alpha * p.t0 * p.strokeVolume() / p.ca / rippleDivisor
	half := p.m / 2
	pump := ripple * ripple * forgetting * lasting / (half * half * half * half)

	// Bisection for n - N = pump n (M - n) (M - 2n), whose root lies between N and M/2.
	short, past := p.n, half
	for range 20 {
		n := (short + past) / 2
		if pump*n*(p.m-n)*(p.m-2*n)/(n-p.n) > 1 {
			short = n
		} else {
			past = n
		}
	}
	for i, k := range p.k {
		offsets[i] = (short - p.n) * k * p.tau[i] / lasting
	}
	return offsets
}
