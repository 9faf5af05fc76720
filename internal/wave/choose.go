package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// The values at which a peak's features speak neither for a beat nor against.
// Size and masking are near the thresholds of Pan and Tompkins (1985).
const evenSize, evenContrast, evenMasked, evenKin = 0.3, 2.5, 0.6, 0.85

// weigh sets each peak's evidence. A beat is tall, stands out from its
// background, is no neighbour's P or T wave, and has a shape that recurs.
func weigh(peaks []*peak) {
	const reach, leastKin = 16, 0.6
	likely := slices.DeleteFunc(slices.Clone(peaks), func(p *peak) bool { return p.masked < evenMasked || p.size < evenSize/2 })
	next := 0
	for _, p := range peaks {
		for next < len(likely) && likely[next].t < p.t {
			next++
		}
		best := leastKin
		p.kin = leastKin
		for _, q := range likely[max(next-reach, 0):min(next+reach, len(likely))] {
			if q != p {
				r := floats.Dot(p.shape, q.shape)
				best, p.kin = max(best, r), max(p.kin, min(best, r))
			}
		}
		// The caps keep a huge artefact from outweighing a plain beat.
		p.evidence = 3*math.Log(min(p.size/evenSize, math.E)) +
			2*math.Log(min(p.contrast/evenContrast, 2)) +
			4*math.Log(min(p.masked/evenMasked, 1)) +
			3*(p.kin-evenKin)
	}
}

// haste is the cost of an interval (s) too short for the heart to have
// recovered, a time that grows with the root of the cycle, as QT does.
func haste(interval, cycle float64) float64 {
	return 20 * max(0, 1-interval/(0.35*math.Sqrt(min(cycle, 1.5))))
}

// rhythm returns the cost of an interval. It grows slowly with the distance from
// those between the given beats nearby, and the more slowly the less regular they are.
func rhythm(beats []*peak) func(from, to float64) float64 {
	const reach, leastSpread = 8, 0.15
	n := len(beats) - 1
	if n < 1 {
		return func(_, _ float64) float64 { return 0 }
	}
	logs := make([]float64, n)
	off := make([]float64, n)
	usual := make([]float64, n)
	long := make([]float64, n)
	spread := make([]float64, n)
	for i := range n {
		logs[i] = math.Log(interval(beats, i+1))
	}
	for i := range n {
		near := slices.Clone(logs[max(i-reach, 0):min(i+reach+1, n)])
		usual[i], long[i] = numeric.NearestQuantile(near, 0.5), math.Exp(numeric.NearestQuantile(near, 0.75))
		off[i] = math.Abs(logs[i] - usual[i])
	}
	for i := range n {
		spread[i] = leastSpread + medianNear(off, i, reach)
	}
	i := 0
	return func(from, to float64) float64 {
		for i < n-1 && beats[i+1].t < to {
			i++
		}
		z := (math.Log(to-from) - usual[i]) / spread[i]
		return math.Log(1+z*z)/2 + haste(to-from, long[i])
	}
}

// choose returns the sequence of peaks with the most evidence, less the cost of
// its intervals, by dynamic programming. It asks for costs in the order of their ends.
func choose(peaks []*peak, cost func(from, to float64) float64) []*peak {
	const pause = 3 // s; longer intervals all cost the same
	score := make([]float64, len(peaks))
	before := make([]int, len(peaks))
	old, bestOld, last := 0, -1, -1
	for i, p := range peaks {
		for ; p.t-peaks[old].t > pause; old++ {
			if bestOld < 0 || score[old] > score[bestOld] {
				bestOld = old
			}
		}
		score[i], before[i] = 0, bestOld
		if bestOld >= 0 {
			score[i] = score[bestOld] - cost(p.t-pause, p.t)
		}
		for j := i - 1; j >= old; j-- {
			if score[j] > score[i] && p.t-peaks[j].t >= refractory {
				if s := score[j] - cost(peaks[j].t, p.t); s > score[i] {
					score[i], before[i] = s, j
				}
			}
		}
		score[i] += p.evidence
		if score[i] > 0 && (last < 0 || score[i] > score[last]) {
			last = i
		}
	}
	var chosen []*peak
	for i := last; i >= 0; i = before[i] {
		chosen = append(chosen, peaks[i])
	}
	slices.Reverse(chosen)
	return chosen
}

// noise returns the stretches in which two beats in five are in doubt. A beat is
// confirmed by standing out, by a shape that recurs exactly, or by a regular rhythm.
func (b *block) noise(beats []*peak, events []Event) []Gap {
	const reach = 10 // beats
	var heights []float64
	for _, p := range beats {
		heights = append(heights, p.height)
	}
	usual := numeric.NearestQuantile(heights, 0.75)
	doubts := make([]float64, len(beats))
	for i, p := range beats {
		before := interval(beats, i)
		after := interval(beats, i+1)
		regular := math.Abs(before-after) < 0.15*after && p.kin > evenKin
		// What is left of a heart that stands still is its P waves.
		remnant := p.height < usual/5 && events[i].Likeness < alike
		if remnant || p.contrast < 3.5 && p.kin < 0.98 && !regular {
			doubts[i] = 1
		}
		if p.contrast < evenContrast && p.kin < evenKin {
			doubts[i] = 2 // so that a short burst of plain noise is a gap too
		}
	}
	all := Gap{-1, float64(len(b.x))/b.rate + 1, Noisy}
	if len(beats) < 2 {
		return []Gap{all}
	}
	var gaps []Gap
	last := -reach - 1
	for i := range beats {
		if near := doubts[max(i-reach, 0):min(i+reach+1, len(beats))]; doubts[i] == 0 || floats.Sum(near) < 0.4*float64(len(near)) {
			continue
		}
		// A few good beats between two such stretches are chance.
		g, from := all, i
		if i-last <= 2*reach && last >= 0 || i < reach {
			from = last + 1
		}
		last = i
		if from > 0 {
			g.From = events[from-1].T + refractory*0.6
		}
		if i+1 < len(beats)-reach {
			g.To = events[i+1].T - refractory*0.6
		}
		gaps = append(gaps, g)
	}
	return gaps
}
