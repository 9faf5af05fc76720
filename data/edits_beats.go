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

// editedBeat is a beat, with the edits that name it.
type editedBeat struct {
	Beat
	at float64 // s, in the time of the series as it was read

	addedBy   *Edit // Row has no meaning for a beat that was added
	changedBy *Edit // removes, flags or keeps it
}

func (b editedBeat) isAdded() bool { return b.addedBy != nil }

func (b editedBeat) isUntouched() bool { return b.addedBy == nil && b.changedBy == nil }

// has reports whether the beat is removed, flagged or kept.
func (b editedBeat) has(action Action) bool {
	return b.changedBy != nil && b.changedBy.Action == action
}

// flag is the flag that the beat gives to both of its intervals.
func (b editedBeat) flag() hrv.Flag {
	switch {
	case b.has(FlagBeat):
		return hrv.EditFlagged
	case b.has(KeepBeat):
		return hrv.Valid
	}
	return b.Flag
}

// beatEditor finds the beat that each edit means.
type beatEditor struct {
	original Recording
	typical  float64      // the median interval, s
	beats    []editedBeat // in order, the removed ones included
}

func newBeatEditor(r Recording) *beatEditor {
	e := &beatEditor{original: r, typical: positiveMedian(r.Series.RR) / 1000}
	for _, beat := range r.Beats() {
		e.beats = append(e.beats, editedBeat{Beat: beat, at: e.rowEnd(beat.Row)})
	}
	return e
}

// rowEnd is the end of an original row or, for -1, the start of the first.
func (e *beatEditor) rowEnd(row int) float64 {
	if row < 0 {
		return 0
	}
	return e.original.Series.End[row]
}

func (e *beatEditor) endOnOwnClock() float64 { return e.original.OriginS + e.original.durationS() }

// apply gives every edit of a single beat to that beat.
func (e *beatEditor) apply(list []Edit) error {
	if err := e.attach(list, RemoveBeat); err != nil {
		return err
	}
	e.insertAdded(list)
	staying := e.staying()
	if err := e.checkAddedAreNew(staying); err != nil {
		return err
	}
	if err := e.checkAddedAreInside(staying); err != nil {
		return err
	}
	return e.attach(list, FlagBeat, KeepBeat)
}

// attach gives each edit that has one of the actions to its beat.
func (e *beatEditor) attach(list []Edit, wanted ...Action) error {
	for i := range list {
		edit := &list[i]
		if !slices.Contains(wanted, edit.Action) {
			continue
		}
		beat := e.nearest(edit.T)
		other := beat.changedBy
		switch {
		case math.Abs(beat.T-edit.T) > editReach+sameTime:
			return edit.errorf("there is no beat to %s within %g ms of %s; the nearest is at %s. "+
				"Times are those that pipeline beats lists, with the same input flags",
				edit.Action, 1000*editReach, clockTime(edit.T), clockTime(beat.T))
		case beat.has(edit.Action):
			return edit.errorf("it repeats line %d, which also says to %s the beat at %s; delete one of the two",
				other.Line, edit.Action, clockTime(beat.T))
		case other != nil:
			return edit.errorf("to %s the beat at %s contradicts line %d, which says to %s it; delete one of the two",
				edit.Action, clockTime(beat.T), other.Line, other.Action)
		}
		beat.changedBy = edit
	}
	return nil
}

// nearest returns the beat nearest to t. Of two that are equally near, it prefers one
// that was added, since that may stand at the very time of one that was removed.
func (e *beatEditor) nearest(t float64) *editedBeat {
	const reach = 2 // beats on each side: one that was removed, and one that was added in its place
	after, _ := slices.BinarySearchFunc(e.beats, t, func(b editedBeat, t float64) int { return cmp.Compare(b.T, t) })
	distance := func(b *editedBeat) float64 {
		if b.isAdded() {
			return math.Abs(b.T-t) - sameTime
		}
		return math.Abs(b.T - t)
	}
	var best *editedBeat
	for i := max(after-reach, 0); i < min(after+reach, len(e.beats)); i++ {
		beat := &e.beats[i]
		if best == nil || distance(beat) < distance(best) {
			best = beat
		}
	}
	return best
}

// insertAdded places the new beats among the others.
func (e *beatEditor) insertAdded(list []Edit) {
	for i := range list {
		edit := &list[i]
		if edit.Action == AddBeat {
			atMs := roundLike(1000*(edit.T-e.original.OriginS), 1000*edit.T)
			e.beats = append(e.beats, editedBeat{Beat: Beat{T: edit.T}, at: atMs / 1000, addedBy: edit})
		}
	}
	slices.SortStableFunc(e.beats, func(a, b editedBeat) int { return cmp.Compare(a.at, b.at) })
}

// checkAddedAreNew refuses a beat that is added where there already is one.
func (e *beatEditor) checkAddedAreNew(staying []editedBeat) error {
	// A small animal's beats may lie closer together than the reach of an edit.
	leastDistance := min(editReach, e.typical/2)
	for i := 1; i < len(staying); i++ {
		added, other := staying[i], staying[i-1]
		if !added.isAdded() {
			added, other = other, added
		}
		if !added.isAdded() || math.Abs(added.at-other.at) >= leastDistance-sameTime {
			continue
		}
		if other.isAdded() {
			return added.addedBy.errorf("it repeats line %d, which adds a beat at %s; delete one of the two",
				other.addedBy.Line, clockTime(other.T))
		}
		return added.addedBy.errorf("there is already a beat at %s; to move it to %s, remove it as well",
			clockTime(other.T), clockTime(added.T))
	}
	return nil
}

// checkAddedAreInside refuses a beat that is added outside the recording, as one that
// is timed by another clock would be. A wave may have beats wherever it has samples,
// and a list of beats may grow by one interval at a time.
func (e *beatEditor) checkAddedAreInside(staying []editedBeat) error {
	from := e.original.OriginS
	to := e.endOnOwnClock()
	signals := e.original.signals
	if signals != nil {
		from = signals.Traces[0].From
		to = signals.Traces[0].To
	}
	for i, beat := range staying {
		isInside := beat.T >= from && beat.T <= to
		if isInside || !beat.isAdded() {
			continue
		}
		inward := i - 1
		if beat.T < from {
			inward = i + 1
		}
		hasNeighbour := inward >= 0 && inward < len(staying)
		extendsList := signals == nil && hasNeighbour && e.intervalsIn(beat.at, staying[inward].at) == 1
		if !extendsList {
			return beat.addedBy.errorf("%s is outside the recording, which runs from %s to %s on its own clock",
				clockTime(beat.T), clockTime(from), clockTime(to))
		}
	}
	return nil
}

// intervalsIn is how many of the intervals nearby would fit between two times of the series, and at least one.
func (e *beatEditor) intervalsIn(from, to float64) int {
	s := e.original.Series
	row, _ := slices.BinarySearch(s.End, min(from, to))
	count := math.Round(math.Abs(to-from) / localInterval(s.RR, row, e.typical))
	return int(max(count, 1))
}

// staying returns the beats that are not removed.
func (e *beatEditor) staying() []editedBeat {
	return filtered(e.beats, func(b editedBeat) bool { return !b.has(RemoveBeat) })
}

// originalBeats returns the beats that were not added.
func (e *beatEditor) originalBeats() []editedBeat {
	return filtered(e.beats, func(b editedBeat) bool { return !b.isAdded() })
}
