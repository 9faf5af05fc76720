package hrv

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// rates computes the heart rate, from the intervals as they were recorded.
func (a *analysis) rates() {
	const beats = 5 // over which the extremes are averaged, as in Kubios
	if a.has(a.n, 1, "valid interval", MeanHR) {
		a.set(MeanHR, 60000/a.mean, overflow)
	}
	least, most := math.Inf(1), math.Inf(-1)
	for _, run := range a.series.runs() {
		for ; len(run) >= beats; run = run[1:] {
			rate := 0.0
			for _, v := range run[:beats] {
				rate += 60000 / v / beats
			}
			least = min(least, rate)
			most = max(most, rate)
		}
	}
	a.set(MinHR, least, "needs 5 neighbouring valid intervals")
	a.set(MaxHR, most, "needs 5 neighbouring valid intervals")
}

// distribution computes the median and the stress index: the root, as Kubios
// gives it, of Baevsky's AMo / (2 Mo MxDMn). AMo is the percentage of intervals in the
// fullest 50 ms bin, Mo their median and MxDMn their range, both in seconds. Like Kubios, it always
// takes the trend out first, since the range of a drifting rate would decide the index.
func (a *analysis) distribution() {
	const bin = 50 // ms
	if a.has(a.n, 1, "valid interval", MedianNN) {
		a.set(MedianNN, numeric.Median(slices.Concat(a.series.runs()...)), overflow)
	}
	if !a.has(a.n, 100, "valid intervals", StressIndex) || !a.varies(StressIndex) {
		return
	}
	rr := slices.Concat(a.series.detrended(cmp.Or(a.options.DetrendLambda, Kubios().DetrendLambda)).runs()...)
	counts, fullest := map[float64]int{}, 0
	for _, v := range rr {
		k := math.Floor((v + rounding) / bin)
		counts[k]++
		fullest = max(fullest, counts[k])
	}
	mode := numeric.Median(rr) / 1000
	extent := (floats.Max(rr) - floats.Min(rr)) / 1000
	a.set(StressIndex, math.Sqrt(100*float64(fullest)/float64(a.n)/(2*mode*extent)), overflow)
}
