package periodogram

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// transform evaluates X_k = sum_j x_j exp(-i pi j k / n) for k < n by Bluestein's
// method, which costs n log n whatever the factors of n. It writes the sum as a convolution
// with a chirp, exp(-i pi j^2 / 2n), and takes that by FFTs whose length is a power of two.
type transform struct {
	chirp, kernel, work []complex128
	fft                 *fourier.CmplxFFT
}

func newTransform(n int) *transform {
	size := 1 << bits.Len(uint(2*n-2))
	t := &transform{
		chirp:  make([]complex128, n),
		kernel: make([]complex128, size),
		work:   make([]complex128, size),
		fft:    fourier.NewCmplxFFT(size),
	}
	for j := range n {
		square := j * j % (4 * n) // less whole turns, which would cost precision
		t.chirp[j] = cmplx.Rect(1, -math.Pi*float64(square)/float64(2*n))
		t.kernel[j] = cmplx.Conj(t.chirp[j]) / complex(float64(size), 0)
		t.kernel[(size-j)%size] = t.kernel[j]
	}
	t.fft.Coefficients(t.kernel, t.kernel)
	return t
}

// of returns the sums X_k, in memory that the next call overwrites.
func (t *transform) of(x []float64) []complex128 {
	clear(t.work)
	for j, c := range t.chirp {
		t.work[j] = complex(x[j], 0) * c
	}
	t.fft.Coefficients(t.work, t.work)
	for j, c := range t.kernel {
		t.work[j] *= c
	}
	t.fft.Sequence(t.work, t.work)
	for k, c := range t.chirp {
		t.work[k] *= c
	}
	return t.work[:len(t.chirp)]
}

// cosines returns numbers whose real parts are the orthonormal DCT-II coefficients of x, but for the
// first, which would hold the mean and is zero. The next call overwrites their memory.
func (t *transform) cosines(x []float64) []complex128 {
	n := float64(len(x))
	sums := t.of(x)
	for k := range sums {
		sums[k] *= cmplx.Rect(math.Sqrt(2/n), -math.Pi*float64(k)/(2*n))
	}
	sums[0] = 0
	return sums
}

// fourier returns the orthonormal DFT of x below the Nyquist frequency. The line
// that joins its ends is taken out first, or the step between them would leak
// into every frequency.
func (t *transform) fourier(x []float64) []complex128 {
	n := len(x)
	level := make([]float64, n)
	for j := range x {
		line := (x[n-1] - x[0]) * float64(j) / float64(n)
		level[j] = (x[j] - line) / math.Sqrt(float64(n))
	}
	sums := t.of(level)
	out := make([]complex128, (n+1)/2)
	for j := range out {
		out[j] = sums[2*j]
	}
	return out
}
