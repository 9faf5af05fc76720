package stochastic

// A fit spends most of its time on the intervals' spectrum. So that is computed for many
// frequencies at once, in short passes whose steps the processor can overlap:
//
//  1. The loop's transfers at each frequency, and from them its gains in power. They depend
//     on no source, so a fit that holds the loop computes them only once.
//  2. The power of the sources outside the loop.
//  3. The power of each source inside the loop, times its gain.

import (
	"math/cmplx"
	"slices"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// gain is the power that a unit of each disturbance's power gives to the intervals, at the frequency whose delay is z.
type gain struct {
	z                  complex128
	pressure, interval float64
	// gated is for the breath's drive on the interval, which passes through the vagal withdrawal.
	gated float64
	// cross is for the cross power of the breath's two drives. The power is the real part of their product.
	cross complex128
}

// workspace is the memory for the passes. What a function returns in it lasts until that function's next call.
type workspace struct {
	transfers   []transfer
	gains       []gain
	powers      []float64
	regressions []regression
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// resized returns n elements of any value, in the old slice's memory if that has room.
func resized[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }

// transfersAt returns the loop's transfers at the frequencies ks.
func (s *spectrum) transfersAt(ks []int, w *workspace) []transfer {
	w.transfers = resized(w.transfers, len(ks))
	for i, k := range ks {
		z, zLag := s.delaysAt(k)
		s.loop.at(z, zLag, &w.transfers[i])
	}
	return w.transfers
}

// gainsOf returns the gain that goes with each of the loop's transfers.
func (l *loop) gainsOf(transfers []transfer, w *workspace) []gain {
	w.gains = resized(w.gains, len(transfers))
	gains := w.gains[:len(transfers)]
	vagalMemory := l.vagalMemory
	for i := range transfers {
		t, g := &transfers[i], &gains[i]
		closed := 1 / numeric.SquaredAbs(t.den)
		// loop.gating is size times the conjugate of lag.
		lag := plus(1, scale(-vagalMemory, t.z))
		size := (1 - vagalMemory) / numeric.SquaredAbs(lag)
		g.z = t.z
		g.pressure = closed * numeric.SquaredAbs(t.is)
		g.interval = closed * numeric.SquaredAbs(t.ii)
		g.gated = g.interval * size * (1 - vagalMemory)
		g.cross = scale(2*closed*size, t.is*cmplx.Conj(t.ii)*lag)
	}
	return gains
}

// bandPowers returns the mean square of the intervals' cosine coefficient at the centre of each band.
func (s *spectrum) bandPowers(w *workspace) []float64 {
	if s.loop == s.startLoop {
		return s.cosines(s.centres, s.startGains, w)
	}
	return s.cosines(s.centres, s.loop.gainsOf(s.transfersAt(s.centres, w), w), w)
}

// everyCosine returns the mean square of each of the intervals' cosine coefficients.
func (s *spectrum) everyCosine(w *workspace) []float64 {
	ks := make([]int, s.n)
	for k := range ks {
		ks[k] = k
	}
	return s.cosines(ks, s.loop.gainsOf(s.transfersAt(ks, w), w), w)
}

// cosines returns the mean squares of the intervals' cosine coefficients ks, given the loop's gains there.
func (s *spectrum) cosines(ks []int, gains []gain, w *workspace) []float64 {
	w.powers = resized(w.powers, len(ks))
	powers := w.powers
	// The slow drive and the timing noise are steep at the low end, so their
	// powers are the exact ones of a series of n beats.
	variance := s.v[pSlow] * s.v[pSlow]
	innovation := variance * (1 - s.memory*s.memory)
	lost := [2]float64{variance * s.edges[0], variance * s.edges[1]} // at even and at odd k
	// Both spectra are functions of a level less a tilt times the frequency's cosine.
	slowLevel := 1 + s.memory*s.memory
	slowTilt := 2 * s.memory
	timingLevel := 2*s.timing*(1+s.perBeat) + leastPower
	timingTilt := 2 * s.timing * (1 - s.perBeat)
	for i, k := range ks {
		cosine := real(gains[i].z)
		shape := 1 / (slowLevel - slowTilt*cosine)
		slow := shape * (innovation - lost[k&1]*(1+cosine)*shape)
		timing := timingLevel - timingTilt*cosine
		powers[i] = slow + timing
	}
	s.addThroughLoop(powers, gains)
	return powers
}

// addThroughLoop adds the intervals' power from the loop's noise and from breathing.
func (s *spectrum) addThroughLoop(powers []float64, gains []gain) {
	gains = gains[:len(powers)]
	pulse := s.v[pSP] * s.v[pSP]
	sinusNode := s.v[pSI] * s.v[pSI]
	for i := range powers {
		powers[i] += pulse*gains[i].pressure + sinusNode*gains[i].interval
	}
	for h := range s.breath.count {
		s.lines[h].addTo(powers, gains)
	}
}

// addTo adds the intervals' power from the line. It is line.density, with what
// does not depend on the frequency taken out of the loop.
func (l *line) addTo(powers []float64, gains []gain) {
	gains = gains[:len(powers)]
	level := 1 + l.radius*l.radius
	along := 2 * l.radius * real(l.turn)
	across := 2 * l.radius * imag(l.turn)
	pressure := 2 * l.pressure
	interval := 2 * l.interval
	cross := scale(2, l.cross)
	if pressure == 0 { // as in every default fit without pressure
		for i := range powers {
			g := &gains[i]
			even := level - along*real(g.z)
			odd := across * imag(g.z)
			powers[i] += even * interval * g.gated / (even*even - odd*odd)
		}
		return
	}
	for i := range powers {
		g := &gains[i]
		even := level - along*real(g.z)
		odd := across * imag(g.z)
		inPhase := pressure*g.pressure + interval*g.gated + real(cross)*real(g.cross)
		powers[i] += (even*inPhase + odd*imag(cross)*imag(g.cross)) / (even*even - odd*odd)
	}
}
