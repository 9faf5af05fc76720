package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// loop holds the baroreflex loop's coefficients per beat.
type loop struct {
	// The windkessel (equation 1) is d[n] = carry s[n-1] - runoff i[n-1] - vessels w[n-1].
	carry, runoff, vessels float64
	gamma                  float64 // equation 2
	// Sympathetic activity (equation 3) is w[n] = decay w[n-1] + the sum over j of taps[j] s[n-lag-j].
	decay float64
	lag   int
	taps  [3]float64
	// vagalMemory is the share of the vagal withdrawal that lasts to the next beat: b in equation 4.
	vagalMemory float64
	// These are the gains on the sinus node (equation 5): a0 (1-late), a0 late, and ka.
	vagalNow, vagalLate, ka float64
}

func newLoop(v models.Values) loop {
	runoff := v[pRD] * v[pS0] / v[pTw]
	l := loop{
		carry:       v[pRD],
		runoff:      runoff,
		vessels:     runoff * 1000 * v[pT0] / v[pTw] * v[pKb],
		gamma:       v[pGamma],
		decay:       math.Exp(-v[pT0] / v[pTauS]),
		vagalMemory: math.Exp(-v[pT0] / v[pTauV]),
		vagalNow:    v[pA0] * (1 - v[pLate]),
		vagalLate:   v[pA0] * v[pLate],
		ka:          v[pKa],
	}
	// A quadratic B-spline shares the delay among three beats, so that the
	// likelihood is smooth in it.
	lag, f := math.Modf(max(v[pDelay]/v[pT0]-0.5, 0))
	gain := 1 - l.decay
	l.lag = int(lag)
	l.taps = [3]float64{
		gain * (1 - f) * (1 - f) / 2,
		gain * (0.5 + f*(1-f)),
		gain * f * f / 2,
	}
	return l
}

// history is how many pressures are remembered: a power of two above the longest delay in beats.
const history = 256

// state is the loop's deviation from its operating point: s systolic and d diastolic pressure (mmHg),
// i the interval (ms), w sympathetic activity (mmHg), and the withdrawal of vagal outflow (ms).
type state struct {
	s, d, i, w, withdrawal float64
	past                   [history]float64 // of s
	n                      int
}

// step makes one beat by equations 1 to 5. The pulse is disturbed by so many mmHg,
// and the sinus node by the breath's gating of the vagus and by noise, both in ms.
func (l *loop) step(x *state, pulse, gating, noise float64) {
	d := l.carry*x.s - l.runoff*x.i - l.vessels*x.w // (1)
	s := d + l.gamma*x.i + pulse                    // (2)
	x.past[x.n&(history-1)] = s
	delayed := func(j int) float64 { return x.past[(x.n-l.lag-j)&(history-1)] }
	w := l.decay*x.w + l.taps[0]*delayed(0) + l.taps[1]*delayed(1) + l.taps[2]*delayed(2) // (3)
	withdrawal := l.vagalMemory*x.withdrawal + (1-l.vagalMemory)*gating                   // (4), times -gate
	x.i = l.vagalNow*s + l.vagalLate*x.s + l.ka*w + withdrawal + noise                    // (5)
	x.s = s
	x.d = d
	x.w = w
	x.withdrawal = withdrawal
	x.n++
}

// polesWithin reports whether every pole of the closed loop lies within radius. With
// a radius of 1 that is stability. It uses the Schur-Cohn recursion, which finds no roots.
func (l *loop) polesWithin(radius float64) bool {
	// a is the characteristic polynomial: transfer.den, by rising powers of z.
	var room [16]float64 // keeps the usual case off the heap
	a := append(room[:0], make([]float64, l.lag+4)...)
	feed := l.gamma - l.runoff // of an interval to the next pressure
	first := -l.carry - feed*l.vagalNow
	second := -feed * l.vagalLate
	a[0] = 1
	a[1] = first - l.decay
	a[2] = second - l.decay*first
	a[3] = -l.decay * second
	for j, tap := range l.taps {
		a[l.lag+1+j] += (l.vessels - feed*l.ka) * tap
	}

	// Divide the poles by the radius, so that the question is about the unit circle.
	factor := 1.0
	perRadius := 1 / radius
	for j := range a {
		a[j] *= factor
		factor *= perRadius
	}

	// Each pass lowers the degree by one. The poles are inside if every reflection coefficient is.
	for n := len(a) - 1; n > 0; n-- {
		reflection := a[n] / a[0]
		if !(math.Abs(reflection) < 1) {
			return false
		}
		for i, j := 0, n; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]-reflection*a[j], a[j]-reflection*a[i]
		}
	}
	return true
}

// transfer is the closed loop's response at the frequency whose delay is z. Disturbances
// eP of the pulse and eI of the sinus node move systolic pressure and the interval by
//
//	s = (ss eP + si eI) / den
//	i = (is eP + ii eI) / den
type transfer struct{ z, ss, si, is, ii, den complex128 }

// at writes the transfer for the delay z into t. zLag is z to the power l.lag.
func (l *loop) at(z, zLag complex128, t *transfer) {
	t.z = z
	// Equation 3 is w = (delayed / smooth) s. Everything is multiplied by smooth, to avoid that division.
	delayed := zLag * plus(l.taps[0], z*plus(l.taps[1], scale(l.taps[2], z)))
	smooth := plus(1, scale(-l.decay, z))
	t.ss = smooth
	// Equation 5 gives the reflex from pressure to the interval.
	reflex := smooth*plus(l.vagalNow, scale(l.vagalLate, z)) + scale(l.ka, delayed)
	t.is = reflex
	// Equations 1 and 2 give the pressure's own dynamics, and the interval's effect on it.
	open := smooth + z*(scale(l.vessels, delayed)-scale(l.carry, smooth))
	t.ii = open
	feed := scale(l.gamma-l.runoff, z)
	t.si = feed * smooth
	t.den = open - feed*reflex
}

// atHarmonics writes the transfers at the first multiples of the frequency whose phase turns so far in a beat.
func (l *loop) atHarmonics(turn complex128, transfers []transfer) {
	step := cmplx.Conj(turn)
	stepLag := complex(1, 0)
	for range l.lag {
		stepLag *= step
	}
	z, zLag := step, stepLag
	for h := range transfers {
		l.at(z, zLag, &transfers[h])
		z *= step
		zLag *= stepLag
	}
}

// gating is the withdrawal's response to the breath's drive, at the frequency whose delay is z.
func (l *loop) gating(z complex128) complex128 {
	lag := plus(1, scale(-l.vagalMemory, z))
	return scale((1-l.vagalMemory)/numeric.SquaredAbs(lag), cmplx.Conj(lag))
}

// answer is the closed loop's steady answer, in mmHg and ms, to a breath's drives on pressure and on the interval.
func (l *loop) answer(t *transfer, onPressure, onInterval complex128) (pressure, interval complex128) {
	closed := scale(1/numeric.SquaredAbs(t.den), cmplx.Conj(t.den))
	withdrawal := l.gating(t.z) * onInterval
	pressure = closed * (t.ss*onPressure + t.si*withdrawal)
	interval = closed * (t.is*onPressure + t.ii*withdrawal)
	return pressure, interval
}

// plus is x + z. Like scale, it saves the work that Go would spend on x's imaginary part.
func plus(x float64, z complex128) complex128 { return complex(x+real(z), imag(z)) }

// scale is x z.
func scale(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }
