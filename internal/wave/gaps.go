package wave

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// bridgeGaps finds the stretches that are lost or stand still. It copies the block
// to b.clean with a straight line across each, so that its edges do not ring in the filters.
func (b *block) bridgeGaps() []Gap {
	const huge = 1e100 // a larger value would overflow, and counts as lost
	b.clean = append(b.clean[:0], b.x...)
	x := b.clean
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i, v := range x {
		if math.Abs(v) < huge {
			lowest = min(lowest, v)
			highest = max(highest, v)
		} else {
			x[i] = math.NaN()
		}
	}

	var gaps []Gap
	leastStill := b.leastStill()
	forEachRun(x, func(from, to int) {
		v := x[from]
		if math.IsNaN(v) {
			if float64(to-from) > kinds[b.kind].briefLoss*b.rate {
				gaps = append(gaps, b.gapOver(from, to, Absent))
			}
			return
		}
		if to-from < leastStill {
			return
		}
		reason := Flat
		atLimit := lowest < highest && (v == lowest || v == highest)
		if atLimit && v != 0 { // a lead that has come off often gives zeros
			reason = Saturated
		}
		gaps = append(gaps, b.gapOver(from, to, reason))
		for i := from; i < to; i++ {
			x[i] = math.NaN()
		}
	})
	forEachRun(x, func(from, to int) {
		if math.IsNaN(x[from]) {
			drawLine(x, from, to)
		}
	})
	return tidy(gaps)
}

// drawLine fills x[from:to] with the line between its neighbours. At an end of x the line is level.
func drawLine(x []float64, from, to int) {
	var left, right float64
	switch {
	case from > 0 && to < len(x):
		left, right = x[from-1], x[to]
	case from > 0:
		left, right = x[from-1], x[from-1]
	case to < len(x):
		left, right = x[to], x[to]
	}
	for i := from; i < to; i++ {
		x[i] = left + (right-left)*float64(i-from+1)/float64(to-from+1)
	}
}

// forEachRun visits each run of NaN, and each of two or more equal values.
func forEachRun(x []float64, visit func(from, to int)) {
	for from := 0; from < len(x); {
		isLost := math.IsNaN(x[from])
		to := from + 1
		for to < len(x) && (x[to] == x[from] || isLost && math.IsNaN(x[to])) {
			to++
		}
		if isLost || to > from+1 {
			visit(from, to)
		}
		from = to
	}
}

// leastStill is the number of equal samples that make a gap. A coarse recorder repeats
// values in every cycle, so it is four times a usual cycle's longest run, within bounds.
func (b *block) leastStill() int {
	const timesUsual = 4
	least, cycle := 0.25, longestCycle // s
	if b.kind == Breathing {
		least, cycle = 10, 15 // a belt may rest at its limit through a held breath
	}
	var longestRuns []float64
	for _, cell := range cells(b.clean, b.samples(cycle)) {
		longest := 1
		forEachRun(cell, func(from, to int) { longest = max(longest, to-from) })
		longestRuns = append(longestRuns, float64(longest))
	}
	usual := int(numeric.NearestMedian(longestRuns))
	return min(max(timesUsual*usual, b.samples(least)), b.samples(cycle))
}

// tidy sorts gaps, and gives the time that two share to the earlier.
func tidy(gaps []Gap) []Gap {
	slices.SortStableFunc(gaps, func(a, b Gap) int { return cmp.Compare(a.From, b.From) })
	out := gaps[:0]
	for _, g := range gaps {
		if len(out) > 0 {
			g.From = max(g.From, out[len(out)-1].To)
		}
		if g.To > g.From {
			out = append(out, g)
		}
	}
	return out
}

// merge adds to the gaps, which are tidy, what they do not cover of more.
func merge(gaps, more []Gap) []Gap {
	all := slices.Clone(gaps)
	for _, g := range more {
		for _, known := range Between(gaps, g.From, g.To) {
			all = append(all, Gap{g.From, known.From, g.Reason})
			g.From = known.To
		}
		all = append(all, g)
	}
	return tidy(all)
}

// Between returns those of the gaps, which are in order, that lie at least partly between two times.
func Between(gaps []Gap, from, to float64) []Gap {
	first := sort.Search(len(gaps), func(i int) bool { return gaps[i].To > from })
	gaps = gaps[first:]
	end := sort.Search(len(gaps), func(i int) bool { return gaps[i].From >= to })
	return gaps[:end]
}

func hasGap(gaps []Gap, from, to float64) bool { return len(Between(gaps, from, to)) > 0 }
