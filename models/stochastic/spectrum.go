package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// leastPower (ms^2, mmHg^2) keeps the logarithms finite when a source is switched off.
const leastPower = 1e-6

// spectrum is the model's closed-form spectrum for one recording. It leaves out the
// mean breath and the answer to a measured one, which are not random.
type spectrum struct {
	*evidence
	v         models.Values
	loop      loop
	breath    breath
	lines     [harmonics]line
	resetting resetting
	memory    float64 // of the slow drive, over a beat
	// edges is the slow drive's loss to the ends of the series, at even and odd k.
	edges  [2]float64
	timing float64 // variance of a recorded beat time, ms^2
}

func (e *evidence) spectrum(v models.Values) spectrum {
	s := spectrum{
		evidence: e, v: v, loop: newLoop(v), breath: newBreath(v, e.paced, e.isMeasured()),
		memory: math.Exp(-v[pT0] / v[pTauU]), timing: v[pSJ]*v[pSJ] + e.clock,
	}
	if e.mean != nil {
		s.breath.angle = 2 * math.Pi * e.mean.hz * e.meanRR / 1000
	}
	if e.hasPressure() {
		s.resetting = newResetting(v)
	}
	s.lines = s.breath.lines(v, cmplx.Rect(1, s.breath.angle))
	loss, across := 2/float64(e.n)*s.memory*(1-s.memory)*(1-s.memory), math.Exp(-float64(e.n)*v[pT0]/v[pTauU])
	s.edges = [2]float64{loss * (1 - across), loss * (1 + across)}
	return s
}

// delaysAt returns the delays of one beat and of the loop's lag at frequency k.
func (s *spectrum) delaysAt(k int) (z, zLag complex128) {
	at := k * s.loop.lag
	for at >= len(s.delays) {
		at -= len(s.delays)
	}
	return s.delays[k], s.delays[at]
}

// disturbances returns the powers of all that disturbs pressure and the interval
// inside the loop, and their cross power.
func (s *spectrum) disturbances(z complex128) (pressure, interval float64, cross complex128) {
	for h := range s.breath.count {
		l := &s.lines[h]
		sum, difference := l.density(z)
		pressure += sum * l.pressure
		interval += sum * l.interval
		cross += complex(sum*real(l.cross), difference*imag(l.cross))
	}
	gating := s.loop.gating(z)
	return pressure + s.v[pSP]*s.v[pSP], interval*abs2(gating) + s.v[pSI]*s.v[pSI], cross * cmplx.Conj(gating)
}

// throughLoop returns the intervals' power from breathing and from the loop's noise.
func (s *spectrum) throughLoop(z, zLag complex128) float64 {
	pressure, interval, cross := s.disturbances(z)
	_, _, is, ii, den := s.loop.at(z, zLag)
	return (pressure*abs2(is) + interval*abs2(ii) + 2*real(cross*is*cmplx.Conj(ii))) / abs2(den)
}

// cosine returns the mean square of the intervals' cosine coefficient k.
func (s *spectrum) cosine(k int) float64 {
	z, zLag := s.delaysAt(k)
	// The slow drive and the timing noise are steep at the low end, so their
	// powers are the exact ones of a series of n beats.
	slow := 1 / (1 + s.memory*(s.memory-2*real(z)))
	slow *= s.v[pSlow] * s.v[pSlow] * (1 - s.memory*s.memory - s.edges[k&1]*(1+real(z))*slow)
	return s.throughLoop(z, zLag) + slow + 2*s.timing*(1-real(z)+(1+real(z))*s.perBeat) + leastPower
}

// outsideLoop returns the intervals' power from the slow drive and from timing noise.
func (s *spectrum) outsideLoop(z complex128) float64 {
	slow := (1 - s.memory*s.memory) / (1 + s.memory*(s.memory-2*real(z)))
	return s.v[pSlow]*s.v[pSlow]*slow + 2*s.timing*(1-real(z)) + leastPower
}

// pressureGivenInterval describes systolic pressure's Fourier coefficient at a
// frequency: slope times the interval's, plus an error of the given variance.
func (s *spectrum) pressureGivenInterval(z, zLag complex128) (slope complex128, variance float64) {
	pressure, interval, cross := s.disturbances(z)
	ss, si, is, ii, den := s.loop.at(z, zLag)
	closed := 1 / abs2(den)
	// What the pressure has in common with each disturbance.
	withPressure, withInterval := scale(pressure, ss)+si*cmplx.Conj(cross), ss*cross+scale(interval, si)
	joint := scale(closed, withPressure*cmplx.Conj(is)+withInterval*cmplx.Conj(ii))
	reset := s.v[pSlowP] * s.resetting.renew * s.resetting.gain / abs2(1-scale(s.resetting.memory, z))
	pressures := reset*reset + s.v[pSM]*s.v[pSM] + closed*real(withPressure*cmplx.Conj(ss)+withInterval*cmplx.Conj(si))
	intervals := s.outsideLoop(z) + closed*(pressure*abs2(is)+interval*abs2(ii)+2*real(cross*is*cmplx.Conj(ii)))
	slope = scale(1/intervals, joint)
	return slope, max(pressures-real(slope*cmplx.Conj(joint)), 0) + leastPower
}
