package wave

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A shape is the signal around a beat, normalised so that the dot product of two is their correlation.

// Two shapes are the same above a correlation of alike, and differ below unlike.
const alike, unlike = 0.9, 0.8

// halfBeat is the time (s) on each side of a beat over which its shape is compared.
func (b *block) halfBeat() float64 {
	if b.kind == ECG {
		return 0.1
	}
	return 0.25
}

// isAtEdge reports whether the shape of a beat at time t reaches past the block's samples.
func (b *block) isAtEdge(t float64) bool { return b.isNearEdge(t, b.halfBeat()) }

func (b *block) shapeAt(t float64) []float64 { return normalise(b.cut(b.smooth, t, 0)) }

// cut returns the samples of x that span a beat at time t, with extra more on
// each side. They are interpolated (Catmull-Rom), so that t is the middle one's time.
func (b *block) cut(x []float64, t float64, extra int) []float64 {
	half := b.samples(b.halfBeat()) + extra
	whole, f := math.Modf(max(t, 0) * b.rate)
	// These weigh four samples for a point that lies the fraction f past the second.
	w0 := f * (f*(2-f) - 1) / 2
	w1 := (f*f*(3*f-5) + 2) / 2
	w2 := f * (f*(4-3*f) + 1) / 2
	w3 := f * f * (f - 1) / 2
	at := func(i int) float64 { return x[max(min(i, len(x)-1), 0)] } // x keeps its value beyond its ends

	out := make([]float64, 2*half+1)
	first := int(whole) - half
	x0, x1, x2 := at(first-1), at(first), at(first+1)
	for i := range out {
		x3 := at(first + i + 2)
		out[i] = w0*x0 + w1*x1 + w2*x2 + w3*x3
		x0, x1, x2 = x1, x2, x3
	}
	return out
}

// normalise takes the least-squares line out of x, and scales it to length 1, in place.
func normalise(x []float64) []float64 {
	n := float64(len(x))
	mean := stat.Mean(x, nil)
	middle := (n - 1) / 2
	slope := 0.0
	for i, v := range x {
		slope += (float64(i) - middle) * v
	}
	slope /= n * (n*n - 1) / 12 // the sum of (i - middle)²
	for i := range x {
		x[i] -= mean + slope*(float64(i)-middle)
	}
	length := math.Sqrt(floats.Dot(x, x))
	if length > 0 {
		floats.Scale(1/length, x)
	}
	return x
}

// width is the time over which a shape changes, in samples: its length over that of its differences.
func width(shape []float64) float64 {
	return 1 / floats.Distance(shape[1:], shape[:len(shape)-1], 2)
}

// logDistance is how far apart two positive numbers are on a logarithmic scale.
func logDistance(a, b float64) float64 { return math.Abs(math.Log(a / b)) }

// dissimilarity is zero for two equal peaks, and grows with their differences in height and in shape.
func dissimilarity(p, q *peak) float64 {
	squaredDistance := 2 * (1 - floats.Dot(p.shape, q.shape))
	return logDistance(p.height, q.height) + squaredDistance
}

// isEarly reports whether beat i ends an interval clearly shorter than one beside it.
func isEarly(beats []*peak, i int) bool {
	// The interval after an early beat is a pause, so it must be exceeded by more.
	const ofPrevious, ofNext = 0.9, 0.75
	limit := max(ofPrevious*intervalBefore(beats, i-1), ofNext*intervalBefore(beats, i+1))
	return i > 0 && intervalBefore(beats, i) < limit
}

// typicalShape returns the shape that is most like those of the other beats. Early
// beats have no say, or the ventricular half of a bigeminy could win.
func typicalShape(beats []*peak) []float64 {
	sum := make([]float64, len(beats[0].shape))
	var timely [][]float64
	for i, p := range beats {
		if !isEarly(beats, i) {
			timely = append(timely, p.shape)
			floats.Add(sum, p.shape)
		}
	}
	return slices.MaxFunc(timely, func(a, b []float64) int {
		return cmp.Compare(floats.Dot(a, sum), floats.Dot(b, sum))
	})
}
