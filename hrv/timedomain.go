package hrv

import (
	"cmp"
	"math"
)

// leastForSD is the fewest values of which a standard deviation is given.
const leastForSD = 3

// counts counts the intervals, and those that are left out.
func (a *analysis) counts() {
	a.Values[NIntervals] = float64(a.series.Len())
	a.Values[NMissing] = float64(a.series.Len() - a.n)
}

// meanAndSD returns the number, the mean and the sample standard deviation, which
// divides by n-1, of all the values in the runs.
func meanAndSD(runs [][]float64) (n int, mean, sd float64) {
	var sum, squares float64
	for _, run := range runs {
		n += len(run)
		for _, v := range run {
			sum += v
		}
	}
	mean = sum / float64(n)
	for _, run := range runs {
		for _, v := range run {
			squares += (v - mean) * (v - mean)
		}
	}
	return n, mean, math.Sqrt(squares / float64(n-1))
}

// moments computes the measures of single intervals and of neighbouring pairs.
func (a *analysis) moments() {
	if a.require(a.n, 1, "valid interval", MeanRR) {
		a.set(MeanRR, a.mean, notFinite)
	}
	if a.require(a.n, leastForSD, "valid intervals", SDNN, CVNN) {
		a.set(SDNN, a.sd, notFinite)
		a.set(CVNN, 100*a.sd/a.mean, notFinite)
	}
	if a.requirePairs(2, RMSSD, SDSD, SD1, SD2, PNN50, PNN20, NN50, SD1OverSD2) {
		a.pairMoments()
	}
}

// pairMoments computes the measures of neighbouring pairs. A pair is a point of
// the Poincaré plot. Its difference over √2 is its place across the diagonal, and
// its sum over √2 its place along it, whose standard deviations are SD1 and SD2.
func (a *analysis) pairMoments() {
	var differences, differenceSquares, sums, sumSquares float64
	var over50, over20 int
	for _, run := range a.runs {
		for i := 1; i < len(run); i++ {
			difference := run[i] - run[i-1]
			differences += difference
			differenceSquares += difference * difference
			sum := run[i] + run[i-1] - 2*a.mean // centred, so that the squares keep their digits
			sums += sum
			sumSquares += sum * sum
			if math.Abs(difference) > 50+rounding {
				over50++
			}
			if math.Abs(difference) > 20+rounding {
				over20++
			}
		}
	}
	pairs := float64(a.windows(2))
	sdsd := sdFromSums(pairs, differences, differenceSquares)
	a.set(RMSSD, math.Sqrt(differenceSquares/pairs), notFinite)
	a.set(SDSD, sdsd, notFinite)
	a.set(SD1, sdsd/math.Sqrt2, notFinite)
	a.set(SD2, sdFromSums(pairs, sums, sumSquares)/math.Sqrt2, notFinite)
	a.Values[PNN50] = 100 * float64(over50) / pairs
	a.Values[PNN20] = 100 * float64(over20) / pairs
	a.Values[NN50] = float64(over50)
	if a.Values[SD2] > rounding {
		a.set(SD1OverSD2, a.Values[SD1]/a.Values[SD2], notFinite)
	} else {
		a.null("SD2 is zero", SD1OverSD2)
	}
}

// sdFromSums is the sample standard deviation of n values with the given sum and sum of squares.
func sdFromSums(n, sum, squares float64) float64 {
	return math.Sqrt(max(0, squares-sum*sum/n) / (n - 1))
}

// segments computes SDANN, the standard deviation of the means of five-minute
// segments, and the SDNN index, the mean of their standard deviations.
func (a *analysis) segments() {
	const (
		length     = 300 // s
		leastValid = 0.8 // of a segment's time, so that it stands for its five minutes
	)
	s := a.series
	var means []float64
	sumOfSDs := 0.0
	for lo, hi := range s.blocks(s.Start(), length) {
		segment := s.Slice(lo, hi)
		n, mean, sd := meanAndSD(segment.runs())
		if n >= leastForSD && segment.ValidSeconds() >= leastValid*length {
			means = append(means, mean)
			sumOfSDs += sd
		}
	}
	if a.require(len(means), leastForSD, "five-minute segments that are 80% valid", SDANN, SDNNIndex) {
		_, _, sd := meanAndSD([][]float64{means})
		a.set(SDANN, sd, notFinite)
		a.set(SDNNIndex, sumOfSDs/float64(len(means)), notFinite)
	}
}

// capacities computes deceleration and acceleration capacity (Bauer et al. 2006).
//
// An anchor is an interval RR[i] that is longer, or shorter, than the one before by
// at most the limit. A capacity is the mean over its anchors of
//
//	(RR[i] + RR[i+1] - RR[i-1] - RR[i-2]) / 4
func (a *analysis) capacities() {
	var deceleration, acceleration anchorSum
	limit := cmp.Or(a.options.CapacityLimit, DefaultCapacityLimit) / 100
	for _, run := range a.series.runs() {
		for i := 2; i+1 < len(run); i++ {
			change := run[i] - run[i-1]
			size := math.Abs(change)
			isAnchor := size > rounding && size <= limit*run[i-1]+rounding
			if !isAnchor {
				continue
			}
			side := &acceleration
			if change > 0 {
				side = &deceleration
			}
			side.sum += (run[i] + run[i+1] - run[i-1] - run[i-2]) / 4
			side.anchors++
		}
	}
	a.setCapacity(DecelerationCapacity, DecelerationAnchors, deceleration)
	a.setCapacity(AccelerationCapacity, AccelerationAnchors, acceleration)
}

type anchorSum struct {
	sum     float64 // ms
	anchors int
}

func (a *analysis) setCapacity(name, countName string, side anchorSum) {
	const leastAnchors = 20
	a.Values[countName] = float64(side.anchors)
	if a.require(side.anchors, leastAnchors, "anchor intervals", name) {
		a.set(name, side.sum/float64(side.anchors), notFinite)
	}
}
