package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// The periods (s) of the hearts whose signal must be slowed down: from a shrew's to a rabbit's.
const shortestPeriod, longestFastPeriod = 0.06, 0.3

// fastPeriod is the period of a fast heart, or zero. It is sought in the wave and
// then in its bursts, which are broader, and so repeat better in an uneven rhythm.
func (b *block) fastPeriod() float64 {
	const (
		baselineHz, smoothHz = 0.7, 30
		leastBurstRate       = 240 // Hz; a fast heart's bursts need about this rate
	)
	smooth := b.lowPass(nil, b.clean, smoothHz)
	period := b.commonPeriod(b.highPass(nil, smooth, baselineHz))
	if period > 0 || b.rate < leastBurstRate {
		return period
	}
	return b.periodOfBursts()
}

func (b *block) periodOfBursts() float64 {
	const (
		lowestHz              = 15
		mouseHalf, rabbitHalf = 0.015, 0.035 // s, half of a burst's length
		leastContrast         = 3            // of the envelope's 95% point to its lower quartile; steady noise has less
	)
	fast := b.highPass(nil, b.clean, lowestHz)
	for _, half := range [...]float64{mouseHalf, rabbitHalf} {
		envelope := movingRMS(nil, fast, b.samples(half), everyValue)
		values := slices.Clone(envelope)
		if numeric.NearestQuantile(values, 0.95) < leastContrast*numeric.NearestQuantile(values, 0.25) {
			break
		}
		floats.AddConst(-stat.Mean(envelope, nil), envelope)
		period := b.commonPeriod(envelope)
		if period > 0 {
			return period
		}
	}
	return 0
}

// commonPeriod is the median period of the cells of x if most have a fast heart's, and else zero.
func (b *block) commonPeriod(x []float64) float64 {
	var periods []float64
	all := b.surveyCells(x)
	for _, cell := range all {
		period := b.firstPeriod(cell)
		if period >= shortestPeriod && period < longestFastPeriod {
			periods = append(periods, period)
		}
	}
	if 2*len(periods) <= len(all) {
		return 0
	}
	return numeric.NearestMedian(periods)
}

// firstPeriod is the shortest lag (s) at which x repeats about as well as at any, or zero.
// A T wave or a dicrotic wave gives the autocorrelation a peak too, but a lower one than the whole beat does.
func (b *block) firstPeriod(x []float64) float64 {
	const (
		longestLag       = 1.5 // s
		leastCorrelation = 0.55
		nearlyBest       = 0.9
	)
	correlation := make([]float64, min(b.samples(longestLag), len(x)/2))
	for lag := range correlation {
		early, late := x[:len(x)-lag], x[lag:]
		correlation[lag] = floats.Dot(early, late) / math.Sqrt(floats.Dot(early, early)*floats.Dot(late, late))
	}
	// Everything correlates at short lags, so the search starts where that has ended.
	start := slices.IndexFunc(correlation, func(r float64) bool { return r < 0 })
	if start < 0 {
		return 0
	}
	least := max(leastCorrelation, nearlyBest*floats.Max(correlation[start:]))
	for lag := start; lag+1 < len(correlation); lag++ {
		if correlation[lag] >= least && correlation[lag] > correlation[lag+1] {
			return vertex(correlation, lag) / b.rate
		}
	}
	return 0
}
