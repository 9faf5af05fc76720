package hrv

import (
	"math"
	"slices"
)

// usualRates (Hz) are those of recorders. Only they are recognised through rounding,
// which leaves 128 Hz and 129 Hz alike near one second.
var usualRates = []float64{25, 30, 32, 50, 60, 64, 100, 120, 125, 128, 130, 200, 250, 256, 300, 360, 400, 500, 512, 1000, 1024, 2000, 2048}

// ClockTick returns the tick (s) of the clock that timed the beats, or zero if
// none shows. It sees through intervals or beat times that were later rounded,
// such as multiples of 1/128 s written in whole milliseconds.
func ClockTick(s Series) float64 {
	var values []float64
	for _, run := range s.runs() {
		values = append(values, run[:min(len(run), 5000-len(values))]...)
	}
	slices.Sort(values)
	if len(values) == 0 || !(values[len(values)-1]-values[0] > rounding) {
		return 0
	}
	written := 1e-4 // the last digit written, ms
	for _, digit := range []float64{1, 0.1, 0.01, 0.001} {
		if _, ok := onGrid(values, digit, rounding); ok {
			written = digit
			break
		}
	}
	shows := func(rate, slack float64) bool {
		tick := 1000 / rate
		distinct, ok := onGrid(values, tick, slack)
		// The chance that so many values would fit by accident must be slight.
		return ok && math.Pow(max(2*slack, written)/tick, float64(distinct)) < 1e-3
	}
	// Exact multiples; rounded intervals; differences of rounded times.
	slacks := [...]float64{rounding, written/2 + rounding, written - rounding}
	for _, rate := range usualRates {
		for _, slack := range slacks {
			if shows(rate, slack) {
				return 1 / rate
			}
		}
	}
	if written == 1 {
		return 0.001
	}
	for rate := 20.0; rate <= 2000 && written <= 0.001; rate++ {
		if shows(rate, written) {
			return 1 / rate
		}
	}
	return 0
}

// onGrid reports whether the sorted values, but for 5% that repairs may have
// moved, lie within slack of multiples of tick, and on how many multiples.
func onGrid(sorted []float64, tick, slack float64) (distinct int, ok bool) {
	spare, last := len(sorted)/20, math.NaN()
	for _, v := range sorted {
		k := math.Round(v / tick)
		if !(math.Abs(v-k*tick) <= slack) {
			spare--
			if spare < 0 {
				return 0, false
			}
		} else if k != last {
			distinct, last = distinct+1, k
		}
	}
	return distinct, true
}
