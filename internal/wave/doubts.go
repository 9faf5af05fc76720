package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Doubt is a sign that a beat may be false. It is serious only if many beats have it.
type Doubt uint8

// The doubts.
const (
	// Alternates marks a beat that is like the next but one, and unlike the next. One of the two may be no beat.
	Alternates Doubt = 1 << iota
	// Halfway marks a pulse that a smaller wave follows in the middle of its cycle, or later.
	// That was taken as dicrotic, and may be a weak beat.
	Halfway
	// SkipsTwin marks a beat before which a wave just like it was passed over.
	SkipsTwin
	// Spike marks a beat of another shape that is narrower than its neighbours. A ventricular one is wider.
	Spike
	// KeepsTime marks a beat in a train as even as a machine's.
	KeepsTime
	// Uncovered marks a beat that was found after such a train had been subtracted.
	Uncovered
)

// markDoubts marks the events of those beats, chosen from the peaks, that are in doubt.
// The rising times of those that are Halfway are given.
func (b *block) markDoubts(peaks, beats []*peak, events []Event, halfway []float64) {
	for i, p := range beats {
		if _, found := slices.BinarySearch(halfway, p.t); found {
			events[i].Doubts |= Halfway
		}
	}
	for i := 1; i+2 < len(beats); i++ {
		if b.kind == ECG && isSpike(beats, events, i) {
			events[i].Doubts |= Spike
		}
		if b.alternates(beats, i) {
			events[i].Doubts |= Alternates
		}
	}
	markSkippedTwins(peaks, beats, events)
}

// isSpike reports whether beat i has another shape, and is narrower than a usual beat beside it.
func isSpike(beats []*peak, events []Event, i int) bool {
	const narrower = 0.85
	isNarrowerThan := func(k int) bool {
		return events[k].Likeness >= alike && width(beats[i].shape) < narrower*width(beats[k].shape)
	}
	return events[i].Likeness < unlike && (isNarrowerThan(i-1) || isNarrowerThan(i+1))
}

// alternates reports whether the beats from i-1 to i+2 alternate, with an interval short enough for a second wave.
func (b *block) alternates(beats []*peak, i int) bool {
	const (
		latest = 0.55 // s; no second wave comes later
		// In shape, neighbours differ by this much, and this many times more than next neighbours do.
		leastDissimilarity, leastContrast = 0.15, 2.5
		// In time, the logarithm of the ratio of two intervals is over the first for
		// neighbours, and under the second for next neighbours.
		different, similar = 0.2, 0.1
	)
	before := intervalBefore(beats, i)
	after := intervalBefore(beats, i+1)
	if min(before, after) >= latest {
		return false
	}
	ofNeighbours := dissimilarity(beats[i], beats[i+1])
	ofNextNeighbours := max(dissimilarity(beats[i], beats[i+2]), dissimilarity(beats[i-1], beats[i+1]))
	inShape := ofNeighbours > leastDissimilarity && ofNeighbours > leastContrast*ofNextNeighbours
	if b.kind != ECG {
		inTime := logDistance(before, after) > different && logDistance(before, intervalBefore(beats, i+2)) < similar
		return inShape || inTime
	}
	// Bigeminy alternates too, so in an ECG the early one must look like a T wave.
	early := i
	if after < before {
		early++
	}
	return inShape && b.mayBeTWave(beats[early-1], beats[early], beats[early+1].t)
}

func markSkippedTwins(peaks, beats []*peak, events []Event) {
	const twin = 0.25 // the dissimilarity under which two peaks are alike
	next := 0
	for _, p := range peaks {
		for next < len(beats) && beats[next].t < p.t {
			next++
		}
		if next == len(beats) {
			return
		}
		if beats[next] != p && dissimilarity(p, beats[next]) < twin {
			events[next].Doubts |= SkipsTwin
		}
	}
}

// noisyStretches returns the stretches in which two beats in five are unconfirmed.
func (b *block) noisyStretches(beats []*peak, events []Event) []Gap {
	const (
		reach      = 10 // beats on each side
		noisyShare = 0.4
		clearance  = refractory * 0.6 // s from a good beat, so that it does not touch the gap
	)
	whole := Gap{-1, b.seconds(len(b.x)) + 1, Noisy}
	if len(beats) < 2 {
		return []Gap{whole}
	}
	scores := noiseScores(beats, events)
	var gaps []Gap
	afterNoise := 0 // the beat after the last noisy one
	for i := range beats {
		near := neighbours(scores, i, reach)
		if scores[i] == 0 || floats.Sum(near) < noisyShare*float64(len(near)) {
			continue
		}
		// A few good beats between two such stretches, or between one and the block's edge, are chance.
		first := i
		nearLastNoise := afterNoise > 0 && i-afterNoise < 2*reach
		if nearLastNoise || i < reach {
			first = afterNoise
		}
		afterNoise = i + 1
		gap := whole
		if first > 0 {
			gap.From = events[first-1].T + clearance
		}
		if i+1 < len(beats)-reach {
			gap.To = events[i+1].T - clearance
		}
		gaps = append(gaps, gap)
	}
	return gaps
}

// noiseScores is 0 for a beat that is confirmed, by standing out, by a shape that recurs
// exactly, or by a regular rhythm. It is 1 for one that is not, and 2 for one that is like
// plain noise, so that a short burst of that is a gap too.
func noiseScores(beats []*peak, events []Event) []float64 {
	const (
		clearContrast   = 3.5
		exactRecurrence = 0.98
		regular         = 0.15 // the share by which the intervals on a beat's two sides may differ
	)
	var heights []float64
	for _, p := range beats {
		heights = append(heights, p.height)
	}
	usualHeight := numeric.NearestQuantile(heights, 0.75)
	scores := make([]float64, len(beats))
	for i, p := range beats {
		before := intervalBefore(beats, i)
		after := intervalBefore(beats, i+1)
		keepsRhythm := math.Abs(before-after) < regular*after && p.recurrence > neutralRecurrence
		isConfirmed := p.contrast >= clearContrast || p.recurrence >= exactRecurrence || keepsRhythm
		// What is left of a heart that stands still is its P waves, which are small and of another shape.
		mayBePWave := p.height < usualHeight/5 && events[i].Likeness < alike
		switch {
		case p.contrast < neutralContrast && p.recurrence < neutralRecurrence:
			scores[i] = 2
		case !isConfirmed || mayBePWave:
			scores[i] = 1
		}
	}
	return scores
}
