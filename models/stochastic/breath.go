package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	// standardPeriod (s) is that of a breath of unit depth: 12 a minute.
	standardPeriod = 5
	// deadSpace is the share of such a breath that does not reach the alveoli.
	deadSpace = 0.3
	// deepestPeriod (s) is that beyond which breaths get no deeper.
	deepestPeriod = 15
)

// depthOf is the depth of a breath that lasts so many seconds. Slower breaths are
// deeper, because ventilation beyond the dead space is constant.
func depthOf(period float64) float64 {
	return deadSpace + (1-deadSpace)*min(period, deepestPeriod)/standardPeriod
}

// breath is breathing as a drive on the loop, in one form whether it is free, paced or measured.
//
// Its strength and phase are the size and angle of a complex number. In free breathing that number
// is a random first-order process, whose spectral peak has the half-width wR. Otherwise it has a
// part of size sqrt(1-loose), which turns with the pace or the measured breath, plus sqrt(loose)
// times the random process.
type breath struct {
	count              int     // of harmonics; without a pattern there is one
	angle              float64 // that the phase turns in a beat, rad
	locked             float64 // the share of its variance that keeps time: 1 - loose, or zero if free
	depth              float64 // at the pace, or at fR
	pressure, interval wave    // mmHg and ms, at that depth
}

// newBreath returns the drive for the values. It is measured if a breathing channel gives its phase.
func newBreath(v models.Values, paced models.Breathing, measured bool) breath {
	period := 1 / v[pFR]
	if !paced.IsZero() {
		period = paced.Period()
	}
	b := breath{
		count: 1,
		angle: 2 * math.Pi * v[pT0] / period,
		depth: depthOf(period),
	}
	if measured || !paced.IsZero() {
		b.locked = 1 - v[pLoose]
	}
	// Flow is a sine of the phase, a quarter cycle ahead of volume.
	volume := wave{-math.Sqrt2}
	flow := wave{complex(0, -math.Sqrt2)}
	if !paced.IsZero() {
		b.count = resolvedHarmonics(v[pT0] / period)
		volume, flow = patternOf(v, paced, b.count)
	}
	// Inhaling lowers pressure with the volume (equation 2), and shortens the interval with the flow (4 and 5).
	onPressure := cmplx.Rect(-v[pA]*b.depth, -v[pPhase])
	onInterval := -v[pGate] * b.depth
	for h := range b.count {
		b.pressure[h] = onPressure * volume[h]
		b.interval[h] = scale(onInterval, flow[h])
	}
	return b
}

// steady is the share of each harmonic's power that is left in the mean breath.
// An error in timing blurs the upper ones more. The formula is exact for the first,
// and for the others where loose is small; at loose = 0.5 their amplitudes are within 0.02.
func (b *breath) steady() (shares [harmonics]float64) {
	share := b.locked
	step := b.locked * math.Sqrt(b.locked)
	for h := range b.count { // locked^((k^2+1)/2) for harmonic k
		shares[h] = share
		share *= step
		step *= b.locked
	}
	return shares
}

// response is the loop's steady answer to each harmonic, in mmHg and ms.
func (b *breath) response(l *loop) (pressure, interval wave) {
	var transfers [harmonics]transfer
	l.atHarmonics(cmplx.Rect(1, b.angle), transfers[:b.count])
	return b.responseAt(l, transfers[:])
}

// responseAt is response, given the loop's transfers at the harmonics.
func (b *breath) responseAt(l *loop, transfers []transfer) (pressure, interval wave) {
	for h := range b.count {
		pressure[h], interval[h] = l.answer(&transfers[h], b.pressure[h], b.interval[h])
	}
	return pressure, interval
}

// meanDrives returns the mean over beats of each drive that keeps time with the clock, to second order
// in the swing. Its mean over time is zero, but beats crowd into the part of the breath
// where they are short. A run subtracts these means, so that T0 stays the mean interval.
func (b *breath) meanDrives(l *loop, t0 float64) (pressure, interval float64) {
	_, swings := b.response(l)
	for h := range b.count {
		angle := float64(h+1) * b.angle
		if angle >= math.Pi { // an aliased breath does not crowd the beats
			break
		}
		// The swing moves each beat in phase by the sum of the intervals before it.
		perInterval := scale(angle/(1000*t0), swings[h])
		moved := cmplx.Conj(perInterval / (cmplx.Rect(1, angle) - 1))
		pressure -= imag(b.pressure[h]*moved) / 2
		interval -= imag(b.interval[h]*moved) / 2
	}
	return pressure, interval
}

// line is a peak in the spectrum: the part of one harmonic that strays from the mean breath,
// taken as a first-order process. Free breathing is one such line.
type line struct {
	// The process has its pole at radius times turn.
	radius float64
	turn   complex128
	// These are the two drives' powers and their cross power, times the share that is new in each beat.
	pressure, interval float64
	cross              complex128
}

// lines returns each harmonic's line, given how far the first turns in a beat.
func (b *breath) lines(v models.Values, turn complex128) (lines [harmonics]line) {
	at := turn
	for h, steady := range b.steady() {
		if h == b.count || steady == 1 {
			break
		}
		// The width keeps the slope of the harmonic's autocovariance at the origin.
		k := float64(h + 1)
		radius := math.Exp(-2 * math.Pi * v[pWR] * v[pT0] * (1 + k*k) / 2 * (1 - b.locked) / (1 - steady))
		size := (1 - steady) * (1 - radius*radius) / 4
		lines[h] = line{
			radius:   radius,
			turn:     at,
			pressure: size * numeric.SquaredAbs(b.pressure[h]),
			interval: size * numeric.SquaredAbs(b.interval[h]),
			cross:    scale(size, b.pressure[h]*cmplx.Conj(b.interval[h])),
		}
		at *= turn
	}
	return lines
}

// density returns the sum and the difference of the line's parts that turn forwards
// and backwards, at the frequency whose delay is z.
func (l *line) density(z complex128) (sum, difference float64) {
	even := 1 + l.radius*(l.radius-2*real(z)*real(l.turn))
	odd := 2 * l.radius * imag(z) * imag(l.turn)
	size := 2 / (even*even - odd*odd)
	return size * even, -size * odd
}
