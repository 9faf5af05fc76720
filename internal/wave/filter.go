package wave

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// section is a second-order filter: y = (b0 + b1/z + b0/z²) / (1 + a1/z + a2/z²) x.
type section struct{ b0, b1, a1, a2 float64 }

// The quality factors of Butterworth sections: one of order 2, and the two of order 4.
const q2, q4a, q4b = math.Sqrt2 / 2, 0.5411961, 1.3065630

func (b *block) lowPass(hz, q float64) section {
	sin, cos := math.Sincos(2 * math.Pi * min(hz/b.rate, 0.4))
	a0 := 1 + sin/(2*q)
	return section{(1 - cos) / 2 / a0, (1 - cos) / a0, -2 * cos / a0, 2/a0 - 1}
}

func (b *block) highPass(hz, q float64) section {
	s := b.lowPass(hz, q)
	s.b0 = (1 - s.a1 + s.a2) / 4
	s.b1 = -2 * s.b0
	return s
}

func (s section) gain() float64 { return (2*s.b0 + s.b1) / (1 + s.a1 + s.a2) }

// filter runs x through two sections forwards and then backwards, which delays nothing.
func filter(out, x []float64, p, q section) []float64 {
	out = append(out[:0], x...)
	for range 2 {
		// The sections start as if the first sample had always been there.
		x1 := out[0]
		u1 := out[0] * p.gain()
		y1 := out[0] * p.gain() * q.gain()
		x2, u2, y2 := x1, u1, y1
		for i, v := range out {
			u := p.b0*(v+x2) + p.b1*x1 - p.a2*u2 - p.a1*u1
			y := q.b0*(u+u2) + q.b1*u1 - q.a2*y2 - q.a1*y1
			x1, x2, u1, u2, y1, y2, out[i] = v, x1, u, u1, y, y1, y
		}
		slices.Reverse(out)
	}
	return out
}

// movingRMS is the root mean square, within half samples on each side, of x where it is above floor.
func movingRMS(out, x []float64, half int, floor float64) []float64 {
	out = out[:0]
	sum, scale := 0.0, 1/float64(2*half+1)
	for i := -half; i < len(x); i++ {
		if j := i + half; j < len(x) && x[j] > floor {
			sum += x[j] * x[j]
		}
		if j := i - half - 1; j >= 0 && x[j] > floor {
			sum -= x[j] * x[j]
		}
		if i >= 0 {
			out = append(out, math.Sqrt(math.Abs(sum)*scale))
		}
	}
	return out
}

// cells cuts x into pieces of n samples. The last overlaps the one before, to be as long.
func cells(x []float64, n int) (pieces [][]float64) {
	for from := 0; from < len(x); from += n {
		to := min(from+n, len(x))
		pieces = append(pieces, x[max(to-n, 0):to])
	}
	return pieces
}

// medianNear is the median of the values within reach of index i.
func medianNear(values []float64, i, reach int) float64 {
	var buffer [64]float64
	return numeric.NearestQuantile(append(buffer[:0], values[min(max(i-reach, 0), len(values)):min(i+reach+1, len(values))]...), 0.5)
}

// vertex places the extreme at x[i] between samples, on a parabola through it and its neighbours.
func vertex(x []float64, i int) float64 {
	if i > 0 && i < len(x)-1 {
		if shift := (x[i-1] - x[i+1]) / (2 * (x[i-1] - 2*x[i] + x[i+1])); math.Abs(shift) <= 1 {
			return float64(i) + shift
		}
	}
	return float64(i)
}
