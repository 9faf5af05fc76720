package hrv

import (
	"iter"
	"math"
	"slices"
	"sort"
)

// Flag says why an interval is left out of the measures.
type Flag uint8

// The states of an interval. Only Valid ones enter a measure.
const (
	Valid        Flag = iota
	Missing           // the recording has no value here
	Labelled          // the file marks one of its two beats as not normal
	OutOfRange        // outside the interval limits
	Ectopic           // on either side of an early or late beat
	MissedBeat        // as long as two intervals
	ExtraBeat         // on either side of a spurious beat
	LongOrShort       // far from its neighbours in some other way
	EditFlagged       // an edit calls one of its two beats abnormal
	EditExcluded      // it overlaps a stretch that an edit excludes
)

// byEdit reports whether a person set the flag, so that no mode of cleaning may lift it.
func (f Flag) byEdit() bool { return f == EditFlagged || f == EditExcluded }

// byTiming reports whether the flag is one that the detector of artefacts sets.
func (f Flag) byTiming() bool {
	return f == Ectopic || f == MissedBeat || f == ExtraBeat || f == LongOrShort
}

var flagNames = [...]string{
	Valid:        "valid",
	Missing:      "missing",
	Labelled:     "labelled",
	OutOfRange:   "out of range",
	Ectopic:      "ectopic",
	MissedBeat:   "missed beat",
	ExtraBeat:    "extra beat",
	LongOrShort:  "long or short",
	EditFlagged:  "flagged by edit",
	EditExcluded: "excluded by edit",
}

func (f Flag) String() string {
	if int(f) < len(flagNames) {
		return flagNames[f]
	}
	return "flagged"
}

// Series is a run of consecutive heartbeat intervals, one row each.
//
// A missing or flagged interval keeps its row, so two intervals are neighbours
// exactly when their rows are. A gap of unknown content is filled with as many
// Missing rows as would fit in it.
type Series struct {
	End       []float64 // time of the beat that ends each interval, s; never decreasing
	RR        []float64 // ms; NaN only in a Missing row
	Flags     []Flag    // nil when every interval is Valid
	Systolic  []float64 // mmHg within the interval; nil, or NaN where unknown
	Diastolic []float64 // as Systolic
	// Breath is the measured breathing's phase at End, in breaths since the
	// first; inhalation starts at whole numbers. It is nil, or NaN where unknown.
	Breath []float64
	// Kept marks the beats that an edit calls normal. It is nil if there is none.
	Kept []Kept
}

// FromIntervals returns the series of consecutive intervals rr (ms), with time
// running from the start of the first. It keeps rr.
func FromIntervals(rr []float64) Series {
	end := make([]float64, len(rr))
	sum := 0.0
	for i, v := range rr {
		sum += v
		end[i] = sum / 1000
	}
	return Series{End: end, RR: rr}
}

// Len counts the intervals, missing and flagged ones included.
func (s Series) Len() int { return len(s.RR) }

// Start is the time at which the first interval starts, s.
func (s Series) Start() float64 {
	switch {
	case s.Len() == 0:
		return 0
	case s.RR[0] > 0:
		return s.End[0] - s.RR[0]/1000
	case s.Len() > 1:
		// A Missing row is taken to be as long as the next, but not to start before time zero.
		earliest := min(0, s.End[0])
		return max(earliest, 2*s.End[0]-s.End[1])
	}
	return s.End[0]
}

// span is the time from the end of the first interval to the end of the last, s.
func (s Series) span() float64 { return s.End[s.Len()-1] - s.End[0] }

// IsValid reports whether interval i enters the measures.
func (s Series) IsValid(i int) bool { return s.flagAt(i) == Valid }

func (s Series) flagAt(i int) Flag {
	if s.Flags == nil {
		return Valid
	}
	return s.Flags[i]
}

// runs returns the stretches of consecutive valid intervals. They share memory with s.
func (s Series) runs() [][]float64 {
	var runs [][]float64
	start := 0
	for i, f := range s.Flags {
		if f == Valid {
			continue
		}
		if i > start {
			runs = append(runs, s.RR[start:i])
		}
		start = i + 1
	}
	if start < s.Len() {
		runs = append(runs, s.RR[start:])
	}
	return runs
}

// withGaps returns a copy of a column of s, with NaN in each row that is not valid.
func (s Series) withGaps(column []float64) []float64 {
	column = slices.Clone(column)
	for i := range column {
		if !s.IsValid(i) {
			column[i] = math.NaN()
		}
	}
	return column
}

// varies reports whether the valid intervals differ by more than rounding.
func (s Series) varies() bool {
	_, _, sd := meanAndSD(s.runs())
	return sd > rounding
}

// Invalid counts the intervals that are missing or flagged.
func (s Series) Invalid() int {
	n := 0
	for _, f := range s.Flags {
		if f != Valid {
			n++
		}
	}
	return n
}

// ValidSeconds is the time that the valid intervals cover.
func (s Series) ValidSeconds() float64 {
	sum := 0.0
	for i, v := range s.RR {
		if s.IsValid(i) {
			sum += v
		}
	}
	return sum / 1000
}

// edgeSlack (s) keeps a beat that falls on a window's edge on the same side,
// whatever rounding its running sum has collected.
const edgeSlack = 1e-7

// Window returns the intervals that end in (from, to], in seconds. It shares
// memory with s and keeps its times.
func (s Series) Window(from, to float64) Series {
	after := func(t float64) int {
		return sort.Search(len(s.End), func(i int) bool { return s.End[i] > t+edgeSlack })
	}
	lo := after(from)
	return s.Slice(lo, max(lo, after(to)))
}

// blocks cuts s into consecutive blocks of the given length (s), which are
// counted from the time start. It yields the first row of each block that holds
// an interval, and the row after its last.
func (s Series) blocks(start, length float64) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		for lo := 0; lo < s.Len(); {
			rest := s.Slice(lo, s.Len())
			number := max(1, math.Ceil((rest.End[0]-edgeSlack-start)/length))
			block := rest.Window(math.Inf(-1), start+number*length)
			hi := lo + max(1, block.Len())
			if !yield(lo, hi) {
				return
			}
			lo = hi
		}
	}
}

// Slice returns rows lo to hi-1. It shares memory with s.
func (s Series) Slice(lo, hi int) Series {
	return Series{
		End:       part(s.End, lo, hi),
		RR:        part(s.RR, lo, hi),
		Flags:     part(s.Flags, lo, hi),
		Systolic:  part(s.Systolic, lo, hi),
		Diastolic: part(s.Diastolic, lo, hi),
		Breath:    part(s.Breath, lo, hi),
		Kept:      part(s.Kept, lo, hi),
	}
}

// part slices a column that may be nil, so that an append cannot reach the rows beyond.
func part[T float64 | Flag | Kept](column []T, lo, hi int) []T {
	if column == nil {
		return nil
	}
	return column[lo:hi:hi]
}

// OnClock returns s as a recorder with the given tick (s) would have stored it:
// each beat time is rounded to the clock. The intervals must be consecutive. A
// tick of zero returns s.
func (s Series) OnClock(tick float64) Series {
	if tick <= 0 || s.Len() == 0 {
		return s
	}
	out := s
	out.End = make([]float64, s.Len())
	out.RR = make([]float64, s.Len())
	previous := math.Round((s.End[0] - s.RR[0]/1000) / tick)
	for i, t := range s.End {
		ticks := math.Round(t / tick)
		out.End[i] = ticks * tick
		out.RR[i] = (ticks - previous) * tick * 1000
		previous = ticks
	}
	return out
}
