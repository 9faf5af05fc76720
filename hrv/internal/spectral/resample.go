package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// evenSeries is a series at an even rate.
type evenSeries struct {
	rate    float64 // Hz
	y       []float64
	present []float64 // 0 within a long gap, and else 1
}

// resample draws a natural cubic spline through each piece, and samples it at the rate (Hz).
func (b *Beats) resample(rate float64) evenSeries {
	n := int((b.T[len(b.T)-1]-b.T[0])*rate) + 1
	e := evenSeries{rate: rate, y: make([]float64, n), present: make([]float64, n)}
	curvature := b.splineCurvatures()
	i := 1 // the sample lies between beats i-1 and i
	breaks := b.Breaks
	for k := range e.y {
		t := b.T[0] + float64(k)/rate
		for i+1 < len(b.T) && b.T[i] < t {
			i++
		}
		h := b.T[i] - b.T[i-1]
		u := (t - b.T[i-1]) / h
		v := 1 - u
		line := v*b.Y[i-1] + u*b.Y[i]
		e.y[k] = line + h*h/6*((v*v*v-v)*curvature[i-1]+(u*u*u-u)*curvature[i])

		for len(breaks) > 0 && breaks[0] < i {
			breaks = breaks[1:]
		}
		inLongGap := len(breaks) > 0 && breaks[0] == i
		if !inLongGap {
			e.present[k] = 1
		}
	}
	return e
}

// splineCurvatures returns the spline's second derivative at each beat. It is zero
// at the ends of a piece, and elsewhere makes the slope continuous.
func (b *Beats) splineCurvatures() []float64 {
	curvature := make([]float64, len(b.Y))
	b.pieces(func(lo, hi int) {
		inner := hi - lo - 2
		if inner < 1 {
			return
		}
		system := newBanded(inner, 1)
		for i := lo + 1; i < hi-1; i++ {
			before := b.T[i] - b.T[i-1]
			after := b.T[i+1] - b.T[i]
			copy(system.row(i-lo-1), []float64{(before + after) / 3, after / 6})
			curvature[i] = (b.Y[i+1]-b.Y[i])/after - (b.Y[i]-b.Y[i-1])/before
		}
		system.factor()
		system.solve(curvature[lo+1 : hi-1])
	})
	return curvature
}

// segments calls visit with evenly spaced stretches of the given length that
// cover e and overlap by at least half. Each has the mean of its present part
// removed, and is zero elsewhere. Those that are mostly absent are passed over.
func (e evenSeries) segments(length int, visit func(y, present []float64)) {
	// This is a little under the half of the time that a whole series must cover.
	const leastPresent = 0.45
	lastStart := len(e.y) - length
	hops := (2*lastStart + length - 1) / length // lastStart over half a segment, rounded up
	y := make([]float64, length)
	for k := 0; k <= hops; k++ {
		start := k * lastStart / max(1, hops)
		present := e.present[start : start+length]
		count := floats.Sum(present)
		if count < leastPresent*float64(length) {
			continue
		}
		copy(y, e.y[start:])
		mean := floats.Dot(y, present) / count
		floats.AddConst(-mean, y)
		floats.Mul(y, present)
		visit(y, present)
	}
}

// undoSplineLowPass cuts d just past the frequency top, and divides out the low-pass of
// a cubic spline, which takes 3% of the power at a quarter of the beat rate and 31% at 0.4 of it.
func (b *Beats) undoSplineLowPass(d Density, top float64) Density {
	// A peak at the top is refined from the two values beyond it.
	d.Values = d.Values[:min(len(d.Values), int(top/d.Step)+3)]
	for k := 1; k < len(d.Values); k++ {
		cyclesPerBeat := min(0.5, float64(k)*d.Step*b.Spacing)
		x := math.Pi * cyclesPerBeat
		gain := math.Pow(math.Sin(x)/x, 4) * 3 / (2 + math.Cos(2*x))
		d.Values[k] /= gain * gain
	}
	return d
}
