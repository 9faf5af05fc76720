package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Two shapes are the same above a correlation of alike, and differ below unlike.
const alike, unlike = 0.9, 0.8

// halfBeat is the time (s) on each side of a beat over which its shape is compared.
func (b *block) halfBeat() float64 {
	if b.kind == ECG {
		return 0.1
	}
	return 0.25
}

// cut returns the samples of x that span a beat at time t, with extra more on
// each side. They are interpolated (Catmull-Rom), so that t is the middle one's time.
func (b *block) cut(x []float64, t float64, extra int) []float64 {
	half := b.samples(b.halfBeat()) + extra
	whole, f := math.Modf(max(t, 0) * b.rate)
	w0 := f * (f*(2-f) - 1) / 2
	w1 := (f*f*(3*f-5) + 2) / 2
	w2 := f * (f*(4-3*f) + 1) / 2
	w3 := f * f * (f - 1) / 2
	at := func(i int) float64 { return x[max(min(i, len(x)-1), 0)] }
	out := make([]float64, 2*half+1)
	first := int(whole) - half
	x0 := at(first - 1)
	x1 := at(first)
	x2 := at(first + 1)
	for i := range out {
		x3 := at(first + i + 2)
		out[i] = w0*x0 + w1*x1 + w2*x2 + w3*x3
		x0 = x1
		x1 = x2
		x2 = x3
	}
	return out
}

// normalise takes the straight line out of x and scales it to length 1, so that a dot product is a correlation.
func normalise(x []float64) []float64 {
	n := float64(len(x))
	mean := floats.Sum(x) / n
	middle := (n - 1) / 2
	slope := 0.0
	for i, v := range x {
		slope += (float64(i) - middle) * v
	}
	slope /= n * (n*n - 1) / 12
	for i := range x {
		x[i] -= mean + slope*(float64(i)-middle)
	}
	if length := math.Sqrt(floats.Dot(x, x)); length > 0 {
		floats.Scale(1/length, x)
	}
	return x
}

// align returns the time near t at which the signal best matches a template, and the shape there.
func (b *block) align(template []float64, t float64) (float64, []float64) {
	reach := b.samples(0.05)
	x := b.cut(b.smooth, t, reach)
	match := make([]float64, 2*reach+1)
	for i := range match {
		match[i] = floats.Dot(template, x[i:i+len(template)])
	}
	t += (vertex(match, floats.MaxIdx(match)) - float64(reach)) / b.rate
	return t, normalise(b.cut(b.smooth, t, 0))
}

// interval is the time from the beat before beat i, or 0 at the ends.
func interval(beats []*peak, i int) float64 {
	if i < 1 || i >= len(beats) {
		return 0
	}
	return beats[i].t - beats[i-1].t
}

// isEarly reports whether beat i ends an interval clearly shorter than one beside it.
func isEarly(beats []*peak, i int) bool {
	return i > 0 && interval(beats, i) < max(0.9*interval(beats, i-1), 0.75*interval(beats, i+1))
}

// typical returns the shape that is most like those of the other beats. Early
// beats have no say, or the ventricular half of a bigeminy could win.
func typical(beats []*peak) []float64 {
	sum := make([]float64, len(beats[0].shape))
	var timely [][]float64
	for i, p := range beats {
		if !isEarly(beats, i) {
			timely = append(timely, p.shape)
			floats.Add(sum, p.shape)
		}
	}
	best := timely[0]
	for _, shape := range timely {
		if floats.Dot(shape, sum) > floats.Dot(best, sum) {
			best = shape
		}
	}
	return best
}

// place times each beat by matching it to the usual beat, whose own time is
// that of its peak. A whole complex resists noise better than its tip.
func (b *block) place(beats []*peak) []Event {
	if len(beats) == 0 {
		return nil
	}
	seed := typical(beats)
	template := make([]float64, len(seed))
	mean := make([]float64, len(seed))
	sharp := b.smooth
	if b.kind == ECG {
		sharp = b.clean
	}
	for _, p := range beats {
		if t, shape := b.align(seed, p.t); floats.Dot(seed, shape) >= unlike {
			floats.Add(template, shape)
			floats.Add(mean, normalise(b.cut(sharp, t, 0)))
		}
	}
	normalise(template)
	floats.AddConst(-numeric.NearestQuantile(slices.Clone(mean), 0.5), mean)
	tip := floats.MaxIdx(mean)
	// An R wave is the mark unless the complex is mainly negative.
	if low := floats.MinIdx(mean); b.kind == ECG && -mean[low] > 2*mean[tip] {
		tip = low
	}
	offset := (vertex(mean, tip) - float64(len(mean)/2)) / b.rate
	events := make([]Event, len(beats))
	for i, p := range beats {
		t, shape := b.align(template, p.t)
		e := Event{T: t + offset, Likeness: floats.Dot(template, shape)}
		if e.Likeness < unlike {
			e.T = p.t
		}
		if b.kind == ECG && e.Likeness < alike && b.isAtEdge(p.t) {
			e.T = b.ownTip(p.t, mean[tip])
			e.isRemnant = b.swing(e.T) < b.swing(beats[len(beats)/2].t)/2
		}
		events[i] = e
	}
	if b.kind == ECG {
		markVentricular(beats, events, width(template))
	}
	return events
}

// isAtEdge reports whether the shape of a beat at time t reaches past the block's samples.
func (b *block) isAtEdge(t float64) bool {
	return t < b.halfBeat() || b.samples(t+b.halfBeat()) > len(b.x)
}

// swing is the range of the signal within a complex at time t.
func (b *block) swing(t float64) float64 {
	x, _ := b.around(b.clean, t, 0.06)
	return floats.Max(x) - floats.Min(x)
}

// ownTip is the time of the extreme near t that points as the usual beat's tip does.
// It serves a complex that the signal's edge cuts, which matches no template.
func (b *block) ownTip(t, usual float64) float64 {
	x, from := b.around(b.clean, t, 0.06)
	tip := floats.MaxIdx(x)
	if usual < 0 {
		tip = floats.MinIdx(x)
	}
	return vertex(b.clean, from+tip) / b.rate
}

// markVentricular marks the beats that differ from the usual one by more than
// noise explains, and that are early, wide, or follow one that is marked.
func markVentricular(beats []*peak, events []Event, usualWidth float64) {
	const reach = 8
	var near []float64
	for i, p := range beats {
		near = near[:0]
		for _, e := range events[max(i-reach, 0):min(i+reach+1, len(events))] {
			near = append(near, 1-e.Likeness)
		}
		noise := min(numeric.NearestQuantile(near, 0.25), 0.03)
		e := &events[i]
		differs := 1-e.Likeness > max(0.05, 8*noise)
		if i > 0 && i+1 < len(beats) {
			before := beats[i-1].height
			after := beats[i+1].height
			differs = differs || p.height > 1.5*max(before, after) || 1.5*p.height < min(before, after)
		}
		inRun := i > 0 && events[i-1].Ventricular && interval(beats, i) < 1.2*interval(beats, i-1)
		e.Ventricular = differs && (isEarly(beats, i) || e.Likeness < unlike && (inRun || width(p.shape) > 1.5*usualWidth))
	}
}

// width is the time over which a normalised shape changes, in samples.
func width(shape []float64) float64 {
	return 1 / floats.Distance(shape[1:], shape[:len(shape)-1], 2)
}
