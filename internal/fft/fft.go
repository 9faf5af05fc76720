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
func Scrambled(x []complex128) {
	size := len(x)
	for ; size >= 4; size /= 4 {
		w := twiddlesFor(size)
		q := len(w)
		for start := 0; start < len(x); start += size {
			x0 := x[start:][:q]
			x1 := x[start+q:][:q]
			x2 := x[start+2*q:][:q]
			x3 := x[start+3*q:][:q]
			for j := range w {
				a := x0[j] + x2[j]
				b := x0[j] - x2[j]
				c := x1[j] + x3[j]
				d := x1[j] - x3[j]
				d = complex(imag(d), -real(d))
				x0[j], x1[j], x2[j], x3[j] = a+c, (a-c)*w[j][1], (b+d)*w[j][0], (b-d)*w[j][2]
			}
		}
	}
	if size == 2 {
		for j := 1; j < len(x); j += 2 {
			x[j-1], x[j] = x[j-1]+x[j], x[j-1]-x[j]
		}
	}
}

// Index is where Scrambled leaves coefficient k (modulo n) of n.
func Index(k, n int) int {
	return int(bits.Reverse64(uint64(k)) >> (64 - bits.TrailingZeros(uint(n))))
}

// Size returns the least power of two that is at least n and 4.
func Size(n int) int { return 1 << bits.Len(uint(max(n, 4)-1)) }
