package hrv

import (
	"math"
	"slices"
)

// usualRates (Hz) are those of common recorders. Only they are recognised in
// rounded values, since rounding leaves 128 Hz and 129 Hz alike near one second.
var usualRates = []float64{
	25, 30, 32, 50, 60, 64, 100, 120, 125, 128, 130, 200, 250, 256, 300, 360, 400, 500, 512, 1000, 1024, 2000, 2048,
}

const (
	// Any whole rate (Hz) in this range is recognised in values that are written to a microsecond or finer.
	slowestClock, fastestClock = 20, 2000
	// clockSample is how many intervals are looked at, which bounds the cost.
	clockSample = 5000
	// mostClockChance is the greatest probability that the values fit a clock by accident.
	mostClockChance = 1e-3
)

// ClockTick returns the tick (s) of the clock that timed the beats, or zero if
// none shows. It sees through intervals or beat times that were later rounded,
// such as multiples of 1/128 s written in whole milliseconds.
func ClockTick(s Series) float64 {
	var values []float64
	for _, run := range s.runs() {
		room := clockSample - len(values)
		values = append(values, run[:min(len(run), room)]...)
	}
	slices.Sort(values)
	varies := len(values) > 0 && values[len(values)-1]-values[0] > rounding
	if !varies {
		return 0
	}

	digit := lastDigit(values)
	fitsClock := func(rate, slack float64) bool {
		tick := 1000 / rate
		distinct, ok := onGrid(values, tick, slack)
		chanceOfOne := max(2*slack, digit) / tick
		return ok && math.Pow(chanceOfOne, float64(distinct)) < mostClockChance
	}
	slacks := [...]float64{
		rounding,           // for exact multiples of the tick
		digit/2 + rounding, // for intervals that were rounded
		digit - rounding,   // for differences of times that were rounded
	}
	for _, rate := range usualRates {
		for _, slack := range slacks {
			if fitsClock(rate, slack) {
				return 1 / rate
			}
		}
	}
	switch {
	case digit == 1: // whole milliseconds are themselves a clock
		return 0.001
	case digit <= 0.001:
		for rate := float64(slowestClock); rate <= fastestClock; rate++ {
			if fitsClock(rate, digit) {
				return 1 / rate
			}
		}
	}
	return 0
}

// lastDigit returns the value (ms) of the last decimal place that the sorted values use, down to the fourth.
func lastDigit(sorted []float64) float64 {
	for _, digit := range []float64{1, 0.1, 0.01, 0.001} {
		if _, ok := onGrid(sorted, digit, rounding); ok {
			return digit
		}
	}
	return 0.0001
}

// onGrid reports whether the sorted values lie within slack of multiples of tick,
// and on how many distinct multiples. One in twenty may lie off the grid, since
// repairs may have moved it.
func onGrid(sorted []float64, tick, slack float64) (distinct int, ok bool) {
	mayStray := len(sorted) / 20
	previous := math.NaN()
	for _, v := range sorted {
		multiple := math.Round(v / tick)
		fits := math.Abs(v-multiple*tick) <= slack
		switch {
		case !fits && mayStray == 0:
			return 0, false
		case !fits:
			mayStray--
		case multiple != previous:
			distinct++
			previous = multiple
		}
	}
	return distinct, true
}
