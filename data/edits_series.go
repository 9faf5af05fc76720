package data

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

var errNothingLeft = errors.New("these edits leave no interval between two beats")

// seriesBuilder makes the series that joins the edited beats. A row that no edit
// touches is copied, so it stays the same to the last bit.
type seriesBuilder struct {
	*beatEditor
	out     hrv.Series
	signals *wave.Record // with the edited beats; nil for a list of beats
	// intervalFlags has the flags of the original rows that neither of their beats explains.
	intervalFlags map[int]hrv.Flag
}

// recording returns the recording that has the edited beats.
func (e *beatEditor) recording() (Recording, error) {
	staying := e.staying()
	if len(staying) < 2 {
		return Recording{}, errNothingLeft
	}
	b := seriesBuilder{beatEditor: e, signals: e.editedSignals(), intervalFlags: e.unexplainedFlags()}
	r := e.original
	r.abnormal = nil
	for i := 1; i < len(staying); i++ {
		b.join(b.linkOf(staying[i-1], staying[i]))
		if r.signals == nil && staying[i].flag() == hrv.Labelled {
			r.abnormal = append(r.abnormal, b.out.Len()-1)
		}
	}
	b.keepClosingGap(staying[len(staying)-1])
	if !slices.ContainsFunc(b.out.RR, isPositive) {
		return Recording{}, errNothingLeft
	}

	// The series runs from its first beat, which the edits may have changed.
	if first := staying[0]; first.at != 0 {
		r.OriginS = first.T
		floats.AddConst(-first.at, b.out.End)
	}
	if every(b.out.Kept, func(k hrv.Kept) bool { return k == 0 }) {
		b.out.Kept = nil
	}
	if r.hasLabels() {
		r.Labels = editedLabels(r.Labels, staying)
	}
	r.Series = b.out
	r.signals = b.signals
	return r, r.checkLimits()
}

func (e *beatEditor) unexplainedFlags() map[int]hrv.Flag {
	flags := map[int]hrv.Flag{}
	beats := e.originalBeats()
	for i := 1; i < len(beats); i++ {
		flag := flagAsRead(e.original.Series, beats[i].Row)
		joinsNormalBeats := beats[i-1].Flag == hrv.Valid && beats[i].Flag == hrv.Valid
		if flag != hrv.Valid && joinsNormalBeats {
			flags[beats[i].Row] = flag
		}
	}
	return flags
}

// link is two neighbouring beats, with the original rows that lie between them, in whole or in part.
type link struct {
	from, to editedBeat
	// The time before the series counts as row -1, and the time after it as row Len.
	firstRow, lastRow int
}

func (b *seriesBuilder) linkOf(from, to editedBeat) link {
	l := link{from: from, to: to, firstRow: from.Row + 1, lastRow: to.Row}
	if from.isAdded() {
		l.firstRow = b.rowAt(from.at + sameTime)
	}
	if to.isAdded() {
		l.lastRow = b.rowAt(to.at - sameTime)
	}
	return l
}

func (b *seriesBuilder) rowAt(t float64) int {
	if t < 0 {
		return -1
	}
	row, _ := slices.BinarySearch(b.original.Series.End, t)
	return row
}

// rowsWithValues lists those of a link's rows that have an interval.
func (b *seriesBuilder) rowsWithValues(l link) []int {
	var rows []int
	for row := max(l.firstRow, 0); row <= min(l.lastRow, b.original.Series.Len()-1); row++ {
		if isNumber(b.original.Series.RR[row]) {
			rows = append(rows, row)
		}
	}
	return rows
}

// join appends what lies between two neighbouring beats: an interval, or a gap.
func (b *seriesBuilder) join(l link) {
	rows := l.lastRow - l.firstRow + 1
	withValues := len(b.rowsWithValues(l))
	spansGap := withValues < rows
	bothOriginal := !l.from.isAdded() && !l.to.isAdded()
	switch {
	case bothOriginal && withValues == 0:
		b.copyRows(l.firstRow, l.lastRow)
	case bothOriginal && rows == 1:
		b.copyRows(l.firstRow, l.lastRow)
		b.flagNewestRow(l)
	case spansGap && (bothOriginal || b.intervalsIn(l.from.at, l.to.at) > 1):
		// A beat that is added in a gap says nothing of the beats that may still be missing there.
		b.addGap(l.from.at, l.to.at)
	default:
		row := seriesRow{end: l.to.at, rr: b.intervalMs(l), breath: b.breathAtBeat(l.to)}
		row.systolic, row.diastolic = b.pressures(l)
		b.addRow(row)
		b.flagNewestRow(l)
	}
}

// intervalMs is the length of a new interval. A file may give its intervals more finely
// than its clock, so each original row's difference between the two is shared out.
// The sum of the intervals thus stays as it was.
func (b *seriesBuilder) intervalMs(l link) float64 {
	s := b.original.Series
	from, to := l.from.at, l.to.at
	ms := 1000 * (to - from)
	for _, row := range b.rowsWithValues(l) {
		start, end := b.rowEnd(row-1), s.End[row]
		share := 1.0
		if end > start {
			overlap := min(end, to) - max(start, from)
			share = overlap / (end - start)
		}
		ms += share * (s.RR[row] - 1000*(end-start))
	}
	return roundLike(ms, 0)
}

// flagNewestRow sets the flag of the row that was just made for a link.
func (b *seriesBuilder) flagNewestRow(l link) {
	if l.from.isUntouched() && l.to.isUntouched() && l.firstRow == l.lastRow {
		return // it keeps the flag with which it was copied
	}
	var kept hrv.Kept
	if l.from.has(KeepBeat) {
		kept |= hrv.KeptStart
	}
	if l.to.has(KeepBeat) {
		kept |= hrv.KeptEnd
	}
	// An edit's flag comes first, then a beat's, then an interval's. hrv.Valid is zero.
	flag := cmp.Or(l.from.flag(), l.to.flag())
	if l.to.has(FlagBeat) {
		flag = hrv.EditFlagged
	}
	if kept == 0 {
		for row := l.firstRow; row <= l.lastRow; row++ {
			flag = cmp.Or(flag, b.intervalFlags[row])
		}
	}
	newest := b.out.Len() - 1
	b.out.Kept[newest] = kept
	b.out.Flags[newest] = flag
}

// pressures returns those of a new interval. A wave is read again. In a list, a pulse
// follows the beat that starts its row. So a new interval takes the values of the
// first row that starts within it, or that started just before its beat was moved.
func (b *seriesBuilder) pressures(l link) (systolic, diastolic float64) {
	s := b.original.Series
	if b.signals != nil && s.Systolic != nil {
		return pressuresWithin(b.trace(wave.Pressure), l.from.T, l.to.T)
	}
	moved := min(editReach, b.typical/4)
	for row := max(l.firstRow, 0); row <= min(l.lastRow, s.Len()-1); row++ {
		start := b.rowEnd(row - 1)
		startsWithin := start >= l.from.at-moved && start < l.to.at-moved
		systolic = valueAt(s.Systolic, row)
		diastolic = valueAt(s.Diastolic, row)
		if startsWithin && (isNumber(systolic) || isNumber(diastolic)) {
			return systolic, diastolic
		}
	}
	return math.NaN(), math.NaN()
}

func (b *seriesBuilder) trace(kind wave.Kind) wave.Trace {
	return b.signals.Traces[b.signals.Index(kind)]
}

// breathAtBeat is the phase of breathing at a beat.
func (b *seriesBuilder) breathAtBeat(beat editedBeat) float64 {
	if beat.isAdded() {
		return b.breathAt(beat.at)
	}
	return valueAt(b.original.Series.Breath, beat.Row)
}

// breathAt is the phase at any time of the series, which only a wave can tell.
func (b *seriesBuilder) breathAt(t float64) float64 {
	if b.signals == nil || b.original.Series.Breath == nil {
		return math.NaN()
	}
	return b.trace(wave.Breathing).Phase(b.original.OriginS + t)
}

// addGap fills the time between two beats with missing rows, as the readers do.
func (b *seriesBuilder) addGap(from, to float64) {
	count := b.intervalsIn(from, to)
	none := math.NaN()
	for remaining := count - 1; remaining >= 0; remaining-- {
		end := to - (to-from)*float64(remaining)/float64(count)
		b.addRow(seriesRow{end: end, rr: none, flag: hrv.Missing, systolic: none, diastolic: none, breath: b.breathAt(end)})
	}
}

// keepClosingGap keeps the missing rows with which a list may end, so that the recording stays as long as it was.
func (b *seriesBuilder) keepClosingGap(last editedBeat) {
	lastRow := b.original.Series.Len() - 1
	originals := b.originalBeats()
	lastBeatsRow := originals[len(originals)-1].Row
	if lastBeatsRow == lastRow {
		return
	}
	end := b.original.durationS()
	if !last.isAdded() && last.Row == lastBeatsRow {
		b.copyRows(lastBeatsRow+1, lastRow)
	} else if end-last.at > b.typical/2 {
		b.addGap(last.at, end)
	}
}

// seriesRow is one row of an hrv.Series.
type seriesRow struct {
	end, rr                     float64
	flag                        hrv.Flag
	systolic, diastolic, breath float64
}

func (b *seriesBuilder) copyRows(first, last int) {
	s := b.original.Series
	for i := first; i <= last; i++ {
		b.addRow(seriesRow{
			end:       s.End[i],
			rr:        s.RR[i],
			flag:      flagAt(s, i),
			systolic:  valueAt(s.Systolic, i),
			diastolic: valueAt(s.Diastolic, i),
			breath:    valueAt(s.Breath, i),
		})
	}
}

// addRow appends to the columns that the original series has.
func (b *seriesBuilder) addRow(row seriesRow) {
	original, out := b.original.Series, &b.out
	out.End = append(out.End, row.end)
	out.RR = append(out.RR, row.rr)
	out.Flags = append(out.Flags, row.flag)
	out.Kept = append(out.Kept, 0)
	if original.Systolic != nil {
		out.Systolic = append(out.Systolic, row.systolic)
	}
	if original.Diastolic != nil {
		out.Diastolic = append(out.Diastolic, row.diastolic)
	}
	if original.Breath != nil {
		out.Breath = append(out.Breath, row.breath)
	}
}

// editedSignals returns the waves, with the edited beats as the events of the first trace.
func (e *beatEditor) editedSignals() *wave.Record {
	if e.original.signals == nil {
		return nil
	}
	signals := *e.original.signals
	signals.Traces = slices.Clone(signals.Traces)
	heart := signals.Traces[0]
	none := math.NaN()
	var events []wave.Event
	for _, beat := range e.beats {
		// A pulse's mean pressure runs to the next pulse, and is not known once that is another.
		changesNext := beat.isAdded() || beat.has(RemoveBeat)
		if changesNext && len(events) > 0 {
			events[len(events)-1].Mean = none
		}
		if beat.has(RemoveBeat) {
			continue
		}
		event, wasDetected := heart.Only(beat.T-sameTime, beat.T+sameTime)
		if !wasDetected || beat.isAdded() {
			event = wave.Event{T: beat.T, Likeness: 1, Systolic: none, Diastolic: none, Mean: none}
		}
		if beat.has(KeepBeat) {
			event.Ventricular = false
		}
		events = append(events, event)
	}
	signals.Traces[0].Events = events
	return &signals
}

// editedLabels gives WFDB's symbols to the edited beats. One that is added or kept
// is normal, and a normal one that is flagged becomes unclassified.
func editedLabels(labels string, staying []editedBeat) string {
	edited := make([]byte, len(staying))
	for i, beat := range staying {
		label := byte(normalSymbol)
		if !beat.isAdded() && !beat.has(KeepBeat) {
			label = labels[beat.Row+1]
		}
		if label == normalSymbol && beat.has(FlagBeat) {
			label = unclassifiedSymbol
		}
		edited[i] = label
	}
	return string(edited)
}
