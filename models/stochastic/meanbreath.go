package stochastic

// A paced breath repeats, so most of its power lies in a few harmonics of the pace. They are fitted
// to the recording by least squares and taken out, and the rest goes to Whittle's likelihood. The
// harmonics are scored apart, in amplitude and in phase, so that a fit can match the breath's shape.
// Each is taken as normal about the model's, with the variance that the model's noise gives it.

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic/internal/periodogram"
)

// shapeSlack is the error allowed in each harmonic for what a linear loop cannot
// make, as a share of the norm of the recorded amplitudes.
const shapeSlack = 0.02

// widestSwing is the RMS swing of a pressure that is not recorded, as a share of S0, beyond which
// a fit is penalised. Its runs would otherwise leave physiological range. The penalty is a
// residual of swingPenalty for a swing of twice that.
const widestSwing, swingPenalty = 0.12, 10

// harmonicRidge, for each beat, holds near zero a harmonic that the beats
// cannot determine because they fall at the same phases in every breath.
const harmonicRidge = 1e-3

// meanBreath is the part of a paced recording that repeats with the breath. Unlike
// hrv.Breath, it places each interval at its start, where the model's drive acts.
type meanBreath struct {
	hz                 float64
	count              int
	interval, pressure wave
	// leverage is the share of each cosine coefficient that went into the waves.
	leverage []float64
}

// removeMeanBreath fits the mean breath, and takes it out of rr and of systolic, which may be nil.
func removeMeanBreath(
	beats hrv.Series, paced models.Breathing, t0 float64, rr, systolic []float64,
) (*meanBreath, error) {
	breaths := beats.ValidSeconds() / paced.Period()
	if breaths < 2 {
		return nil, fmt.Errorf("a fit of stochastic to paced breathing needs 2 breaths, and there are %.1f; "+
			"take a longer split", math.Floor(10*breaths)/10)
	}
	// The breath's own rate and phases are used where they can be found, and otherwise the pattern's.
	m := &meanBreath{hz: paced.Hz()}
	phases, err := hrv.BreathPhases(beats, m.hz)
	if err == nil {
		found, _ := hrv.MeanBreath(beats, m.hz)
		m.hz = found.Hz
	} else {
		phases = nil
	}
	m.count = resolvedHarmonics(t0 * max(m.hz, paced.Hz()))

	basis := m.basis(beats, phases)
	waves := make([][]float64, 2*m.count)
	for j := range waves {
		waves[j] = mat.Col(nil, j, basis)
	}
	m.leverage = periodogram.SummedCosines(waves)
	floats.Scale(2/float64(len(rr)), m.leverage)

	m.interval, err = removeWave(basis, rr)
	if err == nil && systolic != nil {
		m.pressure, err = removeWave(basis, systolic)
	}
	return m, err
}

// basis has a row for each interval: the cosine and the negative sine of each harmonic at
// its start, and then a 1. The phases, in breaths, are those at the intervals' ends, or nil.
func (m *meanBreath) basis(beats hrv.Series, phases []float64) *mat.Dense {
	basis := mat.NewDense(beats.Len(), 2*m.count+1, nil)
	start := beats.Start()
	ahead := 0.0 // the phase's lead on a steady rate, which stays as it is through a gap
	for i, end := range beats.End {
		if phases != nil && !math.IsNaN(phases[i]) {
			ahead = phases[i] - m.hz*end
		}
		row := basis.RawRowView(i)
		step := cmplx.Rect(1, 2*math.Pi*(m.hz*start+ahead))
		turn := step
		for h := range m.count {
			row[2*h] = real(turn)
			row[2*h+1] = -imag(turn)
			turn *= step
		}
		row[2*m.count] = 1
		start = end
	}
	return basis
}

// removeWave fits the basis to the known values of y by least squares, and leaves the residuals in y.
func removeWave(basis *mat.Dense, y []float64) (w wave, err error) {
	_, size := basis.Dims()
	normal := mat.NewSymDense(size, nil)
	right := mat.NewVecDense(size, nil)
	for i, x := range y {
		if !math.IsNaN(x) {
			normal.SymRankOne(normal, 1, basis.RowView(i))
			right.AddScaledVec(right, x, basis.RowView(i))
		}
	}
	for j := range size - 1 {
		normal.SetSym(j, j, normal.At(j, j)+harmonicRidge*float64(len(y)))
	}
	var factor mat.Cholesky
	var x mat.VecDense
	if !factor.Factorize(normal) || factor.SolveVecTo(&x, right) != nil {
		return w, errors.New("a fit of stochastic to paced breathing needs beats at every phase of the breath")
	}
	for i := range y {
		y[i] -= mat.Dot(basis.RowView(i), &x)
	}
	for h := range size / 2 {
		w[h] = complex(x.AtVec(2*h), x.AtVec(2*h+1))
	}
	return w, nil
}

// harmonic is what the model expects of one harmonic of the mean breath.
type harmonic struct {
	pressure, interval complex128
	// noise is the spectrum of the intervals there, as a recording of this length sees it.
	noise float64
}

// harmonicTransfers returns the loop's transfers at the harmonics of the model's breath and of the recorded one.
func (s *spectrum) harmonicTransfers(w *workspace) []transfer {
	w.transfers = resized(w.transfers, max(s.breath.count, s.mean.count))
	s.loop.atHarmonics(s.turn, w.transfers)
	return w.transfers
}

// harmonics returns what the model expects of each harmonic, given the loop's response to a breath that keeps time.
func (s *spectrum) harmonics(pressure, interval *wave, transfers []transfer, w *workspace) [harmonics]harmonic {
	var expected [harmonics]harmonic
	var noises [harmonics]float64
	s.addThroughLoop(noises[:len(transfers)], s.loop.gainsOf(transfers, w))
	for h, steady := range s.breath.steady() {
		if h == min(s.breath.count, s.mean.count) {
			break
		}
		noise := noises[h] + s.outsideLoop(transfers[h].z)
		r := s.lines[h].radius
		if r > 0 {
			// A recording of this length is too short to see the full height of the line that strays.
			span := float64(s.n) * 2 * (1 - r) / (1 + r)
			height := (1 - steady) * numeric.SquaredAbs(interval[h]) / 4 * (1 + r) / (1 - r)
			unseen := 1 - span*varianceOfMean(span)/2
			noise -= height * unseen
		}
		size := math.Sqrt(steady)
		expected[h] = harmonic{pressure: scale(size, pressure[h]), interval: scale(size, interval[h]), noise: noise}
	}
	return expected
}

// comparison sets a recorded harmonic beside the model's.
type comparison struct {
	seen, expected complex128
	precision      float64 // the inverse variance of each part of their difference
}

// shapeVariance is the variance that shapeSlack allows each harmonic of a recorded wave.
func shapeVariance(w *wave) float64 { return 2*shapeSlack*shapeSlack*w.power() + leastPower }

// addMeanBreath scores the recorded harmonics, in amplitude and phase, as normal about the model's.
//
// Unless the breath was measured, the time at which the first one began is not known. That shift is
// integrated out by Laplace's method: the model's wave is moved to where it fits best, and a term
// is added for how sharp that optimum is.
func (s *spectrum) addMeanBreath(t *costSum, w *workspace) {
	transfers := s.harmonicTransfers(w)
	pressure, interval := s.breath.responseAt(&s.loop, transfers)
	signals := 2 // the interval, and pressure given the interval
	if !s.hasPressure() {
		signals = 1
		excess := math.Sqrt(pressure.power())/(widestSwing*s.v[pS0]) - 1
		t.add(swingPenalty * max(excess, 0))
	}

	var comparisons [harmonics][2]comparison // by harmonic, and then by signal
	var overlap wave                         // at any shift, the squares are less by twice this wave
	logVariances := newLogSum()              // each over its least value, so that none is negative
	intervalSlack := shapeVariance(&s.mean.interval)
	pressureSlack := shapeVariance(&s.mean.pressure)
	expected := s.harmonics(&pressure, &interval, transfers, w)
	for h, x := range expected[:s.mean.count] {
		pair := &comparisons[h]
		pair[0] = comparison{
			seen:      s.mean.interval[h],
			expected:  x.interval,
			precision: 1 / (2*x.noise*s.perBeat/s.known + intervalSlack),
		}
		logVariances = logVariances.with(1 / (pair[0].precision * intervalSlack))
		if s.hasPressure() {
			given := s.pressureGivenInterval(&transfers[h])
			pair[1] = comparison{
				seen:      s.mean.pressure[h] - given.slope*s.mean.interval[h],
				expected:  x.pressure - given.slope*x.interval,
				precision: 1 / (2*given.variance*s.perBeat/s.knownPressure + pressureSlack),
			}
			logVariances = logVariances.with(1 / (pair[1].precision * pressureSlack))
		}
		for _, c := range pair[:signals] {
			overlap[h] += scale(c.precision, c.expected*cmplx.Conj(c.seen))
		}
	}

	shift := cmplx.Rect(1, 2*math.Pi*s.mean.hz*s.v[pShift])
	curvature := 0.0
	if !s.isMeasured() {
		shift, curvature = overlap.peak()
	}
	turn := shift
	for h := range s.mean.count {
		for _, c := range comparisons[h][:signals] {
			t.addComplex(c.seen-c.expected*turn, c.precision)
		}
		turn *= shift
	}
	// The last term is for the width of the optimum in the shift, which is the whole breath where there is none.
	t.addSquare(2*max(logVariances.total(), 0) + math.Log1p(2*math.Pi*curvature))
}
