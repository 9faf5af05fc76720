package wave

import "slices"

const (
	refractory = 0.2 // s, the least time between two beats
	// longestCycle (s) is long enough to hold a beat. Sizes and limits are judged in cells of this length.
	longestCycle = 2.0
)

// beats returns the block's beats, and the gaps with the stretches added that cannot be read.
func (b *block) beats(gaps []Gap) ([]Event, []Gap) {
	b.emphasise()
	peaks := b.peaks(gaps)
	var removed, kept []train
	if b.kind == ECG {
		removed, kept, peaks = b.removeInterference(peaks, gaps)
	}
	suppressed, halfway := b.suppressSecondWaves(peaks, gaps)
	if suppressed {
		peaks = b.peaks(gaps)
	}
	chosen := chooseBeats(peaks)
	events := b.timeBeats(chosen)
	b.markDoubts(peaks, chosen, events, halfway)
	b.markKeptTrains(events, kept)
	gaps = merge(gaps, markRemovedTrains(events, removed))
	gaps = merge(gaps, b.noisyStretches(chosen, events))
	events = b.clearOf(gaps, events)
	if b.kind != Pressure {
		return events, gaps
	}

	b.readPressures(events, gaps)
	calibrations := b.calibrations(events, gaps)
	if calibrations != nil {
		gaps = merge(gaps, calibrations)
		events = b.clearOf(gaps, events)
		b.readPressures(events, gaps) // the pulses before the new gaps have lost their cycles
	}
	return events, gaps
}

// clearOf drops the events that touch a gap or are cut off.
func (b *block) clearOf(gaps []Gap, events []Event) []Event {
	return slices.DeleteFunc(events, func(e Event) bool { return touchesGap(gaps, e.T) || b.isCutOff(e, gaps) })
}

func touchesGap(gaps []Gap, t float64) bool { return hasGap(gaps, t-refractory/2, t+refractory/2) }

// isCutOff reports whether a gap or the end of the samples takes so much of a beat's shape that it cannot be timed.
func (b *block) isCutOff(e Event, gaps []Gap) bool {
	const (
		flank = 0.015 // s that an R wave's tip needs on each side
		whole = 0.95  // the likeness from which a pulse has lost nothing that matters
	)
	if b.kind == ECG {
		return e.isRemnant || b.isNearEdge(e.T, flank)
	}
	beside := Between(gaps, e.T-b.halfBeat(), e.T+b.halfBeat())
	lacksSamples := b.isAtEdge(e.T) || slices.ContainsFunc(beside, func(g Gap) bool { return g.Reason != Noisy })
	return e.Likeness < whole && lacksSamples
}
