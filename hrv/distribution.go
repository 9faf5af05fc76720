package hrv

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

const msPerMinute = 60000

// heartRates computes the mean, least and greatest heart rate. The extremes come
// from the intervals as they were recorded, and are never detrended.
func (a *analysis) heartRates() {
	const beats = 5 // over which the extremes are averaged, as in Kubios
	if a.require(a.n, 1, "valid interval", MeanHR) {
		a.set(MeanHR, msPerMinute/a.mean, notFinite)
	}
	least, most := math.Inf(1), math.Inf(-1)
	for _, run := range a.series.runs() {
		for ; len(run) >= beats; run = run[1:] {
			rate := 0.0
			for _, v := range run[:beats] {
				rate += msPerMinute / v / beats
			}
			least = min(least, rate)
			most = max(most, rate)
		}
	}
	const tooFew = "needs 5 neighbouring valid intervals"
	a.set(MinHR, least, tooFew)
	a.set(MaxHR, most, tooFew)
}

// distribution computes the median interval and the stress index.
func (a *analysis) distribution() {
	if a.require(a.n, 1, "valid interval", MedianNN) {
		recorded := slices.Concat(a.series.runs()...)
		a.set(MedianNN, numeric.Median(recorded), notFinite)
	}
	if !a.require(a.n, leastForHistogram, "valid intervals", StressIndex) {
		return
	}
	if !a.requireVariation(StressIndex) {
		return
	}
	// As in Kubios, the trend always comes out first, since the range of a drifting rate would decide the index.
	lambda := cmp.Or(a.options.DetrendLambda, kubiosLambda)
	detrended := slices.Concat(a.series.detrended(lambda).runs()...)
	a.set(StressIndex, stressIndex(detrended), notFinite)
}

// stressIndex is the square root, as Kubios gives it, of Baevsky's index
//
//	AMo / (2 Mo MxDMn)
//
// AMo is the percentage of the intervals in the fullest 50 ms bin. Mo is their
// median and MxDMn their range, both in seconds. It sorts rr.
func stressIndex(rr []float64) float64 {
	const bin = 50 // ms
	counts := map[float64]int{}
	fullest := 0
	for _, v := range rr {
		k := math.Floor((v + rounding) / bin)
		counts[k]++
		fullest = max(fullest, counts[k])
	}
	modeAmplitude := 100 * float64(fullest) / float64(len(rr))
	mode := numeric.Median(rr) / 1000
	extent := (floats.Max(rr) - floats.Min(rr)) / 1000
	return math.Sqrt(modeAmplitude / (2 * mode * extent))
}
