package spectral

import (
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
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
	const (
		mostOrder     = 12
		beatsPerOrder = 8 // so that a short series is not overfitted
		spareLags     = 4 // beyond the order, over which the errors are still correlated
		// The more is absent, the slower the model converges: each 5% takes another round.
		leastRounds, roundsIfAllAbsent = 2, 20
	)
	order := min(mostOrder, len(b.Y)/beatsPerOrder)
	longestGap := b.fillByLines()
	b.errorCovariance = make([]float64, max(order+spareLags, longestGap+1))
	rounds := leastRounds + roundsIfAllAbsent*len(b.Absent)/len(b.Y)
	for range rounds {
		filter, innovation := levinson(b.expectedProducts(order))
		if !(innovation > 0) {
			return
		}
		// The series' precision matrix is Toeplitz, with these entries over the innovation's variance.
		precision := make([]float64, len(filter))
		for lag := range precision {
			precision[lag] = floats.Dot(filter[:len(filter)-lag], filter[lag:])
		}
		clear(b.errorCovariance)
		b.pieces(func(lo, hi int) { b.imputePiece(lo, hi, precision) })
		floats.Scale(innovation/float64(len(b.Y)), b.errorCovariance)
	}
}

// fillByLines makes a first guess at the absent values, and returns the most that are absent in a row.
func (b *Beats) fillByLines() (longest int) {
	for k := 0; k < len(b.Absent); {
		first := b.Absent[k]
		end := first
		for k < len(b.Absent) && b.Absent[k] == end {
			k++
			end++
		}
		floats.Span(b.Y[first-1:end+1], b.Y[first-1], b.Y[end])
		longest = max(longest, end-first)
	}
	return longest
}

// expectedProducts returns the expected sum of Y[i] Y[i+lag] for each lag up to
// order: that of the present guesses, and the covariance of their errors.
func (b *Beats) expectedProducts(order int) []float64 {
	products := make([]float64, order+1)
	copy(products, b.errorCovariance)
	b.pieces(func(lo, hi int) {
		for lag := range min(order+1, hi-lo) {
			products[lag] += floats.Dot(b.Y[lo:hi-lag], b.Y[lo+lag:hi])
		}
	})
	return products
}

// imputePiece imputes the absent values from lo to hi-1, a cluster at a time. Values
// further apart than the model's order are independent, given the rest.
func (b *Beats) imputePiece(lo, hi int, precision []float64) {
	absent := b.Absent[sort.SearchInts(b.Absent, lo):sort.SearchInts(b.Absent, hi)]
	for len(absent) > 0 {
		n := 1
		for n < len(absent) && absent[n]-absent[n-1] < len(precision) {
			n++
		}
		b.imputeCluster(absent[:n], lo, hi, precision)
		absent = absent[n:]
	}
}

// imputeCluster moves absent values to their conditional mean, and adds their
// conditional covariance, for innovations of unit variance, to b.errorCovariance.
//
// With Q the precision matrix and C its part for the cluster, the mean is reached by
// the change -C⁻¹(QY), and the covariance is C⁻¹. Beyond the piece lo to hi-1, Y is
// taken to keep its last value.
func (b *Beats) imputeCluster(cluster []int, lo, hi int, precision []float64) {
	// The band is wide enough for the inverse to hold every pair of values within one gap.
	width := max(len(precision), longestRun(cluster)-1)
	system := newBanded(len(cluster), width)
	change := make([]float64, len(cluster))
	for i, at := range cluster {
		row := system.row(i)
		for j := range row {
			lag := cluster[i+j] - at
			if lag < len(precision) {
				row[j] = precision[lag]
			}
		}
		change[i] = -precision[0] * b.Y[at]
		for lag := 1; lag < len(precision); lag++ {
			before := b.Y[max(lo, at-lag)]
			after := b.Y[min(hi-1, at+lag)]
			change[i] -= precision[lag] * (before + after)
		}
	}
	system.factor()
	system.solve(change)
	inverse := system.invert()
	for i, at := range cluster {
		b.Y[at] += change[i]
		for j, covariance := range inverse.row(i) {
			lag := cluster[i+j] - at
			if lag < len(b.errorCovariance) {
				b.errorCovariance[lag] += covariance
			}
		}
	}
}

// longestRun returns the most consecutive numbers among the rising indices.
func longestRun(indices []int) (longest int) {
	run := 0
	for i := range indices {
		if i > 0 && indices[i] > indices[i-1]+1 {
			run = 0
		}
		run++
		longest = max(longest, run)
	}
	return longest
}

// addBridgedPower adds to d the power that bridged values lack, being smoother than
// true ones. That is the spectrum of their errors,
//
//	c[0] + 2 sum of c[lag] cos(lag w)
//
// for their covariance c and the frequency w in radians a beat.
func (b *Beats) addBridgedPower(d Density) Density {
	c := b.errorCovariance
	if c == nil {
		return d
	}
	// Clenshaw's recurrence sums the series. Each of its steps waits for the one
	// before, so all the frequencies take each step together.
	sums := make([]struct{ cos, next, after float64 }, len(d.Values))
	for k := range sums {
		sums[k].cos = real(circle.At(float64(k) * d.Step * b.Spacing))
	}
	for lag := len(c) - 1; lag > 0; lag-- {
		term := 2 * c[lag]
		for k := range sums {
			s := &sums[k]
			s.next, s.after = term+2*s.cos*s.next-s.after, s.next
		}
	}
	toDensity := 2 * b.Spacing / float64(len(b.Y))
	for k, s := range sums {
		power := c[0] + s.cos*s.next - s.after
		if b.stiffness > 0 {
			power *= b.detrendingGain(s.cos)
		}
		d.Values[k] += toDensity * max(0, power)
	}
	return d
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
		stable := reflection*reflection < 1
		if !stable {
			break
		}
		filter = stepUp(filter, reflection)
		innovation *= 1 - reflection*reflection
	}
	return filter, innovation
}

// stepUp raises the order of a prediction-error filter by one, in place.
func stepUp(filter []float64, reflection float64) []float64 {
	filter = append(filter, 0)
	for i, j := 0, len(filter)-1; i <= j; i, j = i+1, j-1 {
		low, high := filter[i], filter[j]
		filter[i] = low + reflection*high
		filter[j] = high + reflection*low
	}
	return filter
}
