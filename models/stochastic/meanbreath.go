package stochastic

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic/internal/periodogram"
)

// shapeSlack is the error allowed in each harmonic for what a linear loop cannot
// make, as a share of the norm of the recorded amplitudes.
const shapeSlack = 0.02

// widestSwing is the RMS swing of a pressure that is not recorded, as a share of S0,
// beyond which a fit pays. Its runs would otherwise leave physiological range.
const widestSwing = 0.12

// meanBreath is the part of a paced recording that repeats with the breath. Unlike
// hrv.Breath, it places each interval at its start, where the model's drive acts.
type meanBreath struct {
	hz                 float64
	count              int
	interval, pressure wave
	// leverage is the share of each cosine coefficient that went into the waves.
	leverage []float64
}

// takeMeanBreath fits the mean breath, and takes it out of rr and of systolic, which may be nil.
func takeMeanBreath(beats hrv.Series, paced models.Breathing, t0 float64, rr, systolic []float64) (*meanBreath, error) {
	if breaths := beats.ValidSeconds() / paced.Period(); breaths < 2 {
		return nil, fmt.Errorf("a fit of stochastic to paced breathing needs 2 breaths, and there are %.1f; take a longer split", math.Floor(10*breaths)/10)
	}
	m := &meanBreath{hz: paced.Hz()}
	phases, err := hrv.BreathPhases(beats, m.hz)
	if b, _ := hrv.MeanBreath(beats, m.hz); err == nil {
		m.hz = b.Hz
	}
	m.count = resolved(t0 * max(m.hz, paced.Hz()))
	basis := mat.NewDense(len(rr), 2*m.count+1, nil)
	start, ahead := beats.Start(), 0.0 // ahead is the phase's lead on a steady rate, which a gap keeps
	for i, end := range beats.End {
		if err == nil && !math.IsNaN(phases[i]) {
			ahead = phases[i] - m.hz*end
		}
		row := basis.RawRowView(i)
		step := cmplx.Rect(1, 2*math.Pi*(m.hz*start+ahead))
		row[2*m.count], start = 1, end
		for h, turn := 0, step; h < m.count; h, turn = h+1, turn*step {
			row[2*h], row[2*h+1] = real(turn), -imag(turn)
		}
	}
	waves := make([][]float64, 2*m.count)
	for j := range waves {
		waves[j] = mat.Col(nil, j, basis)
	}
	m.leverage = periodogram.SummedCosines(waves)
	floats.Scale(2/float64(len(rr)), m.leverage)
	m.interval, err = takeWave(basis, rr)
	if err == nil && systolic != nil {
		m.pressure, err = takeWave(basis, systolic)
	}
	return m, err
}

// takeWave fits the known values of y by least squares, and leaves the residuals.
func takeWave(basis *mat.Dense, y []float64) (w wave, err error) {
	_, size := basis.Dims()
	normal := mat.NewSymDense(size, nil)
	right := mat.NewVecDense(size, nil)
	for i, x := range y {
		if !math.IsNaN(x) {
			normal.SymRankOne(normal, 1, basis.RowView(i))
			right.AddScaledVec(right, x, basis.RowView(i))
		}
	}
	for j := range size - 1 { // holds a harmonic that the beats sample at the same phases in every breath
		normal.SetSym(j, j, normal.At(j, j)+1e-3*float64(len(y)))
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

// harmonics takes the loop's response to a breath of unit depth.
func (s *spectrum) harmonics(pressure, interval *wave, transfers []transfer, w *workspace) (expected [harmonics]harmonic) {
	var noises [harmonics]float64
	s.addThroughLoop(noises[:len(transfers)], s.loop.gainsOf(transfers, w))
	for h, steady := range s.breath.steady() {
		if h == min(s.breath.count, s.mean.count) {
			break
		}
		noise := noises[h] + s.outsideLoop(transfers[h].z)
		if r := s.lines[h].radius; r > 0 { // the recording is too short to see the line's full height
			span := float64(s.n) * 2 * (1 - r) / (1 + r)
			noise -= (1 - steady) * abs2(interval[h]) / 4 * (1 + r) / (1 - r) * (1 - span*varianceOfMean(span)/2)
		}
		size := math.Sqrt(steady)
		expected[h] = harmonic{scale(size, pressure[h]), scale(size, interval[h]), noise}
	}
	return expected
}

// addMeanBreath scores the recorded harmonics, in amplitude and phase, as normal about the model's.
// Unless it was measured, when the first breath began is not known, so that is integrated out.
func (s *spectrum) addMeanBreath(t *tally, w *workspace) {
	type term struct {
		seen, expected complex128
		precision      float64
	}
	var terms [harmonics][2]term // of the interval, and of pressure given the interval
	var pull wave                // the squares fall by twice this wave, at the shift
	slack := func(w *wave) float64 { return 2*shapeSlack*shapeSlack*w.power() + leastPower }
	logs := newLogSum()
	signals := 1
	slackI := slack(&s.mean.interval)
	slackP := slack(&s.mean.pressure)
	if s.hasPressure() {
		signals++
	}
	transfers := s.harmonicTransfers(w)
	pressure, interval := s.breath.responseAt(&s.loop, transfers)
	if !s.hasPressure() {
		t.add(10 * max(math.Sqrt(pressure.power())/(widestSwing*s.v[pS0])-1, 0))
	}
	expected := s.harmonics(&pressure, &interval, transfers, w)
	for h, x := range expected[:s.mean.count] {
		terms[h][0] = term{s.mean.interval[h], x.interval, 1 / (2*x.noise*s.perBeat/s.known + slackI)}
		logs = logs.with(1 / (terms[h][0].precision * slackI))
		if s.hasPressure() {
			given := s.pressureGivenInterval(&transfers[h])
			terms[h][1] = term{
				s.mean.pressure[h] - given.slope*s.mean.interval[h], x.pressure - given.slope*x.interval,
				1 / (2*given.variance*s.perBeat/s.knownPressure + slackP),
			}
			logs = logs.with(1 / (terms[h][1].precision * slackP))
		}
		for _, x := range terms[h][:signals] {
			pull[h] += scale(x.precision, x.expected*cmplx.Conj(x.seen))
		}
	}
	step := cmplx.Rect(1, 2*math.Pi*s.mean.hz*s.v[pShift])
	curvature := 0.0
	if !s.isMeasured() {
		step, curvature = pull.crest()
	}
	turn := step
	for h := range s.mean.count {
		for _, x := range terms[h][:signals] {
			t.addComplex(x.seen-x.expected*turn, x.precision)
		}
		turn *= step
	}
	// The last term is the width of the peak in the shift, or the whole breath where there is none.
	t.addSquare(2*max(logs.total(), 0) + math.Log1p(2*math.Pi*curvature))
}

// crest returns exp(i phase) at the wave's peak nearest to its first harmonic's, and a bound on its curvature.
func (w *wave) crest() (turn complex128, curvature float64) {
	if abs2(w[0]) == 0 {
		return 1, 0
	}
	for h, c := range w {
		curvature += float64((h+1)*(h+1)) * math.Sqrt(abs2(c))
	}
	turn = scale(1/math.Sqrt(abs2(w[0])), cmplx.Conj(w[0]))
	var slope wave
	for h, c := range w {
		slope[h] = c * complex(0, float64(h+1)/curvature)
	}
	for range 5 { // with that bound, no step overshoots
		turn *= complex(1, slope.at(turn))
		turn = scale(1/math.Sqrt(abs2(turn)), turn)
	}
	return turn, curvature
}
