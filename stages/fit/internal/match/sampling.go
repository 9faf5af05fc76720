package match

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Freedom is the number of cosine components in Covariance, and so its degrees of freedom.
// More would steady the estimate, but would reach frequencies at which the spectrum is no longer flat.
const Freedom = 8

// Covariance estimates how the residuals would vary between stretches of this
// length from the same person in the same state.
//
// Each measure is, to first order, the mean of a series with a term per beat. The
// variance of such a mean is the series' spectrum near zero frequency, taken here
// from its slowest cosine components. That holds whether the beats are noisy or
// periodic; resampling blocks would take a steady oscillation for noise.
func (t Target) Covariance() *mat.SymDense {
	n := t.beats.Len()
	terms := t.influences()
	covariance := mat.NewSymDense(len(terms), nil)
	component := mat.NewVecDense(len(terms), nil)
	wave := make([]float64, n)
	for j := 1; j <= Freedom; j++ {
		for i := range wave {
			wave[i] = math.Sqrt2 * math.Cos(math.Pi*float64(j)*(float64(i)+0.5)/float64(n))
		}
		for k, term := range terms {
			component.SetVec(k, floats.Dot(wave, term))
		}
		covariance.SymRankOne(covariance, 1.0/Freedom, component)
	}
	return covariance
}

// influences returns, for each residual, each beat's share of its sampling error.
func (t Target) influences() [][]float64 {
	beats := t.beats
	deviation := make([]float64, beats.Len())
	for i, rr := range beats.RR {
		if beats.IsValid(i) {
			deviation[i] = rr - t.Summary[Mean]
		}
	}
	squareOf := func(x []float64) term {
		return func(i int) (float64, bool) { return x[i] * x[i], beats.IsValid(i) }
	}
	// Mean RR is the mean of its terms, and each other measure's square is the mean of its own.
	terms := [Size]term{
		Mean: func(i int) (float64, bool) { return deviation[i], beats.IsValid(i) },
		SDNN: squareOf(deviation),
		RMSSD: func(i int) (float64, bool) {
			if i == 0 {
				return 0, false
			}
			step := deviation[i] - deviation[i-1]
			return step * step, beats.IsValid(i) && beats.IsValid(i-1)
		},
		Slow: squareOf(bandPass(deviation, t.Summary[Mean], slowBand)),
		Fast: squareOf(bandPass(deviation, t.Summary[Mean], measured.HF)),
	}
	influences := make([][]float64, Size)
	for k := range influences {
		influences[k] = centred(beats.Len(), terms[k])
		floats.Scale(t.residualSlope(k), influences[k])
	}
	if t.HasBreath() {
		influences = append(influences, t.breathInfluences()...)
	}
	return influences
}

// residualSlope is the change in residual k for a unit change in the mean of its terms.
func (t Target) residualSlope(k int) float64 {
	s := t.Summary
	if k == Mean {
		return 1 / (s[k] * Scales[k])
	}
	if !(s[k] > 0) { // the recording lacks this band
		return 0
	}
	slope := 1 / (2 * s[k] * s[k] * Scales[k]) // of ln(s), by s²
	if k >= Slow {
		slope *= s[k] / s[SDNN] // a band's residual is a share of SDNN, and not of the band itself
	}
	return slope
}

// term gives beat i's part in a mean, and whether it has one.
type term = func(i int) (x float64, ok bool)

// centred returns each term's deviation from their mean, over their number. An absent term is zero.
func centred(n int, term term) []float64 {
	var sum, count float64
	for i := range n {
		if x, ok := term(i); ok {
			sum += x
			count++
		}
	}
	out := make([]float64, n)
	for i := range out {
		if x, ok := term(i); ok {
			out[i] = (x - sum/count) / count
		}
	}
	return out
}

// bandPass keeps the part of x, sampled every step ms, that lies in the band. The padding keeps
// the end of x from wrapping round to its start. See evenBandPowers for why there are two transforms.
func bandPass(x []float64, step float64, band hrv.Band) []float64 {
	padded := fourier.PadRadix2(make([]complex128, 2*len(x)))
	for i, v := range x {
		padded[i] = complex(v, 0)
	}
	n := len(fourier.CoefficientsRadix2(padded))
	for k := range padded {
		hz := 1000 * float64(min(k, n-k)) / (float64(n) * step)
		if hz < band.Low || hz >= band.High {
			padded[k] = 0
		}
	}
	out := make([]float64, len(x))
	for i, v := range fourier.SequenceRadix2(padded)[:len(x)] {
		out[i] = real(v) / float64(n)
	}
	return out
}
