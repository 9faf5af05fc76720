package wave

import (
	"fmt"
	"math"
	"slices"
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

// kinds holds what differs between the kinds of signal.
var kinds = [...]struct {
	name        string
	lowestRate  float64 // Hz; a little under a round rate, for a recorder whose clock is slow
	workingRate float64 // Hz; a faster signal is thinned towards this
	margin      float64 // s that are read on each side of a block
	briefLoss   float64 // s; a loss of at most this is too short to hide or move an event, and is bridged
}{
	ECG:       {name: "ECG", lowestRate: 99, workingRate: 170, margin: 10, briefLoss: 0.0105},
	Pressure:  {name: "pressure", lowestRate: 24, workingRate: 170, margin: 10, briefLoss: 0.025},
	Pulse:     {name: "pulse", lowestRate: 24, workingRate: 100, margin: 10, briefLoss: 0.042},
	Breathing: {name: "breathing", lowestRate: 4, workingRate: 20, margin: 45, briefLoss: 0.25},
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

// blockMargins is the length of a block, in margins.
const blockMargins = 8

// Speed is how many times a signal is slowed down for its heart, of a fast period
// (s), to beat like a person's. It is no more than the rate (Hz) allows.
func Speed(kind Kind, rate, period float64) float64 {
	const humanPeriod = 0.6 // s
	if period == 0 {
		return 1
	}
	roundLowestRate := kinds[kind].lowestRate + 1
	return max(1, min(humanPeriod/period, rate/roundLowestRate))
}

// NewDetector returns a detector for a signal sampled at rate Hz. The period is the
// heart's Content.FastPeriod, or zero for a person's.
func NewDetector(kind Kind, rate, period float64) (*Detector, error) {
	k := kinds[kind]
	lowest := k.lowestRate
	if period > 0 && kind != Breathing {
		lowest *= longestFastPeriod / period
	}
	if !(rate >= lowest && rate <= highestRate) {
		roundLowest := 5 * math.Ceil(lowest/5)
		return nil, fmt.Errorf("%s cannot be read at %.6g Hz; it needs from %.0f Hz to 1 MHz", kind, rate, roundLowest)
	}
	speed := Speed(kind, rate, period)
	rate /= speed
	factor := max(1, int(rate/k.workingRate))
	d := &Detector{
		period:  1 / rate,
		speed:   speed,
		thinner: thinner{factor: factor},
		block:   block{kind: kind, rate: rate / float64(factor)},
	}
	d.block.x = make([]float64, 0, blockMargins*d.block.samples(k.margin))
	return d, nil
}

// shortestStretch (s) is the least signal that can be told from noise. A shorter gap does not end a block.
const shortestStretch = 2

// Add takes samples, the first of which is at start (s). NaN is a lost sample, and so
// are those that would fit between two pieces. The pieces must come in order.
func (d *Detector) Add(start float64, samples []float64) {
	start *= d.speed
	lost := start - d.end()
	switch {
	case !d.started:
		d.started = true
		d.result.From = start
		d.origin, d.done = start, start
	case lost > shortestStretch:
		d.flush()
		d.addGap(Gap{d.done, start, Absent})
		d.origin, d.done = start, start
	default:
		lostSamples := int(max(0, lost/d.period+0.5))
		for range lostSamples {
			d.take(math.NaN())
		}
	}
	for _, v := range samples {
		d.take(v)
	}
}

// take adds a sample. A full block is read up to its last margin, and the next starts a margin before that.
func (d *Detector) take(sample float64) {
	d.count++
	mean, ok := d.thinner.add(sample)
	if !ok {
		return
	}
	b := &d.block
	b.x = append(b.x, mean)
	if len(b.x) < cap(b.x) {
		return
	}
	margin := len(b.x) / blockMargins
	d.commit(d.blockStart() + b.seconds(len(b.x)-margin))
	drop := len(b.x) - 2*margin
	b.x = slices.Delete(b.x, 0, drop)
	d.dropped += drop
}

// Finish returns what the samples held. The detector cannot be used again.
func (d *Detector) Finish() Result {
	d.flush()
	r := d.result
	r.From /= d.speed
	r.To = d.done / d.speed
	for i := range r.Events {
		r.Events[i].T /= d.speed
	}
	for i := range r.Gaps {
		r.Gaps[i].From /= d.speed
		r.Gaps[i].To /= d.speed
	}
	return r
}

// end is the time at which the next sample is due.
func (d *Detector) end() float64 { return d.origin + float64(d.count)*d.period }

// blockStart is the time of the block's first sample, the middle of those that it averages.
func (d *Detector) blockStart() float64 {
	factor := d.thinner.factor
	toMiddle := float64(factor-1) / 2
	return d.origin + (float64(d.dropped*factor)+toMiddle)*d.period
}

// flush reads what is held to its end, and leaves the block empty.
func (d *Detector) flush() {
	if len(d.block.x) >= d.block.samples(shortestStretch) {
		d.commit(d.end())
	} else {
		d.addGap(Gap{d.done, d.end(), Absent})
	}
	d.done = d.end()
	d.block.x = d.block.x[:0]
	d.count = 0
	d.dropped = 0
	d.thinner.reset()
}

// commit reads the block, and keeps what it holds from d.done until the given time.
func (d *Detector) commit(until float64) {
	b := &d.block
	var events []Event
	gaps := b.bridgeGaps()
	if b.kind == Breathing {
		events, gaps = b.breaths(gaps)
	} else {
		events, gaps = b.beats(gaps)
	}
	start := d.blockStart()
	for i := range events {
		events[i].T += start
	}
	d.smoothSeam(events, until)
	from := d.newEventsAfter()
	for _, e := range events {
		if e.T > from && e.T < until {
			d.result.Events = append(d.result.Events, e)
		}
	}
	for _, g := range gaps {
		d.addGap(Gap{max(g.From+start, d.done), min(g.To+start, until), g.Reason})
	}
	d.done = until
}

// newEventsAfter is the time after which a block's events are new. Two blocks may put one
// event on either side of their seam, so it lies a little before the seam, but clear of
// the last event and the last gap that were kept.
func (d *Detector) newEventsAfter() float64 {
	t := d.done - refractory/2
	events, gaps := d.result.Events, d.result.Gaps
	if len(events) > 0 {
		t = max(t, events[len(events)-1].T+refractory/2)
	}
	if len(gaps) > 0 {
		t = max(t, gaps[len(gaps)-1].To)
	}
	return t
}

// smoothSeam removes the step that a change of the usual beat would put into the interval
// at a seam. The two blocks differ on the time of a beat that they share, and that shift is
// given to the new events, fading to nothing at the given end.
func (d *Detector) smoothSeam(events []Event, until float64) {
	earlier, again, found := d.lastSharedBeat(events)
	if !found {
		return
	}
	shift := earlier - again
	for i, e := range events {
		wasAligned := e.Likeness >= unlike
		if wasAligned {
			fade := (until - e.T) / (until - again)
			events[i].T += shift * max(0, min(1, fade))
		}
	}
}

// lastSharedBeat returns the two times of the last beat of the usual shape that is both kept and among the events.
func (d *Detector) lastSharedBeat(events []Event) (earlier, again float64, found bool) {
	for _, kept := range slices.Backward(d.result.Events) {
		if kept.T <= d.blockStart() {
			break
		}
		for _, e := range events {
			isSame := math.Abs(kept.T-e.T) < refractory/2
			if isSame && min(kept.Likeness, e.Likeness) >= alike {
				return kept.T, e.T, true
			}
		}
	}
	return 0, 0, false
}

// addGap adds a gap unless it is empty, and joins it to the last if that has the same reason.
func (d *Detector) addGap(g Gap) {
	if g.To <= g.From {
		return
	}
	if len(d.result.Gaps) > 0 {
		last := &d.result.Gaps[len(d.result.Gaps)-1]
		if last.Reason == g.Reason && last.To >= g.From {
			last.To = g.To
			return
		}
	}
	d.result.Gaps = append(d.result.Gaps, g)
}
