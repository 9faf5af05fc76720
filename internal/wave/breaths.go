package wave

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// breaths returns the start of each inhalation. A breath is a rise and a fall
// of at least 0.3 of the usual depth, after Schäfer and Kratky (2008).
func (b *block) breaths(gaps []Gap) ([]Event, []Gap) {
	const span, reach = 10, 3 // s, half of the slowest breath; spans on each side
	b.smooth = filter(b.smooth, b.clean, b.lowPass(1, q4a), b.lowPass(1, q4b))
	x, n := b.smooth, b.samples(span)
	var ranges []float64
	for _, piece := range cells(x, n) {
		ranges = append(ranges, floats.Max(piece)-floats.Min(piece))
	}
	depths := make([]float64, len(ranges))
	for i := range depths {
		// A held breath must not make its ripples count.
		depths[i] = max(medianNear(ranges, i, reach), medianNear(ranges, i, 31)/2)
	}
	var noisy []Gap
	for i := range depths {
		// In noise, what the filter took away is as large as what it left.
		to := min((i+1)*n, len(x))
		from := max(to-n, 0)
		if floats.Distance(b.clean[from:to], x[from:to], 2) > depths[i]/3*math.Sqrt(float64(to-from)) {
			noisy = append(noisy, Gap{float64(from-1) / b.rate, float64(to+1) / b.rate, Noisy})
		}
	}
	gaps = merge(gaps, noisy)
	events := b.inhalations(gaps, func(i int) float64 { return 0.3 * depths[i/n] })
	faint := b.inhalations(gaps, func(i int) float64 { return 0.08 * depths[i/n] })
	return events, merge(gaps, shallowBreaths(events, faint))
}

// inhalations returns the starts of the rises in b.smooth that exceed the least depth at their sample.
func (b *block) inhalations(gaps []Gap, depth func(i int) float64) (events []Event) {
	x := b.smooth
	low, high, rising := 0, 0, false
	for i, v := range x {
		least := depth(i)
		switch {
		case rising && v > x[high]:
			high = i
		case rising && v < x[high]-least:
			rising, low = false, i
		case !rising && v < x[low]:
			low = i
		case !rising && v > x[low]+least:
			rising, high = true, i
			if t := onset(x, low, i) / b.rate; low > 0 && len(Between(gaps, t-1, float64(i)/b.rate)) == 0 {
				events = append(events, Event{T: t})
			}
		}
	}
	return events
}

// shallowBreaths returns the long cycles that faint rises cut into parts of the usual length.
// They hold breaths too shallow to be timed. The heart's ripple in a held breath is far quicker.
func shallowBreaths(breaths, faint []Event) (gaps []Gap) {
	const reach, clear = 8, 0.01 // breaths on each side; s between a gap and its events
	var cycles []float64
	for i := 1; i < len(breaths); i++ {
		cycles = append(cycles, breaths[i].T-breaths[i-1].T)
	}
	all := Result{Events: faint}
	for i, cycle := range cycles {
		usual := medianNear(cycles, i, reach)
		from := breaths[i].T
		to := breaths[i+1].T
		parts := 1 + all.After(to-usual/2) - all.After(from+usual/2)
		if each := cycle / float64(parts); cycle > 1.7*usual && parts > 1 && each > 0.7*usual && each < 1.4*usual {
			gaps = append(gaps, Gap{from + clear, to - clear, Shallow})
		}
	}
	return gaps
}

// onset goes back from sample i of a rise to where it left its trough, which
// after a pause is later than the lowest sample.
func onset(x []float64, low, i int) float64 {
	steepest, half := 0.0, (x[low]+x[i])/2
	for ; i > low; i-- {
		slope := x[i] - x[i-1]
		steepest = max(steepest, slope)
		if slope < steepest/10 && x[i] < half {
			return float64(i)
		}
	}
	return vertex(x, low)
}
