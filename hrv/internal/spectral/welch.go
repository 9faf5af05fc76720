package spectral

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

const (
	// welchSamplesPerCycle is the resampling rate over the top frequency: the customary 4 Hz at 0.4 Hz.
	welchSamplesPerCycle = 10
	// welchPadding is the least factor by which a segment is padded with zeros, to place peaks and band edges finely.
	welchPadding = 4
)

// periodograms sums the squared transforms of Hann-windowed segments.
type periodograms struct {
	plan      *fourier.FFT
	window    []float64
	padded    []float64    // the latest segment, windowed, with zeros after it
	transform []complex128 // of the latest segment
	sum       []float64
}

func newPeriodograms(length, padTo int) *periodograms {
	p := &periodograms{
		plan:   fourier.NewFFT(padTo),
		window: make([]float64, length),
		padded: make([]float64, padTo),
		sum:    make([]float64, padTo/2+1),
	}
	for j := range p.window {
		p.window[j] = 0.5 - 0.5*math.Cos(2*math.Pi*float64(j)/float64(length))
	}
	return p
}

// add adds the periodogram of y less its given mean.
func (p *periodograms) add(y []float64, mean float64) {
	for j, v := range y {
		p.padded[j] = (v - mean) * p.window[j]
	}
	p.transform = p.plan.Coefficients(p.transform, p.padded)
	for k, c := range p.transform {
		p.sum[k] += real(c)*real(c) + imag(c)*imag(c)
	}
}

// density scales the sum to a one-sided density. The weight is the sum of the
// squared window over all the samples that were added.
func (p *periodograms) density(rate, weight float64) Density {
	floats.Scale(2/(rate*weight), p.sum)
	return Density{Step: rate / float64(len(p.padded)), Values: p.sum}
}

// WelchEven is Welch's estimate with SciPy's conventions, for segments of 2 to len(y) samples.
func WelchEven(y []float64, rate float64, length int) Density {
	p := newPeriodograms(length, length)
	weight := 0.0
	overlap := length / 2
	for ; len(y) >= length; y = y[length-overlap:] {
		segment := y[:length]
		p.add(segment, floats.Sum(segment)/float64(length))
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
// given seconds. It is empty if the series is too short.
//
// A plain estimate follows SciPy and Kubios. Its segments overlap by exactly half,
// it leaves out the samples after the last of them, and it keeps the spline's low-pass.
func (b *Beats) Welch(top, seconds float64, plain bool) Density {
	e := b.resample(welchSamplesPerCycle * top)
	if len(e.y) < 2 {
		return Density{}
	}
	length := int(math.Round(seconds * e.rate))
	length = max(2, min(length, len(e.y)))
	if plain {
		leftOver := (len(e.y) - length) % (length / 2)
		n := len(e.y) - leftOver
		e.y, e.present = e.y[:n], e.present[:n]
	}
	p := newPeriodograms(length, fft.Size(welchPadding*length))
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
		d = b.undoSplineLowPass(d, top)
	}
	return b.addBridgedPower(d)
}
