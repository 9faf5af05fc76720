package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// A scanner's spikes look like beats, but keep time as no sinus node does. A pacemaker
// keeps time too, so an even train alone is only a doubt. If other sharp waves drift
// through it, the lead holds two rhythms. The uneven one is then taken for the heart's,
// and the train is subtracted, as in Allen and others (2000).

// train is a run of times that lie on a grid. Some of the grid's places may be empty.
type train struct {
	times   []float64
	period  float64 // s
	origin  float64 // s, one place of the grid
	isHeart bool    // T waves follow it
}

func (t train) from() float64 { return t.times[0] }
func (t train) to() float64   { return t.times[len(t.times)-1] }

func (t train) spans(time float64) bool {
	return time > t.from()-t.period && time < t.to()+t.period
}

// shortestTrain is the fewest spikes that make a train. A sinus rhythm leaves any grid within a few beats.
const shortestTrain = 10

// removeInterference subtracts from b.clean each train through which another rhythm
// drifts. It returns those and the other trains, and the peaks of the signal as it leaves it.
func (b *block) removeInterference(peaks []*peak, gaps []Gap) (removed, kept []train, rest []*peak) {
	var strong []float64
	for _, p := range peaks {
		if b.isSharp(p) && p.size > evenSize/2 && p.contrast > evenContrast/2 {
			p.centre = b.centre(p)
			strong = append(strong, p.centre)
		}
	}
	slices.Sort(strong)
	const slack = 0.006 // s; the heart's waves move the centre of a spike that they meet by a few ms
	all := trains(strong, slack, b.spikePeriod)
	// What was interference in the block before is so still, though this one may be too short to show it.
	before := b.spikePeriod
	isKnown := func(t train) bool { return math.Abs(t.period-before) < slack/3 }
	var suspects []train
	for _, t := range all {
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
	without := func(some []train) []*peak {
		copy(b.clean, original)
		for _, t := range some {
			b.subtract(t)
		}
		b.emphasise()
		return b.peaks(gaps)
	}
	rest = without(suspects)
	for _, t := range suspects {
		if isKnown(t) || b.driftsThrough(rest, t, memberShape(peaks, t)) {
			removed = append(removed, t)
			b.spikePeriod = t.period
		} else {
			kept = append(kept, t)
		}
	}
	if len(removed) < len(suspects) {
		rest = without(removed)
	}
	return removed, kept, rest
}

func (b *block) isSharp(p *peak) bool { return width(p.shape) < blunt*b.rate }

// subtract takes the train's median spike from each place of its grid, and from those beyond its ends that have one.
func (b *block) subtract(t train) {
	spike := b.medianWave(t, 0)
	half := len(spike) / 2
	for time := t.onGrid(0); b.samples(time) < len(b.clean); time += t.period {
		size := floats.Dot(spike, withoutLine(b.cut(b.clean, time, 0))) / floats.Dot(spike, spike)
		if isWithin := time > t.from()-t.period/2 && time < t.to()+t.period/2; time < 0 || !isWithin && !(size > 0.6) {
			continue
		}
		// The spike is shifted by the part of a sample that the place lies beyond one.
		whole, part := math.Modf(time * b.rate)
		for i, v := range b.cut(spike, (float64(half)-part)/b.rate, 0) {
			if at := int(whole) - half + i; at >= 0 && at < len(b.clean) {
				b.clean[at] -= v
			}
		}
	}
}

// medianWave is the median, over a train, of the wave around a delay (s) after each spike. Another rhythm leaves no mark on it.
func (b *block) medianWave(t train, delay float64) []float64 {
	var waves [][]float64
	for _, time := range t.times {
		waves = append(waves, withoutLine(b.cut(b.clean, t.onGrid(time)+delay, 0)))
	}
	median := make([]float64, len(waves[0]))
	column := make([]float64, len(waves))
	for i := range median {
		for k := range waves {
			column[k] = waves[k][i]
		}
		median[i] = numeric.NearestQuantile(column, 0.5)
	}
	return median
}

// hasTWave reports whether a slow wave follows a train's spikes, which shows that they are a paced heart's beats.
func (b *block) hasTWave(t train) bool {
	const least = 0.06 // of the spike's size
	delay := min(0.28, t.period/2)
	if delay < 1.6*b.halfBeat() {
		return false
	}
	spike := b.medianWave(t, 0)
	after := b.medianWave(t, delay)
	rms := movingRMS(nil, after, b.samples(0.025), math.Inf(-1))
	return floats.Max(rms) > least*(floats.Max(spike)-floats.Min(spike))
}

// withoutLine takes from x the straight line between its ends.
func withoutLine(x []float64) []float64 {
	first := x[0]
	rise := (x[len(x)-1] - x[0]) / float64(len(x)-1)
	for i := range x {
		x[i] -= first + rise*float64(i)
	}
	return x
}

// markTrains marks the events of trains that were kept, and those found under trains that were
// removed. It returns as gaps the removed ones whose remains still pass for beats.
func (b *block) markTrains(events []Event, removed, kept []train) (gaps []Gap) {
	const near = refractory / 5 // s
	// A fast heart in intensive care can keep to a grid for half a minute, and a machine keeps to it throughout.
	lasting := 0.7 * float64(len(b.x)) / b.rate
	kept = slices.DeleteFunc(kept, func(t train) bool { return !t.isMachine(lasting) })
	for i, e := range events {
		isMember := func(t train) bool { return t.spans(e.T) && t.offGrid(e.T) < 2*near }
		if slices.ContainsFunc(kept, isMember) {
			events[i].Doubts |= KeepsTime
		}
	}
	for _, t := range removed {
		within, onGrid := 0.0, 0.0
		for i, e := range events {
			if !t.spans(e.T) {
				continue
			}
			events[i].Doubts |= Uncovered
			within++
			if t.offGrid(e.T) < near {
				onGrid++
			}
		}
		byChance := within * 2 * near / t.period
		if onGrid > byChance+3*math.Sqrt(byChance)+1 {
			gaps = append(gaps, Gap{t.from() - 3*t.period, t.to() + 3*t.period, Interference})
		}
	}
	return gaps
}

// centre is the time of a peak's energy. Unlike its tip, that does not jump between two equal lobes.
func (b *block) centre(p *peak) float64 {
	x, from := b.around(b.band, float64(p.at)/b.rate, refractory/2)
	var energy, moment float64
	for i, v := range x {
		energy += v * v
		moment += v * v * float64(from+i)
	}
	return moment / energy / b.rate
}

// trains returns the longest train among the times, and then those before and after it.
// One that has a known period (s) may be shorter, as between gaps or at the signal's end.
func trains(times []float64, slack, known float64) []train {
	const longestPeriod = 3 // s
	var best train
	for i, first := range times {
		if _, taken := slices.BinarySearch(best.times, first); taken || len(times)-i <= len(best.times) {
			continue
		}
		for j := i + 1; j < len(times) && times[j]-first < longestPeriod; j++ {
			if t := follow(times[j+1:], first, times[j], slack); len(t.times) > len(best.times) {
				best = t
			}
		}
	}
	if n := len(best.times); n < shortestTrain && (n < shortestTrain/2 || math.Abs(best.period-known) > slack) {
		return nil
	}
	from := slices.Index(times, best.from())
	to := slices.Index(times, best.to())
	return slices.Concat(trains(times[:from], slack, best.period), []train{best}, trains(times[to+1:], slack, best.period))
}

// follow extends the grid of two times through the later ones, while a third of its places are filled.
func follow(later []float64, first, second, slack float64) train {
	const mostMissed = 6 // places in a row
	t := train{times: []float64{first, second}, period: second - first, origin: first}
	if t.period < refractory/2 {
		return train{}
	}
	places := []float64{0, 1}
	for k, missed := 2.0, 0; missed <= mostMissed && float64(len(t.times)) > 0.35*k; k++ {
		due := t.origin + k*t.period
		at, _ := slices.BinarySearch(later, due-slack)
		if at == len(later) || later[at] > due+slack {
			missed++
			continue
		}
		t.times = append(t.times, later[at])
		places = append(places, k)
		missed = 0
		t.origin, t.period = stat.LinearRegression(places, t.times, nil, false)
	}
	return t
}

// isMachine reports whether a train lasts so long (s) and, if it is a heart's, keeps time as only a pacemaker does.
func (t train) isMachine(lasting float64) bool {
	const paced = 0.001 // s from the grid
	var distances []float64
	for _, time := range t.times {
		distances = append(distances, t.offGrid(time))
	}
	return t.to()-t.from() > lasting && (!t.isHeart || numeric.NearestQuantile(distances, 0.5) < paced)
}

// phase is the share of a period by which a time follows the grid.
func (t train) phase(time float64) float64 {
	cycles := (time - t.origin) / t.period
	return cycles - math.Floor(cycles)
}

// onGrid is the place of the grid that is nearest to a time.
func (t train) onGrid(time float64) float64 {
	return t.origin + t.period*math.Round((time-t.origin)/t.period)
}

// offGrid is the distance (s) of a time from that place.
func (t train) offGrid(time float64) float64 { return math.Abs(time - t.onGrid(time)) }

// memberShape is the usual shape of the peaks that make a train.
func memberShape(peaks []*peak, t train) []float64 {
	members := slices.DeleteFunc(slices.Clone(peaks), func(p *peak) bool { return !slices.Contains(t.times, p.centre) })
	return typical(members)
}

// driftsThrough reports whether peaks of one shape, which is not the train's own, fall in many parts of a train's
// cycle. Noise does not repeat its shape, and a paced beat's own waves keep their places.
func (b *block) driftsThrough(peaks []*peak, t train, own []float64) bool {
	const (
		step    = 0.02 // s, the width of a part
		parts   = 5
		rarest  = 4 // s between the peaks, on average
		history = 4
	)
	var shapes [][]float64
	filled, count := map[int]bool{}, 0
	for _, p := range peaks {
		if !t.spans(p.t) || !b.isSharp(p) || p.size < evenSize || t.offGrid(p.t) < refractory/4 {
			continue
		}
		// A steady heart that strays from its grid leaves its own shape behind, upright or inverted.
		isOwn := math.Abs(floats.Dot(p.shape, own)) > alike
		if !isOwn && slices.ContainsFunc(shapes[max(len(shapes)-history, 0):], func(other []float64) bool { return floats.Dot(p.shape, other) > alike }) {
			filled[int(t.phase(p.t)*t.period/step)] = true
			count++
		}
		shapes = append(shapes, p.shape)
	}
	return len(filled) >= parts && float64(count) > (t.to()-t.from())/rarest && 2*count > len(shapes)
}
