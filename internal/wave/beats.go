package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	refractory = 0.2 // s, the least time between two beats
	cell       = 2.0 // s, long enough to hold a beat
	// A peak this long (s) before or after a larger one may be its P or T wave.
	pZone, tZone = 0.28, 0.45
	blunt        = 0.02 // s, the least width of a T wave; a sharper peak is masked half as much
)

// peak is a burst of energy that may be a beat.
type peak struct {
	t        float64
	at       int     // the sample at which the envelope peaks
	centre   float64 // s, of its energy; set only if it may be a machine's spike
	height   float64
	size     float64 // height over that of the beats nearby
	contrast float64 // height over the background within a second
	masked   float64 // height over that of the largest peak whose P or T wave it may be; at most 1
	shape    []float64
	kin      float64 // the correlation that two other peaks nearby reach with it
	evidence float64 // that it is a beat, on a scale of log odds
}

// beats returns the block's beats, and adds its noisy stretches to the gaps.
func (b *block) beats(gaps []Gap) ([]Event, []Gap) {
	b.emphasise()
	peaks := b.peaks(gaps)
	var removed, kept []train
	if b.kind == ECG {
		removed, kept, peaks = b.removeInterference(peaks, gaps)
	}
	silenced, halfway := b.silenceEchoes(peaks, gaps)
	if silenced {
		peaks = b.peaks(gaps)
	}
	weigh(peaks)
	// The first choice knows no rhythm, and gives one to the second.
	first := choose(peaks, func(from, to float64) float64 { return haste(to-from, 0.5) })
	chosen := choose(peaks, rhythm(first))
	events := b.place(chosen)
	b.doubt(peaks, chosen, events, halfway)
	gaps = merge(gaps, b.markTrains(events, removed, kept))
	gaps = merge(gaps, b.noise(chosen, events))
	inGap := func(e Event) bool { return touches(gaps, e.T) || b.isCutOff(e, gaps) }
	events = slices.DeleteFunc(events, inGap)
	if b.kind != Pressure {
		return events, gaps
	}
	b.pressures(events, gaps)
	if plateaus := b.calibrations(events, gaps); plateaus != nil {
		gaps = merge(gaps, plateaus)
		events = slices.DeleteFunc(events, inGap)
		b.pressures(events, gaps)
	}
	return events, gaps
}

// hidden (s) is the longest time after a beat at which its second wave may come.
const hidden = 0.6

// followsGap reports whether a gap, or the block's start, could hide a beat just before time t.
func followsGap(gaps []Gap, t float64) bool {
	return t < hidden || len(Between(gaps, t-hidden, t)) > 0
}

// isCutOff reports whether a gap or the end of the samples takes so much of a beat's shape that it cannot be timed.
func (b *block) isCutOff(e Event, gaps []Gap) bool {
	const whole, flank = 0.95, 0.015 // likeness; s on each side of an R wave's tip
	if b.kind == ECG {
		return e.isRemnant || e.T < flank || b.samples(e.T+flank) > len(b.x)
	}
	isLost := func(g Gap) bool { return g.Reason != Noisy }
	return e.Likeness < whole && (b.isAtEdge(e.T) || slices.ContainsFunc(Between(gaps, e.T-b.halfBeat(), e.T+b.halfBeat()), isLost))
}

func touches(gaps []Gap, t float64) bool {
	return len(Between(gaps, t-refractory/2, t+refractory/2)) > 0
}

// emphasise fills b.smooth, in which shapes are compared, and b.envelope, which has a peak at each beat.
func (b *block) emphasise() {
	if b.kind == ECG {
		// Energy in the band of the QRS complex and over its length, much as in Elgendi (2013).
		b.smooth = filter(b.smooth, b.clean, b.lowPass(30, q4a), b.lowPass(30, q4b))
		b.band = filter(b.band, b.smooth, b.highPass(8, q2), b.lowPass(25, q2))
		b.envelope = movingRMS(b.envelope, b.band, b.samples(0.05), math.Inf(-1))
		return
	}
	// A pulse is known by its rising slope, as in Zong and others (2003).
	b.band = filter(b.band, b.clean, b.lowPass(8, q4a), b.lowPass(8, q4b))
	b.smooth = append(b.smooth[:0], b.band...)
	skew := 0.0
	for i := range b.smooth {
		b.smooth[i] = b.band[min(i+1, len(b.band)-1)] - b.band[max(i-1, 0)]
	}
	pieces := cells(b.smooth, b.samples(cell))
	for _, piece := range pieces {
		// A wave that falls only a little faster than it rises is taken as upright.
		skew += math.Copysign(1, floats.Max(piece)+0.85*floats.Min(piece))
	}
	// Pulses rise faster than they fall. A change of polarity would shift the beats, so it needs a clear majority.
	if b.polarity == 0 || 2*math.Abs(skew) > float64(len(pieces)) {
		b.polarity = math.Copysign(1, skew)
	}
	if b.kind == Pulse && b.polarity < 0 {
		floats.Scale(-1, b.smooth)
	}
	b.band = append(b.band[:0], b.smooth...)
	b.envelope = movingRMS(b.envelope, b.smooth, b.samples(0.064), 0)
}

// levels returns the height of the beats around each cell. A median follows a
// jump in amplitude at once, and outlasts a pause or an artefact.
func (b *block) levels(gaps []Gap) []float64 {
	const reach = 5 // cells
	var tallest, levels []float64
	live := 0 // cells in gaps have no say
	var at []int
	for i, piece := range cells(b.envelope, b.samples(cell)) {
		at = append(at, live)
		if t := (float64(i) + 0.5) * cell; len(Between(gaps, t, t)) == 0 {
			tallest = append(tallest, floats.Max(piece))
			live++
		}
	}
	for _, i := range at {
		levels = append(levels, medianNear(tallest, i, reach))
	}
	return levels
}

// peaks lists the envelope's peaks that are clear of the gaps.
func (b *block) peaks(gaps []Gap) []*peak {
	const smallest, tick = 0.05, 0.05 // of the level; s between samples of the background
	e, levels := b.envelope, b.levels(gaps)
	var background []float64
	for i := 0; i < len(e); i += b.samples(tick) {
		background = append(background, e[i])
	}
	var peaks []*peak
	edge := b.samples(refractory / 4)
	for i := edge; i < len(e)-edge; i++ {
		if e[i] <= e[i-1] || e[i] < e[i+1] {
			continue
		}
		t := float64(i) / b.rate
		level := levels[i/b.samples(cell)]
		near, _ := b.around(e, t, refractory/2)
		if level == 0 || e[i] <= smallest*level || slices.ContainsFunc(near, func(v float64) bool { return v > e[i] }) || touches(gaps, t) {
			continue
		}
		near, from := b.around(b.band, t, 0.06)
		tip := floats.MaxIdx(near)
		if low := floats.MinIdx(near); b.kind == ECG && -near[low] > near[tip] {
			tip = low
		}
		p := &peak{t: vertex(b.band, from+tip) / b.rate, at: i, height: e[i], size: e[i] / level, masked: 1}
		p.contrast = p.height / medianNear(background, i/b.samples(tick), 1/tick)
		p.shape = normalise(b.cut(b.smooth, p.t, 0))
		peaks = append(peaks, p)
	}
	for i, p := range peaks {
		// A gap may hide the pulse whose dicrotic wave this is.
		if b.kind != ECG && followsGap(gaps, p.t) {
			p.masked = min(1, p.size)
		}
		for _, q := range peaks[max(i-4, 0):min(i+4, len(peaks))] {
			if p.t-q.t < tZone && q.t-p.t < pZone {
				ratio := p.height / q.height
				if b.kind == ECG && p.t-q.t > pZone && width(p.shape) < blunt*b.rate {
					ratio *= 2
				}
				p.masked = min(p.masked, ratio)
			}
		}
	}
	return peaks
}

// pressures gives each pulse the lowest value before its rise, the highest after it, and its mean.
// It leaves the smoothed pressure in b.band.
func (b *block) pressures(events []Event, gaps []Gap) {
	const foot, crest = 0.2, 0.35 // s from the steepest rise
	b.band = filter(b.band, b.clean, b.lowPass(20, q4a), b.lowPass(20, q4b))
	x := b.band
	for i := range events {
		e := &events[i]
		rise := crest
		e.Mean = math.NaN()
		if i+1 < len(events) && len(Between(gaps, e.T, events[i+1].T)) == 0 {
			half := (events[i+1].T - e.T) / 2
			cycle, _ := b.around(x, e.T+half, half-0.5/b.rate)
			e.Mean = floats.Sum(cycle) / float64(len(cycle))
			rise = min(crest, 1.5*half)
		}
		before, _ := b.around(x, e.T-foot/2, foot/2)
		after, _ := b.around(x, e.T+rise/2, rise/2)
		e.Diastolic, e.Systolic = floats.Min(before), floats.Max(after)
	}
}
