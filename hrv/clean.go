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

const longestLimit = 60000 // ms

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
		o.MinRR = cmp.Or(o.MinRR, 300)
		o.MaxRR = cmp.Or(o.MaxRR, 2000)
	}
	return o
}

// Check reports the first setting that cannot be used.
func (o CleanOptions) Check() error {
	o = o.WithDefaults()
	switch {
	case o.Mode == CleanNone && (o.MinRR != 0 || o.MaxRR != 0):
		return fmt.Errorf("interval limits do not apply when cleaning is %q, which keeps every positive interval", o.Mode)
	case o.Mode == CleanNone:
		return nil
	case o.Mode != CleanFlag && o.Mode != CleanCorrect:
		return fmt.Errorf("there is no cleaning mode %q; %s", o.Mode,
			suggest.Hint(string(o.Mode), []string{string(CleanFlag), string(CleanCorrect), string(CleanNone)}))
	case !(o.MinRR > 0 && o.MaxRR > o.MinRR && o.MaxRR >= 20 && o.MaxRR <= longestLimit):
		return fmt.Errorf("the interval limits %g and %g must rise, and are in ms (the upper one 20 to 60000)", o.MinRR, o.MaxRR)
	}
	return nil
}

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
	return r.Labelled + r.OutOfRange + r.Ectopic + r.MissedBeat + r.ExtraBeat + r.LongOrShort + r.EditFlagged + r.EditExcluded
}

// CountFlags counts the intervals of s by their flags.
func CountFlags(s Series) CleanReport {
	var n [256]int
	for _, f := range s.Flags {
		n[f]++
	}
	return CleanReport{
		Missing: n[Missing], Labelled: n[Labelled], OutOfRange: n[OutOfRange], Ectopic: n[Ectopic],
		MissedBeat: n[MissedBeat], ExtraBeat: n[ExtraBeat], LongOrShort: n[LongOrShort],
		EditFlagged: n[EditFlagged], EditExcluded: n[EditExcluded],
	}
}

// Clean finds artefacts by a range check and the method of Lipponen and
// Tarvainen (2019), and treats them as o.Mode says. It never changes s, but the
// result may share memory with it. An unknown mode is taken as CleanFlag.
func Clean(s Series, o CleanOptions) (Series, CleanReport) {
	o = o.WithDefaults()
	out := s
	if o.Mode == CleanNone {
		out.Flags = presence(s)
		for i, flag := range s.Flags {
			if flag == EditFlagged {
				out.Flags[i] = flag
			}
		}
		return out, CountFlags(out)
	}
	var typical []float64
	out.Flags, typical = classify(s, o)
	report := CountFlags(out)
	if o.Mode == CleanCorrect {
		out, report.Corrected = correct(out, typical, o)
	}
	return out, report
}

// presence flags only the rows of s that say nothing about the heart: those with
// no positive interval, and those that an edit excludes.
func presence(s Series) []Flag {
	flags := make([]Flag, s.Len())
	for i, v := range s.RR {
		switch {
		case math.IsNaN(v) || s.Flags != nil && s.Flags[i] == Missing:
			flags[i] = Missing
		case s.Flags != nil && s.Flags[i] == EditExcluded:
			flags[i] = EditExcluded
		case v <= 0 || math.IsInf(v, 0):
			flags[i] = OutOfRange
		}
	}
	return flags
}

var flagOfClass = [...]Flag{
	artefact.Normal: Valid, artefact.Ectopic: Ectopic, artefact.Missed: MissedBeat,
	artefact.Extra: ExtraBeat, artefact.LongOrShort: LongOrShort,
}

// classify returns the flag of each interval, and the median interval around it.
func classify(s Series, o CleanOptions) ([]Flag, []float64) {
	flags := presence(s)
	rr := make([]float64, s.Len())
	for i, v := range s.RR {
		rr[i] = v
		if flags[i] != Valid {
			rr[i] = math.NaN()
		}
	}
	found := artefact.Detect(rr, 1000*ClockTick(s))
	for i, v := range s.RR {
		class := flagOfClass[found.Class[i]]
		switch {
		case flags[i] != Valid:
		case !s.IsValid(i):
			flags[i] = s.Flags[i]
		case (v < o.MinRR-rounding || v > o.MaxRR+rounding) && class != MissedBeat && class != ExtraBeat:
			flags[i] = OutOfRange
		default:
			flags[i] = class
		}
	}
	spareKept(s, flags)
	return flags, found.Median
}
