package data

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// seriesBuilder makes the series that joins the edited beats. A row that no edit
// touches is copied, so it stays the same to the last bit.
type seriesBuilder struct {
	*beatEditor
	out     hrv.Series
	signals *wave.Record // with the edited beats; nil for a list
	// ownDoubt has the flag of each row as read that neither of its beats explains.
	ownDoubt map[int]hrv.Flag
}

// recording returns the recording that has the edited beats.
func (e *beatEditor) recording() (Recording, error) {
	staying := e.staying()
	if len(staying) < 2 {
		return Recording{}, errNothingLeft
	}
	b := seriesBuilder{beatEditor: e, signals: e.editedSignals(), ownDoubt: e.ownDoubts()}
	r := e.read
	r.abnormal = nil
	for i := 1; i < len(staying); i++ {
		b.join(staying[i-1], staying[i])
		if r.signals == nil && staying[i].flag() == hrv.Labelled {
			r.abnormal = append(r.abnormal, b.out.Len()-1)
		}
	}
	b.copyClosingGap(staying[len(staying)-1])
	if !slices.ContainsFunc(b.out.RR, func(ms float64) bool { return ms > 0 }) {
		return Recording{}, errNothingLeft
	}

	// The series runs from its first beat, which may now be another.
	if first := staying[0]; first.at != 0 {
		r.OriginS = first.T
		for i := range b.out.End {
			b.out.End[i] -= first.at
		}
	}
	if !slices.ContainsFunc(b.out.Kept, func(k hrv.Kept) bool { return k != 0 }) {
		b.out.Kept = nil
	}
	if r.hasLabels() {
		r.Labels = editedLabels(r.Labels, staying)
	}
	r.Series, r.signals = b.out, b.signals
	return r, checkLimits(r.Series)
}

var errNothingLeft = errors.New("these edits leave no interval between two beats")

func (e *beatEditor) ownDoubts() map[int]hrv.Flag {
	doubts := map[int]hrv.Flag{}
	read := slices.DeleteFunc(slices.Clone(e.beats), func(b editedBeat) bool { return b.added != nil })
	for i := 1; i < len(read); i++ {
		flag := flagAsRead(e.read.Series, read[i].Row)
		if flag != hrv.Valid && read[i-1].Flag == hrv.Valid && read[i].Flag == hrv.Valid {
			doubts[read[i].Row] = flag
		}
	}
	return doubts
}

// join appends what lies between two neighbouring beats.
func (b *seriesBuilder) join(from, to editedBeat) {
	s := b.read.Series
	first, last := b.rowsBetween(from, to)
	asRead := from.added == nil && to.added == nil
	lost := 0
	for row := first; row <= last; row++ {
		if row < 0 || row >= s.Len() || math.IsNaN(s.RR[row]) {
			lost++
		}
	}
	switch rows := last - first + 1; {
	case asRead && lost == rows:
		b.copyRows(first, last)
	case asRead && rows == 1:
		b.copyRows(first, last)
		b.judgeLast(from, to, first, last)
	// A beat that is added in a gap says nothing of the beats that may still be missing there.
	case lost > 0 && (asRead || b.intervalsIn(from.at, to.at) > 1):
		b.gap(from.at, to.at)
	default:
		systolic, diastolic := b.pressures(from, to, first, last)
		b.row(to.at, b.length(from.at, to.at, first, last), hrv.Valid, systolic, diastolic, b.breath(to))
		b.judgeLast(from, to, first, last)
	}
}

// rowsBetween returns the first and last of the rows as read that lie between two
// beats, whole or in part. The time before the series is row -1, and that after it row Len.
func (b *seriesBuilder) rowsBetween(from, to editedBeat) (first, last int) {
	rowAt := func(t float64) int {
		if t < 0 {
			return -1
		}
		row, _ := slices.BinarySearch(b.read.Series.End, t)
		return row
	}
	first, last = from.Row+1, to.Row
	if from.added != nil {
		first = rowAt(from.at + sameTime)
	}
	if to.added != nil {
		last = rowAt(to.at - sameTime)
	}
	return first, last
}

// length is the interval (ms) between two times. It shares out the intervals as
// read, which a file may give more finely than its clock, so their sum is kept.
func (b *seriesBuilder) length(from, to float64, first, last int) float64 {
	s := b.read.Series
	ms := 1000 * (to - from)
	for row := max(first, 0); row <= min(last, s.Len()-1); row++ {
		start, end := b.rowEnd(row-1), s.End[row]
		if math.IsNaN(s.RR[row]) {
			continue
		}
		share := 1.0
		if end > start {
			share = (min(end, to) - max(start, from)) / (end - start)
		}
		ms += share * (s.RR[row] - 1000*(end-start))
	}
	return roundLike(ms, 0)
}

// judgeLast sets the flag of the newest row, which joins two beats over the given rows as read.
func (b *seriesBuilder) judgeLast(from, to editedBeat, first, last int) {
	var kept hrv.Kept
	if from.is(KeepBeat) {
		kept |= hrv.KeptStart
	}
	if to.is(KeepBeat) {
		kept |= hrv.KeptEnd
	}
	flag := cmp.Or(from.flag(), to.flag())
	if to.is(FlagBeat) {
		flag = hrv.EditFlagged
	}
	for row := first; row <= last && kept == 0; row++ {
		flag = cmp.Or(flag, b.ownDoubt[row])
	}
	newest := b.out.Len() - 1
	b.out.Kept[newest] = kept
	untouched := from.verdict == nil && to.verdict == nil && from.added == nil && to.added == nil && first == last
	if !untouched {
		b.out.Flags[newest] = flag
	}
}

// pressures returns those of a new interval. A wave is read again. In a list, a
// pulse follows the beat that starts its row, so a new interval takes the values of
// the first row that starts in it, or started just before its beat was moved.
func (b *seriesBuilder) pressures(from, to editedBeat, first, last int) (systolic, diastolic float64) {
	s := b.read.Series
	if b.signals != nil && s.Systolic != nil {
		return pressuresWithin(b.signals.Traces[b.signals.Index(wave.Pressure)], from.T, to.T)
	}
	early := min(editReach, b.typical/4)
	for row := max(first, 0); row <= min(last, s.Len()-1); row++ {
		start := b.rowEnd(row - 1)
		systolic, diastolic = valueAt(s.Systolic, row), valueAt(s.Diastolic, row)
		known := !math.IsNaN(systolic) || !math.IsNaN(diastolic)
		if known && start >= from.at-early && start < to.at-early {
			return systolic, diastolic
		}
	}
	return math.NaN(), math.NaN()
}

// breath is the phase of breathing at a beat.
func (b *seriesBuilder) breath(beat editedBeat) float64 {
	if beat.added == nil {
		return valueAt(b.read.Series.Breath, beat.Row)
	}
	return b.breathAt(beat.at)
}

// breathAt is the phase at a time of the series, which only a wave tells.
func (b *seriesBuilder) breathAt(t float64) float64 {
	if b.signals == nil || b.read.Series.Breath == nil {
		return math.NaN()
	}
	return b.signals.Traces[b.signals.Index(wave.Breathing)].Phase(b.read.OriginS + t)
}

func valueAt(column []float64, row int) float64 {
	if column == nil || row < 0 {
		return math.NaN()
	}
	return column[row]
}

// gap fills the time between two beats with missing rows, as the readers do.
func (b *seriesBuilder) gap(from, to float64) {
	count := b.intervalsIn(from, to)
	for k := count - 1; k >= 0; k-- {
		end := to - (to-from)*float64(k)/float64(count)
		b.row(end, math.NaN(), hrv.Missing, math.NaN(), math.NaN(), b.breathAt(end))
	}
}

// copyClosingGap keeps the missing rows with which a list may end, so that the recording stays as long.
func (b *seriesBuilder) copyClosingGap(last editedBeat) {
	s := b.read.Series
	end := b.rowEnd(s.Len() - 1)
	lastRow := 0
	for _, beat := range b.beats {
		if beat.added == nil {
			lastRow = beat.Row
		}
	}
	switch {
	case lastRow == s.Len()-1:
	case last.added == nil && last.Row == lastRow:
		b.copyRows(lastRow+1, s.Len()-1)
	case end-last.at > b.typical/2:
		b.gap(last.at, end)
	}
}

func (b *seriesBuilder) copyRows(first, last int) {
	s := b.read.Series
	for i := first; i <= last; i++ {
		flag := hrv.Valid
		if s.Flags != nil {
			flag = s.Flags[i]
		}
		b.row(s.End[i], s.RR[i], flag, valueAt(s.Systolic, i), valueAt(s.Diastolic, i), valueAt(s.Breath, i))
	}
}

// row appends to the columns that the series as read has.
func (b *seriesBuilder) row(end, rr float64, flag hrv.Flag, systolic, diastolic, breath float64) {
	s, out := b.read.Series, &b.out
	out.End = append(out.End, end)
	out.RR = append(out.RR, rr)
	out.Flags = append(out.Flags, flag)
	out.Kept = append(out.Kept, 0)
	if s.Systolic != nil {
		out.Systolic = append(out.Systolic, systolic)
	}
	if s.Diastolic != nil {
		out.Diastolic = append(out.Diastolic, diastolic)
	}
	if s.Breath != nil {
		out.Breath = append(out.Breath, breath)
	}
}

// editedSignals returns the waves with the edited beats as the events of the first trace.
func (e *beatEditor) editedSignals() *wave.Record {
	if e.read.signals == nil {
		return nil
	}
	signals := *e.read.signals
	signals.Traces = slices.Clone(signals.Traces)
	heart := signals.Traces[0]
	nan := math.NaN()
	var events []wave.Event
	for _, beat := range e.beats {
		// A pulse's mean runs to the next pulse, and is not known once that is another.
		if changed := beat.added != nil || beat.is(RemoveBeat); changed && len(events) > 0 {
			events[len(events)-1].Mean = nan
		}
		if beat.is(RemoveBeat) {
			continue
		}
		event := wave.Event{T: beat.T, Likeness: 1, Systolic: nan, Diastolic: nan, Mean: nan}
		if detected, ok := heart.Only(beat.T-sameTime, beat.T+sameTime); ok && beat.added == nil {
			event = detected
		}
		event.Ventricular = event.Ventricular && !beat.is(KeepBeat)
		events = append(events, event)
	}
	signals.Traces[0].Events = events
	return &signals
}

// editedLabels gives WFDB's symbols: N to a beat that is added or kept, and Q (unclassified) to a normal one that is flagged.
func editedLabels(labels string, staying []editedBeat) string {
	edited := make([]byte, len(staying))
	for i, beat := range staying {
		edited[i] = 'N'
		if beat.added == nil && !beat.is(KeepBeat) {
			edited[i] = labels[beat.Row+1]
		}
		if edited[i] == 'N' && beat.is(FlagBeat) {
			edited[i] = 'Q'
		}
	}
	return string(edited)
}

// exclude flags the intervals that overlap the excluded stretches.
func exclude(r *Recording, list []Edit) error {
	// Times are listed to the millisecond, and a stretch from one beat to another must not take their neighbours.
	const slack = 0.0005 + sameTime
	s := r.Series
	for _, edit := range list {
		if edit.Action != ExcludeStretch {
			continue
		}
		inset := min(slack, (edit.End-edit.T)/2)
		from := edit.T - r.OriginS + inset
		to := edit.End - r.OriginS - inset
		first, _ := slices.BinarySearch(s.End, from)
		last, _ := slices.BinarySearch(s.End, to)
		if first == s.Len() || to <= 0 {
			return edit.fault("there is no interval to exclude from %s to %s; the beats run from %s to %s on the recording's own clock",
				clockTime(edit.T), clockTime(edit.End), clockTime(r.OriginS), clockTime(r.OriginS+s.End[s.Len()-1]))
		}
		for i := first; i <= min(last, s.Len()-1); i++ {
			if s.Flags[i] != hrv.Missing {
				s.Flags[i] = hrv.EditExcluded
			}
		}
	}
	return nil
}
