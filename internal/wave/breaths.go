package wave

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// breaths returns the start of each inhalation, and the gaps with the stretches added
// that are noisy or whose breaths are too shallow to be timed.
func (b *block) breaths(gaps []Gap) ([]Event, []Gap) {
	const (
		smoothHz   = 1
		cellLength = 10 // s, half of the slowest breath
		// A breath is a rise and a fall of this share of the usual depth, after Schäfer and Kratky (2008).
		leastDepth = 0.3
		// A rise of only this share may still be a shallow breath.
		faintDepth = 0.08
	)
	b.smooth = b.lowPass(b.smooth, b.clean, smoothHz)
	n := b.samples(cellLength)
	depths := usualDepths(cells(b.smooth, n))
	gaps = merge(gaps, b.noisyBreathing(depths, n))
	events := b.inhalations(gaps, func(i int) float64 { return leastDepth * depths[i/n] })
	faint := b.inhalations(gaps, func(i int) float64 { return faintDepth * depths[i/n] })
	return events, merge(gaps, shallowBreaths(events, faint))
}

// usualDepths returns, for each cell, the median range of the cells near it. That is kept
// above half of the median over a wider reach, so that the ripples of a held breath do not count.
func usualDepths(cells [][]float64) []float64 {
	const reach, wideReach = 3, 31 // cells
	ranges := make([]float64, len(cells))
	for i, cell := range cells {
		ranges[i] = extent(cell)
	}
	depths := make([]float64, len(cells))
	for i := range depths {
		depths[i] = max(medianNear(ranges, i, reach), medianNear(ranges, i, wideReach)/2)
	}
	return depths
}

// noisyBreathing returns the cells, of n samples, from which smoothing took an RMS of over a third of the depth.
func (b *block) noisyBreathing(depths []float64, n int) (noisy []Gap) {
	for i, depth := range depths {
		to := min((i+1)*n, len(b.smooth))
		from := max(to-n, 0)
		removed := floats.Distance(b.clean[from:to], b.smooth[from:to], 2)
		if removed > depth/3*math.Sqrt(float64(to-from)) {
			noisy = append(noisy, b.gapOver(from, to, Noisy))
		}
	}
	return noisy
}

// inhalations returns the starts of the rises in b.smooth that exceed the least depth at their
// sample. It follows the wave up and down, and turns only once the wave has gone back by that depth.
func (b *block) inhalations(gaps []Gap, leastDepth func(i int) float64) (events []Event) {
	const clearance = 1 // s before a start that must be free of gaps
	x := b.smooth
	rising := false
	trough, crest := 0, 0
	for i, v := range x {
		least := leastDepth(i)
		switch {
		case rising && v > x[crest]:
			crest = i
		case rising && v < x[crest]-least:
			rising, trough = false, i
		case !rising && v < x[trough]:
			trough = i
		case !rising && v > x[trough]+least:
			rising, crest = true, i
			start := onset(x, trough, i) / b.rate
			if trough > 0 && !hasGap(gaps, start-clearance, b.seconds(i)) {
				events = append(events, Event{T: start})
			}
		}
	}
	return events
}

// shallowBreaths returns the long cycles that faint rises cut into parts of the usual length.
// They hold breaths too shallow to be timed. The heart's ripple in a held breath is far quicker.
func shallowBreaths(breaths, faint []Event) (gaps []Gap) {
	const (
		reach     = 8    // breaths on each side that give the usual cycle
		clearance = 0.01 // s between a gap and its events
		// These are in usual cycles.
		long                      = 1.7
		shortestPart, longestPart = 0.7, 1.4
	)
	var cycles []float64
	for i := 1; i < len(breaths); i++ {
		cycles = append(cycles, breaths[i].T-breaths[i-1].T)
	}
	rises := Result{Events: faint}
	for i, cycle := range cycles {
		usual := medianNear(cycles, i, reach)
		from, to := breaths[i].T, breaths[i+1].T
		within := rises.After(to-usual/2) - rises.After(from+usual/2)
		part := cycle / float64(within+1)
		partsAreUsual := part > shortestPart*usual && part < longestPart*usual
		if cycle > long*usual && partsAreUsual {
			gaps = append(gaps, Gap{from + clearance, to - clearance, Shallow})
		}
	}
	return gaps
}

// onset goes back from sample i of a rise to where it left its trough, which after a
// pause is later than the lowest sample. That is where, in the lower half of the rise,
// the slope is under a tenth of the steepest.
func onset(x []float64, trough, i int) float64 {
	half := (x[trough] + x[i]) / 2
	steepest := 0.0
	for ; i > trough; i-- {
		slope := x[i] - x[i-1]
		steepest = max(steepest, slope)
		if slope < steepest/10 && x[i] < half {
			return float64(i)
		}
	}
	return vertex(x, trough)
}
