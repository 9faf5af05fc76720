// Package wave finds heartbeats and breaths in sampled signals. It takes the
// samples in pieces of any size, and holds only a few minutes of them.
//
// A Survey first says what a signal holds. A Detector then works block by block:
// it bridges or marks what is lost (mend.go), lists the peaks that may be beats
// (beats.go), silences second waves (confirm.go), picks the likeliest sequence
// (choose.go), and times each beat against the usual one (shape.go). Its constants
// suit human hearts, so a faster heart's signal is slowed down first.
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
// is thinned, and the margin (s) read on each side of a block. A loss of
// at most brief (s) is too short to hide or move an event, and is bridged.
var kinds = [...]struct {
	name                           string
	lowest, working, margin, brief float64
}{
	ECG:       {"ECG", 99, 170, 10, 0.0105}, // 100 Hz, on a slow clock
	Pressure:  {"pressure", 24, 170, 10, 0.025},
	Pulse:     {"pulse", 24, 100, 10, 0.042},
	Breathing: {"breathing", 4, 20, 45, 0.25},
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
	Doubts      Doubt
	isRemnant   bool // of a complex whose tip lies outside the samples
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
	// Interference is an even train of spikes, as from a scanner, beside another rhythm.
	Interference Reason = "two rhythms"
	Calibration  Reason = "calibration" // of a finger cuff
	Shallow      Reason = "shallow breaths"
)

// Reasons lists all reasons for a gap.
var Reasons = [...]Reason{Absent, Flat, Saturated, Noisy, Interference, Calibration, Shallow}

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
	// speed is how many times the signal is slowed down. All other times here are the slowed ones.
	speed   float64
	thinner thinner // makes the block's samples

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
	// polarity is 1 if pulses point up and -1 if down, once that is known.
	polarity float64
	// spikePeriod (s) is that of the last interference to be removed.
	spikePeriod float64
	// Work space, as long as x.
	clean, smooth, band, envelope []float64
}

// blockMargins is the length of a block, in margins.
const blockMargins = 8

// Speed is how many times a signal is slowed down for its heart, of a fast period
// (s), to beat like a person's. It is no more than the rate (Hz) allows.
func Speed(kind Kind, rate, period float64) float64 {
	const human = 0.6 // s
	if period == 0 {
		return 1
	}
	return max(1, min(human/period, rate/math.Ceil(kinds[kind].lowest+0.5)))
}

// NewDetector returns a detector for a signal sampled at rate Hz. The period is the heart's Content.FastPeriod, or zero for a person's.
func NewDetector(kind Kind, rate, period float64) (*Detector, error) {
	k := kinds[kind]
	speed := Speed(kind, rate, period)
	lowest := k.lowest
	if period > 0 && kind != Breathing {
		lowest *= longestFastPeriod / period
	}
	if !(rate >= lowest && rate <= highestRate) {
		return nil, fmt.Errorf("%s cannot be read at %.6g Hz; it needs from %.0f Hz to 1 MHz", kind, rate, 5*math.Ceil(lowest/5))
	}
	rate /= speed
	factor := max(1, int(rate/k.working))
	d := &Detector{kind: kind, period: 1 / rate, speed: speed, thinner: thinner{factor: factor}}
	d.block = block{kind: kind, rate: rate / float64(factor)}
	d.block.x = make([]float64, 0, blockMargins*d.block.samples(k.margin))
	return d, nil
}

// shortest (s) is the least that can be told from noise. A shorter gap does not end a block.
const shortest = 2

// Add takes samples, the first of which is at start (s). NaN is a lost sample, and so
// are those that would fit between two pieces. The pieces must come in order.
func (d *Detector) Add(start float64, samples []float64) {
	start *= d.speed
	switch lost := start - d.end(); {
	case !d.started:
		d.started = true
		d.origin = start
		d.done = start
		d.result.From = start
	case lost > shortest:
		d.flush()
		d.addGap(Gap{d.done, start, Absent})
		d.origin, d.done = start, start
	default:
		for range int(max(0, lost/d.period+0.5)) {
			d.take(math.NaN())
		}
	}
	for _, v := range samples {
		d.take(v)
	}
}

func (d *Detector) take(sample float64) {
	d.count++
	mean, ok := d.thinner.add(sample)
	if !ok {
		return
	}
	b := &d.block
	b.x = append(b.x, mean)
	if len(b.x) == cap(b.x) {
		margin := len(b.x) / blockMargins
		d.commit(d.blockStart() + float64(len(b.x)-margin)/b.rate)
		d.dropped += len(b.x) - 2*margin
		b.x = b.x[:copy(b.x, b.x[len(b.x)-2*margin:])]
	}
}

// Finish returns what the samples held. The detector cannot be used again.
func (d *Detector) Finish() Result {
	d.flush()
	r := d.result
	r.From = r.From / d.speed
	r.To = d.done / d.speed
	for i := range r.Events {
		r.Events[i].T /= d.speed
	}
	for i, g := range r.Gaps {
		r.Gaps[i].From, r.Gaps[i].To = g.From/d.speed, g.To/d.speed
	}
	return r
}

func (d *Detector) end() float64 { return d.origin + float64(d.count)*d.period }

// blockStart is the time of the block's first sample, the middle of those that it averages.
func (d *Detector) blockStart() float64 {
	factor := d.thinner.factor
	return d.origin + (float64(d.dropped*factor)+float64(factor-1)/2)*d.period
}

func (d *Detector) flush() {
	if len(d.block.x) >= d.block.samples(shortest) {
		d.commit(d.end())
	} else {
		d.addGap(Gap{d.done, d.end(), Absent})
	}
	d.done = d.end()
	d.block.x, d.count, d.dropped = d.block.x[:0], 0, 0
	d.thinner = thinner{factor: d.thinner.factor}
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
