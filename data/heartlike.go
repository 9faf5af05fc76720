package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// The functions here ask whether values that nothing names behave as heartbeats do.

// shortestJudged is the fewest values whose behaviour says anything.
const shortestJudged = 20

// unlikeHeartbeats says why values are no intervals of a heart, or nothing. A
// test signal, steady or a ramp, passes only if it is alone in its file.
func unlikeHeartbeats(values []float64, alone bool) string {
	values = slices.DeleteFunc(slices.Clone(values[:min(len(values), 2000)]), func(x float64) bool { return !(x > 0) })
	if len(values) < shortestJudged {
		return ""
	}
	// The nearest of the last three, so that bigeminy and trigeminy pass.
	change := math.Inf(1)
	for lag := 1; lag <= 3; lag++ {
		var changes []float64
		for i := lag; i < len(values); i++ {
			changes = append(changes, math.Abs(values[i]-values[i-lag]))
		}
		change = min(change, median(changes))
	}
	const fibrillation = 0.33 // of the median; a little above what that gives
	switch {
	case change > fibrillation*positiveMedian(values):
		return "jump about more than any heart's intervals"
	case alone:
	case levelShare(values) > 0.8:
		return "hardly ever change"
	case levelShare(steps(values)) > 0.8:
		return "change in equal steps, like a counter"
	case stat.Correlation(steps(values[1:]), steps(values[:len(values)-1]), nil) > 0.93:
		return "follow a smooth curve"
	}
	return ""
}

// hasRhythm reports whether values depend on those just before, beyond chance, as a heart's do and noise does not.
func hasRhythm(values []float64) bool {
	values = slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !(x > 0) })
	for lag, n := 1, len(values); lag <= 4 && lag+2 < n; lag++ {
		if math.Abs(stat.Correlation(values[lag:], values[:n-lag], nil)) > 3.5/math.Sqrt(float64(n)) {
			return true
		}
	}
	return false
}

// stepsLikeBeats reports whether times are the beats' own, not a logger's.
func stepsLikeBeats(times []float64) bool {
	between := steps(times)
	return levelShare(times) < 0.02 && !isSchedule(between) && unlikeHeartbeats(between, false) == ""
}

// isSchedule recognises the steps of a logger that aims at a round period. Its
// delays do not add up, so a late step is followed by an early one.
func isSchedule(between []float64) bool {
	typical := positiveMedian(between)
	period := typical / math.Pow(1000, math.Round(math.Log10(typical)/3))
	if len(between) < shortestJudged || !slices.ContainsFunc([]float64{0.25, 0.5, 1, 2}, func(round float64) bool { return within(period/round, 1.015) }) {
		return false
	}
	usual := slices.DeleteFunc(slices.Clone(between), func(step float64) bool { return !within(step/typical, 1.4) })
	return len(usual) < 3 || levelShare(usual) > 0.8 || stat.Correlation(usual[1:], usual[:len(usual)-1], nil) < -0.25
}

// isSampleClock recognises times in seconds that tick faster than any heart.
func isSampleClock(times []float64) bool { return medianStep(times) < 0.05 }

// isSampledWave recognises an ECG or a pulse wave in the range of intervals: an
// otherwise smooth line has a steep stretch of several samples, at a regular
// spacing of many. An ectopic beat makes only three large steps.
func isSampledWave(values []float64) bool {
	const (
		quiet         = 12 // samples between steep stretches
		leastSpacing  = 30
		leastWidth    = 5
		leastRepeated = 5
	)
	values = present(values[:min(len(values), 30_000)])
	if len(values) < leastSpacing*leastRepeated {
		return false
	}
	slope, bend := steps(values), steps(steps(values))
	for _, column := range [][]float64{slope, bend} {
		for i, x := range column {
			column[i] = math.Abs(x)
		}
	}
	steep := slices.Sorted(slices.Values(slope))[len(slope)*995/1000]
	noise := median(bend)
	var spacings, widths []float64
	start, last := -1, -quiet-1
	for i, x := range slope {
		if x <= steep/2 {
			continue
		}
		if i-last > quiet {
			width := 0.0
			for _, near := range slope[max(i-quiet/2, 0):min(i+quiet, len(slope))] {
				if near > max(0.1*steep, 3*noise) {
					width++
				}
			}
			if widths = append(widths, width); start >= 0 {
				spacings = append(spacings, float64(i-start))
			}
			start = i
		}
		last = i
	}
	spacing, covered := median(spacings), 0.0
	for _, x := range spacings {
		if within(x/spacing, 1.35) {
			covered += x
		}
	}
	return len(spacings) >= leastRepeated && spacing >= leastSpacing && covered > 0.6*float64(len(slope)) && median(widths) >= leastWidth && noise < 0.12*steep
}
