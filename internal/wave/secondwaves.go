package wave

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// A beat's second wave is its T wave, or a pulse's dicrotic wave. Where that is as large
// as a beat, one peak's features cannot tell the two apart, but the pattern of many can:
// the second wave follows nearly every beat at the same delay.
//
// So each large peak is paired with the next, if that could be its second wave. Where
// most pairs nearby agree on the delay, the second waves are levelled in the envelope.
// Small ones need none of this, since their beats dominate them, unless a gap hides the beat.

// hidingTime (s) is the longest time after a beat at which its second wave may come.
const hidingTime = 0.6

// followsGap reports whether a gap, or the block's start, could hide a beat just before time t.
func followsGap(gaps []Gap, t float64) bool {
	return t < hidingTime || hasGap(gaps, t-hidingTime, t)
}

// pair is a peak, and the one after it that may be its second wave.
type pair struct {
	first  *peak
	second *peak   // nil for a lone peak
	rest   float64 // s, from the second to the first of the next pair
}

func (p pair) isLone() bool   { return p.second == nil }
func (p pair) delay() float64 { return p.second.t - p.first.t }

// hasLargeSecond reports whether the second wave is large enough to be taken for a beat.
func (p pair) hasLargeSecond() bool {
	const large = 0.4 // of the beat's height
	return !p.isLone() && p.second.height >= large*p.first.height
}

// pairUp pairs each large peak with the one that follows it, if that may be its second wave.
func (b *block) pairUp(peaks []*peak) (pairs []pair) {
	const leastSize = 0.2
	large := peaksWhere(peaks, func(p *peak) bool { return p.size >= leastSize })
	for len(large) > 1 {
		p := pair{first: large[0], second: large[1], rest: math.Inf(1)}
		inSwell := false
		if len(large) > 2 {
			next := large[2]
			p.rest = next.t - p.second.t
			// A pulse that is followed by a smaller one again belongs to a slow swell, and not to a pair.
			inSwell = b.kind != ECG && next.height <= p.second.height
		}
		if !inSwell && b.mayBeSecondWave(p) {
			pairs = append(pairs, p)
			large = large[2:]
		} else {
			pairs = append(pairs, pair{first: p.first})
			large = large[1:]
		}
	}
	if len(large) == 1 {
		pairs = append(pairs, pair{first: large[0]})
	}
	return pairs
}

func (b *block) mayBeSecondWave(p pair) bool {
	const (
		// These are delays (s). An ectopic beat mostly comes later.
		earliest, latestT, latestDicrotic = 0.14, 0.42, 0.5
		tallestDicrotic                   = 0.92 // of its pulse
	)
	if p.delay() <= earliest {
		return false
	}
	if b.kind == ECG {
		return p.delay() < latestT && b.mayBeTWave(p.first, p.second, p.second.t+p.rest)
	}
	return p.delay() < latestDicrotic && p.second.height < tallestDicrotic*p.first.height
}

// halfTWave (s) is how far a T wave reaches on each side of its peak.
const halfTWave = 0.12

// mayBeTWave tells the T wave of a beat from an ectopic beat, given the time of the next.
// A T wave is blunt, it is the first wave after its beat, and it has no T wave of its own.
func (b *block) mayBeTWave(beat, wave *peak, next float64) bool {
	const (
		widerThanBeat, widerThanLeast = 1.5, 1.2
		// The search for other waves keeps this far (s) from a beat, and from the wave's own rise.
		clearOfBeat, clearOfRise = 0.08, 0.1
	)
	isBlunt := width(wave.shape) > max(widerThanBeat*width(beat.shape), widerThanLeast*leastTWidth*b.rate)
	if !isBlunt {
		return false
	}
	isFirstWave := !b.hasWave(beat.t+clearOfBeat, wave.t-clearOfRise, wave)
	hasOwnTWave := b.hasWave(wave.t+halfTWave, min(wave.t+tZone, next-clearOfBeat), wave)
	return isFirstWave && !hasOwnTWave
}

// hasWave reports whether a wave of a fifth of p's size lies between two times.
func (b *block) hasWave(from, to float64, p *peak) bool {
	if to <= from {
		return false
	}
	own, _ := b.around(b.smooth, p.t, halfTWave)
	x, _ := b.around(b.smooth, (from+to)/2, (to-from)/2)
	rise := x[len(x)-1] - x[0]
	bulge := 0.0 // from the straight line between the ends, which the baseline's wander may tilt
	for i, v := range x {
		line := x[0] + rise*float64(i)/float64(len(x))
		bulge = max(bulge, math.Abs(v-line))
	}
	return bulge > extent(own)/5
}

// pattern is a second wave on which the pairs around some time agree.
type pattern struct {
	pair // the one of the median delay
	// mayBeBeats is set if the second waves could as well be the weak beats of an alternating pulse.
	mayBeBeats bool
}

// isAtDelay reports whether a wave so long (s) after a beat comes when the pattern's does.
func (p pattern) isAtDelay(delay float64) bool {
	const slack = 0.2 // of the delay
	return math.Abs(delay-p.delay()) < slack*p.delay()
}

// findPattern succeeds if two thirds of the pairs, and three at least, have a second wave at one delay.
func (b *block) findPattern(near []pair) (pattern, bool) {
	const (
		slack       = 0.15 // of the delay
		nearlyEqual = 0.9  // a second wave's height over its pulse's
	)
	paired := slices.DeleteFunc(slices.Clone(near), pair.isLone)
	if len(paired) == 0 {
		return pattern{}, false
	}
	slices.SortFunc(paired, func(a, b pair) int { return cmp.Compare(a.delay(), b.delay()) })
	usual := paired[len(paired)/2]
	agreeing := slices.DeleteFunc(paired, func(p pair) bool {
		return math.Abs(p.delay()-usual.delay()) > slack*usual.delay()
	})
	if len(agreeing) < 3 || 3*len(agreeing) < 2*len(near) {
		return pattern{}, false
	}
	if b.kind == ECG || areLocked(agreeing) {
		return pattern{pair: usual}, true
	}
	// Chance pairs some of the pulses of a fast heart, but not three quarters, and those hardly differ in height.
	byChance := 4*len(agreeing) < 3*len(near) || medianHeightRatio(agreeing) > nearlyEqual
	return pattern{pair: usual, mayBeBeats: true}, !byChance
}

// medianHeightRatio is the usual height of a second wave over that of its beat.
func medianHeightRatio(pairs []pair) float64 {
	var ratios []float64
	for _, p := range pairs {
		ratios = append(ratios, p.second.height/p.first.height)
	}
	return numeric.NearestMedian(ratios)
}

// areLocked tells second waves from the weak beats of an alternating pulse, which come
// halfway through the cycle, and whose intervals on both sides vary alike.
func areLocked(pairs []pair) bool {
	const offCentre = 0.08 // the difference of the two intervals, as a share of the cycle
	var delays, rests []float64
	for _, p := range pairs {
		delays = append(delays, p.delay())
		rests = append(rests, min(p.rest, longestCycle))
	}
	spread := func(x []float64) float64 {
		return numeric.NearestQuantile(x, 0.9) - numeric.NearestQuantile(x, 0.1)
	}
	delay, rest := numeric.NearestMedian(delays), numeric.NearestMedian(rests)
	isOffCentre := math.Abs(delay-rest) > offCentre*(delay+rest)
	delayIsSteadier := spread(delays) < spread(rests)/2
	return isOffCentre || delayIsSteadier
}

// suppressSecondWaves levels the second waves in the envelope, and reports whether there
// were any. It also returns the times of the pulses whose second waves could as well be
// weak beats, or crowd the next pulse.
func (b *block) suppressSecondWaves(peaks []*peak, gaps []Gap) (found bool, halfway []float64) {
	const (
		reach   = 15  // pairs on each side that vote on the pattern
		crowded = 0.3 // s of rest, under which a dicrotic wave reaches into the next pulse's rise
	)
	isPulse := b.kind != ECG
	pairs := b.pairUp(peaks)
	anyLarge := slices.ContainsFunc(pairs, pair.hasLargeSecond)
	// A lone peak beside a gap may have lost its other half, and so has no say.
	voters := slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool {
		t := p.first.t
		besideGap := b.isNearEdge(t, hidingTime) || hasGap(gaps, t-hidingTime, t+hidingTime)
		return p.isLone() && besideGap
	})

	never := math.Inf(-1)
	waitingBeat := never // the time of the last beat, unless it has had its second wave
	voter := 0
	for _, p := range pairs {
		t := p.first.t
		afterGap := followsGap(gaps, t)
		if !anyLarge && !afterGap {
			continue
		}
		sinceBeat := t - waitingBeat
		waitingBeat = t
		for voter < len(voters) && voters[voter].first.t < t {
			voter++
		}
		usual, ok := b.findPattern(neighbours(voters, voter, reach))
		if !ok {
			continue
		}
		isLarge := usual.hasLargeSecond()

		// The first peak is itself a second wave if noise has made it as tall as the pulse before it.
		firstIsSecond := isPulse && isLarge && usual.isAtDelay(sinceBeat)
		if p.isLone() {
			// So is a lone peak if a gap could hide its beat, or if the end of the samples has spoilt its shape.
			likeSecond := dissimilarity(p.first, usual.second) < dissimilarity(p.first, usual.first)
			lacksBeat := afterGap && (isLarge || likeSecond)
			isSpoilt := isPulse && isLarge && b.isAtEdge(t)
			firstIsSecond = firstIsSecond || lacksBeat || isSpoilt
		}
		switch {
		case firstIsSecond:
			b.suppress(p.first, min(usual.delay(), usual.rest))
			found = true
			waitingBeat = never
		case !p.isLone() && usual.isAtDelay(p.delay()):
			waitingBeat = never
			if !isLarge {
				continue
			}
			b.suppress(p.second, min(p.delay(), p.rest))
			found = true
			if usual.mayBeBeats || isPulse && p.rest < crowded {
				halfway = append(halfway, t)
			}
		}
	}
	return found, halfway
}

// suppress levels the hump of the envelope on which p lies. The hump may have several
// tops, so it goes on past a dip that lies well short of the nearest beat, which is so far (s) away.
func (b *block) suppress(p *peak, nearestBeat float64) {
	const halfHump = 0.13 // s, at most
	e := b.envelope
	reach := b.samples(min(nearestBeat/2, halfHump))
	from, to := p.at, p.at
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
