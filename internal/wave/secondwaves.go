package wave

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// One peak's features cannot tell a beat from a wave as large as a beat. The checks
// here look at the pattern of many: a second wave that is locked to each beat, and
// what is left in doubt after the choice. machine.go looks for a second rhythm.

// Doubt is a reason to distrust a beat that only many such beats make serious.
type Doubt uint8

// The doubts.
const (
	// Alternates marks a beat that is like the next but one, and unlike the next. One of the two may be no beat.
	Alternates Doubt = 1 << iota
	// Halfway marks a pulse that a smaller wave follows in the middle of its cycle, or later. That was taken as dicrotic, and may be a weak beat.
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

// echo is a peak that may be the T wave or the dicrotic wave of the beat before it.
type echo struct {
	leader, follower *peak
	rest             float64 // s, from the follower to the next leader
}

func (e echo) delay() float64 { return e.follower.t - e.leader.t }

// follows reports whether p could be the second wave of the beat q, if the next beat is at the given time.
func (b *block) follows(q, p *peak, next float64) bool {
	const earliest, latestT, latestDicrotic = 0.14, 0.42, 0.5 // s; an ectopic beat mostly comes later
	delay := p.t - q.t
	if b.kind != ECG {
		return delay > earliest && delay < latestDicrotic && p.height < 0.92*q.height
	}
	return delay > earliest && delay < latestT && b.mayBeT(q, p, next)
}

// mayBeT tells a T wave p from an ectopic beat. It is blunt, it is the first wave after the beat q, and it has no T wave of its own.
func (b *block) mayBeT(q, p *peak, next float64) bool {
	isBlunt := width(p.shape) > max(1.5*width(q.shape), 1.2*blunt*b.rate)
	return isBlunt && !b.hasWave(q.t+0.08, p.t-0.1, p) && !b.hasWave(p.t+0.12, min(p.t+0.45, next-0.08), p)
}

// hasWave reports whether a wave of a fifth of p's size lies between two times.
func (b *block) hasWave(from, to float64, p *peak) bool {
	if to <= from {
		return false
	}
	own, _ := b.around(b.smooth, p.t, 0.12)
	after, _ := b.around(b.smooth, (from+to)/2, (to-from)/2)
	bulge := 0.0 // from the straight line between its ends, which wander may tilt
	for i, v := range after {
		line := after[0] + (after[len(after)-1]-after[0])*float64(i)/float64(len(after))
		bulge = max(bulge, math.Abs(v-line))
	}
	return bulge > (floats.Max(own)-floats.Min(own))/5
}

// echoes pairs each large peak with the one that follows it, if one does. A peak with none has no follower.
func (b *block) echoes(peaks []*peak) (all []echo) {
	large := slices.DeleteFunc(slices.Clone(peaks), func(p *peak) bool { return p.size < 0.2 })
	for i := 0; i < len(large); i++ {
		e := echo{leader: large[i], rest: math.Inf(1)}
		if i+1 < len(large) {
			p := large[i+1]
			// A pulse that is followed by a smaller one again belongs to a slow swell, not to a pair.
			isDip := i+2 >= len(large) || b.kind == ECG || large[i+2].height > p.height
			if i+2 < len(large) {
				e.rest = large[i+2].t - p.t
			}
			if isDip && b.follows(e.leader, p, p.t+e.rest) {
				e.follower = p
				i++
			}
		}
		all = append(all, e)
	}
	return all
}

// silenceEchoes takes from the envelope the second waves that nearly every beat around has
// at the same delay, and reports whether there were any. Small ones are left to be masked
// by their beats, unless a gap hides the beat. It also returns the times of the
// pulses whose second waves could as well be weak beats, or crowd the next pulse.
func (b *block) silenceEchoes(peaks []*peak, gaps []Gap) (found bool, halfway []float64) {
	const reach, large = 15, 0.4 // pairs on each side; of the beat's height
	all := b.echoes(peaks)
	// A lone peak beside a gap may have lost its other half, and so has no say.
	voters := slices.DeleteFunc(slices.Clone(all), func(e echo) bool {
		t := e.leader.t
		return e.follower == nil && (t < hidden || b.samples(t+hidden) > len(b.x) || len(Between(gaps, t-hidden, t+hidden)) > 0)
	})
	anyLarge := slices.ContainsFunc(all, func(e echo) bool { return e.follower != nil && e.follower.height >= large*e.leader.height })
	at, lastBeat := 0, math.Inf(-1)
	for _, e := range all {
		t := e.leader.t
		if !anyLarge && !followsGap(gaps, t) {
			continue
		}
		for at < len(voters) && voters[at].leader.t < t {
			at++
		}
		near := voters[max(at-reach, 0):min(at+reach+1, len(voters))]
		model := usualPair(near)
		sinceBeat := t - lastBeat
		lastBeat = t
		same := alikeInDelay(model, near)
		if len(same) < 3 || 3*len(same) < 2*len(near) {
			continue
		}
		// Chance pairs some of the pulses of a fast heart, but not all, and not by much.
		inDoubt := b.kind != ECG && !isLocked(same)
		if inDoubt && (4*len(same) < 3*len(near) || medianRatio(same) > 0.9) {
			continue
		}
		isLarge := model.follower.height >= large*model.leader.height
		isAtDelay := func(delay float64) bool { return math.Abs(delay-model.delay()) < 0.2*model.delay() }
		afterBeat := b.kind != ECG && isLarge && isAtDelay(sinceBeat)
		if e.follower != nil && !afterBeat {
			if !isAtDelay(e.delay()) {
				continue
			}
			lastBeat = math.Inf(-1) // it has had its second wave
			if isLarge {
				b.silence(e.follower, min(e.delay(), e.rest))
				found = true
			}
			const crowded = 0.3 // s; the wave then reaches into the next pulse's rise
			if isLarge && (inDoubt || b.kind != ECG && e.rest < crowded) {
				halfway = append(halfway, t)
			}
			continue
		}
		// A lone peak is a second wave too if a gap could hide its beat, if noise has made it as
		// tall as its beat, or if the end of the samples has spoilt its shape.
		afterGap := followsGap(gaps, t)
		likeFollower := unlikeness(e.leader, model.follower) < unlikeness(e.leader, model.leader)
		isLast := b.kind != ECG && isLarge && b.isAtEdge(t)
		if afterBeat || isLast || afterGap && (isLarge || likeFollower) {
			b.silence(e.leader, min(model.delay(), model.rest))
			found, lastBeat = true, math.Inf(-1)
		}
	}
	return found, halfway
}

// usualPair returns the pair of the median delay. It has no follower if none of the echoes has.
func usualPair(echoes []echo) echo {
	pairs := slices.DeleteFunc(slices.Clone(echoes), func(e echo) bool { return e.follower == nil })
	if len(pairs) == 0 {
		return echo{}
	}
	slices.SortFunc(pairs, func(a, b echo) int { return cmp.Compare(a.delay(), b.delay()) })
	return pairs[len(pairs)/2]
}

// alikeInDelay returns those of the echoes that have a follower at the delay of a pair, if that is one.
func alikeInDelay(pair echo, echoes []echo) []echo {
	return slices.DeleteFunc(slices.Clone(echoes), func(e echo) bool {
		return pair.follower == nil || e.follower == nil || math.Abs(e.delay()-pair.delay()) > 0.15*pair.delay()
	})
}

// medianRatio is the usual height of a follower over that of its leader.
func medianRatio(pairs []echo) float64 {
	var ratios []float64
	for _, e := range pairs {
		ratios = append(ratios, e.follower.height/e.leader.height)
	}
	return numeric.NearestQuantile(ratios, 0.5)
}

// isLocked tells second waves from the weak beats of an alternating pulse, which come
// halfway through the cycle, and whose intervals on both sides vary alike.
func isLocked(echoes []echo) bool {
	var delays, rests []float64
	for _, e := range echoes {
		delays = append(delays, e.delay())
		rests = append(rests, min(e.rest, cell))
	}
	spread := func(x []float64) float64 {
		return numeric.NearestQuantile(x, 0.9) - numeric.NearestQuantile(x, 0.1)
	}
	delay := numeric.NearestQuantile(delays, 0.5)
	rest := numeric.NearestQuantile(rests, 0.5)
	return math.Abs(delay-rest) > 0.08*(delay+rest) || spread(delays) < spread(rests)/2
}

// silence levels the hump of the envelope on which p lies, which may have several tops. The nearest beat is so far (s) away.
func (b *block) silence(p *peak, nearest float64) {
	e, from, to := b.envelope, p.at, p.at
	reach := b.samples(min(nearest/2, 0.13))
	for from > 0 && (e[from-1] <= e[from] || p.at-from < reach) {
		from--
	}
	for to+1 < len(e) && (e[to+1] <= e[to] || to-p.at < reach) {
		to++
	}
	floor := min(e[from], e[to])
	for i := from; i <= to; i++ {
		e[i] = floor
	}
}

// unlikeness grows with the differences of two peaks in height and shape.
func unlikeness(p, q *peak) float64 {
	return math.Abs(math.Log(p.height/q.height)) + 2*(1-floats.Dot(p.shape, q.shape))
}

// doubt marks the chosen beats that are in doubt. The times of those that are Halfway are given.
func (b *block) doubt(peaks, beats []*peak, events []Event, halfway []float64) {
	for i, p := range beats {
		if _, found := slices.BinarySearch(halfway, p.t); found {
			events[i].Doubts |= Halfway
		}
	}
	for i := 1; i+2 < len(beats); i++ {
		before := interval(beats, i)
		after := interval(beats, i+1)
		isNarrower := func(k int) bool {
			return events[k].Likeness >= alike && width(beats[i].shape) < 0.85*width(beats[k].shape)
		}
		if b.kind == ECG && events[i].Likeness < unlike && (isNarrower(i-1) || isNarrower(i+1)) {
			events[i].Doubts |= Spike
		}
		next := unlikeness(beats[i], beats[i+1])
		inShape := next > 0.15 && next > 2.5*max(unlikeness(beats[i], beats[i+2]), unlikeness(beats[i-1], beats[i+1]))
		inTime := b.kind != ECG && math.Abs(math.Log(before/after)) > 0.2 && math.Abs(math.Log(before/interval(beats, i+2))) < 0.1
		early := i
		if after < before {
			early++
		}
		const latest = 0.55 // s; no second wave comes later
		if min(before, after) < latest && (inShape || inTime) && (b.kind != ECG || b.mayBeT(beats[early-1], beats[early], beats[early+1].t)) {
			events[i].Doubts |= Alternates
		}
	}
	i := 0
	for _, p := range peaks {
		for i < len(beats) && beats[i].t < p.t {
			i++
		}
		if i < len(beats) && beats[i] != p && unlikeness(p, beats[i]) < 0.25 {
			events[i].Doubts |= SkipsTwin
		}
	}
}
