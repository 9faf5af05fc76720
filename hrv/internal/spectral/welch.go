package spectral

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

// periodograms sums the squared transforms of Hann-windowed segments.
type periodograms struct {
	plan           *fourier.FFT
	window, padded []float64
	transform      []complex128
	sum            []float64
}

func newPeriodograms(length, padTo int) *periodograms {
	p := &periodograms{plan: fourier.NewFFT(padTo), window: make([]float64, length), padded: make([]float64, padTo), sum: make([]float64, padTo/2+1)}
	for j := range p.window {
		p.window[j] = 0.5 - 0.5*math.Cos(2*math.Pi*float64(j)/float64(length))
	}
	return p
}

func (p *periodograms) add(y []float64, mean float64) {
	for j, v := range y {
		p.padded[j] = (v - mean) * p.window[j]
	}
	p.transform = p.plan.Coefficients(p.transform, p.padded)
	for k, c := range p.transform {
		p.sum[k] += real(c)*real(c) + imag(c)*imag(c)
	}
}

// density takes the sum of the squared window over all samples added.
func (p *periodograms) density(rate, weight float64) Density {
	floats.Scale(2/(rate*weight), p.sum)
	return Density{Step: rate / float64(len(p.padded)), Values: p.sum}
}

// WelchEven is Welch's estimate with SciPy's conventions, for segments of 2 to len(y) samples.
func WelchEven(y []float64, rate float64, length int) Density {
	p := newPeriodograms(length, length)
	weight := 0.0
	for ; len(y) >= length; y = y[length-length/2:] {
		p.add(y[:length], floats.Sum(y[:length])/float64(length))
		weight += floats.Dot(p.window, p.window)
	}
	d := p.density(rate, weight)
	// The bins at the two ends are half as wide.
	d.Values[0] /= 2
	if length%2 == 0 {
		d.Values[length/2] /= 2
	}
	return d
}

// Welch returns Welch's estimate up to the frequency top, from segments of the
// given seconds resampled at ten times top. A plain one leaves out the samples
// after the last segment that overlaps by exactly half, and keeps the spline's low-pass.
func (b *Beats) Welch(top, seconds float64, plain bool) Density {
	e := b.resample(10 * top)
	length := max(2, min(len(e.y), int(math.Round(seconds*e.rate))))
	if length > len(e.y) {
		return Density{}
	}
	if plain {
		n := len(e.y) - (len(e.y)-length)%(length/2)
		e.y, e.present = e.y[:n], e.present[:n]
	}
	p := newPeriodograms(length, fft.Size(4*length))
	weight := 0.0
	e.segments(length, func(y, present []float64) {
		p.add(y, 0)
		for j, w := range p.window {
			weight += w * w * present[j]
		}
	})
	if weight == 0 {
		return Density{}
	}
	d := p.density(e.rate, weight)
	if !plain {
		d = b.unsmooth(d, top)
	}
	return b.restore(d)
}
