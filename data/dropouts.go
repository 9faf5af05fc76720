package data

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// dropouts finds the gaps (s, by row) that arrival times show. Their lag behind
// the running sum of the intervals jitters both ways, but only lost beats raise
// it for good. tick is the times' resolution (s), if known.
func dropouts(times []float64, t *timeline, tick float64) map[int]float64 {
	const before, after = 21, 10 // rows over which the lag is judged
	lag := lagOf(times, t)
	// A clock that ticks about once a beat makes the lag sink slowly and then jump back.
	least := max(1.5*fall(lag, 1), 1.2*fall(lag, 64), 1.2*tick, 1.2*pace(times, t), 0.6*t.typical)
	gaps := map[int]float64{}
	level := 0 // first row since the last gap
	for i := 1; i < len(lag); i++ {
		if lag[i]-lag[i-1] <= least {
			continue
		}
		earlier := numeric.Median(slices.Clone(lag[max(level, i-before):i]))
		later := lag[i:min(i+after, len(lag))]
		if slices.Min(later)-earlier <= least/2 {
			continue
		}
		end := 1
		for end < len(later) && later[end]-later[end-1] <= least {
			end++
		}
		gaps[i] = numeric.Median(slices.Clone(later[:end])) - earlier
		level = i
	}
	return gaps
}

// lagOf is how far each time (s) lies behind the running sum of the intervals.
func lagOf(times []float64, t *timeline) []float64 {
	lag := make([]float64, len(times))
	sum := 0.0
	for i := range lag {
		sum += t.span(i)
		lag[i] = times[i] - sum
	}
	return lag
}

// pace is the period (s) of a link that delivers on a schedule of its own, or zero
// if the times follow the beats more closely than any schedule.
func pace(times []float64, t *timeline) float64 {
	period, paced := medianStep(times), 0
	for i, step := range steps(times) {
		if math.Abs(step-period) < math.Abs(step-t.span(i+1)) {
			paced++
		}
	}
	if 3*paced < 2*len(times) {
		return 0
	}
	return period
}

// fall is the 98th percentile of how far the lag lies below its peak in the rows
// before. Lost beats never lower it, so this measures the jitter alone.
func fall(lag []float64, rows int) float64 {
	var falls []float64
	for i := 1; i < len(lag); i += len(lag)/20000 + 1 {
		falls = append(falls, slices.Max(lag[max(i-rows, 0):i+1])-lag[i])
	}
	if falls == nil {
		return 0
	}
	slices.Sort(falls)
	return falls[len(falls)*98/100]
}
