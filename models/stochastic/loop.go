package stochastic

import (
	"math"
	"math/cmplx"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// loop holds the baroreflex loop's coefficients per beat.
type loop struct {
	// Windkessel, linearised: d_n = carry s_(n-1) - runoff i_(n-1) - vessels w_(n-1).
	carry, runoff, vessels float64
	gamma                  float64
	vagalNow, vagalLate    float64
	ka                     float64
	// Sympathetic activity: w_n = decay w_(n-1) + sum_j taps[j] s_(n-lag-j).
	decay float64
	lag   int
	taps  [3]float64
	// Withdrawal of vagal outflow by the breath's drive x: F_n = linger F_(n-1) + (1 - linger) x_n.
	linger float64
}

func newLoop(v models.Values) loop {
	runoff := v[pRD] * v[pS0] / v[pTw]
	l := loop{
		carry: v[pRD], runoff: runoff, vessels: runoff * 1000 * v[pT0] / v[pTw] * v[pKb],
		gamma:    v[pGamma],
		vagalNow: v[pA0] * (1 - v[pLate]), vagalLate: v[pA0] * v[pLate],
		ka:     v[pKa],
		decay:  math.Exp(-v[pT0] / v[pTauS]),
		linger: math.Exp(-v[pT0] / v[pTauV]),
	}
	// A quadratic B-spline shares the delay among three beats, so that the
	// likelihood is smooth in it.
	lag, f := math.Modf(max(v[pDelay]/v[pT0]-0.5, 0))
	gain := 1 - l.decay
	l.lag = int(lag)
	l.taps = [3]float64{gain * (1 - f) * (1 - f) / 2, gain * (0.5 + f*(1-f)), gain * f * f / 2}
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

// step states the loop's equations. It makes one beat, in which the pulse is disturbed
// by so many mmHg, and the sinus node by the breath's gating and by noise, in ms.
func (l *loop) step(x *state, pulse, gating, noise float64) {
	d := l.carry*x.s - l.runoff*x.i - l.vessels*x.w
	s := d + l.gamma*x.i + pulse
	x.past[x.n&(history-1)] = s
	pressure := func(j int) float64 { return x.past[(x.n-l.lag-j)&(history-1)] }
	w := l.decay*x.w + l.taps[0]*pressure(0) + l.taps[1]*pressure(1) + l.taps[2]*pressure(2)
	withdrawal := l.linger*x.withdrawal + (1-l.linger)*gating
	x.i = l.vagalNow*s + l.vagalLate*x.s + l.ka*w + withdrawal + noise
	x.s = s
	x.d = d
	x.w = w
	x.withdrawal = withdrawal
	x.n++
}

// settles reports whether every pole of the closed loop lies within radius, by
// the Schur-Cohn recursion on its characteristic polynomial.
func (l *loop) settles(radius float64) bool {
	feed := l.gamma - l.runoff
	first := -l.carry - feed*l.vagalNow
	second := -feed * l.vagalLate
	var room [16]float64 // keeps the usual case off the heap
	a := append(room[:0], make([]float64, l.lag+4)...)
	a[0], a[1], a[2], a[3] = 1, first-l.decay, second-l.decay*first, -l.decay*second
	for j, tap := range l.taps {
		a[l.lag+1+j] += (l.vessels - feed*l.ka) * tap
	}
	scale, perRadius := 1.0, 1/radius
	for j := range a {
		a[j] *= scale
		scale *= perRadius
	}
	for n := len(a) - 1; n > 0; n-- {
		k := a[n] / a[0]
		if !(math.Abs(k) < 1) {
			return false
		}
		for i, j := 0, n; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]-k*a[j], a[j]-k*a[i]
		}
	}
	return true
}

// transfer is the closed loop at the frequency where one beat's delay is z = exp(-i omega). Disturbances
// eP of pressure and eI of the interval give s = (ss eP + si eI) / den and i = (is eP + ii eI) / den.
type transfer struct{ z, ss, si, is, ii, den complex128 }

// at writes the transfer for the delay z into t. zLag is z to the power l.lag.
func (l *loop) at(z, zLag complex128, t *transfer) {
	t.z = z
	delayed := zLag * plus(l.taps[0], z*plus(l.taps[1], scale(l.taps[2], z)))
	smooth := plus(1, scale(-l.decay, z))
	t.ss = smooth
	reflex := smooth*plus(l.vagalNow, scale(l.vagalLate, z)) + scale(l.ka, delayed)
	t.is = reflex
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
		z, zLag = z*step, zLag*stepLag
	}
}

// gating is the withdrawal's response to the breath's drive, at the frequency whose delay is z.
func (l *loop) gating(z complex128) complex128 {
	lag := plus(1, scale(-l.linger, z))
	return scale((1-l.linger)/abs2(lag), cmplx.Conj(lag))
}

// answer is the closed loop's steady answer, in mmHg and ms, to a breath's drives on pressure and on the interval.
func (l *loop) answer(t *transfer, onPressure, onInterval complex128) (pressure, interval complex128) {
	closed := scale(1/abs2(t.den), cmplx.Conj(t.den))
	withdrawal := l.gating(t.z) * onInterval
	return closed * (t.ss*onPressure + t.si*withdrawal), closed * (t.is*onPressure + t.ii*withdrawal)
}

func plus(x float64, z complex128) complex128 { return complex(x+real(z), imag(z)) }

func scale(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }

func abs2(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
