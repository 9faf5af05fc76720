package plain

import "math"

// Replay returns t's own response as a prediction of another tilt. It is smoothed,
// added to the other's supine rate, and stretched over the other's two ramps.
// Where the other stays up for longer, the last upright rate is held.
func (t Tilt) Replay(other Tilt) Curve {
	upright := smooth(t.between(0, t.Lowering))
	lowered := smooth(t.between(t.Lowering, math.Inf(1)))
	return func(at float64) float64 {
		var rate float64
		if at <= other.Lowering {
			rate = upright(correspondingTime(at, other.Onset, other.Up, t.Onset, t.Up))
		} else {
			rate = lowered(correspondingTime(at, other.Lowering, other.Level, t.Lowering, t.Level))
		}
		return other.Supine + rate - t.Supine
	}
}

// correspondingTime maps a time from one ramp's clock to another's. Before and after the
// ramps, time runs alike in both, and within them the same share of each has passed.
func correspondingTime(at, ownStart, ownEnd, start, end float64) float64 {
	switch {
	case at <= ownStart:
		return start + at - ownStart
	case at < ownEnd:
		return start + (end-start)*(at-ownStart)/(ownEnd-ownStart)
	}
	return end + at - ownEnd
}

// smooth returns the mean rate around the beat that is next to a time. It is NaN without beats.
func smooth(beats []beat) Curve {
	return func(at float64) float64 {
		if len(beats) == 0 {
			return math.NaN()
		}
		next := beats[min(firstFrom(beats, at), len(beats)-1)]
		lo, hi := around(beats, next.middle, smoothReach)
		return meanRate(beats[lo:hi])
	}
}
