package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// section is a second-order filter: y = (b0 + b1/z + b0/z²) / (1 + a1/z + a2/z²) x.
type section struct{ b0, b1, a1, a2 float64 }

// The quality factors of Butterworth sections: the one of order 2, and the two of order 4.
const q2, q4a, q4b = math.Sqrt2 / 2, 0.5411961, 1.3065630

// lowPass, highPass and bandPass are Butterworth filters that delay nothing. They
// write to out, which may be nil. The band has order 2 on each side, and the others order 4.
func (b *block) lowPass(out, x []float64, hz float64) []float64 {
	return filter(out, x, b.lowSection(hz, q4a), b.lowSection(hz, q4b))
}

func (b *block) highPass(out, x []float64, hz float64) []float64 {
	return filter(out, x, b.highSection(hz, q4a), b.highSection(hz, q4b))
}

func (b *block) bandPass(out, x []float64, lowHz, highHz float64) []float64 {
	return filter(out, x, b.highSection(lowHz, q2), b.lowSection(highHz, q2))
}

// lowSection is the bilinear transform of a low-pass with the quality factor q.
func (b *block) lowSection(hz, q float64) section {
	const highest = 0.4 // of the rate; the cutoff must stay clear of half of it
	sin, cos := math.Sincos(2 * math.Pi * min(hz/b.rate, highest))
	a0 := 1 + sin/(2*q)
	return section{
		b0: (1 - cos) / 2 / a0,
		b1: (1 - cos) / a0,
		a1: -2 * cos / a0,
		a2: 2/a0 - 1,
	}
}

// highSection has the poles of lowSection, and a gain of 1 at half the rate.
func (b *block) highSection(hz, q float64) section {
	s := b.lowSection(hz, q)
	s.b0 = (1 - s.a1 + s.a2) / 4
	s.b1 = -2 * s.b0
	return s
}

// gain is that for a constant.
func (s section) gain() float64 { return (2*s.b0 + s.b1) / (1 + s.a1 + s.a2) }

// filter runs x through two sections forwards and then backwards, which delays nothing.
func filter(out, x []float64, p, q section) []float64 {
	out = append(out[:0], x...)
	for range 2 {
		// The input is x, the first section gives u, and the second y. The digits count samples
		// back. The sections start as if the first sample had always been there.
		x1 := out[0]
		u1 := x1 * p.gain()
		y1 := u1 * q.gain()
		x2, u2, y2 := x1, u1, y1
		for i, x0 := range out {
			u0 := p.b0*(x0+x2) + p.b1*x1 - p.a2*u2 - p.a1*u1
			y0 := q.b0*(u0+u2) + q.b1*u1 - q.a2*y2 - q.a1*y1
			out[i] = y0
			x1, x2 = x0, x1
			u1, u2 = u0, u1
			y1, y2 = y0, y1
		}
		slices.Reverse(out)
	}
	return out
}

// everyValue, as the floor of movingRMS, leaves nothing out.
var everyValue = math.Inf(-1)

// movingRMS is the root mean square of x within half samples on each side. Values up to floor count as zero.
func movingRMS(out, x []float64, half int, floor float64) []float64 {
	out = out[:0]
	scale := 1 / float64(2*half+1)
	sum := 0.0
	for i := -half; i < len(x); i++ {
		entering, leaving := i+half, i-half-1
		if entering < len(x) && x[entering] > floor {
			sum += x[entering] * x[entering]
		}
		if leaving >= 0 && x[leaving] > floor {
			sum -= x[leaving] * x[leaving]
		}
		if i >= 0 {
			out = append(out, math.Sqrt(math.Abs(sum)*scale)) // rounding may leave the sum just under zero
		}
	}
	return out
}

// thinner averages each run of so many samples into one.
type thinner struct {
	factor  int
	taken   int // samples of the run in hand
	present int // those that are not lost
	sum     float64
}

func (t *thinner) reset() { *t = thinner{factor: t.factor} }

// add takes a sample, and returns the mean if it ends a run. That is NaN if half of the run is lost.
func (t *thinner) add(v float64) (mean float64, ok bool) {
	if !math.IsNaN(v) {
		t.sum += v
		t.present++
	}
	t.taken++
	if t.taken < t.factor {
		return 0, false
	}
	mean = math.NaN()
	if 2*t.present > t.factor {
		mean = t.sum / float64(t.present)
	}
	t.reset()
	return mean, true
}

// cells cuts x into pieces of n samples. The last overlaps the one before, to be as long.
func cells(x []float64, n int) (pieces [][]float64) {
	for from := 0; from < len(x); from += n {
		to := min(from+n, len(x))
		pieces = append(pieces, x[max(to-n, 0):to])
	}
	return pieces
}

// neighbours returns the values within reach of index i, which may lie just past the last.
func neighbours[T any](values []T, i, reach int) []T {
	return values[max(i-reach, 0):min(i+reach+1, len(values))]
}

// medianNear is the median of the values within reach of index i. It leaves them in order.
func medianNear(values []float64, i, reach int) float64 {
	var buffer [64]float64 // saves an allocation for every peak
	return numeric.NearestMedian(append(buffer[:0], neighbours(values, i, reach)...))
}

// extent is the greatest value less the least.
func extent(x []float64) float64 { return floats.Max(x) - floats.Min(x) }

// vertex places the extreme at x[i] between samples, on a parabola through it and its neighbours.
func vertex(x []float64, i int) float64 {
	if i == 0 || i == len(x)-1 {
		return float64(i)
	}
	shift := (x[i-1] - x[i+1]) / (2 * (x[i-1] - 2*x[i] + x[i+1]))
	if math.Abs(shift) <= 1 { // otherwise x[i] is no extreme
		return float64(i) + shift
	}
	return float64(i)
}
