package review

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Beats returns the beats of the stretch, after any edits.
func (r Recording) Beats() []data.Beat { return r.beatsOf(r.Edited) }

// Span is the time that the stretch covers. Where it reaches an end of the
// recording, it takes in the rest of the wave and any beats that were added there.
func (r Recording) Span() (from, to float64) {
	beats := r.beatsOf(r.Read)
	from = beats[0].T
	to = beats[len(beats)-1].T

	edited := r.Edited.Series
	earliest := r.Edited.OriginS
	latest := r.Edited.OriginS + edited.End[edited.Len()-1]
	signals := r.Read.Signals()
	if signals != nil {
		earliest = signals.Traces[0].From
		latest = signals.Traces[0].To
	}
	first, end := r.rowsOf(r.Read)
	if first == 0 {
		from = min(from, earliest)
	}
	if end == r.Read.Series.Len() {
		to = max(to, latest)
	}
	return toMicrosecond(from), toMicrosecond(to)
}

// stretchOf returns the intervals to show, in the time of the recording's series.
func (r Recording) stretchOf(recording data.Recording) hrv.Series {
	return recording.Series.Window(r.From-recording.OriginS, r.To-recording.OriginS)
}

// rowsOf returns the first row of the stretch, and the row after its last.
func (r Recording) rowsOf(recording data.Recording) (first, end int) {
	before := recording.Series.Window(-1, r.From-recording.OriginS)
	first = before.Len()
	return first, first + r.stretchOf(recording).Len()
}

// beatsOf returns the beats of the stretch's intervals, and those that bound any gap at its edges.
func (r Recording) beatsOf(recording data.Recording) []data.Beat {
	beats := recording.Beats()
	first, end := r.rowsOf(recording)
	byRow := func(b data.Beat, row int) int { return b.Row - row }
	endsFirst, _ := slices.BinarySearchFunc(beats, first, byRow)
	endsLast, _ := slices.BinarySearchFunc(beats, end-1, byRow)
	opensFirst := max(endsFirst-1, 0)
	return beats[opensFirst:min(endsLast+1, len(beats))]
}

// flagged cleans a series, but leaves in place what correction would repair.
func (r Recording) flagged(s hrv.Series) hrv.Series {
	options := r.Clean
	if options.Mode == hrv.CleanCorrect {
		options.Mode = hrv.CleanFlag
	}
	cleaned, _ := hrv.Clean(s, options)
	return cleaned
}

// byTiming returns, for each row of the recording, what cleaning finds from the
// timing alone. The script lays labels and edits over that, so that it can show
// what is left when one of them is lifted.
func (r Recording) byTiming(recording data.Recording) []hrv.Flag {
	s := r.stretchOf(recording)
	s.Kept = nil
	s.Flags = slices.Clone(s.Flags)
	for i, flag := range s.Flags {
		if flag != hrv.Missing && flag != hrv.EditExcluded {
			s.Flags[i] = hrv.Valid
		}
	}
	flags := make([]hrv.Flag, recording.Series.Len())
	first, _ := r.rowsOf(recording)
	copy(flags[first:], r.flagged(s).Flags)
	return flags
}
