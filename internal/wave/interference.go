package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// A scanner's spikes look like beats, but keep time as no sinus node does. A pacemaker
// keeps time too, so an even train alone is only a doubt. If other sharp waves drift
// through it, the lead holds two rhythms. The uneven one is then taken for the heart's,
// and the train is subtracted, as in Allen and others (2000).

// removeInterference subtracts from b.clean each train through which another rhythm
// drifts. It returns those and the other trains, and the peaks of the signal as it leaves it.
func (b *block) removeInterference(peaks []*peak, gaps []Gap) (removed, kept []train, rest []*peak) {
	// What was interference in the block before is so still, though this one may be too short to show it.
	knownPeriod := b.spikePeriod
	isKnown := func(t train) bool { return math.Abs(t.period-knownPeriod) < gridSlack/3 }
	var suspects []train
	for _, t := range findTrains(b.spikeTimes(peaks), knownPeriod) {
		t.isHeart = !isKnown(t) && b.hasTWave(t)
		if t.isHeart {
			kept = append(kept, t)
		} else {
			suspects = append(suspects, t)
		}
	}
	if suspects == nil {
		return nil, kept, peaks
	}

	original := slices.Clone(b.clean)
	peaksWithout := func(trains []train) []*peak {
		copy(b.clean, original)
		for _, t := range trains {
			b.subtract(t)
		}
		b.emphasise()
		return b.peaks(gaps)
	}
	rest = peaksWithout(suspects)
	for _, t := range suspects {
		if isKnown(t) || b.driftsThrough(rest, t, spikeShape(peaks, t)) {
			removed = append(removed, t)
			b.spikePeriod = t.period
		} else {
			kept = append(kept, t)
		}
	}
	if len(removed) < len(suspects) {
		rest = peaksWithout(removed)
	}
	return removed, kept, rest
}

// spikeTimes sets the centres of the peaks that may be spikes, and returns them in order.
func (b *block) spikeTimes(peaks []*peak) (times []float64) {
	for _, p := range peaks {
		if b.isSharp(p) && p.size > neutralSize/2 && p.contrast > neutralContrast/2 {
			p.centre = b.centreOfEnergy(p)
			times = append(times, p.centre)
		}
	}
	slices.Sort(times)
	return times
}

// centreOfEnergy times a peak. Unlike its tip, that does not jump between two equal lobes.
func (b *block) centreOfEnergy(p *peak) float64 {
	x, from := b.around(b.band, b.seconds(p.at), refractory/2)
	var energy, moment float64
	for i, v := range x {
		energy += v * v
		moment += v * v * float64(from+i)
	}
	return moment / energy / b.rate
}

// spikeShape is the usual shape of the peaks that make a train.
func spikeShape(peaks []*peak, t train) []float64 {
	return typicalShape(peaksWhere(peaks, func(p *peak) bool { return slices.Contains(t.times, p.centre) }))
}

// subtract takes the train's median spike from each place of its grid, and from those beyond its ends that have one.
func (b *block) subtract(t train) {
	const present = 0.6 // the multiple of the median spike from which a place has one
	spike := b.medianWave(t, 0)
	half := len(spike) / 2
	for time := t.onGrid(0); b.samples(time) < len(b.clean); time += t.period {
		if time < 0 {
			continue
		}
		inTrain := time > t.from()-t.period/2 && time < t.to()+t.period/2
		multiple := floats.Dot(spike, b.waveAt(time)) / floats.Dot(spike, spike)
		hasSpike := inTrain || multiple > present
		if !hasSpike {
			continue
		}
		// The spike is shifted by the part of a sample that the place lies beyond one.
		whole, part := math.Modf(time * b.rate)
		shifted := b.cut(spike, (float64(half)-part)/b.rate, 0)
		for i, v := range shifted {
			at := int(whole) - half + i
			if at >= 0 && at < len(b.clean) {
				b.clean[at] -= v
			}
		}
	}
}

// waveAt returns b.clean around a time, less the straight line between its ends.
func (b *block) waveAt(time float64) []float64 {
	x := b.cut(b.clean, time, 0)
	first := x[0]
	slope := (x[len(x)-1] - first) / float64(len(x)-1)
	for i := range x {
		x[i] -= first + slope*float64(i)
	}
	return x
}

// medianWave is the median, over a train, of the wave around a delay (s) after each spike.
// Another rhythm leaves no mark on it.
func (b *block) medianWave(t train, delay float64) []float64 {
	var waves [][]float64
	for _, time := range t.times {
		waves = append(waves, b.waveAt(t.onGrid(time)+delay))
	}
	result := make([]float64, len(waves[0]))
	column := make([]float64, len(waves))
	for i := range result {
		for k := range waves {
			column[k] = waves[k][i]
		}
		result[i] = numeric.NearestMedian(column)
	}
	return result
}

// hasTWave reports whether a slow wave follows a train's spikes, which shows that they are a paced heart's beats.
func (b *block) hasTWave(t train) bool {
	const (
		usualDelay = 0.28  // s
		leastDelay = 1.6   // half beats; any sooner, the spike itself would show
		halfWindow = 0.025 // s, over which the wave's RMS is taken
		leastSize  = 0.06  // of the spike's
	)
	delay := min(usualDelay, t.period/2)
	if delay < leastDelay*b.halfBeat() {
		return false
	}
	rms := movingRMS(nil, b.medianWave(t, delay), b.samples(halfWindow), everyValue)
	return floats.Max(rms) > leastSize*extent(b.medianWave(t, 0))
}

// driftsThrough reports whether peaks of one shape, which is not the train's own, fall in many
// parts of a train's cycle. Noise does not repeat its shape, and a paced beat's own waves keep their places.
func (b *block) driftsThrough(peaks []*peak, t train, own []float64) bool {
	const (
		partLength   = 0.02 // s
		leastParts   = 5
		slowestHeart = 4 // s between the peaks, on average
		remembered   = 4 // earlier peaks, among which a shape must recur
	)
	candidates := peaksWhere(peaks, func(p *peak) bool {
		isClearOfSpikes := t.offGrid(p.t) >= refractory/4
		return t.spans(p.t) && b.isSharp(p) && p.size >= neutralSize && isClearOfSpikes
	})
	parts := map[int]bool{}
	recurring := 0
	for i, p := range candidates {
		// A steady heart that strays from its grid leaves its own shape behind, upright or inverted.
		isOwn := math.Abs(floats.Dot(p.shape, own)) > alike
		isLike := func(other *peak) bool { return floats.Dot(p.shape, other.shape) > alike }
		if !isOwn && slices.ContainsFunc(candidates[max(i-remembered, 0):i], isLike) {
			parts[int(t.phase(p.t)*t.period/partLength)] = true
			recurring++
		}
	}
	oftenEnough := float64(recurring) > t.duration()/slowestHeart
	return len(parts) >= leastParts && oftenEnough && 2*recurring > len(candidates)
}

// nearGrid (s) is how near to a place of a train's grid an event is taken to be on it.
const nearGrid = refractory / 5

// markKeptTrains marks the events of the trains that were not subtracted, if those keep time as only a machine does.
func (b *block) markKeptTrains(events []Event, kept []train) {
	// A fast heart in intensive care can keep to a grid for half a minute, but a machine keeps to it throughout.
	const mostOfBlock = 0.7
	for _, t := range kept {
		lasts := t.duration() > mostOfBlock*b.seconds(len(b.x))
		if !lasts || t.isHeart && !t.isPaced() {
			continue
		}
		for i, e := range events {
			if t.spans(e.T) && t.offGrid(e.T) < 2*nearGrid {
				events[i].Doubts |= KeepsTime
			}
		}
	}
}

// isPaced reports whether a train keeps to its grid as closely as only a pacemaker does.
func (t train) isPaced() bool {
	const mostDistance = 0.001 // s, in the median
	var distances []float64
	for _, time := range t.times {
		distances = append(distances, t.offGrid(time))
	}
	return numeric.NearestMedian(distances) < mostDistance
}

// markRemovedTrains marks the events that were found under subtracted trains. It returns as gaps
// the trains whose remains still pass for beats, as more events lie on their grid than chance explains.
func markRemovedTrains(events []Event, removed []train) (gaps []Gap) {
	const (
		standardErrors = 3
		margin         = 3 // periods
	)
	for _, t := range removed {
		var within, onGrid float64
		for i, e := range events {
			if !t.spans(e.T) {
				continue
			}
			events[i].Doubts |= Uncovered
			within++
			if t.offGrid(e.T) < nearGrid {
				onGrid++
			}
		}
		byChance := within * 2 * nearGrid / t.period
		if onGrid > byChance+standardErrors*math.Sqrt(byChance)+1 {
			gaps = append(gaps, Gap{t.from() - margin*t.period, t.to() + margin*t.period, Interference})
		}
	}
	return gaps
}
