package hrv

import (
	"cmp"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/artefact"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// CleanMode says what Clean does with artefacts.
type CleanMode string

// The modes of cleaning.
const (
	CleanFlag    CleanMode = "flag"    // leave them out of the measures
	CleanCorrect CleanMode = "correct" // repair them where that is possible, and flag the rest
	CleanNone    CleanMode = "none"    // keep every positive interval, whatever its label, unless an edit leaves it out
)

// The limits of an interval, ms.
const (
	defaultMinRR = 300  // 200 beats a minute
	defaultMaxRR = 2000 // 30 beats a minute
	// An upper limit under leastMaxRR was probably given in seconds.
	leastMaxRR = 20
	mostMaxRR  = 60000
)

// noLimits lets classify judge intervals by their timing alone.
var noLimits = CleanOptions{MaxRR: math.Inf(1)}

// CleanOptions are the settings of Clean. A zero field means its default.
type CleanOptions struct {
	Mode  CleanMode `json:"mode"`      // CleanFlag
	MinRR float64   `json:"min_rr_ms"` // 300 ms
	MaxRR float64   `json:"max_rr_ms"` // 2000 ms
}

// WithDefaults returns o with each setting that applies and is zero at its default.
func (o CleanOptions) WithDefaults() CleanOptions {
	o.Mode = cmp.Or(o.Mode, CleanFlag)
	if o.Mode != CleanNone {
		o.MinRR = cmp.Or(o.MinRR, defaultMinRR)
		o.MaxRR = cmp.Or(o.MaxRR, defaultMaxRR)
	}
	return o
}

// Check reports the first setting that cannot be used.
func (o CleanOptions) Check() error {
	o = o.WithDefaults()
	switch o.Mode {
	case CleanNone:
		if o.MinRR != 0 || o.MaxRR != 0 {
			return fmt.Errorf("interval limits do not apply when cleaning is %q, which keeps every positive interval", o.Mode)
		}
	case CleanFlag, CleanCorrect:
		limitsRise := o.MinRR > 0 && o.MaxRR > o.MinRR
		inMilliseconds := o.MaxRR >= leastMaxRR && o.MaxRR <= mostMaxRR
		if !limitsRise || !inMilliseconds {
			return fmt.Errorf("the interval limits %g and %g must rise, and are in ms (the upper one %d to %d)",
				o.MinRR, o.MaxRR, leastMaxRR, mostMaxRR)
		}
	default:
		modes := []string{string(CleanFlag), string(CleanCorrect), string(CleanNone)}
		return fmt.Errorf("there is no cleaning mode %q; %s", o.Mode, suggest.Hint(string(o.Mode), modes))
	}
	return nil
}

// An interval that equals a limit but for rounding is within it.
func (o CleanOptions) isTooShort(rr float64) bool { return rr < o.MinRR-rounding }
func (o CleanOptions) isTooLong(rr float64) bool  { return rr > o.MaxRR+rounding }

// CleanReport counts the input's intervals by what was found in them. An ectopic
// or extra beat spoils the interval on each side of it, and so counts twice.
type CleanReport struct {
	Missing     int `json:"missing"`
	Labelled    int `json:"labelled"`
	OutOfRange  int `json:"out_of_range"`
	Ectopic     int `json:"ectopic"`
	MissedBeat  int `json:"missed_beat"`
	ExtraBeat   int `json:"extra_beat"`
	LongOrShort int `json:"long_or_short"`
	// The intervals that edits leave out.
	EditFlagged  int `json:"edit_flagged,omitempty"`
	EditExcluded int `json:"edit_excluded,omitempty"`
	// Corrected is how many of those were replaced by repaired intervals.
	Corrected int `json:"corrected"`
}

// Flagged counts the intervals that have a value but were found wrong.
func (r CleanReport) Flagged() int {
	byTiming := r.Ectopic + r.MissedBeat + r.ExtraBeat + r.LongOrShort
	byEdit := r.EditFlagged + r.EditExcluded
	return r.Labelled + r.OutOfRange + byTiming + byEdit
}

// CountFlags counts the intervals of s by their flags.
func CountFlags(s Series) CleanReport {
	var n [math.MaxUint8 + 1]int
	for _, f := range s.Flags {
		n[f]++
	}
	return CleanReport{
		Missing:      n[Missing],
		Labelled:     n[Labelled],
		OutOfRange:   n[OutOfRange],
		Ectopic:      n[Ectopic],
		MissedBeat:   n[MissedBeat],
		ExtraBeat:    n[ExtraBeat],
		LongOrShort:  n[LongOrShort],
		EditFlagged:  n[EditFlagged],
		EditExcluded: n[EditExcluded],
	}
}

// Clean finds artefacts by a range check and the method of Lipponen and
// Tarvainen (2019), and treats them as o.Mode says. It never changes s, but the
// result may share memory with it. An unknown mode is taken as CleanFlag.
func Clean(s Series, o CleanOptions) (Series, CleanReport) {
	o = o.WithDefaults()
	out := s
	if o.Mode == CleanNone {
		out.Flags = flagAbsent(s)
		for i, flag := range s.Flags {
			if flag == EditFlagged {
				out.Flags[i] = flag
			}
		}
		return out, CountFlags(out)
	}
	var localMedian []float64
	out.Flags, localMedian = classify(s, o)
	report := CountFlags(out)
	if o.Mode == CleanCorrect {
		out, report.Corrected = correct(out, localMedian, o)
	}
	return out, report
}

// flagAbsent flags only the rows of s that say nothing about the heart: those with
// no positive interval, and those that an edit excludes.
func flagAbsent(s Series) []Flag {
	flags := make([]Flag, s.Len())
	for i, v := range s.RR {
		switch {
		case math.IsNaN(v) || s.flagAt(i) == Missing:
			flags[i] = Missing
		case s.flagAt(i) == EditExcluded:
			flags[i] = EditExcluded
		case v <= 0 || math.IsInf(v, 0):
			flags[i] = OutOfRange
		}
	}
	return flags
}

var flagOfClass = [...]Flag{
	artefact.Normal:      Valid,
	artefact.Ectopic:     Ectopic,
	artefact.Missed:      MissedBeat,
	artefact.Extra:       ExtraBeat,
	artefact.LongOrShort: LongOrShort,
}

// classify returns the flag of each interval, and the median interval (ms) around it.
//
// The detector sees the intervals that the file or an edit has flagged, since they
// are evidence about their neighbours, but such a flag stands whatever it finds.
func classify(s Series, o CleanOptions) (flags []Flag, localMedian []float64) {
	flags = flagAbsent(s)
	present := Series{RR: s.RR, Flags: flags}.withGaps(s.RR)
	found := artefact.Detect(present, 1000*ClockTick(s))
	for i, v := range s.RR {
		if flags[i] != Valid {
			continue
		}
		byTiming := flagOfClass[found.Class[i]]
		outOfRange := o.isTooShort(v) || o.isTooLong(v)
		explainsLength := byTiming == MissedBeat || byTiming == ExtraBeat
		switch {
		case !s.IsValid(i):
			flags[i] = s.Flags[i]
		case outOfRange && !explainsLength:
			flags[i] = OutOfRange
		default:
			flags[i] = byTiming
		}
	}
	spareKept(s, flags)
	return flags, found.Median
}
