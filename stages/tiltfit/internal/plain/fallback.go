package plain

import "math"

// What counts as a rate that falls back. These are judgements, and were not fitted to data.
const (
	// levelSeconds is the length over which a level is averaged. It outlasts the
	// dip that follows the first peak of a rapid tilt, and three 0.1 Hz waves.
	levelSeconds = 30
	// leastRise (bpm) keeps the drift of a heart that barely responds from counting.
	leastRise = 6
	// keptShare is the most of its rise that a rate which has fallen back still has.
	keptShare = 1.0 / 3
)

// Fall is a heart rate that rose and then came back.
type Fall struct {
	From, To float64 // the mean rates before and after
	At       float64 // the middle of the first window with the lower rate
}

// FallsBack looks for a rate that, before any known lowering, loses most of what it had gained since the onset.
func (t Tilt) FallsBack() (fall Fall, found bool) {
	beats := t.between(t.Onset, t.Lowering)
	highest := math.Inf(-1)
	first := 0 // of the beats in the window that ends at last
	for last, b := range beats {
		if b.middle < t.Onset+levelSeconds {
			continue
		}
		for beats[first].middle < b.middle-levelSeconds {
			first++
		}
		window := beats[first : last+1]
		level := meanRate(window)
		validSeconds := float64(len(window)) * 60 / level
		if validSeconds < levelSeconds/2 {
			continue
		}
		highest = max(highest, level)
		rise := highest - t.Supine
		if rise >= leastRise && level-t.Supine <= keptShare*rise {
			return Fall{From: highest, To: level, At: b.middle - levelSeconds/2}, true
		}
	}
	return Fall{}, false
}
