package data

import (
	"errors"
	"math"
	"slices"
)

// placeBeatTimes makes intervals of the beat times that rows.rr holds. Both intervals
// beside a beat with no time are missing. A row's pressure is that of the interval
// which its beat starts.
func (r *Recording) placeBeatTimes(s scale, rows beatRows) error {
	rows = r.eachBeatOnce(rows)
	times := rows.rr
	t, err := newTimeline(intervalsBetween(rows, s))
	if err != nil {
		return err
	}
	first := slices.IndexFunc(times, isNumber)
	r.OriginS = s.ms(times[first]) / 1000

	// Interval i joins beat i to beat i+1.
	previous := first
	for beat := first + 1; beat < len(times); beat++ {
		if math.IsNaN(times[beat]) {
			continue
		}
		endMs := s.ms(times[beat] - times[first])
		if beat == previous+1 {
			endMs = roundLike(endMs, s.ms(times[beat]))
		}
		end := endMs / 1000
		if inOrder := end > t.now(); !inOrder {
			return t.rows.errorAt(previous, errors.New("this beat's time is not after the one before; "+
				"sort the rows, remove repeats, or put each recording in a file of its own"))
		}
		// Beats with no time share the time up to this one equally.
		for i := previous; i < beat-1; i++ {
			t.add(i, t.now()+(end-t.now())/float64(beat-i))
		}
		t.add(beat-1, end)
		previous = beat
	}
	t.finish(r)
	return nil
}

// intervalsBetween turns rows of beat times into rows of intervals (ms). Each has the line of the beat that ends it.
func intervalsBetween(beats beatRows, s scale) beatRows {
	intervals := beatRows{rr: steps(beats.rr), systolic: beats.systolic, diastolic: beats.diastolic}
	if len(beats.lines) > 0 {
		intervals.lines = beats.lines[1:]
	}
	for i, step := range intervals.rr {
		intervals.rr[i] = roundLike(s.ms(step), s.ms(beats.rr[i+1]))
		if beats.marks != nil {
			labelled := beats.has(i, badInterval|badBeat) || beats.has(i+1, badInterval|badBeat)
			intervals.labelled = append(intervals.labelled, labelled)
			intervals.endsAbnormal = append(intervals.endsAbnormal, beats.has(i+1, badBeat))
		}
	}
	return intervals
}

// eachBeatOnce drops from beat times the annotations that are no beats, and a few beats that are listed twice.
func (r *Recording) eachBeatOnce(rows beatRows) beatRows {
	beats := rows.keep(func(i int) bool { return !rows.has(i, noBeat) })
	isNew := func(i int) bool { return i == 0 || beats.rr[i] != beats.rr[i-1] }
	repeats := len(beats.rr) - len(keepAt(beats.rr, isNew))
	if repeats == 0 || !areFewRepeats(repeats, len(beats.rr)) {
		return beats
	}
	r.note("%d beat time(s) that repeat the one before were left out", repeats)
	// The row that stays takes the labels of its repeats.
	for i := len(beats.marks) - 1; i > 0; i-- {
		if !isNew(i) {
			beats.marks[i-1] |= beats.marks[i]
		}
	}
	return beats.keep(isNew)
}
