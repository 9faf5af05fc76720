package data

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// editReach (s) is how far an edit's time may lie from the beat that it means. It
// allows for a time read off a plot, and is under half of the shortest human interval.
const editReach = 0.1

// editedBeat is a beat, and the edits that name it.
type editedBeat struct {
	Beat
	at float64 // s, in the time of the series as read
	// added is the edit that made the beat. Row then has no meaning.
	added *Edit
	// verdict is the edit that removes, flags or keeps it.
	verdict *Edit
}

func (b editedBeat) is(action Action) bool { return b.verdict != nil && b.verdict.Action == action }

// beatEditor finds the beat that each edit means.
type beatEditor struct {
	read    Recording
	typical float64      // median interval, s
	beats   []editedBeat // in order, the removed ones included
}

func newBeatEditor(r Recording) *beatEditor {
	e := &beatEditor{read: r, typical: positiveMedian(r.Series.RR) / 1000}
	for _, beat := range r.Beats() {
		e.beats = append(e.beats, editedBeat{Beat: beat, at: e.rowEnd(beat.Row)})
	}
	return e
}

// rowEnd is the end of a row as read, or for -1 the start of the first.
func (e *beatEditor) rowEnd(row int) float64 {
	if row < 0 {
		return 0
	}
	return e.read.Series.End[row]
}

// last is the end of the recording, on its own clock.
func (e *beatEditor) last() float64 { return e.read.OriginS + e.rowEnd(e.read.Series.Len()-1) }

func (e *beatEditor) edit(list []Edit) error {
	if err := e.judge(list, RemoveBeat); err != nil {
		return err
	}
	if err := e.add(list); err != nil {
		return err
	}
	return e.judge(list, FlagBeat, KeepBeat)
}

// judge gives each edit with one of the actions to its beat.
func (e *beatEditor) judge(list []Edit, wanted ...Action) error {
	for i := range list {
		edit := &list[i]
		if !slices.Contains(wanted, edit.Action) {
			continue
		}
		beat := e.nearest(edit.T)
		switch other := beat.verdict; {
		case math.Abs(beat.T-edit.T) > editReach+sameTime:
			return edit.fault("there is no beat to %s within %g ms of %s; the nearest is at %s. Times are those that pipeline beats lists, with the same input flags",
				edit.Action, 1000*editReach, clockTime(edit.T), clockTime(beat.T))
		case other != nil && other.Action == edit.Action:
			return edit.fault("it repeats line %d, which also says to %s the beat at %s; delete one of the two", other.Line, edit.Action, clockTime(beat.T))
		case other != nil:
			return edit.fault("to %s the beat at %s contradicts line %d, which says to %s it; delete one of the two", edit.Action, clockTime(beat.T), other.Line, other.Action)
		}
		beat.verdict = edit
	}
	return nil
}

// nearest returns the beat nearest to t. Of two that are as near it prefers one
// that has been added, which may stand at the very time of one that was removed.
func (e *beatEditor) nearest(t float64) *editedBeat {
	after, _ := slices.BinarySearchFunc(e.beats, t, func(b editedBeat, t float64) int { return cmp.Compare(b.T, t) })
	distance := func(b *editedBeat) float64 {
		if b.added != nil {
			return math.Abs(b.T-t) - sameTime
		}
		return math.Abs(b.T - t)
	}
	var best *editedBeat
	for i := max(after-2, 0); i < min(after+2, len(e.beats)); i++ {
		if best == nil || distance(&e.beats[i]) < distance(best) {
			best = &e.beats[i]
		}
	}
	return best
}

// add places the new beats among the others.
func (e *beatEditor) add(list []Edit) error {
	for i := range list {
		if edit := &list[i]; edit.Action == AddBeat {
			at := roundLike(1000*(edit.T-e.read.OriginS), 1000*edit.T) / 1000
			e.beats = append(e.beats, editedBeat{Beat: Beat{T: edit.T}, at: at, added: edit})
		}
	}
	slices.SortStableFunc(e.beats, func(a, b editedBeat) int { return cmp.Compare(a.at, b.at) })

	// A small animal's beats may lie closer than the reach of an edit.
	nearest := min(editReach, e.typical/2)
	staying := e.staying()
	for i := 1; i < len(staying); i++ {
		beat, other := staying[i], staying[i-1]
		if beat.added == nil {
			beat, other = other, beat
		}
		switch {
		case beat.added == nil || math.Abs(beat.at-other.at) >= nearest-sameTime:
		case other.added != nil:
			return beat.added.fault("it repeats line %d, which adds a beat at %s; delete one of the two", other.added.Line, clockTime(other.T))
		default:
			return beat.added.fault("there is already a beat at %s; to move it to %s, remove it as well", clockTime(other.T), clockTime(beat.T))
		}
	}
	return e.checkEnds(staying)
}

// checkEnds refuses a beat that is added outside the recording, as one timed by
// another clock would be. A list of beats may grow by an interval at a time, and
// a wave may have beats wherever it has samples.
func (e *beatEditor) checkEnds(staying []editedBeat) error {
	from, to := e.read.OriginS, e.last()
	if signals := e.read.signals; signals != nil {
		from = signals.Traces[0].From
		to = signals.Traces[0].To
	}
	for i, beat := range staying {
		if beat.added == nil || beat.T >= from && beat.T <= to {
			continue
		}
		inner := i - 1
		if beat.T < from {
			inner = i + 1
		}
		adjoins := inner >= 0 && inner < len(staying) && e.intervalsIn(beat.at, staying[inner].at) == 1
		if !adjoins || e.read.signals != nil {
			return beat.added.fault("%s is outside the recording, which runs from %s to %s on its own clock", clockTime(beat.T), clockTime(from), clockTime(to))
		}
	}
	return nil
}

// intervalsIn is how many of the intervals nearby would fit between two times of the series, and at least one.
func (e *beatEditor) intervalsIn(from, to float64) int {
	s := e.read.Series
	row, _ := slices.BinarySearch(s.End, min(from, to))
	local := beatRows{rr: s.RR}.local(row, e.typical)
	return int(max(math.Round(math.Abs(to-from)/local), 1))
}

// staying returns the beats that are not removed.
func (e *beatEditor) staying() []editedBeat {
	return slices.DeleteFunc(slices.Clone(e.beats), func(b editedBeat) bool { return b.is(RemoveBeat) })
}

// flag is the flag that the beat gives to both of its intervals.
func (b editedBeat) flag() hrv.Flag {
	switch {
	case b.is(FlagBeat):
		return hrv.EditFlagged
	case b.is(KeepBeat):
		return hrv.Valid
	}
	return b.Flag
}
