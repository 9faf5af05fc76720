package match

import (
	"math"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

// transforms holds the buffers of the Fourier transforms, since a search makes thousands.
var transforms = sync.Pool{New: func() any { return new([]complex128) }}

// evenBandPowers returns the power (ms²) of the intervals in VLF and LF together, and in HF, as if
// the beats were evenly spaced at their mean (ms). That is close enough to steer a search, in which the
// bands weigh little, and is much quicker than Lomb and Scargle's spectrum.
//
// bandPass also splits the intervals into these bands, and the two stay apart on purpose. This one runs for
// every point of a search and needs only two sums, so it makes one unordered transform and counts a share of
// each bin at a band's edge. That one runs once a fit and needs each beat's part of a band, so it transforms
// back, with more padding and whole bins. Using either for the other would move the digits of every fit.
func evenBandPowers(rr []float64, mean float64) (slow, fast float64) {
	// Padding by half or more keeps a frequency step under the width of the band's lower edge.
	n := fft.Size(3 * len(rr) / 2)
	pooled := transforms.Get().(*[]complex128)
	defer transforms.Put(pooled)
	*pooled = append((*pooled)[:0], make([]complex128, n)...)
	x := *pooled
	for i, interval := range rr {
		x[i] = complex(interval-mean, 0)
	}
	fft.Scrambled(x)
	stepsPerHz := float64(n) * mean / 1000
	within := func(band hrv.Band) (power float64) {
		from := band.Low * stepsPerHz
		to := min(band.High*stepsPerHz, float64(n/2))
		for k := math.Round(from); k < to+0.5; k++ {
			// Bin k covers k - 0.5 to k + 0.5, and counts by the share of that which lies in the band.
			share := min(k+0.5, to) - max(k-0.5, from)
			c := x[fft.Index(int(k), n)]
			power += max(share, 0) * (real(c)*real(c) + imag(c)*imag(c))
		}
		return 2 * power / float64(n*len(rr))
	}
	return within(slowBand), within(measured.HF)
}
