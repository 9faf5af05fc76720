package olufsen

// A long run does not stay at the resting firing rate N. The receptors adapt within each pulse, and
// their gain falls as the rate rises, so each pulse moves the rate a little towards M/2. At the nominal
// values it sinks by about 30 Hz over several minutes. The runs that steer a search are too short to
// follow that, and so start where the drift would end.
//
// With the gain g(n) = n (M - n) / (M/2)^2, and the variance V of the mean pressure's ripple, the
// stretch that drives the receptors averages g g' V sum(k/tau). Each receptor settles at k tau times that.
//
// The conversions forbid fusing a product with a sum, which only some processors do.

// rippleDivisor gives the SD of the mean pressure's ripple from the pulse, alpha and the interval. A sawtooth
// of height SV/Ca would give 27. This value makes search runs agree best with full runs of fitted people.
const rippleDivisor = 32

func (p *params) strokeVolume() float64 { return p.vRef * (1 + p.t0) / 2 }

// steadyPressure is the mean pressure of a heart that beats every T0, mmHg.
func (p *params) steadyPressure() float64 {
	return p.pInf + (p.rp+p.zc)*p.strokeVolume()/p.t0
}

// steadyReceptors returns how far each kind of receptor has moved the firing rate once the drift has ended, Hz.
func (p *params) steadyReceptors() (offsets [3]float64) {
	var sumKPerTau, sumKTau float64
	for i, k := range p.k {
		sumKPerTau += k / p.tau[i]
		sumKTau += float64(k * p.tau[i])
	}
	if sumKTau == 0 {
		return offsets
	}
	ripple := p.alpha * p.t0 * p.strokeVolume() / p.ca / rippleDivisor
	half := p.m / 2
	pump := ripple * ripple * sumKPerTau * sumKTau / (half * half * half * half)

	// Bisection for n - N = pump n (M - n) (M - 2n), whose root lies between N and M/2.
	short, past := p.n, half
	for range 20 {
		n := (short + past) / 2
		driftsFurther := pump*n*(p.m-n)*(p.m-2*n)/(n-p.n) > 1
		if driftsFurther {
			short = n
		} else {
			past = n
		}
	}
	for i, k := range p.k {
		offsets[i] = (short - p.n) * k * p.tau[i] / sumKTau
	}
	return offsets
}
