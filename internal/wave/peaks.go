package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A peak up to this long (s) before or after a larger one may be its P or T wave.
	pZone, tZone = 0.28, 0.45
	// leastTWidth (s) is the least width, as the function width gives it, of a T wave.
	leastTWidth = 0.02
	// halfComplex (s) is how far from the envelope's peak the tip of a complex is sought.
	halfComplex = 0.06
)

// peak is a burst of energy that may be a beat.
type peak struct {
	t      float64 // s, of its tip
	at     int     // the sample at which the envelope peaks
	centre float64 // s, of its energy; set only if it may be a machine's spike
	height float64 // of the envelope
	shape  []float64

	// These are its features.
	size       float64 // its height over that of the beats nearby
	contrast   float64 // its height over the background within a second
	dominance  float64 // its height over that of the largest peak whose P or T wave it may be; at most 1
	recurrence float64 // the correlation that two other peaks nearby reach with it

	evidence float64 // that it is a beat, on a scale of log odds
}

// peaksWhere returns those of the peaks that pass a test.
func peaksWhere(peaks []*peak, test func(*peak) bool) []*peak {
	return slices.DeleteFunc(slices.Clone(peaks), func(p *peak) bool { return !test(p) })
}

// isSharp reports whether a peak is too narrow for a T wave.
func (b *block) isSharp(p *peak) bool { return width(p.shape) < leastTWidth*b.rate }

// emphasise fills b.smooth, b.band and b.envelope from b.clean.
func (b *block) emphasise() {
	if b.kind == ECG {
		b.emphasiseComplexes()
	} else {
		b.emphasiseRises()
	}
}

// emphasiseComplexes takes the energy in the band of the QRS complex and over its length, much as in Elgendi (2013).
func (b *block) emphasiseComplexes() {
	const (
		smoothHz            = 30 // below the mains
		qrsLowHz, qrsHighHz = 8, 25
		halfLength          = 0.05 // s
	)
	b.smooth = b.lowPass(b.smooth, b.clean, smoothHz)
	b.band = b.bandPass(b.band, b.smooth, qrsLowHz, qrsHighHz)
	b.envelope = movingRMS(b.envelope, b.band, b.samples(halfLength), everyValue)
}

// emphasiseRises takes the energy of a pulse's rising slope, as in Zong and others (2003).
func (b *block) emphasiseRises() {
	const (
		smoothHz = 8
		halfRise = 0.064 // s
	)
	b.band = b.lowPass(b.band, b.clean, smoothHz)
	last := len(b.band) - 1
	slope := b.smooth[:0]
	for i := range b.band {
		slope = append(slope, b.band[min(i+1, last)]-b.band[max(i-1, 0)])
	}
	b.updatePolarity(slope)
	if b.kind == Pulse && b.polarity < 0 {
		floats.Scale(-1, slope)
	}
	b.smooth = slope
	copy(b.band, slope)
	b.envelope = movingRMS(b.envelope, slope, b.samples(halfRise), 0)
}

// updatePolarity lets each cell vote on which way the pulses point, since they rise faster than they fall.
func (b *block) updatePolarity(slope []float64) {
	// A wave that falls only a little faster than it rises is still taken as upright.
	const fallWeight = 0.85
	voters := cells(slope, b.samples(longestCycle))
	votes := 0.0
	for _, cell := range voters {
		votes += math.Copysign(1, floats.Max(cell)+fallWeight*floats.Min(cell))
	}
	// A change of polarity would shift the beats, so it needs three quarters of the votes.
	isClear := 2*math.Abs(votes) > float64(len(voters))
	if b.polarity == 0 || isClear {
		b.polarity = math.Copysign(1, votes)
	}
}

// beatHeights returns, for each cell, the height of the beats around it: the median of
// the tallest peaks of the cells nearby. A median follows a jump in amplitude at once,
// and outlasts a pause or an artefact. Cells in gaps have no say.
func (b *block) beatHeights(gaps []Gap) []float64 {
	const reach = 5 // cells
	var tallest []float64
	var places []int // of each cell among the tallest
	for i, cell := range cells(b.envelope, b.samples(longestCycle)) {
		places = append(places, len(tallest))
		middle := (float64(i) + 0.5) * longestCycle
		if !hasGap(gaps, middle, middle) {
			tallest = append(tallest, floats.Max(cell))
		}
	}
	heights := make([]float64, len(places))
	for i, place := range places {
		heights[i] = medianNear(tallest, place, reach)
	}
	return heights
}

// peaks lists the envelope's peaks that are clear of the gaps, with all their features but recurrence.
func (b *block) peaks(gaps []Gap) []*peak {
	const (
		leastSize       = 0.05 // smaller peaks are not worth weighing
		backgroundStep  = 0.05 // s between the samples of the envelope that serve as its background
		backgroundReach = 1 / backgroundStep
	)
	e := b.envelope
	heights := b.beatHeights(gaps)
	step := b.samples(backgroundStep)
	var background []float64
	for i := 0; i < len(e); i += step {
		background = append(background, e[i])
	}

	var peaks []*peak
	edge := b.samples(refractory / 4)
	for i := edge; i < len(e)-edge; i++ {
		if e[i] <= e[i-1] || e[i] < e[i+1] {
			continue
		}
		t := b.seconds(i)
		usual := heights[i/b.samples(longestCycle)]
		if usual == 0 || e[i] <= leastSize*usual {
			continue
		}
		near, _ := b.around(e, t, refractory/2)
		isOvertopped := slices.ContainsFunc(near, func(v float64) bool { return v > e[i] })
		if isOvertopped || touchesGap(gaps, t) {
			continue
		}
		tip := b.tipNear(t)
		peaks = append(peaks, &peak{
			t:        tip,
			at:       i,
			height:   e[i],
			shape:    b.shapeAt(tip),
			size:     e[i] / usual,
			contrast: e[i] / medianNear(background, i/step, backgroundReach),
		})
	}
	b.setDominance(peaks, gaps)
	return peaks
}

// tipNear returns the time of the extreme of b.band near t. An ECG's may point either way.
func (b *block) tipNear(t float64) float64 {
	near, from := b.around(b.band, t, halfComplex)
	tip := floats.MaxIdx(near)
	lowest := floats.MinIdx(near)
	if b.kind == ECG && -near[lowest] > near[tip] {
		tip = lowest
	}
	return vertex(b.band, from+tip) / b.rate
}

// setDominance compares each peak with the neighbours whose P or T wave it may be.
func (b *block) setDominance(peaks []*peak, gaps []Gap) {
	const (
		reach = 4 // peaks; no more fit in the zones
		// A late peak that is too sharp for a T wave may be an early beat, so its ratio counts this many times.
		sharpCredit = 2
	)
	for i, p := range peaks {
		p.dominance = 1
		if b.kind != ECG && followsGap(gaps, p.t) { // the gap may hide the pulse whose dicrotic wave this is
			p.dominance = min(1, p.size)
		}
		for _, other := range peaks[max(i-reach, 0):min(i+reach, len(peaks))] {
			delay := p.t - other.t
			inZone := delay > -pZone && delay < tZone
			if !inZone {
				continue
			}
			ratio := p.height / other.height
			if b.kind == ECG && delay > pZone && b.isSharp(p) {
				ratio *= sharpCredit
			}
			p.dominance = min(p.dominance, ratio)
		}
	}
}
