package spectral

import (
	"math"
	"math/cmplx"
	"slices"
)

// Explained returns Welch's density of y up to the frequency top, on no
// particular scale, and the part of it that follows x linearly, |Sxy|²/Sxx. The two
// series have the same times. It also counts the segments, which last the given seconds.
func Explained(x, y *Beats, top, seconds float64) (part, whole Density, segments int) {
	evenX := x.resample(welchSamplesPerCycle * top)
	evenY := y.resample(welchSamplesPerCycle * top)
	length := int(math.Round(seconds * evenX.rate))
	if length < 2 || length > len(evenX.y) {
		return part, whole, 0
	}

	ofX := newPeriodograms(length, length)
	var transformsOfX [][]complex128
	evenX.segments(length, func(segment, _ []float64) {
		ofX.add(segment, 0)
		transformsOfX = append(transformsOfX, slices.Clone(ofX.transform))
	})
	ofY := newPeriodograms(length, length)
	cross := make([]complex128, len(ofX.sum))
	evenY.segments(length, func(segment, _ []float64) {
		ofY.add(segment, 0)
		for k, c := range transformsOfX[segments] {
			cross[k] += cmplx.Conj(c) * ofY.transform[k]
		}
		segments++
	})

	whole = Density{Step: evenX.rate / float64(length), Values: ofY.sum}
	part = Density{Step: whole.Step, Values: make([]float64, len(cross))}
	for k, c := range cross {
		part.Values[k] = real(c*cmplx.Conj(c)) / ofX.sum[k]
	}
	return part, whole, segments
}
