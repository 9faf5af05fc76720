package wave

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// usualBeat is the mean of the block's beats that have its typical shape.
type usualBeat struct {
	shape     []float64
	tipOffset float64 // s, from the shape's middle to its mark: the R wave's peak, or the steepest rise
	tipHeight float64 // negative if the mark points down
}

// timeBeats returns an event for each beat. It times the beat by matching it to the
// usual one, since a whole complex resists noise better than its tip does.
func (b *block) timeBeats(beats []*peak) []Event {
	if len(beats) == 0 {
		return nil
	}
	usual := b.usualBeat(beats)
	events := make([]Event, len(beats))
	for i, p := range beats {
		t, shape := b.align(usual.shape, p.t)
		e := Event{T: t + usual.tipOffset, Likeness: floats.Dot(usual.shape, shape)}
		isCutComplex := b.kind == ECG && e.Likeness < alike && b.isAtEdge(p.t)
		switch {
		case isCutComplex:
			e.T = b.ownTip(p.t, usual.tipHeight)
			wholeBeat := beats[len(beats)/2]
			e.isRemnant = b.amplitude(e.T) < b.amplitude(wholeBeat.t)/2
		case e.Likeness < unlike: // the match says nothing of its time
			e.T = p.t
		}
		events[i] = e
	}
	if b.kind == ECG {
		markVentricular(beats, events, width(usual.shape))
	}
	return events
}

func (b *block) usualBeat(beats []*peak) usualBeat {
	typical := typicalShape(beats)
	// The mark of an ECG is sought in the mean of the unsmoothed beats, since smoothing moves the peak of an uneven one.
	unsmoothed := b.smooth
	if b.kind == ECG {
		unsmoothed = b.clean
	}
	sum := make([]float64, len(typical))
	marked := make([]float64, len(typical))
	for _, p := range beats {
		t, shape := b.align(typical, p.t)
		if floats.Dot(typical, shape) >= unlike {
			floats.Add(sum, shape)
			floats.Add(marked, normalise(b.cut(unsmoothed, t, 0)))
		}
	}
	baseline := numeric.NearestMedian(slices.Clone(marked))
	floats.AddConst(-baseline, marked)
	tip := floats.MaxIdx(marked)
	lowest := floats.MinIdx(marked)
	// An R wave is the mark unless the complex is mainly negative.
	if b.kind == ECG && -marked[lowest] > 2*marked[tip] {
		tip = lowest
	}
	return usualBeat{
		shape:     normalise(sum),
		tipOffset: (vertex(marked, tip) - float64(len(marked)/2)) / b.rate,
		tipHeight: marked[tip],
	}
}

// align returns the time near t at which the signal best matches a template, and the shape there.
func (b *block) align(template []float64, t float64) (float64, []float64) {
	const mostShift = 0.05 // s
	reach := b.samples(mostShift)
	x := b.cut(b.smooth, t, reach)
	match := make([]float64, 2*reach+1)
	for i := range match {
		match[i] = floats.Dot(template, x[i:i+len(template)])
	}
	best := vertex(match, floats.MaxIdx(match))
	t += (best - float64(reach)) / b.rate
	return t, b.shapeAt(t)
}

// amplitude is the range of the signal within a complex at time t.
func (b *block) amplitude(t float64) float64 {
	x, _ := b.around(b.clean, t, halfComplex)
	return extent(x)
}

// ownTip is the time of the extreme near t that points as the usual beat's tip does.
// It serves a complex that the signal's edge cuts, which matches no template.
func (b *block) ownTip(t, usualHeight float64) float64 {
	x, from := b.around(b.clean, t, halfComplex)
	tip := floats.MaxIdx(x)
	if usualHeight < 0 {
		tip = floats.MinIdx(x)
	}
	return vertex(b.clean, from+tip) / b.rate
}

// markVentricular marks the beats that differ from the usual one and are early. One
// that is on time must be plainly unlike it, and be wide or continue a ventricular run.
func markVentricular(beats []*peak, events []Event, usualWidth float64) {
	const (
		wide     = 1.5 // times the usual width
		sameRate = 1.2 // the most by which an interval of a run exceeds the one before, as a ratio
	)
	for i, p := range beats {
		if !differsInShape(events, i) && !differsInHeight(beats, i) {
			continue
		}
		isWide := width(p.shape) > wide*usualWidth
		followsOne := i > 0 && events[i-1].Ventricular
		continuesRun := followsOne && intervalBefore(beats, i) < sameRate*intervalBefore(beats, i-1)
		isUnlike := events[i].Likeness < unlike
		events[i].Ventricular = isEarly(beats, i) || isUnlike && (isWide || continuesRun)
	}
}

// differsInShape reports whether event i misses the usual shape by more than noise explains. A miss is
// 1 - Likeness, and the noise is the lower quartile of the misses nearby, which ectopic beats hardly raise.
func differsInShape(events []Event, i int) bool {
	const (
		reach      = 8 // beats on each side
		mostNoise  = 0.03
		timesNoise = 8
		leastMiss  = 0.05
	)
	misses := make([]float64, 0, 2*reach+1)
	for _, e := range neighbours(events, i, reach) {
		misses = append(misses, 1-e.Likeness)
	}
	noise := min(numeric.NearestQuantile(misses, 0.25), mostNoise)
	return 1-events[i].Likeness > max(leastMiss, timesNoise*noise)
}

// differsInHeight reports whether beat i is much taller or much smaller than both of its neighbours.
func differsInHeight(beats []*peak, i int) bool {
	const ratio = 1.5
	if i == 0 || i == len(beats)-1 {
		return false
	}
	before, own, after := beats[i-1].height, beats[i].height, beats[i+1].height
	return own > ratio*max(before, after) || ratio*own < min(before, after)
}
