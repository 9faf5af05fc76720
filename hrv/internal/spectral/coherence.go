package spectral

import (
	"math"
	"math/cmplx"
	"slices"
)

// Explained returns Welch's density of y up to the frequency top, on no
// particular scale, and the part of it that follows x linearly, |Sxy|²/Sxx. The two
// have the same times. It also counts the segments, which last the given seconds.
func Explained(x, y *Beats, top, seconds float64) (part, whole Density, segments int) {
	ex := x.resample(10 * top)
	ey := y.resample(10 * top)
	length := int(math.Round(seconds * ex.rate))
	if length < 2 || length > len(ex.y) {
		return part, whole, 0
	}
	px := newPeriodograms(length, length)
	py := newPeriodograms(length, length)
	var transforms [][]complex128
	ex.segments(length, func(v, _ []float64) {
		px.add(v, 0)
		transforms = append(transforms, slices.Clone(px.transform))
	})
	cross := make([]complex128, len(px.sum))
	ey.segments(length, func(v, _ []float64) {
		py.add(v, 0)
		for k, c := range transforms[segments] {
			cross[k] += cmplx.Conj(c) * py.transform[k]
		}
		segments++
	})
	whole = Density{Step: ex.rate / float64(length), Values: py.sum}
	part = Density{Step: whole.Step, Values: make([]float64, len(cross))}
	for k, c := range cross {
		part.Values[k] = real(c*cmplx.Conj(c)) / px.sum[k]
	}
	return part, whole, segments
}
