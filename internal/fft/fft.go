// Package fft is a power-of-two Fourier transform with shared twiddle factors.
// Fitting transforms a short series tens of thousands of times, and this is
// several times faster at that than gonum's general transform.
package fft

import (
	"math"
	"math/bits"
	"sync"
)

// twiddles[b] holds w^j, w^2j and w^3j for j < n/4, with w = exp(-2 pi i/n) and n = 2^b.
var twiddles [40]struct {
	once   sync.Once
	powers [][3]complex128
}

func twiddlesFor(n int) [][3]complex128 {
	t := &twiddles[bits.TrailingZeros(uint(n))]
	t.once.Do(func() {
		t.powers = make([][3]complex128, n/4)
		for j := range t.powers {
			sin, cos := math.Sincos(-2 * math.Pi * float64(j) / float64(n))
			w := complex(cos, sin)
			t.powers[j] = [3]complex128{w, w * w, w * w * w}
		}
	})
	return t.powers
}

// Scrambled replaces x, whose length is a power of two, by X_k = sum of
// x_j exp(-2 pi i jk/n). It leaves X_k at Index(k, n).
//
// The method is decimation in frequency with radix 4: each pass turns a transform into
// four of a quarter of its size. The result comes out in bit-reversed order, and is
// left so, since the callers read only a part of it.
func Scrambled(x []complex128) {
	size := len(x)
	for ; size >= 4; size /= 4 {
		w := twiddlesFor(size)
		quarter := len(w)
		for start := 0; start < len(x); start += size {
			x0 := x[start:][:quarter]
			x1 := x[start+quarter:][:quarter]
			x2 := x[start+2*quarter:][:quarter]
			x3 := x[start+3*quarter:][:quarter]
			for j := range w {
				evenSum := x0[j] + x2[j]
				evenDifference := x0[j] - x2[j]
				oddSum := x1[j] + x3[j]
				oddDifference := x1[j] - x3[j]
				turned := complex(imag(oddDifference), -real(oddDifference)) // times -i
				// The quarters take the k of remainders 0, 2, 1 and 3, which is bit-reversed order.
				w1, w2, w3 := w[j][0], w[j][1], w[j][2]
				x0[j] = evenSum + oddSum
				x1[j] = (evenSum - oddSum) * w2
				x2[j] = (evenDifference + turned) * w1
				x3[j] = (evenDifference - turned) * w3
			}
		}
	}
	if size == 2 { // an odd power of two leaves transforms of two values
		for j := 1; j < len(x); j += 2 {
			x[j-1], x[j] = x[j-1]+x[j], x[j-1]-x[j]
		}
	}
}

// Index is where Scrambled leaves coefficient k (modulo n) of n.
func Index(k, n int) int {
	width := bits.TrailingZeros(uint(n)) // of an index, in bits
	return int(bits.Reverse64(uint64(k)) >> (64 - width))
}

// Size returns the least power of two that is at least n and 4.
func Size(n int) int { return 1 << bits.Len(uint(max(n, 4)-1)) }
