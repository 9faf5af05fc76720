// Package wave finds heartbeats and breaths in sampled signals. It takes the
// samples in pieces of any size, and holds only a few minutes of them.
package wave

import (
	"fmt"
	"math"
)

// Kind is a kind of signal.
type Kind int

// The kinds of signal, those that time a beat best first.
const (
	ECG       Kind = iota
	Pressure       // arterial
	Pulse          // optical, of either polarity
	Breathing      // rising with inhalation
)

// kinds holds each kind's name, lowest sampling rate (Hz), the rate to which it
// is thinned, and the margin (s) read on each side of a block.
var kinds = [...]struct {
	name                    string
	lowest, working, margin float64
}{
	ECG:       {"ECG", 99, 170, 10}, // 100 Hz, on a slow clock
	Pressure:  {"pressure", 24, 170, 10},
	Pulse:     {"pulse", 24, 100, 10},
	Breathing: {"breathing", 4, 20, 45},
}

func (k Kind) String() string { return kinds[k].name }

// highestRate (Hz) is far above any recorder's.
const highestRate = 1e6

// Event is a heartbeat, or the start of an inhalation.
type Event struct {
	T float64 // s: an R wave's peak, or a pulse's steepest rise
	// Likeness is a beat's correlation with the usual beat around it.
	Likeness    float64
	Ventricular bool
	// Of a pulse of Pressure, in the signal's unit. Mean runs to the next pulse, and is NaN before a gap.
	Systolic, Diastolic, Mean float64
}

// Reason says why a stretch cannot be read.
type Reason string

// The reasons for a gap.
const (
	Absent    Reason = "no samples"
	Flat      Reason = "flat"
	Saturated Reason = "saturated"
	Noisy     Reason = "noisy"
)

// Gap is a stretch in which no event is reported, in seconds.
type Gap struct {
	From, To float64
	Reason   Reason
}

// Result is what a signal holds. Events and gaps are each in order, and do not overlap.
type Result struct {
	From, To float64 // s, spanned by the samples
	Events   []Event
	Gaps     []Gap
}

// Detector reads one signal. It works on overlapping blocks, so that every
// decision sees as far ahead as behind.
type Detector struct {
	kind   Kind
	period float64 // s, between the samples given
	factor int     // this many are averaged into one of the block's
	sum    float64
	summed int

	block   block
	origin  float64 // s, of the first sample since the last break
	count   int     // samples given since then
	dropped int     // block samples since then that are no longer held
	done    float64 // s, up to which the result is final
	started bool
	result  Result
}

// block is a stretch of samples. Its methods count time from the first.
type block struct {
	kind Kind
	rate float64
	x    []float64
	// Work space, as long as x.
	clean, smooth, band, envelope []float64
}

// blockMargins is the length of a block, in margins.
const blockMargins = 8

// NewDetector returns a detector for a signal sampled at rate Hz.
func NewDetector(kind Kind, rate float64) (*Detector, error) {
	k := kinds[kind]
	if !(rate >= k.lowest && rate <= highestRate) {
		return nil, fmt.Errorf("%s cannot be read at %.6g Hz; it needs from %.0f Hz to 1 MHz", kind, rate, 5*math.Ceil(k.lowest/5))
	}
	d := &Detector{kind: kind, period: 1 / rate, factor: max(1, int(rate/k.working))}
	d.block = block{kind: kind, rate: rate / float64(d.factor)}
	d.block.x = make([]float64, 0, blockMargins*d.block.samples(k.margin))
	return d, nil
}

// Add takes samples, the first of which is at start (s). NaN is a lost sample.
// Pieces must come in order; the time between two that do not join is a gap.
func (d *Detector) Add(start float64, samples []float64) {
	if !d.started {
		d.started, d.origin, d.done, d.result.From = true, start, start, start
	} else if start > d.end()+d.period/2 {
		d.flush()
		d.addGap(Gap{d.done, start, Absent})
		d.origin, d.done = start, start
	}
	b := &d.block
	d.count += len(samples)
	for _, v := range samples {
		d.sum += v
		if d.summed++; d.summed < d.factor {
			continue
		}
		b.x = append(b.x, d.sum/float64(d.factor))
		if d.sum, d.summed = 0, 0; len(b.x) == cap(b.x) {
			margin := len(b.x) / blockMargins
			d.commit(d.blockStart() + float64(len(b.x)-margin)/b.rate)
			d.dropped += len(b.x) - 2*margin
			b.x = b.x[:copy(b.x, b.x[len(b.x)-2*margin:])]
		}
	}
}

// Finish returns what the samples held. The detector cannot be used again.
func (d *Detector) Finish() Result {
	d.flush()
	d.result.To = d.done
	return d.result
}

func (d *Detector) end() float64 { return d.origin + float64(d.count)*d.period }

// blockStart is the time of the block's first sample, the middle of those that it averages.
func (d *Detector) blockStart() float64 {
	return d.origin + (float64(d.dropped*d.factor)+float64(d.factor-1)/2)*d.period
}

func (d *Detector) flush() {
	const shortest = 2 // s; less cannot be told from noise
	if len(d.block.x) >= d.block.samples(shortest) {
		d.commit(d.end())
	} else {
		d.addGap(Gap{d.done, d.end(), Absent})
	}
	d.done = d.end()
	d.block.x, d.sum, d.summed, d.count, d.dropped = d.block.x[:0], 0, 0, 0, 0
}

// commit reads the block, and keeps what it holds from d.done until the given time.
func (d *Detector) commit(until float64) {
	b, start := &d.block, d.blockStart()
	var events []Event
	gaps := b.mend()
	if d.kind == Breathing {
		events, gaps = b.breaths(gaps)
	} else {
		events, gaps = b.beats(gaps)
	}
	for i := range events {
		events[i].T += start
	}
	d.join(events, until)
	// Two blocks may put one event on either side of their seam, so each looks a little way back.
	last := math.Inf(-1)
	if n := len(d.result.Events); n > 0 {
		last = d.result.Events[n-1].T + refractory/2
	}
	if n := len(d.result.Gaps); n > 0 {
		last = max(last, d.result.Gaps[n-1].To)
	}
	for _, e := range events {
		if e.T > max(last, d.done-refractory/2) && e.T < until {
			d.result.Events = append(d.result.Events, e)
		}
	}
	for _, g := range gaps {
		d.addGap(Gap{max(g.From+start, d.done), min(g.To+start, until), g.Reason})
	}
	d.done = until
}

// join removes the step that a change of the usual beat would put into the
// interval at a seam: the shift of the last usual beat fades over the block.
func (d *Detector) join(events []Event, until float64) {
	kept := d.result.Events
	for i := len(kept) - 1; i >= 0 && kept[i].T > d.blockStart(); i-- {
		for _, again := range events {
			if shift := kept[i].T - again.T; math.Abs(shift) < refractory/2 && min(kept[i].Likeness, again.Likeness) >= alike {
				for j, e := range events {
					if e.Likeness >= unlike {
						events[j].T += shift * max(0, min(1, (until-e.T)/(until-again.T)))
					}
				}
				return
			}
		}
	}
}

func (d *Detector) addGap(g Gap) {
	gaps := d.result.Gaps
	switch n := len(gaps); {
	case g.To <= g.From:
	case n > 0 && gaps[n-1].Reason == g.Reason && gaps[n-1].To >= g.From:
		gaps[n-1].To = g.To
	default:
		d.result.Gaps = append(gaps, g)
	}
}

func (b *block) samples(seconds float64) int { return int(seconds*b.rate + 0.5) }

// around returns the part of x within reach seconds of time t, and the index of its start.
func (b *block) around(x []float64, t, reach float64) ([]float64, int) {
	from := min(max(b.samples(t-reach), 0), len(x)-1)
	return x[from:max(from+1, min(b.samples(t+reach)+1, len(x)))], from
}
