package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// leastPower (ms^2, mmHg^2) keeps the logarithms finite when a source is switched off.
const leastPower = 1e-6

// spectrum is the model's closed-form spectrum for one recording. It leaves out the
// mean breath and the answer to a measured one, which are not random.
type spectrum struct {
	*recording
	v         models.Values
	loop      loop
	breath    breath
	turn      complex128 // of the breath's phase in a beat
	lines     [harmonics]line
	resetting resetting
	memory    float64 // of the slow drive, over a beat
	// edges is the power that the slow drive loses because the series is finite, at even and at odd k.
	edges  [2]float64
	timing float64 // variance of a recorded beat time, ms^2
}

func (rec *recording) spectrum(v models.Values) spectrum {
	s := spectrum{
		recording: rec,
		v:         v,
		loop:      newLoop(v),
		breath:    newBreath(v, rec.paced, rec.isMeasured()),
		memory:    math.Exp(-v[pT0] / v[pTauU]),
		timing:    v[pSJ]*v[pSJ] + rec.clock,
	}
	if rec.mean != nil {
		// The breath turns at the rate that the person kept, which may not be the pattern's.
		s.breath.angle = 2 * math.Pi * rec.mean.hz * rec.meanRR / 1000
	}
	if rec.hasPressure() {
		s.resetting = newResetting(v)
	}
	s.turn = cmplx.Rect(1, s.breath.angle)
	s.lines = s.breath.lines(v, s.turn)
	loss := 2 / float64(rec.n) * s.memory * (1 - s.memory) * (1 - s.memory)
	across := math.Exp(-float64(rec.n) * v[pT0] / v[pTauU])
	s.edges = [2]float64{loss * (1 - across), loss * (1 + across)}
	return s
}

// delaysAt returns the delays of one beat and of the loop's lag at frequency k.
func (s *spectrum) delaysAt(k int) (z, zLag complex128) {
	at := k * s.loop.lag
	for at >= len(s.delays) { // quicker than a remainder, since the lag is a few beats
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
	pressure += s.v[pSP] * s.v[pSP]
	interval = interval*numeric.SquaredAbs(gating) + s.v[pSI]*s.v[pSI]
	return pressure, interval, cross * cmplx.Conj(gating)
}

// outsideLoop returns the intervals' power from the slow drive and from timing noise.
func (s *spectrum) outsideLoop(z complex128) float64 {
	slow := (1 - s.memory*s.memory) / (1 + s.memory*(s.memory-2*real(z)))
	return s.v[pSlow]*s.v[pSlow]*slow + 2*s.timing*(1-real(z)) + leastPower
}

// regression describes systolic pressure's Fourier coefficient at a frequency:
// slope times the interval's, plus an error of the given variance.
type regression struct {
	slope    complex128
	variance float64
}

// pressureGivenInterval is the regression at the frequency of a transfer. Its slope is the two series'
// cross power over the intervals' power, and its variance is the power of pressure that this leaves.
func (s *spectrum) pressureGivenInterval(t *transfer) regression {
	pressure, interval, cross := s.disturbances(t.z)
	closed := 1 / numeric.SquaredAbs(t.den)
	// These are what the loop's pressure has in common with each disturbance.
	withPressure := scale(pressure, t.ss) + t.si*cmplx.Conj(cross)
	withInterval := t.ss*cross + scale(interval, t.si)
	crossPower := scale(closed, withPressure*cmplx.Conj(t.is)+withInterval*cmplx.Conj(t.ii))

	reset := s.v[pSlowP] * s.resetting.renew * s.resetting.gain / numeric.SquaredAbs(1-scale(s.resetting.memory, t.z))
	loopPressure := closed * real(withPressure*cmplx.Conj(t.ss)+withInterval*cmplx.Conj(t.si))
	pressurePower := reset*reset + s.v[pSM]*s.v[pSM] + loopPressure

	loopInterval := closed * (pressure*numeric.SquaredAbs(t.is) + interval*numeric.SquaredAbs(t.ii) + 2*real(cross*t.is*cmplx.Conj(t.ii)))
	intervalPower := s.outsideLoop(t.z) + loopInterval

	perInterval := 1 / intervalPower
	unexplained := pressurePower - perInterval*numeric.SquaredAbs(crossPower)
	if unexplained < 0 { // by rounding
		unexplained = 0
	}
	return regression{slope: scale(perInterval, crossPower), variance: unexplained + leastPower}
}

// bandRegressions returns the regression at the centre of each cross band.
func (s *spectrum) bandRegressions(w *workspace) []regression {
	transfers := s.transfersAt(s.crossCentres, w)
	w.regressions = resized(w.regressions, len(transfers))
	for i := range transfers {
		w.regressions[i] = s.pressureGivenInterval(&transfers[i])
	}
	return w.regressions
}
