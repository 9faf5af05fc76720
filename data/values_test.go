package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func TestRisingAndWandering(t *testing.T) {
	walk := func(up, down, level int) []float64 {
		return sums(slices.Concat(list(0), cycle(up, 1.0), cycle(down, -1.0), cycle(level, 0.0)))
	}
	holds(t, "one step up", rises(walk(1, 0, 0)))
	fails(t, "one value", rises(walk(0, 0, 0)))
	holds(t, "one step down in ten", rises(walk(9, 1, 0)))
	fails(t, "one step down in nine", rises(walk(8, 1, 0)))
	holds(t, "half of the steps level", rises(walk(5, 0, 5)))
	fails(t, "most steps level", rises(walk(5, 0, 6)))
	holds(t, "steps beside NaN", rises(list(1, 2, nan, nan, nan, 3)))

	fails(t, "one fall", wanders(walk(0, 1, 0)))
	holds(t, "two falls to three rises", wanders(walk(3, 2, 0)))
	fails(t, "two falls to four rises", wanders(walk(4, 2, 0)))
}

func TestEvenStepsAndCounters(t *testing.T) {
	holds(t, "three values", risesEvenly(list(1, 3, 5)))
	fails(t, "two values", risesEvenly(list(1, 3)))
	holds(t, "a step off by 0.09%", risesEvenly(list(0, 10, 20.009)))
	fails(t, "a step off by 0.11%", risesEvenly(list(0, 10, 20.011)))
	fails(t, "a constant", risesEvenly(list(2, 2, 2)))
	holds(t, "small steps", risesEvenly(list(0, 0.25, 0.5)))
	fails(t, "a NaN", risesEvenly(list(0, 1, nan, 3)))

	holds(t, "two row numbers", isCounter(list(4, 5)))
	fails(t, "one value", isCounter(list(4)))
	fails(t, "steps of two", isCounter(list(4, 6, 8)))
	fails(t, "fractions", isCounter(list(0.5, 1.5, 2.5)))
	fails(t, "a skipped row", isCounter(list(1, 2, 4)))
	holds(t, "a skipped row", columnOf("x", list(1, 2, 3, 5)).countsRows())
	fails(t, "steps of two", columnOf("x", list(1, 3, 5, 8)).countsRows())
	fails(t, "a toggle", columnOf("x", list(1, 2, 1, 2, 1)).countsRows())
}

func TestCodesAndSwings(t *testing.T) {
	holds(t, "digits", areCodes(list(0, 9, nan)))
	fails(t, "ten", areCodes(list(0, 10)))
	fails(t, "a fraction", areCodes(list(0, 1.5)))

	holds(t, "two negatives in 19", swingsAboutZero(append(cycle(17, 0.5), -1, -2)))
	fails(t, "two negatives in 20", swingsAboutZero(append(cycle(18, 0.5), -1, -2)))
	fails(t, "one code for missing", swingsAboutZero(list(800, -1, -1, -1)))
}

func TestRepeatShare(t *testing.T) {
	expect.Near(t, "one pair of four", repeatShare(list(1, 1, 2, 3, 4, nan, 4)), 0.25, 0)
	expect.Near(t, "one pair", repeatShare(list(1, 1)), 1, 0)
	expect.Near(t, "no pair", repeatShare(nil), 0, 0)
	expect.Near(t, "near zero", repeatShare(list(0, 0.9e-12, 2.1e-12)), 0.5, 0)
	expect.Near(t, "large values", repeatShare(list(1e9, 1e9+0.8e-5, 1e9+2e-5)), 0.5, 0)
	fails(t, "four in five", mostlyRepeats(list(1, 1, 1, 1, 1, 2)))
	holds(t, "five in six", mostlyRepeats(list(1, 1, 1, 1, 1, 1, 2)))
}

func TestMedians(t *testing.T) {
	expect.Near(t, "of the positive values", positiveMedian(list(0, -5, nan, 0.5, 3, 2)), 2, 0)
	// Of 6,144 values every third is taken: 1, 4, ..., 6142.
	expect.Near(t, "of a long ramp", positiveMedian(ramp(6144, 1, 1)), 3071.5, 0)
	expect.Near(t, "of a shorter ramp", positiveMedian(ramp(4095, 1, 1)), 2048, 0)
	expect.Near(t, "of long bigeminy", positiveMedian(cycle(4104, 500.0, 1100)), 800, 0)
	wantValues(t, "steps", steps(list(1, 4)), list(3), 0)
}

func TestWhyNotHeartbeats(t *testing.T) {
	// A saw of four values has a median of 1000 and, at lags of 1 and 3, a median change of one step.
	saw := func(n int, step float64) []float64 { return cycle(n, ramp(4, 1000-1.5*step, step)...) }
	for _, c := range []struct {
		name       string
		values     []float64
		testSignal bool
		want       string
	}{
		{"changes of 32%", saw(40, 320), true, ""},
		{"changes of 34%", saw(40, 340), true, "jump"},
		{"twenty values", saw(20, 500), true, "jump"},
		{"nineteen values", append(saw(19, 500), 0, nan), true, ""},
		{"bigeminy", cycle(40, 500.0, 1100), true, ""},
		{"trigeminy", cycle(42, 400.0, 1200, 800), true, ""},
		{"a steady test signal", cycle(40, 800.0), true, ""},
		{"a constant", cycle(40, 800.0), false, "hardly"},
		{"a ramp", ramp(40, 800, 1), false, "change"},
		{"a breath of 15 beats", sine(300, 15), false, ""},
		{"a cycle of 19 beats", sine(380, 19), false, "follow"},
		{"a constant that comes late", append(heart(1, 800, mostJudged), cycle(20_000, 800.0)...), false, ""},
	} {
		got, _, _ := strings.Cut(whyNotHeartbeats(c.values, c.testSignal), " ")
		wantText(t, c.name, got, c.want)
	}
	expect.Near(t, "the change in a ramp", typicalChange(ramp(30, 0, 7)), 7, 0)
}

func TestAutocorrelationBeyondChance(t *testing.T) {
	// Noise with an echo of this size has an autocorrelation of size/(1 + size²) at that lag.
	echo := func(lag int, size float64) []float64 {
		white := noise(1, 2500+lag, 800)
		return plus(white[lag:], scaled(white[:2500], size))
	}
	fails(t, "noise", isAutocorrelated(echo(1, 0)))
	holds(t, "0.11, where chance gives 0.07", isAutocorrelated(echo(1, 0.11)))
	holds(t, "an echo after four beats", isAutocorrelated(echo(4, 1)))
	fails(t, "an echo after five beats", isAutocorrelated(echo(5, 1)))
	holds(t, "thirteen values, where chance gives 0.97", isAutocorrelated(cycle(13, 700.0, 900)))
	fails(t, "twelve values", isAutocorrelated(cycle(12, 700.0, 900)))
}

func TestLoggerSchedules(t *testing.T) {
	jittered := func(n int, period float64) []float64 { return cycle(n, 0.97*period, 1.03*period) }
	for _, period := range list(0.25, 0.5, 1, 2, 1000, 250e3, 1.014) {
		holds(t, fmt.Sprint("a period of ", period), isLoggerSchedule(jittered(20, period)))
	}
	for _, period := range list(0.8, 1.016, 4) {
		fails(t, fmt.Sprint("a period of ", period), isLoggerSchedule(jittered(20, period)))
	}
	fails(t, "nineteen steps", isLoggerSchedule(cycle(19, 1.0)))
	holds(t, "equal steps", isLoggerSchedule(cycle(20, 1.0)))
	holds(t, "a run of skipped ticks", isLoggerSchedule(slices.Concat(jittered(40, 1), cycle(5, 1.5), cycle(5, 0.6))))
	// Successive values of a sine have a correlation of cos(2π/period).
	holds(t, "a correlation of -0.31", isLoggerSchedule(scaled(sine(200, 10.0/3), 1.0/800)))
	fails(t, "a correlation of -0.22", isLoggerSchedule(scaled(sine(210, 3.5), 1.0/800)))

	times := endsS(heart(1, 800, 101))
	holds(t, "one repeated time in 100", stepsLikeBeats(with(times, 50, times[49])))
	fails(t, "three repeated times", stepsLikeBeats(with(with(with(times, 50, times[49]), 20, times[19]), 9, times[8])))
	fails(t, "a logger", stepsLikeBeats(sums(jittered(101, 1))))
	fails(t, "an even clock", stepsLikeBeats(ramp(100, 0, 0.8)))
	holds(t, "steps of 49 ms", isSampleClock(ramp(5, 0, 0.049)))
	fails(t, "steps of 51 ms", isSampleClock(ramp(5, 0, 0.051)))
}

func TestOversampledSignals(t *testing.T) {
	holds(t, "six turns", isOversampled(sine(400, 133)))
	fails(t, "five turns", isOversampled(sine(400, 160)))
	holds(t, "forty means", isOversampled(sine(160, 52)))
	fails(t, "thirty-nine means", isOversampled(sine(159, 52)))
	fails(t, "ten means to the cycle", isOversampled(sine(400, 40)))
	holds(t, "a slow wave under noise", isOversampled(plus(sine(20_000, 2000), noise(1, 20_000, 0))))
	fails(t, "a heart", isOversampled(heart(1, 800, 5000)))
	wantText(t, "changes of sign", signChanges(list(0.5, -0.5, -0.5, 0.5, 0.5)), "2")
}

func TestSampleAndHold(t *testing.T) {
	// hold writes each value as often as the next of the counts says.
	hold := func(values []float64, counts ...int) (held []float64) {
		for i, x := range values {
			held = append(held, cycle(counts[i%len(counts)], x)...)
		}
		return held
	}
	even := ramp(61, 800, 4)
	fine := sums(append(list(800, 1), cycle(59, 4.0)...))
	holds(t, "twenty changes", isSampleAndHold(hold(even[:21], 2)))
	fails(t, "nineteen changes", isSampleAndHold(hold(even[:20], 2)))
	holds(t, "one single in twelve", isSampleAndHold(hold(even, append(cycle(11, 2), 1)...)))
	fails(t, "one single in ten, on a coarse clock", isSampleAndHold(hold(even, append(cycle(9, 2), 1)...)))
	holds(t, "a quarter repeated, in steps of four ticks", isSampleAndHold(hold(fine[:60], 2, 1, 1)))
	fails(t, "steps of three ticks", isSampleAndHold(hold(sums(append(list(800, 1), cycle(59, 3.0)...)), 2, 1)))
	fails(t, "nineteen values repeated", isSampleAndHold(hold(fine[:38], 2, 1)))
	fails(t, "a fifth repeated", isSampleAndHold(hold(append(fine, ramp(40, 1100, 4)...), 2, 1, 1, 1)))
	holds(t, "14 repeats of one value in 44", isSampleAndHold(append(hold(even[:30], 2), cycle(15, 500.0)...)))
	fails(t, "15 repeats of one value in 45", isSampleAndHold(append(hold(even[:30], 2), cycle(16, 500.0)...)))
}

func TestSampledWaves(t *testing.T) {
	// spikes has a triangle of the given height and half-width in each cycle, above a line that zigzags by 1.
	spikes := func(count, spacing, halfWidth int, height float64) []float64 {
		return generate(count*spacing+1, func(i float64) float64 {
			distance := math.Abs(math.Mod(i, float64(spacing)) - 10)
			return 800 + math.Mod(i, 2) + height*max(0, 1-distance/float64(halfWidth))
		})
	}
	holds(t, "six spikes", isSampledWave(spikes(6, 50, 5, 500)))
	fails(t, "five spikes", isSampledWave(spikes(5, 50, 5, 500)))
	holds(t, "spikes 30 samples apart", isSampledWave(spikes(6, 30, 5, 500)))
	fails(t, "spikes 29 samples apart", isSampledWave(spikes(10, 29, 5, 500)))
	// The zigzag bends by 2, so the contrast is about half of a spike's slope.
	holds(t, "a contrast of 12", isSampledWave(spikes(10, 50, 5, 115)))
	fails(t, "a contrast of 9", isSampledWave(spikes(10, 50, 5, 85)))
	// The slopes of a triangle with a half-width of w have a correlation of 1 - 3/(2w).
	holds(t, "a persistence of 0.5 and a contrast of 30", isSampledWave(spikes(10, 50, 3, 180)))
	fails(t, "a persistence of 0.5 and a contrast of 20", isSampledWave(spikes(10, 50, 3, 120)))
	fails(t, "a persistence of 0.25", isSampledWave(spikes(10, 50, 2, 500)))

	apart := func(n int) []float64 { return slices.Concat(list(9), make([]float64, n-1), list(9)) }
	wantText(t, "peaks 12 samples apart", countStretchesAbove(apart(12), 5), "1")
	wantText(t, "peaks 13 samples apart", countStretchesAbove(apart(13), 5), "2")
}
