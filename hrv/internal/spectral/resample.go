package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// even is a series at an even rate. Within a long gap it is not present.
type even struct {
	rate    float64 // Hz
	y       []float64
	present []float64 // 1 or 0
}

// resample draws a natural cubic spline through each piece.
func (b *Beats) resample(rate float64) even {
	n := int((b.T[len(b.T)-1]-b.T[0])*rate) + 1
	e := even{rate, make([]float64, n), make([]float64, n)}
	bend := make([]float64, len(b.Y)) // second derivatives
	b.pieces(func(lo, hi int) {
		if hi-lo < 3 {
			return
		}
		system := newBanded(hi-lo-2, 1)
		for i := lo + 1; i < hi-1; i++ {
			before := b.T[i] - b.T[i-1]
			after := b.T[i+1] - b.T[i]
			copy(system.row(i-lo-1), []float64{(before + after) / 3, after / 6})
			bend[i] = (b.Y[i+1]-b.Y[i])/after - (b.Y[i]-b.Y[i-1])/before
		}
		system.factor()
		system.solve(bend[lo+1 : hi-1])
	})
	i, breaks := 1, b.Breaks
	for k := range e.y {
		t := b.T[0] + float64(k)/rate
		for i+1 < len(b.T) && b.T[i] < t {
			i++
		}
		for len(breaks) > 0 && breaks[0] < i {
			breaks = breaks[1:]
		}
		h := b.T[i] - b.T[i-1]
		u := (t - b.T[i-1]) / h
		v := 1 - u
		e.y[k] = v*b.Y[i-1] + u*b.Y[i] + h*h/6*((v*v*v-v)*bend[i-1]+(u*u*u-u)*bend[i])
		if len(breaks) == 0 || breaks[0] != i {
			e.present[k] = 1
		}
	}
	return e
}

// segments calls visit with evenly spaced stretches of the given length that
// cover e and overlap by at least half. Each has the mean of its present part
// removed, and is zero elsewhere. Those that are mostly absent are passed over.
func (e even) segments(length int, visit func(y, present []float64)) {
	spare := len(e.y) - length
	hops := (2*spare + length - 1) / length
	y := make([]float64, length)
	for k := 0; k <= hops; k++ {
		start := k * spare / max(1, hops)
		present := e.present[start : start+length]
		if count := floats.Sum(present); count >= 0.45*float64(length) {
			copy(y, e.y[start:])
			floats.AddConst(-floats.Dot(y, present)/count, y)
			floats.Mul(y, present)
			visit(y, present)
		}
	}
}

// unsmooth cuts d at the frequency top, and divides out the low-pass of a cubic
// spline, which takes 3% of the power at a quarter of the beat rate and 31% at 0.4 of it.
func (b *Beats) unsmooth(d Density, top float64) Density {
	d.Values = d.Values[:min(len(d.Values), int(top/d.Step)+3)]
	for k := 1; k < len(d.Values); k++ {
		x := math.Pi * min(0.5, float64(k)*d.Step*b.Spacing)
		gain := math.Pow(math.Sin(x)/x, 4) * 3 / (2 + math.Cos(2*x))
		d.Values[k] /= gain * gain
	}
	return d
}
