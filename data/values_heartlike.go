package data

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// The functions here ask whether values behave as heartbeats do. Many other
// measurements lie in the range of RR intervals, so that range is no evidence.

// fewestJudged is the fewest values whose behaviour is taken to show anything.
const fewestJudged = 20

// mostJudged is how many of a column's first values whyNotHeartbeats looks at. It limits the time taken.
const mostJudged = 2000

// looksLikeHeartbeats reports whether values could be the intervals of a living heart.
func looksLikeHeartbeats(values []float64) bool { return whyNotHeartbeats(values, false) == "" }

// whyNotHeartbeats says why values are not a heart's intervals, or returns "".
// With allowTestSignal it accepts steady values, ramps and smooth curves, with
// which people test HRV software, and refuses only those that jump about.
func whyNotHeartbeats(values []float64, allowTestSignal bool) string {
	const (
		// largestChange is a share of the median interval, a little above what atrial fibrillation gives.
		largestChange = 0.33
		// smoothest is the correlation of successive steps above which values are those of a slow sensor.
		smoothest = 0.93
	)
	values = filtered(firstN(values, mostJudged), isPositive)
	switch {
	case len(values) < fewestJudged:
		return ""
	case typicalChange(values) > largestChange*positiveMedian(values):
		return "jump about more than any heart's intervals"
	case allowTestSignal:
		return ""
	case mostlyRepeats(values):
		return "hardly ever change"
	case mostlyRepeats(steps(values)):
		return "change in equal steps, like a counter"
	case autocorrelation(steps(values), 1) > smoothest:
		return "follow a smooth curve"
	}
	return ""
}

// typicalChange is the median difference between values that are one, two or three
// places apart, whichever is least. It is thus small in bigeminy and trigeminy.
func typicalChange(values []float64) float64 {
	least := math.Inf(1)
	for lag := 1; lag <= 3; lag++ {
		var changes []float64
		for i := lag; i < len(values); i++ {
			changes = append(changes, math.Abs(values[i]-values[i-lag]))
		}
		least = min(least, numeric.Median(changes))
	}
	return least
}

// isAutocorrelated reports whether values depend on those just before them by more
// than chance, as a heart's intervals do and noise does not.
func isAutocorrelated(values []float64) bool {
	const (
		longestLag     = 4   // about one breath
		standardErrors = 3.5 // the autocorrelation of noise has a standard error of 1/sqrt(n)
	)
	values = filtered(values, isPositive)
	n := len(values)
	chance := standardErrors / math.Sqrt(float64(n))
	for lag := 1; lag <= longestLag && lag+2 < n; lag++ {
		if math.Abs(autocorrelation(values, lag)) > chance {
			return true
		}
	}
	return false
}

// stepsLikeBeats reports whether times are the beats' own, and not a logger's.
func stepsLikeBeats(times []float64) bool {
	const mostRepeated = 0.02 // no two beats share a time, but a row may be written twice
	between := steps(times)
	return repeatShare(times) < mostRepeated && !isLoggerSchedule(between) && looksLikeHeartbeats(between)
}

// loggerPeriods are the periods (s) at which loggers commonly write, and at which a heart could beat too.
var loggerPeriods = []float64{0.25, 0.5, 1, 2}

// isLoggerSchedule recognises the steps of a logger that aims at a round period.
// Its delays do not add up, so a late step is followed by an early one.
func isLoggerSchedule(between []float64) bool {
	const (
		nearRound   = 1.015 // the factor by which the typical step may miss the period
		skippedTick = 1.4   // a step that is off by this factor is left out
		alternation = -0.25 // pure jitter gives successive steps a correlation of -0.5
	)
	typical := positiveMedian(between)
	// The steps may be in s, ms or any other power of 1000.
	period := typical / math.Pow(1000, math.Round(math.Log10(typical)/3))
	isRound := slices.ContainsFunc(loggerPeriods, func(round float64) bool {
		return withinFactor(period/round, nearRound)
	})
	if len(between) < fewestJudged || !isRound {
		return false
	}
	usual := filtered(between, func(step float64) bool { return withinFactor(step/typical, skippedTick) })
	return len(usual) < 3 || mostlyRepeats(usual) || autocorrelation(usual, 1) < alternation
}

// sampleStepS is the step (s) under which times are those of samples. No heart beats 1,200 times a minute.
const sampleStepS = 0.05

// isSampleClock recognises times in seconds that tick faster than any heart.
func isSampleClock(times []float64) bool { return medianStep(times) < sampleStepS }

// isOversampled recognises a slow signal, such as breathing, however noisy its
// single samples are. It averages runs of 4, 8, 16 or more samples, and asks
// whether those means oscillate smoothly, which a heart's intervals do not.
func isOversampled(values []float64) bool {
	const (
		fewestMeans = 40
		mostMeans   = 1000
		longestRun  = 256  // at which mostMeans are still taken
		smooth      = 0.85 // the correlation of successive slopes
		// A heart that speeds up in exercise is smooth too, but turns only once or twice.
		fewestTurns = 6
	)
	values = withoutNaN(firstN(values, longestRun*mostMeans))
	for run := 4; run*fewestMeans <= len(values); run *= 2 {
		count := min(len(values)/run, mostMeans)
		var means []float64
		for part := range slices.Chunk(values[:run*count], run) {
			means = append(means, stat.Mean(part, nil))
		}
		slope := steps(means)
		if autocorrelation(slope, 1) > smooth && signChanges(slope) >= fewestTurns {
			return true
		}
	}
	return false
}

func signChanges(values []float64) int {
	changes := 0
	for i := 1; i < len(values); i++ {
		if values[i]*values[i-1] < 0 {
			changes++
		}
	}
	return changes
}

// isSampleAndHold recognises intervals that were resampled by repeating each one
// until the next. A steady heart on a coarse clock repeats values too, but many
// of its values stand alone, and it changes by the clock's smallest step.
func isSampleAndHold(values []float64) bool {
	const (
		mostValues = 20_000
		manyTicks  = 3.5 // a median change of so many smallest steps shows a fine clock
	)
	values = filtered(firstN(values, mostValues), isPositive)
	var changes []float64
	repeatsOf := map[float64]int{}
	singles := 0 // values that are not repeated
	runLength := 1
	for i, step := range steps(values) {
		if step == 0 {
			repeatsOf[values[i]]++
			runLength++
			continue
		}
		if runLength == 1 {
			singles++
		}
		changes = append(changes, math.Abs(step))
		runLength = 1
	}
	repeats := len(values) - 1 - len(changes)
	if len(changes) < fewestJudged || repeats < len(values)/4 {
		return false
	}
	commonest := slices.Max(slices.Collect(maps.Values(repeatsOf)))
	if 3*commonest >= repeats {
		return false // a pacemaker repeats one value
	}
	nearlyAllRepeat := 10*singles < len(changes)
	hasFineClock := numeric.Median(changes) > manyTicks*slices.Min(changes) && len(repeatsOf) >= fewestJudged
	return nearlyAllRepeat || hasFineClock
}

// isSampledWave recognises an ECG or a pulse wave whose values lie in the range of
// intervals. Such a wave is a smooth line with a steep stretch of several samples,
// which returns again and again, many samples apart. The steps around an ectopic
// beat alternate instead, and a test sine has no stretch much steeper than the rest.
func isSampledWave(values []float64) bool {
	const (
		mostValues      = 30_000
		fewestStretches = 6
		leastSpacing    = 30 // samples for each steep stretch, on average
		steeperBy       = 3  // than the median slope; a sine's steepest is 1.4 times its median
	)
	slope := steps(withoutNaN(firstN(values, mostValues)))
	if len(slope) < leastSpacing*fewestStretches {
		return false
	}
	persistence := autocorrelation(slope, 1)
	steepness := magnitudes(slope)
	sorted := slices.Sorted(slices.Values(steepness))
	steep := sorted[len(sorted)*995/1000]
	usual := sorted[len(sorted)/2]
	contrast := steep / numeric.Median(magnitudes(steps(slope)))

	isSmooth := persistence > 0.55 && contrast > 10
	// At a low sampling rate a QRS complex has few samples, but stands out the more.
	isSmoothAtLowRate := persistence > 0.3 && contrast > 25
	stretches := countStretchesAbove(steepness, steep/2)
	recurs := stretches >= fewestStretches && len(slope) >= leastSpacing*stretches
	return (isSmooth || isSmoothAtLowRate) && steep > steeperBy*usual && recurs
}

func magnitudes(values []float64) []float64 {
	sizes := make([]float64, len(values))
	for i, x := range values {
		sizes[i] = math.Abs(x)
	}
	return sizes
}

// countStretchesAbove counts the groups of values above a threshold.
func countStretchesAbove(values []float64, threshold float64) int {
	const widestPause = 12 // samples within one group, as between the two flanks of an R wave
	stretches, last := 0, 0
	for i, x := range values {
		if x > threshold {
			if stretches == 0 || i-last > widestPause {
				stretches++
			}
			last = i
		}
	}
	return stretches
}
