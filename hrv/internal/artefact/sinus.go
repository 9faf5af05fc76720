package artefact

import "math"

// This file holds what a sinus rhythm does and does not do. Where it swings widely,
// as in the young and under deep breathing, the paper's tests take it for artefacts.

const (
	// gradual is the least share of a jump that a sinus rhythm shows in the beat before or after too.
	gradual = 0.25
	// early is the share of the last interval below which a sinus rhythm does not go.
	early = 0.8
)

// intervals are in ms, with NaN for a gap.
type intervals []float64

// at is NaN outside the series, so that a comparison with it fails.
func (rr intervals) at(i int) float64 {
	if i < 0 || i >= len(rr) {
		return math.NaN()
	}
	return rr[i]
}

// within returns those of the intervals lo to hi-1 that exist.
func (rr intervals) within(lo, hi int) intervals { return rr[max(0, lo):min(len(rr), hi)] }

// around returns the intervals in the thresholds' window about i.
func (rr intervals) around(i int) intervals {
	const half = thresholdWindow / 2
	return rr.within(i-half, i+half+1)
}

// usual is the median of the intervals around i. It costs a sort, so the rules ask for it last.
func (rr intervals) usual(i int) float64 { return quantileOf(rr.around(i), 0.5) }

// isSinusArrhythmia reports whether the jump into interval i, which looks ectopic, may come from breathing.
func (rr intervals) isSinusArrhythmia(i int) bool {
	const reach = 3 // upper quartiles of the steps' sizes, which is 3.5 SD of normal steps
	near := rr.around(i)
	sizes := make([]float64, len(near)-1)
	for k := range sizes {
		sizes[k] = math.Abs(near[k+1] - near[k])
	}
	usual := rr.usual(i)
	// At three beats a breath every step is large, so their spread sets too low a threshold.
	ordinaryStep := math.Abs(rr[i]-rr[i-1]) < min(reach*quantileOf(sizes, 0.75), mostStep*usual)
	// A misplaced beat makes one interval shorter than both outer ones, and than the usual one.
	noneIsShort := min(rr[i-1], rr[i]) > min(rr.at(i-2), rr.at(i+1), usual)
	return ordinaryStep || noneIsShort
}

// isVagalRebound reports whether interval i is the slowing that ends a spell of
// quick beats, as after a sigh, or that comes with every deep breath. It fades over
// several beats, where an artefact is gone at once.
func (rr intervals) isVagalRebound(i int) bool {
	// These are multiples of the usual interval.
	const (
		quick       = 0.95
		longest     = 1.8 // a longer rebound is a missed beat
		longestNext = 1.5 // and so is one before a longer interval than this
	)
	// A slowing recurs if it is hardly longer than this quantile of the intervals around.
	const recurring = 0.95

	before, now, after := rr.at(i-1), rr[i], rr.at(i+1)
	fades := now > before && after-before > gradual*(now-before)
	if !fades {
		return false
	}
	usual := rr.usual(i)
	followsQuickBeats := before < quick*usual
	recurs := now < (1+repairSlack)*quantileOf(rr.around(i), recurring)
	tooShortForMissed := now < longest*usual && after < longestNext*usual
	return (followsQuickBeats || recurs) && tooShortForMissed
}

// isQuickening reports whether interval i continues a quickening, as in a deep inhalation.
func (rr intervals) isQuickening(i int) bool {
	drop := rr.at(i-1) - rr[i]
	dropBefore := rr.at(i-2) - rr.at(i-1)
	notEarly := rr[i] > early*rr.at(i-1)
	return drop > 0 && notEarly && dropBefore > gradual*drop
}

// isPremature reports whether interval i is a fifth shorter than both neighbours and
// the usual one, which no breath makes it. It needs no threshold, which frequent
// premature beats would raise.
func (rr intervals) isPremature(i int) bool {
	shorterNeighbour := min(rr.at(i-1), rr.at(i+1))
	return rr[i] < early*shorterNeighbour && rr[i] < early*rr.usual(i)
}
