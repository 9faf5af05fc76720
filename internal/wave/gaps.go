package wave

import (
	"math"
	"slices"
	"sort"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// mend finds the stretches that are lost or stand still, and copies the block
// to b.clean with a straight line across each, so that its edges do not ring.
func (b *block) mend() []Gap {
	b.clean = append(b.clean[:0], b.x...)
	x := b.clean
	low, high := math.Inf(1), math.Inf(-1)
	for i, v := range x {
		if math.Abs(v) < 1e100 {
			low, high = min(low, v), max(high, v)
		} else {
			x[i] = math.NaN()
		}
	}
	var gaps []Gap
	still := b.stillLimit()
	brief := kinds[b.kind].brief
	runs(x, func(from, to int) {
		reason := Flat
		switch v := x[from]; {
		case math.IsNaN(v) && float64(to-from) <= brief*b.rate:
			return
		case math.IsNaN(v):
			reason = Absent
		case to-from < still:
			return
		case low < high && (v == low || v == high) && v != 0:
			reason = Saturated
		}
		gaps = append(gaps, Gap{float64(from-1) / b.rate, float64(to+1) / b.rate, reason})
		for i := from; i < to; i++ {
			x[i] = math.NaN()
		}
	})
	runs(x, func(from, to int) {
		if !math.IsNaN(x[from]) {
			return
		}
		left, right := 0.0, 0.0
		if to < len(x) {
			left, right = x[to], x[to]
		}
		if from > 0 {
			left = x[from-1]
			if to == len(x) {
				right = left
			}
		}
		for i := from; i < to; i++ {
			x[i] = left + (right-left)*float64(i-from+1)/float64(to-from+1)
		}
	})
	return tidy(gaps)
}

// runs visits each run of NaN, and each of two or more equal values.
func runs(x []float64, visit func(from, to int)) {
	for from, to := 0, 1; from < len(x); from, to = to, to+1 {
		lost := math.IsNaN(x[from])
		for to < len(x) && (x[to] == x[from] || lost && math.IsNaN(x[to])) {
			to++
		}
		if lost || to > from+1 {
			visit(from, to)
		}
	}
}

// stillLimit is the number of equal samples that make a gap. A coarse recorder
// repeats values in every cycle, so it is four times a usual cycle's longest run, within bounds.
func (b *block) stillLimit() int {
	cycle, least := cell, 0.25
	if b.kind == Breathing {
		cycle, least = 15, 10 // a belt may rest at its limit through a held breath
	}
	var longest []float64
	for _, piece := range cells(b.clean, b.samples(cycle)) {
		n := 1
		runs(piece, func(from, to int) { n = max(n, to-from) })
		longest = append(longest, float64(n))
	}
	return min(max(4*int(numeric.NearestQuantile(longest, 0.5)), b.samples(least)), b.samples(cycle))
}

// tidy sorts gaps, and gives the time that two share to the earlier.
func tidy(gaps []Gap) []Gap {
	sort.SliceStable(gaps, func(i, j int) bool { return gaps[i].From < gaps[j].From })
	out := gaps[:0]
	for _, g := range gaps {
		if n := len(out); n > 0 {
			g.From = max(g.From, out[n-1].To)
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
	gaps = gaps[sort.Search(len(gaps), func(i int) bool { return gaps[i].To > from }):]
	return gaps[:sort.Search(len(gaps), func(i int) bool { return gaps[i].From >= to })]
}
