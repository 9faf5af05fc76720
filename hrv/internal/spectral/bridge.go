package spectral

import (
	"sort"

	"gonum.org/v1/gonum/floats"
)

// Bridge gives each absent value its expectation under an autoregressive model
// of the series, fitted by expectation-maximisation, and keeps the covariance of
// the errors for the spectrum.
//
// Leaving the values out would scatter the large slow power over all bands, and
// drawing lines through them would lose fast power. With the error's spectrum
// added back, a periodogram has the expectation that it has with nothing absent.
func (b *Beats) Bridge() {
	if len(b.Absent) == 0 {
		return
	}
	order := min(12, len(b.Y)/8)
	lags := order + 4
	for k := 0; k < len(b.Absent); {
		before, after := b.Absent[k]-1, b.Absent[k]
		for ; k < len(b.Absent) && b.Absent[k] == after; k++ {
			after++
		}
		floats.Span(b.Y[before:after+1], b.Y[before], b.Y[after])
		lags = max(lags, after-before)
	}
	b.lost = make([]float64, lags)
	// The more is absent, the slower the model settles.
	for range 2 + 20*len(b.Absent)/len(b.Y) {
		covariance := make([]float64, order+1)
		copy(covariance, b.lost)
		b.pieces(func(lo, hi int) {
			for lag := range min(order+1, hi-lo) {
				covariance[lag] += floats.Dot(b.Y[lo:hi-lag], b.Y[lo+lag:hi])
			}
		})
		filter, innovation := levinson(covariance)
		if !(innovation > 0) {
			return
		}
		// The series' precision matrix is Toeplitz, with these entries over the innovation's variance.
		precision := make([]float64, len(filter))
		for lag := range precision {
			precision[lag] = floats.Dot(filter[:len(filter)-lag], filter[lag:])
		}
		clear(b.lost)
		b.pieces(func(lo, hi int) { b.expect(lo, hi, precision) })
		floats.Scale(innovation/float64(len(b.Y)), b.lost)
	}
}

// expect moves the absent values of one piece to their conditional mean, and adds
// their conditional covariance, for innovations of unit variance, to b.lost.
func (b *Beats) expect(lo, hi int, precision []float64) {
	absent := b.Absent[sort.SearchInts(b.Absent, lo):sort.SearchInts(b.Absent, hi)]
	for len(absent) > 0 {
		// Values further apart than the model's order are independent, given the rest.
		n, run, width := 1, 0, len(precision)
		for ; n < len(absent) && absent[n]-absent[n-1] < len(precision); n++ {
			run++
			if absent[n]-absent[n-1] > 1 {
				run = 0
			}
			width = max(width, run)
		}
		cluster := absent[:n]
		absent = absent[n:]

		system := newBanded(n, width)
		change := make([]float64, n)
		for i, at := range cluster {
			row := system.row(i)
			for j := range row {
				if lag := cluster[i+j] - at; lag < len(precision) {
					row[j] = precision[lag]
				}
			}
			change[i] = -precision[0] * b.Y[at]
			for lag := 1; lag < len(precision); lag++ {
				change[i] -= precision[lag] * (b.Y[max(lo, at-lag)] + b.Y[min(hi-1, at+lag)])
			}
		}
		system.factor()
		system.solve(change)
		inverse := system.invert()
		for i, at := range cluster {
			b.Y[at] += change[i]
			for j, c := range inverse.row(i) {
				if lag := cluster[i+j] - at; lag < len(b.lost) {
					b.lost[lag] += c
				}
			}
		}
	}
}

// levinson returns the prediction-error filter (1, a1, a2, ...) of an
// autocovariance, and the variance of its error.
func levinson(covariance []float64) (filter []float64, innovation float64) {
	filter = append(make([]float64, 0, len(covariance)), 1)
	innovation = covariance[0]
	for m := 1; m < len(covariance); m++ {
		reflection := 0.0
		for j, a := range filter {
			reflection -= a * covariance[m-j] / innovation
		}
		if !(reflection*reflection < 1) {
			break
		}
		filter = stepUp(filter, reflection)
		innovation = innovation * (1 - reflection*reflection)
	}
	return filter, innovation
}

// stepUp raises the order of a prediction-error filter by one, in place.
func stepUp(filter []float64, reflection float64) []float64 {
	filter = append(filter, 0)
	for i, j := 0, len(filter)-1; i <= j; i, j = i+1, j-1 {
		filter[i], filter[j] = filter[i]+reflection*filter[j], filter[j]+reflection*filter[i]
	}
	return filter
}
