package stochastic

// The likelihood is Whittle's. The cosine coefficients c_k of a stationary series are nearly independent
// normals, whose variances are its spectrum f_k. So twice the negative log likelihood is, but for a constant,
//
//	sum over k of  c_k^2 / f_k - 1 - ln(c_k^2 / f_k)
//
// Each term is a deviance, which is never negative. Its signed root is therefore a residual, and
// Levenberg-Marquardt can minimise the cost as half a sum of squares. The whole cost has these parts:
//
//   - The intervals: their mean, and the sum above over bands of neighbouring frequencies. The
//     loop's answer to a measured breath is taken out of the coefficients first (measured.go).
//   - Systolic pressure, if it was recorded: its mean, and its Fourier coefficients given the intervals'.
//   - A paced breath: its harmonics, which were taken out of both series beforehand (meanbreath.go).
//   - The rate of a measured breath, where there is no pattern.
//   - The bursts (burst.go), and the priors (prior.go).
//
// The spectral parts are weighted down for the beats that are missing, and for bursts, both of
// which make the periodogram tell less than its length suggests.

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// slowestDecay (s) is the longest time constant with which a fitted loop
// may ring. It keeps every fit clear of the edge of stability.
const slowestDecay = 40

// score returns the cost with its residuals, whose squares sum to twice the cost.
func (rec *recording) score(v models.Values) models.Score {
	const singles = 6 // the means, the breath's rate, the bursts and the terms that are no squares
	room := len(rec.bands) + len(rec.powers.Driven) + 2*len(rec.crossBands) + 4*harmonics + singles + len(rec.priors)
	return rec.scoreInto(costSum{residuals: make([]float64, 0, room)}, v)
}

// costOnly is score without the residuals, which is faster.
func (rec *recording) costOnly(v models.Values) models.Score { return rec.scoreInto(costSum{}, v) }

func (rec *recording) scoreInto(t costSum, v models.Values) models.Score {
	s := rec.spectrum(v)
	if !s.loop.polesWithin(math.Exp(-v[pT0] / slowestDecay)) {
		return models.Score{Cost: math.Inf(1)}
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	s.addIntervals(&t, w)
	if rec.hasPressure() {
		s.addPressure(&t, w)
	}
	if rec.mean != nil {
		s.addMeanBreath(&t, w)
	} else if rec.isMeasured() {
		t.add((v[pFR] - rec.measured.hz) / rec.measured.sd)
	}
	t.add(rec.burstResidual(v))
	rec.priors.addTo(&t, v)
	return models.Score{Cost: t.squares / 2, Residuals: t.residuals}
}

// addIntervals adds the error of the mean interval, and each band's deviance.
func (s *spectrum) addIntervals(t *costSum, w *workspace) {
	t.add((s.meanRR - 1000*s.v[pT0]) / s.meanError)
	weight := s.known * s.effectiveShare
	powers := s.bandPowers(w)
	switch {
	case s.powers.Driven != nil:
		s.addDrivenIntervals(t, powers, weight)
	case t.residuals == nil:
		t.addSquare(weight * summedDeviance(s.bands, powers))
	default:
		for i, b := range s.bands {
			t.add(deviance(b.power/powers[i], b.width*weight))
		}
	}
}

// summedDeviance is the sum of the bands' squared deviances from the given powers. It
// takes one logarithm for each run of bands of one width, of the product of their ratios.
func summedDeviance(bands []band, powers []float64) (sum float64) {
	for i := 0; i < len(bands); {
		width := bands[i].width
		excess := 0.0
		product := 1.0
		for i < len(bands) && bands[i].width == width && hasRoom(product) {
			ratio := bands[i].power / powers[i]
			excess += ratio - 1
			product *= ratio
			i++
		}
		sum += width * (excess - math.Log(product))
	}
	return sum
}

// addPressure adds the likelihood of systolic pressure given the intervals. In each band the model gives a
// regression of pressure on the interval. The errors of its slopes are residuals, as is that of the
// mean pressure. What is left of the likelihood is no square, and makes one last residual.
func (s *spectrum) addPressure(t *costSum, w *workspace) {
	var atZeroHz transfer
	s.loop.at(1, 1, &atZeroHz)
	lowest := s.pressureGivenInterval(&atZeroHz).variance
	t.add((s.meanSystolic - s.v[pS0]) / math.Sqrt(lowest*s.perBeat))

	weight := 2 * s.knownPressure * s.effectiveShare // a complex coefficient has two degrees of freedom
	rest := 0.0
	logs := newLogSum()
	for i, expected := range s.bandRegressions(w) {
		b := &s.crossBands[i]
		if s.powers.Driven != nil {
			pressure, interval := s.driven(b.centre)
			left := newCrossBand(b.centre, b.width, b.sums.Less(interval, pressure))
			b = &left
		}
		precision := 1 / expected.variance
		t.addComplex(b.slope-expected.slope, weight*b.weight*precision)
		rest += b.unexplained * precision
		for range b.width {
			logs = logs.with(expected.variance * (1 / leastPower)) // so that no logarithm is negative
		}
	}
	t.addSquare(weight*(rest+logs.total()) + math.Log(lowest/leastPower))
}
