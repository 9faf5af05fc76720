package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// A single threshold would lose small beats between large ones, and take tall P waves.
// So each peak is given evidence from its features, each interval has a cost, and the
// beats are the sequence of peaks with the most evidence less cost.

// The values at which a peak's features speak neither for a beat nor against.
// Size and dominance are near the thresholds of Pan and Tompkins (1985).
const (
	neutralSize       = 0.3
	neutralContrast   = 2.5
	neutralDominance  = 0.6
	neutralRecurrence = 0.85
)

// chooseBeats returns the peaks that are beats. It chooses twice: the first choice
// knows no rhythm, and gives one to the second.
func chooseBeats(peaks []*peak) []*peak {
	const assumedCycle = 0.5 // s
	setRecurrence(peaks)
	for _, p := range peaks {
		p.evidence = evidence(p)
	}
	first := bestSequence(peaks, func(from, to float64) float64 { return refractoryCost(to-from, assumedCycle) })
	return bestSequence(peaks, rhythmCost(first))
}

// setRecurrence gives each peak its second best correlation with the likely beats
// nearby. One like peak may be chance, but two show a shape that recurs.
func setRecurrence(peaks []*peak) {
	const (
		reach = 16  // likely beats on each side
		floor = 0.6 // so that a unique shape, such as a lone ectopic beat's, is not ruled out
	)
	likely := peaksWhere(peaks, func(p *peak) bool { return p.dominance >= neutralDominance && p.size >= neutralSize/2 })
	next := 0
	for _, p := range peaks {
		for next < len(likely) && likely[next].t < p.t {
			next++
		}
		best, second := floor, floor
		for _, other := range likely[max(next-reach, 0):min(next+reach, len(likely))] {
			if other == p {
				continue
			}
			correlation := floats.Dot(p.shape, other.shape)
			second = max(second, min(best, correlation))
			best = max(best, correlation)
		}
		p.recurrence = second
	}
}

// evidence is the log odds that a peak is a beat. A beat is tall, stands out from its
// background, is no neighbour's P or T wave, and has a shape that recurs. The caps
// keep a huge artefact from outweighing a plain beat.
func evidence(p *peak) float64 {
	const (
		sizeWeight, sizeCap           = 3, math.E
		contrastWeight, contrastCap   = 2, 2
		dominanceWeight, dominanceCap = 4, 1 // so it can only speak against
		recurrenceWeight              = 3
	)
	return sizeWeight*math.Log(min(p.size/neutralSize, sizeCap)) +
		contrastWeight*math.Log(min(p.contrast/neutralContrast, contrastCap)) +
		dominanceWeight*math.Log(min(p.dominance/neutralDominance, dominanceCap)) +
		recurrenceWeight*(p.recurrence-neutralRecurrence)
}

// intervalCost is the cost of beats at two times with none between, in the units of evidence.
type intervalCost func(from, to float64) float64

// refractoryCost is the cost of an interval (s) too short for the heart to have
// recovered. That time grows with the root of the cycle (s), as the QT interval does.
func refractoryCost(interval, cycle float64) float64 {
	const (
		recoveryAtOneSecond = 0.35 // s
		slowest             = 1.5  // s; the recovery grows no further with the cycle
		costOfNoInterval    = 20
	)
	recovery := recoveryAtOneSecond * math.Sqrt(min(cycle, slowest))
	return costOfNoInterval * max(0, 1-interval/recovery)
}

// rhythmCost judges an interval by those between the given beats nearby. With z its distance
// from their median on a logarithmic scale, in units of their spread, the cost is ln(1+z²)/2.
// That grows slowly, so that a plain beat is kept however early or late it comes.
// The intervals must be asked for in the order of their ends.
func rhythmCost(beats []*peak) intervalCost {
	const (
		reach       = 8    // intervals on each side
		leastSpread = 0.15 // so that a very regular rhythm still allows an early beat
	)
	n := len(beats) - 1
	if n < 1 {
		return func(_, _ float64) float64 { return 0 }
	}
	logs := make([]float64, n)
	for i := range logs {
		logs[i] = math.Log(intervalBefore(beats, i+1))
	}
	usual := make([]float64, n)     // a logarithm
	longCycle := make([]float64, n) // s; the upper quartile, which false beats hardly shorten
	deviation := make([]float64, n)
	for i := range logs {
		near := slices.Clone(neighbours(logs, i, reach))
		usual[i] = numeric.NearestMedian(near)
		longCycle[i] = math.Exp(numeric.NearestQuantile(near, 0.75))
		deviation[i] = math.Abs(logs[i] - usual[i])
	}
	spread := make([]float64, n)
	for i := range spread {
		spread[i] = leastSpread + medianNear(deviation, i, reach)
	}

	i := 0 // the interval in which the latest question ended
	return func(from, to float64) float64 {
		for i < n-1 && beats[i+1].t < to {
			i++
		}
		z := (math.Log(to-from) - usual[i]) / spread[i]
		return math.Log(1+z*z)/2 + refractoryCost(to-from, longCycle[i])
	}
}

// bestSequence returns the sequence of peaks with the most evidence, less the cost of
// its intervals, by dynamic programming. It asks for costs in the order of their ends.
func bestSequence(peaks []*peak, cost intervalCost) []*peak {
	const (
		pause = 3 // s; longer intervals all cost the same, so only the best of the peaks before them matters
		none  = -1
	)
	score := make([]float64, len(peaks)) // of the best sequence that ends at each peak
	before := make([]int, len(peaks))    // the peak before it in that sequence
	// better returns the peak with the higher score, and the first of equals.
	better := func(best, i int) int {
		if best == none || score[i] > score[best] {
			return i
		}
		return best
	}
	recent := 0 // the first peak within a pause of the one in hand
	bestOlder, last := none, none
	for i, p := range peaks {
		for ; p.t-peaks[recent].t > pause; recent++ {
			bestOlder = better(bestOlder, recent)
		}
		before[i] = bestOlder
		if bestOlder != none {
			score[i] = score[bestOlder] - cost(p.t-pause, p.t)
		}
		for j := i - 1; j >= recent; j-- {
			mayImprove := score[j] > score[i] // no cost is negative
			if !mayImprove || p.t-peaks[j].t < refractory {
				continue
			}
			through := score[j] - cost(peaks[j].t, p.t)
			if through > score[i] {
				score[i], before[i] = through, j
			}
		}
		score[i] += p.evidence
		if score[i] > 0 {
			last = better(last, i)
		}
	}

	var chosen []*peak
	for i := last; i != none; i = before[i] {
		chosen = append(chosen, peaks[i])
	}
	slices.Reverse(chosen)
	return chosen
}

// intervalBefore is the time from the beat before beat i, or 0 if either does not exist.
func intervalBefore(beats []*peak, i int) float64 {
	if i < 1 || i >= len(beats) {
		return 0
	}
	return beats[i].t - beats[i-1].t
}
