package breathphase

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

const (
	// LeastExplained is the share of the intervals that a breath must explain to drive a fit.
	// The breathing of another person explains up to about this much by chance.
	LeastExplained = 0.1
	// mostLost is the share of the time that may be lost to the channel without a warning.
	mostLost = 0.15
	// A breath is taken for two, of which the channel missed the second, if it is this many
	// times as long as the median of so many neighbours on each side of it.
	doubled, neighbours = 1.75, 4
)

// Quality says how well a breathing channel serves the intervals beside it.
type Quality struct {
	// Explained is the ShareExplained of the wave at the breath's rate, which needs no model,
	// and Overtone that of the wave at twice its rate.
	Explained, Overtone float64
	// Lost is the share of the time that has no phase, or lies in a breath that looks like two.
	Lost float64
}

// Drives reports whether the breath explains enough to drive a fit.
func (q Quality) Drives() bool { return q.Explained >= LeastExplained }

// Drives reports whether there are phases, and whether they explain enough of the
// intervals that end at the same times to drive a fit.
func Drives(times, phases, intervals []float64) bool {
	return phases != nil && NewTrack(times, phases).Quality(intervals).Drives()
}

// LosesTime reports whether the channel misses the breaths of much of the time.
func (q Quality) LosesTime() bool { return q.Lost > mostLost }

// HalvesRate reports whether the intervals swing mainly twice in each breath, as when every other breath is missed.
func (q Quality) HalvesRate() bool {
	return q.Overtone >= LeastExplained && q.Overtone > q.Explained
}

// Quality takes the interval (ms) that ends at each of the track's times.
func (k Track) Quality(intervals []float64) Quality {
	share := func(wave []float64) float64 {
		for i, x := range wave {
			if math.IsNaN(x) { // an unknown phase explains nothing, and its interval still counts
				wave[i] = 0
			}
		}
		return ShareExplained(intervals, wave)
	}
	first, second := k.Waves(intervals)
	return Quality{Explained: share(first), Overtone: share(second), Lost: k.lostShare()}
}

// lostShare is the share of the time that has no phase, or lies in a breath that looks like two.
func (k Track) lostShare() float64 {
	if len(k.times) < 2 {
		return 1
	}
	lengths, lost := k.wholeBreaths()
	for i, length := range lengths {
		near := lengths[max(i-neighbours, 0):min(i+neighbours+1, len(lengths))]
		usual := numeric.NearestQuantile(slices.Clone(near), 0.5)
		if length > doubled*usual {
			lost += length
		}
	}
	return lost / k.span()
}

// wholeBreaths returns the length (s) of each breath whose phase is known throughout, and the time that has no phase.
func (k Track) wholeBreaths() (lengths []float64, unknown float64) {
	lastOnset := math.NaN()
	for i := 1; i < len(k.times); i++ {
		from, to := k.phases[i-1], k.phases[i]
		step := k.times[i] - k.times[i-1]
		switch {
		case math.IsNaN(from) || math.IsNaN(to):
			unknown += step
			lastOnset = math.NaN()
		case math.Floor(to) > math.Floor(from):
			onset := k.times[i-1] + step*(math.Floor(to)-from)/(to-from)
			if !math.IsNaN(lastOnset) {
				lengths = append(lengths, onset-lastOnset)
			}
			lastOnset = onset
		}
	}
	return lengths, unknown
}
