package match

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Freedom is the degrees of freedom of Covariance.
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

// influences returns each beat's share of the sampling error of each residual.
func (t Target) influences() [][]float64 {
	terms := make([][]float64, Size)
	beats, s := t.beats, t.Summary
	deviation := make([]float64, beats.Len())
	for i, rr := range beats.RR {
		if beats.IsValid(i) {
			deviation[i] = rr - s[Mean]
		}
	}
	slow := bandPass(deviation, s[Mean], hrv.Band{Low: measured.VLF.Low, High: measured.LF.High})
	fast := bandPass(deviation, s[Mean], measured.HF)
	for k := range terms {
		// term gives beat i's part of the measure's square, or of the mean.
		term := func(i int) (float64, bool) {
			x := [Size]float64{SDNN: deviation[i], RMSSD: deviation[i] - deviation[max(i-1, 0)], Slow: slow[i], Fast: fast[i]}[k]
			if k == Mean {
				return deviation[i], beats.IsValid(i)
			}
			return x * x, beats.IsValid(i) && (k != RMSSD || i > 0 && beats.IsValid(i-1))
		}
		slope := 1 / (2 * s[k] * s[k] * Scales[k])
		switch {
		case k == Mean:
			slope = 1 / (s[k] * Scales[k])
		case !(s[k] > 0):
			slope = 0
		case k >= Slow:
			slope *= s[k] / s[SDNN]
		}
		terms[k] = centred(beats.Len(), term)
		floats.Scale(slope, terms[k])
	}
	if t.HasBreath() {
		terms = append(terms, t.breathInfluences()...)
	}
	return terms
}

// centred returns each term's deviation from their mean, over their number. An absent term is zero.
func centred(n int, term func(i int) (float64, bool)) []float64 {
	var sum, count float64
	for i := range n {
		if x, ok := term(i); ok {
			sum, count = sum+x, count+1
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

// bandPass keeps the part of x, sampled every step ms, that lies in the band.
func bandPass(x []float64, step float64, band hrv.Band) []float64 {
	padded := fourier.PadRadix2(make([]complex128, 2*len(x)))
	for i, v := range x {
		padded[i] = complex(v, 0)
	}
	n := len(fourier.CoefficientsRadix2(padded))
	for k := range padded {
		if hz := 1000 * float64(min(k, n-k)) / (float64(n) * step); hz < band.Low || hz >= band.High {
			padded[k] = 0
		}
	}
	out := make([]float64, len(x))
	for i, v := range fourier.SequenceRadix2(padded)[:len(x)] {
		out[i] = real(v) / float64(n)
	}
	return out
}
