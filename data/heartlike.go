package data

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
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
		change = min(change, numeric.Median(changes))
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

// isOversampled recognises a slow signal, such as breathing, however noisy its single
// samples: the means of runs of them follow a smooth curve, as no heart's intervals do.
func isOversampled(values []float64) bool {
	const fewestMeans, mostMeans = 40, 1000
	values = present(values[:min(len(values), 256*mostMeans)])
	for run := 4; run*fewestMeans <= len(values); run *= 2 {
		var means []float64
		for part := range slices.Chunk(values[:run*min(len(values)/run, mostMeans)], run) {
			means = append(means, stat.Mean(part, nil))
		}
		// A heart that speeds up in exercise is smooth too, but turns only once or twice.
		slope, turns := steps(means), 0
		for i := 1; i < len(slope); i++ {
			if slope[i]*slope[i-1] < 0 {
				turns++
			}
		}
		if stat.Correlation(slope[1:], slope[:len(slope)-1], nil) > 0.85 && turns >= 6 {
			return true
		}
	}
	return false
}

// isHeld recognises intervals that were resampled by repeating each until the next. A coarse
// clock and a steady heart repeat values too, but in runs of any length and by the smallest steps.
func isHeld(values []float64) bool {
	values = slices.DeleteFunc(slices.Clone(values[:min(len(values), 20_000)]), func(x float64) bool { return !(x > 0) })
	var changes []float64
	counts := map[float64]int{}
	singles := 0
	length := 1
	for i, step := range steps(values) {
		if step == 0 {
			counts[values[i]]++
			length++
			continue
		}
		if length == 1 {
			singles++
		}
		changes = append(changes, math.Abs(step))
		length = 1
	}
	repeats := len(values) - 1 - len(changes)
	if len(changes) < shortestJudged || repeats < len(values)/4 {
		return false
	}
	// A pacemaker repeats one value.
	varied := 3*slices.Max(slices.Collect(maps.Values(counts))) < repeats
	return varied && (10*singles < len(changes) || numeric.Median(changes) > 3.5*slices.Min(changes) && len(counts) >= shortestJudged)
}

// isSampledWave recognises an ECG or a pulse wave in the range of intervals: an
// otherwise smooth line has a steep stretch of several samples, again and again,
// many samples apart. The steps of an ectopic beat alternate, and a test sine has
// no stretch much steeper than the rest.
func isSampledWave(values []float64) bool {
	const (
		quiet        = 12 // samples between steep stretches
		leastSpacing = 30
		leastRepeats = 6
	)
	slope := steps(present(values[:min(len(values), 30_000)]))
	if len(slope) < leastSpacing*leastRepeats {
		return false
	}
	persistence := stat.Correlation(slope[1:], slope[:len(slope)-1], nil)
	bend := steps(slope)
	for _, column := range [][]float64{slope, bend} {
		for i, x := range column {
			column[i] = math.Abs(x)
		}
	}
	sorted := slices.Sorted(slices.Values(slope))
	steep := sorted[len(slope)*995/1000]
	stretches, last := 0, -quiet-1
	for i, x := range slope {
		if x > steep/2 {
			if i-last > quiet {
				stretches++
			}
			last = i
		}
	}
	// At a low rate a complex has few samples, but stands out the more.
	contrast := steep / numeric.Median(bend)
	smooth := persistence > 0.55 && contrast > 10 || persistence > 0.3 && contrast > 25
	return smooth && steep > 3*sorted[len(slope)/2] && stretches >= leastRepeats && len(slope) >= leastSpacing*stretches
}
