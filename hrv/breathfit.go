package hrv

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
)

const (
	// rateSlack is how far a steady rate may lie from the declared one.
	// Recorders' clocks and guides differ by about 1%.
	rateSlack = 0.05
	// leastBreaths is the fewest breaths that the valid intervals must cover.
	leastBreaths = 2
	// resolvable is the most cycles a beat that a harmonic may have. At a half,
	// its sine and cosine cannot be told apart.
	resolvable = 0.48
)

// MeanBreath returns the mean breath of the valid intervals: their least-squares
// fit, at their end times, by a constant and the harmonics of the breathing.
//
// The phase is that of s.Breath if it is known for half of them, and hz may then
// be zero. Otherwise it runs at the steady rate within 5% of hz at which the
// first two harmonics are largest. Where the pace clearly wanders, it follows
// the intervals' own wave. The error says why s has no mean breath.
func MeanBreath(s Series, hz float64) (Breath, error) {
	b, _, err := meanBreath(s, hz)
	return b, err
}

// MeanBreathAt returns the mean breath at exactly the steady rate hz, with phase
// 0 at time 0. It ignores s.Breath.
func MeanBreathAt(s Series, hz float64) (Breath, error) {
	beats := validBeats(s, nil)
	if err := beats.checkRate(hz); err != nil {
		return Breath{}, err
	}
	return beats.fit(beats.steady(hz), hz)
}

// BreathPhases returns the phase, in breaths, that MeanBreath gives to each
// interval of s. It is NaN for those that are left out.
func BreathPhases(s Series, hz float64) ([]float64, error) {
	_, used, err := meanBreath(s, hz)
	if err != nil {
		return nil, err
	}
	phases := make([]float64, s.Len())
	for i := range phases {
		phases[i] = math.NaN()
	}
	for i, row := range used.rows {
		phases[row] = used.phase[i]
	}
	return phases, nil
}

// phased is the phase of some rows of a series.
type phased struct {
	rows  []int
	phase []float64
}

func meanBreath(s Series, hz float64) (Breath, phased, error) {
	beats := validBeats(s, nil)
	if s.Breath != nil {
		if known := validBeats(s, s.Breath); 2*len(known.t) >= len(beats.t) {
			return known.measured(s)
		}
	}
	if err := beats.checkRate(hz); err != nil {
		return Breath{}, phased{}, err
	}
	rate := beats.steadyRate(hz)
	phase := beats.steady(rate)
	b, err := beats.fit(phase, rate)
	if err != nil {
		return Breath{}, phased{}, err
	}
	if followed, at, ok := beats.follow(b, hz); ok {
		b, phase = followed, at
	}
	return b, phased{beats.rows, phase}, nil
}

// breathBeats are the intervals that enter a mean breath.
type breathBeats struct {
	rows    []int
	t, y    []float64 // s; ms, less their mean
	spacing float64   // the mean interval, s
}

// validBeats returns the valid intervals that have a value in column, if there is one.
func validBeats(s Series, column []float64) breathBeats {
	n := s.Len()
	b := breathBeats{rows: make([]int, 0, n), t: make([]float64, 0, n), y: make([]float64, 0, n)}
	for i, rr := range s.RR {
		if s.IsValid(i) && rr > 0 && (column == nil || !math.IsNaN(column[i])) {
			b.rows = append(b.rows, i)
			b.t = append(b.t, s.End[i])
			b.y = append(b.y, rr)
		}
	}
	if len(b.y) > 0 {
		mean := stat.Mean(b.y, nil)
		for i := range b.y {
			b.y[i] -= mean
		}
		b.spacing = mean / 1000
	}
	return b
}

func (b breathBeats) span() float64 { return b.t[len(b.t)-1] - b.t[0] }

func (b breathBeats) checkRate(hz float64) error {
	seconds := b.spacing * float64(len(b.t))
	switch {
	case !(hz > 0):
		return errors.New("needs a breathing rate, or measured breathing")
	case !(seconds*hz >= leastBreaths):
		return fmt.Errorf("needs valid intervals over %d breaths, has %.1f", leastBreaths, math.Floor(10*seconds*hz)/10)
	case !(hz*b.spacing < resolvable):
		return fmt.Errorf("needs over two beats a breath, has %.1f", 1/(hz*b.spacing))
	case !(b.span() < 10*seconds):
		return errors.New("needs valid intervals over a tenth of the time")
	}
	return nil
}

func (b breathBeats) measured(s Series) (Breath, phased, error) {
	phase := make([]float64, len(b.t))
	var breaths, seconds float64 // between neighbours only: the count may have lost breaths in a gap
	for i, row := range b.rows {
		phase[i] = s.Breath[row]
		if i > 0 && row == b.rows[i-1]+1 && phase[i] >= phase[i-1] {
			breaths = breaths + phase[i] - phase[i-1]
			seconds = seconds + b.t[i] - b.t[i-1]
		}
	}
	if err := b.checkRate(breaths / seconds); err != nil {
		return Breath{}, phased{}, err
	}
	breath, err := b.fit(phase, breaths/seconds)
	if err != nil {
		return Breath{}, phased{}, err
	}
	breath.Timing = MeasuredTiming
	return breath, phased{b.rows, phase}, nil
}

func (b breathBeats) steady(hz float64) []float64 {
	phase := make([]float64, len(b.t))
	for i, t := range b.t {
		phase[i] = hz * t
	}
	return phase
}

// steadyRate returns the rate near hz at which the first two harmonics are
// largest. Fourier sums find the peak, and the fit's own power its summit, which
// is exact for a wave that repeats.
func (b breathBeats) steadyRate(hz float64) float64 {
	lo := hz * (1 - rateSlack)
	hi := min(hz*(1+rateSlack), (1-1e-9)*resolvable/b.spacing)
	power, step := b.scan(lo, hi, min(2, b.harmonics(hi)))
	rate := lo + float64(floats.MaxIdx(power))*step
	explained := func(hz float64) float64 {
		_, variance, _ := b.solve(b.steady(hz), b.harmonics(rate))
		return variance
	}
	at := rate
	for _, h := range [2]float64{step, step / 8} { // the vertex of a parabola
		left := explained(at - h)
		mid := explained(at)
		right := explained(at + h)
		if bend := 2*mid - left - right; bend > 0 {
			at = max(lo, min(at+max(-step, min(h*(right-left)/(2*bend), step)), hi))
		}
	}
	return at
}

// scan returns the squared Fourier sums of rates from lo to hi, added over so
// many harmonics. Its steps resolve the second harmonic.
func (b breathBeats) scan(lo, hi float64, harmonics int) (power []float64, step float64) {
	n := max(2, math.Ceil(8*b.span()*(hi-lo)))
	step = (hi - lo) / n
	power = make([]float64, int(n)+1)
	for k := 1; k <= harmonics; k++ {
		for j, sum := range b.fourierSums(float64(k)*lo, float64(k)*step, len(power)) {
			power[j] += norm2(sum)
		}
	}
	return power, step
}

// fourierSums returns the sum of y exp(2 pi i f t) at each of n frequencies f, which start from lo.
func (b breathBeats) fourierSums(lo, step float64, n int) []complex128 {
	// start returns a beat's first term, and the factor that leads to its next.
	start := func(i int) (term, factor complex128) {
		if i >= len(b.t) {
			return 0, 0
		}
		return complex(b.y[i], 0) * circle.At(lo*b.t[i]), circle.At(step * b.t[i])
	}
	sums := make([]complex128, n)
	// Each product waits for the one before it, so two beats take little longer than one.
	for i := 0; i < len(b.t); i += 2 {
		first, firstFactor := start(i)
		second, secondFactor := start(i + 1)
		for j := range sums {
			sums[j] += first + second
			first *= firstFactor
			second *= secondFactor
		}
	}
	return sums
}

// harmonics is how many the beats resolve.
func (b breathBeats) harmonics(hz float64) int {
	return int(max(1, min(resolvable/(hz*b.spacing), BreathHarmonics)))
}

func (b breathBeats) fit(phase []float64, hz float64) (Breath, error) {
	for n := b.harmonics(hz); n > 0; n-- {
		if harmonics, _, ok := b.solve(phase, n); ok {
			return Breath{Hz: hz, Harmonics: harmonics}, nil
		}
	}
	return Breath{}, errors.New("needs valid intervals at every phase of the breath")
}

// solve fits a constant and n harmonics, and returns the variance that they
// explain. It fails if the phases leave a hole that would let noise grow.
func (b breathBeats) solve(phase []float64, n int) (harmonics [BreathHarmonics]complex128, explained float64, ok bool) {
	// The normal equations need only the sums of exp(ikx) and y exp(ikx).
	const most = 2*BreathHarmonics + 1
	var ones [most]complex128
	var ys [BreathHarmonics + 1]complex128
	for i, p := range phase {
		y, step := b.y[i], circle.At(p)
		ys[0] += complex(y, 0)
		below, turn := complex(1, 0), step
		for k := 1; k <= n; k++ {
			ys[k] += complex(y*real(turn), y*imag(turn))
			ones[2*k-1] += turn * below
			ones[2*k] += turn * turn
			below, turn = turn, turn*step
		}
	}
	ones[0] = complex(float64(len(phase)), 0)
	// Column j is the real part of unit(j) exp(ikx), with k = (j+1)/2.
	unit := func(j int) complex128 {
		if j > 0 && j%2 == 0 {
			return 1i
		}
		return 1
	}
	size := 2*n + 1
	var normal [most][most]float64
	var right [most]float64
	for j := range size {
		right[j] = real(unit(j) * ys[(j+1)/2])
		for l := range j + 1 {
			k, m := (j+1)/2, (l+1)/2
			normal[j][l] = real(unit(j)*(unit(l)*ones[k+m]+cmplx.Conj(unit(l))*ones[k-m])) / 2
		}
	}
	// Cholesky's method, in place: a fit solves thousands of these, and gonum's
	// takes longer than the sums do. With even phases each pivot is half of the count.
	leastPivot := 0.02 * float64(len(phase))
	for j := range size {
		for l := range j + 1 {
			x := normal[j][l] - floats.Dot(normal[j][:l], normal[l][:l])
			if l < j {
				normal[j][l] = x / normal[l][l]
			} else if normal[j][j] = math.Sqrt(x); !(x > leastPivot) {
				return harmonics, 0, false
			}
		}
		right[j] = (right[j] - floats.Dot(normal[j][:j], right[:j])) / normal[j][j]
	}
	explained = floats.Dot(right[:size], right[:size]) / float64(len(phase))
	for j := size - 1; j >= 0; j-- {
		right[j] /= normal[j][j]
		floats.AddScaled(right[:j], -right[j], normal[j][:j])
	}
	for k := range n {
		harmonics[k] = complex(right[2*k+1], right[2*k+2])
	}
	return harmonics, explained, explained < math.Inf(1)
}
