package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var P = map[string]float64{"lo": 8, "hi": 20, "win": 0.05, "thr": 0.3, "wh": 2, "cap": 1, "wk": 5, "k0": 0.85, "wc": 1, "c0": 3, "ccap": 0.7, "wr": 1, "s0": 0.15, "tz": 0.42, "pz": 0.28, "mask": 0.6, "wm": 4, "nc": 2.5, "nl": 0.8, "first": 0.4, "kf": 0.6, "sep": 0.1, "blp": 1.2, "bth": 0.3}

// refractory (s) is the least time between two beats.
const refractory = 0.2

// peak is a burst of energy that may be a beat.
type peak struct {
	t        float64
	height   float64
	size     float64 // height over that of the beats nearby
	contrast float64 // height over the background within a second
	masked   float64 // height over that of a larger peak whose P or T wave it may be; otherwise 1
	shape    []float64
	evidence float64 // that it is a beat, as log odds
}

// beats returns the block's beats, and adds its noisy stretches to the gaps.
func (b *block) beats(gaps []Gap) ([]Event, []Gap) {
	b.emphasise()
	peaks := b.peaks(gaps)
	var clear []*peak
	for _, p := range peaks {
		if p.size > P["first"] && p.masked > P["mask"] {
			p.evidence = p.size
			clear = append(clear, p)
		}
	}
	clear = choose(clear, func(_, _ *peak) float64 { return 0 })
	weigh(peaks, clear)
	chosen := choose(peaks, rhythm(clear))
	events := b.place(chosen)
	gaps = tidy(append(gaps, b.noise(chosen, events)...))
	events = slices.DeleteFunc(events, func(e Event) bool { return len(Between(gaps, e.T-refractory/2, e.T+refractory/2)) > 0 })
	if b.kind == Pressure {
		b.pressures(events, gaps)
	}
	return events, gaps
}

// emphasise fills b.smooth, in which shapes are compared, and b.envelope, which has a peak at each beat.
func (b *block) emphasise() {
	if b.kind == ECG {
		// The band and the window are Elgendi's (2013).
		b.smooth = filter(b.smooth, b.clean, b.lowPass(30, q4a), b.lowPass(30, q4b))
		b.band = filter(b.band, b.smooth, b.highPass(P["lo"], q2), b.lowPass(P["hi"], q2))
		b.envelope = movingRMS(b.envelope, b.band, b.samples(P["win"]), math.Inf(-1))
		return
	}
	// A pulse is known by its rising slope, as in Zong and others (2003).
	b.band = filter(b.band, b.clean, b.lowPass(8, q4a), b.lowPass(8, q4b))
	b.smooth = append(b.smooth[:0], b.band...)
	skew := 0.0
	for i := range b.smooth {
		b.smooth[i] = b.band[min(i+1, len(b.band)-1)] - b.band[max(i-1, 0)]
	}
	for piece := range slices.Chunk(b.smooth, b.samples(2)) {
		skew += math.Copysign(1, floats.Max(piece)+floats.Min(piece))
	}
	if b.kind == Pulse && skew < 0 { // pulses rise faster than they fall
		floats.Scale(-1, b.smooth)
	}
	b.band = append(b.band[:0], b.smooth...)
	b.envelope = movingRMS(b.envelope, b.smooth, b.samples(0.064), 0)
}

// peaks lists the envelope's peaks that are clear of the gaps and of the block's ends.
func (b *block) peaks(gaps []Gap) []*peak {
	// Nearly every 2 s hold a beat. A median of their heights follows a jump at once, and outlasts a pause.
	const cell, cellsNear, smallest = 2.0, 5, 0.05
	var tallest, background []float64
	for piece := range slices.Chunk(b.envelope, b.samples(cell)) {
		tallest = append(tallest, floats.Max(piece))
	}
	const tick = 0.05
	for i := 0; i < len(b.envelope); i += b.samples(tick) {
		background = append(background, b.envelope[i])
	}
	var live []float64
	for i, h := range tallest {
		if t := (float64(i) + 0.5) * cell; len(Between(gaps, t, t)) == 0 {
			live = append(live, h)
		}
	}
	usual := quantile(live, 0.5)
	for i := range tallest {
		if t := (float64(i) + 0.5) * cell; len(Between(gaps, t, t)) > 0 {
			tallest[i] = usual
		}
	}
	levels := make([]float64, len(tallest))
	for i := range levels {
		levels[i] = medianNear(tallest, i, cellsNear)
	}
	var peaks []*peak
	e, edge := b.envelope, b.samples(refractory/4)
	rounding := 1e-9 * math.Abs(b.clean[0])
	for i := edge; i < len(e)-edge; i++ {
		if e[i] <= e[i-1] || e[i] < e[i+1] {
			continue
		}
		t, level := float64(i)/b.rate, levels[i/b.samples(cell)]
		if e[i] <= max(smallest*level, rounding) {
			continue
		}
		if near, _ := b.around(e, t, P["sep"]); slices.ContainsFunc(near, func(v float64) bool { return v > e[i] }) || len(Between(gaps, t-refractory/2, t+refractory/2)) > 0 {
			continue
		}
		near, from := b.around(b.band, t, 0.06)
		at := floats.MaxIdx(near)
		if low := floats.MinIdx(near); b.kind == ECG && -near[low] > near[at] {
			at = low
		}
		p := &peak{t: vertex(b.band, from+at) / b.rate, height: e[i], size: e[i] / level, masked: 1}
		p.contrast = p.height / medianNear(background, i/b.samples(tick), 1/tick)
		p.shape = normalise(b.cut(b.smooth, p.t, 0))
		peaks = append(peaks, p)
	}
	for i, p := range peaks {
		for _, q := range peaks[max(i-4, 0):min(i+4, len(peaks))] {
			if p.t-q.t < P["tz"] && q.t-p.t < P["pz"] {
				p.masked = min(p.masked, p.height/q.height)
			}
		}
	}
	return peaks
}

// weigh sets each peak's evidence: a beat is tall, stands out from its
// background, is no neighbour's P or T wave, and has a shape that recurs among the clear beats.
func weigh(peaks, clear []*peak) {
	const reach = 16 // beats on each side
	next := 0
	for _, p := range peaks {
		for next < len(clear) && clear[next].t < p.t {
			next++
		}
		best, second := P["kf"], P["kf"]
		for _, q := range clear[max(next-reach, 0):min(next+reach, len(clear))] {
			if q != p {
				r := floats.Dot(p.shape, q.shape)
				best, second = max(best, r), max(second, min(best, r))
			}
		}
		p.evidence = P["wh"]*min(math.Log(p.size/P["thr"]), P["cap"]) +
			P["wc"]*min(math.Log(p.contrast/P["c0"]), P["ccap"]) +
			P["wm"]*min(math.Log(p.masked/P["mask"]), 0) +
			P["wk"]*(second-P["k0"])
	}
}

// rhythm returns the cost of an interval: it grows slowly with the distance from
// those between the clear beats nearby, and the more slowly the less regular they are.
func rhythm(clear []*peak) func(from, to *peak) float64 {
	const reach = 8
	if len(clear) < 3 {
		return func(_, _ *peak) float64 { return 0 }
	}
	n := len(clear) - 1
	logs, usual, off, spread := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range n {
		logs[i] = math.Log(clear[i+1].t - clear[i].t)
	}
	for i := range n {
		usual[i] = medianNear(logs, i, reach)
		off[i] = math.Abs(logs[i] - usual[i])
	}
	for i := range n {
		spread[i] = P["s0"] + medianNear(off, i, reach)
	}
	i := 0
	return func(from, to *peak) float64 {
		for i < n-1 && clear[i+1].t < to.t {
			i++
		}
		z := (math.Log(to.t-from.t) - usual[i]) / spread[i]
		return P["wr"] * math.Log(1+z*z) / 2
	}
}

// choose returns the sequence of peaks with the most evidence, less the cost of
// its intervals, by dynamic programming. It asks for costs in the order of their ends.
func choose(peaks []*peak, cost func(from, to *peak) float64) []*peak {
	const pause = 3 // s; longer intervals all cost the same
	score, before := make([]float64, len(peaks)), make([]int, len(peaks))
	old, bestOld, last := 0, -1, -1
	for i, p := range peaks {
		for ; p.t-peaks[old].t > pause; old++ {
			if bestOld < 0 || score[old] > score[bestOld] {
				bestOld = old
			}
		}
		score[i], before[i] = 0, bestOld
		if bestOld >= 0 {
			score[i] = score[bestOld] - cost(&peak{t: p.t - pause}, p)
		}
		for j := i - 1; j >= old; j-- {
			if score[j] > score[i] && p.t-peaks[j].t >= refractory {
				if s := score[j] - cost(peaks[j], p); s > score[i] {
					score[i], before[i] = s, j
				}
			}
		}
		if score[i] += p.evidence; score[i] > 0 && (last < 0 || score[i] > score[last]) {
			last = i
		}
	}
	var chosen []*peak
	for i := last; i >= 0; i = before[i] {
		chosen = append(chosen, peaks[i])
	}
	slices.Reverse(chosen)
	return chosen
}

// noise returns the stretches in which most beats neither stand out nor look like the usual one.
func (b *block) noise(chosen []*peak, events []Event) []Gap {
	const reach = 4
	length := float64(len(b.x)) / b.rate
	if len(chosen) < 2 {
		return []Gap{{-1, length + 1, Noisy}}
	}
	good := make([]float64, len(chosen))
	for i, p := range chosen {
		if p.contrast > P["nc"] || events[i].Likeness > P["nl"] {
			good[i] = 1
		}
	}
	var gaps []Gap
	for i := range chosen {
		if medianNear(good, i, reach) == 0 {
			g := Gap{-1, length + 1, Noisy}
			if i > 0 {
				g.From = events[i-1].T + refractory*0.6
			}
			if i+1 < len(events) {
				g.To = events[i+1].T - refractory*0.6
			}
			gaps = append(gaps, g)
		}
	}
	return gaps
}

// pressures gives each pulse the lowest value before its rise, the highest after it, and its mean.
func (b *block) pressures(events []Event, gaps []Gap) {
	const foot, crest = 0.2, 0.35 // s from the steepest rise
	x := filter(b.band, b.clean, b.lowPass(20, q4a), b.lowPass(20, q4b))
	for i := range events {
		e := &events[i]
		rise := crest
		if e.Mean = math.NaN(); i+1 < len(events) && len(Between(gaps, e.T, events[i+1].T)) == 0 {
			half := (events[i+1].T - e.T) / 2
			cycle, _ := b.around(x, e.T+half, half-0.5/b.rate)
			e.Mean, rise = floats.Sum(cycle)/float64(len(cycle)), min(crest, 1.5*half)
		}
		before, _ := b.around(x, e.T-foot/2, foot/2)
		after, _ := b.around(x, e.T+rise/2, rise/2)
		e.Diastolic, e.Systolic = floats.Min(before), floats.Max(after)
	}
}
