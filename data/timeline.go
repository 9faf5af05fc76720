package data

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// beatRows are a file's intervals before gaps are filled. Only rr is always there.
type beatRows struct {
	rr                  []float64 // ms; not positive, or NaN, where there is no value
	systolic, diastolic []float64
	doubted             []bool
	endsAbnormal        []bool    // the beat that ends the interval is labelled abnormal
	marks               []rowMark // a table's, before they are turned into doubted
	lines               []int32
}

// keep returns the rows that stay.
func (b beatRows) keep(stays func(i int) bool) beatRows {
	return beatRows{kept(b.rr, stays), kept(b.systolic, stays), kept(b.diastolic, stays), kept(b.doubted, stays), kept(b.endsAbnormal, stays), kept(b.marks, stays), kept(b.lines, stays)}
}

// kept copies a column only if some value goes.
func kept[T float64 | bool | rowMark | int32](column []T, stays func(i int) bool) []T {
	for i := range column {
		if stays(i) {
			continue
		}
		rest := column[:i:i]
		for i++; i < len(column); i++ {
			if stays(i) {
				rest = append(rest, column[i])
			}
		}
		return rest
	}
	return column
}

func (b beatRows) has(i int, mark rowMark) bool {
	return i >= 0 && i < len(b.marks) && b.marks[i]&mark != 0
}

// withDoubts turns marks into doubts. An abnormal beat spoils its row's interval
// and the one on its other side, which is the next or, if a row's beat starts its
// interval, the one before.
func (b beatRows) withDoubts(beatStarts bool) beatRows {
	if b.marks == nil {
		return b
	}
	other := -1
	if beatStarts {
		other = 1
	}
	b.doubted = make([]bool, len(b.rr))
	b.endsAbnormal = make([]bool, len(b.rr))
	for i := range b.doubted {
		b.endsAbnormal[i] = b.has(max(i, i+other), abnormalRow|beatlessRow)
		b.doubted[i] = b.has(i, doubtedRow|abnormalRow|beatlessRow) || b.has(i+other, abnormalRow|beatlessRow)
	}
	return b
}

// local is the typical interval (s) around row i, or fallback if none is near.
func (b beatRows) local(i int, fallback float64) float64 {
	const reach = 5
	var buffer [2*reach + 1]float64
	near := buffer[:0]
	for _, ms := range b.rr[max(i-reach, 0):min(i+reach+1, len(b.rr))] {
		// A dropout written as one long interval says nothing of the heart's rate.
		if ms/1000 > fallback/3 && ms/1000 < 3*fallback {
			near = append(near, ms/1000)
		}
	}
	if len(near) == 0 {
		return fallback
	}
	return numeric.Median(near)
}

// timeline builds a series row by row.
type timeline struct {
	rows     beatRows
	typical  float64 // median interval, s
	series   hrv.Series
	abnormal []int // as in Recording

	blank, gaps, filled int // rows with no value; gaps; rows that fill them
}

func newTimeline(rows beatRows) (*timeline, error) {
	n := len(rows.rr)
	t := &timeline{rows: rows, typical: positiveMedian(rows.rr) / 1000}
	if math.IsNaN(t.typical) {
		return nil, errNoBeats
	}
	t.series = hrv.Series{End: make([]float64, 0, n), RR: make([]float64, 0, n), Flags: make([]hrv.Flag, 0, n)}
	return t, nil
}

func (t *timeline) now() float64 {
	if n := len(t.series.End); n > 0 {
		return t.series.End[n-1]
	}
	return 0
}

// add appends row i, which ends at end (s); i is -1 for a row that fills a gap.
func (t *timeline) add(i int, end float64) {
	s := &t.series
	rr, flag := math.NaN(), hrv.Missing
	if i >= 0 && t.rows.rr[i] > 0 {
		rr, flag = t.rows.rr[i], hrv.Valid
		if t.rows.doubted != nil && t.rows.doubted[i] {
			flag = hrv.Labelled
		}
		if t.rows.endsAbnormal != nil && t.rows.endsAbnormal[i] {
			t.abnormal = append(t.abnormal, s.Len())
		}
	} else if i >= 0 {
		t.blank++
	}
	s.End = append(s.End, max(end, t.now()))
	s.RR = append(s.RR, rr)
	s.Flags = append(s.Flags, flag)
	s.Systolic, s.Diastolic = appendPressure(s.Systolic, t.rows.systolic, i), appendPressure(s.Diastolic, t.rows.diastolic, i)
}

func appendPressure(to, from []float64, i int) []float64 {
	switch {
	case from == nil:
		return nil
	case i < 0:
		return append(to, math.NaN())
	}
	return append(to, from[i])
}

// fill covers the time from now until the given one with as many Missing rows as
// the intervals near row i would fit in it, and at least one.
func (t *timeline) fill(i int, until float64) error {
	from := t.now()
	count := max(math.Round((until-from)/t.rows.local(i, t.typical)), 1)
	switch {
	case !(until <= MaxDays*86400):
		return t.rows.at(i, errTooLong)
	case float64(t.series.Len())+count > MaxIntervals:
		return t.rows.at(i, fmt.Errorf("with the gap of %.0f s here filled, %w", until-from, errTooMany))
	}
	for k := 1.0; k <= count; k++ {
		t.add(-1, from+(until-from)*k/count)
	}
	t.gaps++
	t.filled += int(count)
	return nil
}

// at says on which line row i is.
func (b beatRows) at(i int, err error) error {
	if i >= len(b.lines) {
		return err
	}
	return fmt.Errorf("line %d: %w", b.lines[i], err)
}

func (t *timeline) finish(r *Recording) {
	r.Series, r.abnormal = t.series, t.abnormal
	doubted := r.Series.Invalid() - t.blank - t.filled
	if r.Series.Invalid() == 0 {
		r.Series.Flags = nil
	}
	if t.blank > 0 {
		r.note("%d interval(s) with no positive value count as missing", t.blank)
	}
	if t.gaps > 0 {
		r.note("%d gap(s) count as %d missing interval(s)", t.gaps, t.filled)
	}
	if doubted > 0 {
		r.note("the file marks %d interval(s) as doubtful", doubted)
	}
}

// place lays intervals end to end, with gaps (s) before the rows of those indexes.
// A row with no value takes the time of its neighbours.
func (r *Recording) place(rows beatRows, gaps map[int]float64) error {
	t, err := newTimeline(rows)
	if err != nil {
		return err
	}
	sum := 0.0 // ms, as hrv.FromIntervals adds them
	for i, ms := range rows.rr {
		if gap := gaps[i]; gap > 0 {
			sum += 1000 * gap
			if err := t.fill(i, sum/1000); err != nil {
				return err
			}
		}
		if !(ms > 0) {
			ms = 1000 * rows.local(i, t.typical)
		}
		sum += ms
		if !(sum <= MaxDays*86400e3) {
			return rows.at(i, errTooLong)
		}
		t.add(i, sum/1000)
	}
	t.finish(r)
	return nil
}

// nsr2dbText matches the published text form of the Normal Sinus Rhythm RR
// Interval Database. Its first line is a start time, even where that is under a
// second and cannot be told from an interval.
var nsr2dbText = regexp.MustCompile(`(?i)^nsr\d{3}_rr_secs\.`)

func firstValue(path string, o Options) Options {
	if o.FirstValue == "" && nsr2dbText.MatchString(filepath.Base(path)) {
		o.FirstValue = "start"
	}
	return o
}

// placeList lays out intervals that have no times. A first value far above any
// interval is the time of the first beat.
func (r *Recording) placeList(rows beatRows, first string) error {
	if opening := rows.rr[0]; first == "start" || first == "" && opening > 10*max(positiveMedian(rows.rr[1:]), 1000) {
		if !numeric.Finite(opening) {
			return errors.New("its first value is missing, so it is no start time")
		}
		r.OriginS = opening / 1000
		r.note("the first value is the start time, not an interval (--first-value overrides)")
		rows = rows.keep(func(i int) bool { return i > 0 })
	}
	return r.place(rows.withDoubts(false), nil)
}

// placeBeatTimes makes intervals of the beat times in rows.rr. Both intervals beside a beat
// with no time are missing. A row's pressure is that of the interval it starts.
func (r *Recording) placeBeatTimes(s scale, rows beatRows) error {
	rows = r.beatsOnce(rows)
	times := rows.rr
	first := 0
	for first < len(times) && math.IsNaN(times[first]) {
		first++
	}
	rows.rr = steps(times)
	for i, step := range rows.rr {
		rows.rr[i] = roundLike(s.ms(step), s.ms(times[i+1]))
		if rows.marks != nil {
			rows.doubted = append(rows.doubted, rows.has(i, doubtedRow|abnormalRow) || rows.has(i+1, doubtedRow|abnormalRow))
			rows.endsAbnormal = append(rows.endsAbnormal, rows.has(i+1, abnormalRow))
		}
	}
	rows.lines = rows.lines[min(len(rows.lines), 1):]
	t, err := newTimeline(rows)
	if err != nil {
		return err
	}
	r.OriginS = s.ms(times[first]) / 1000
	for i := first; i < len(rows.rr); i++ {
		end := roundLike(s.ms(times[i+1]-times[first]), s.ms(times[i+1])) / 1000
		if math.IsNaN(end) {
			// Unknown beats share the time up to the next known one.
			next := i + 1
			for next < len(times) && math.IsNaN(times[next]) {
				next++
			}
			if next == len(times) {
				break
			}
			until := s.ms(times[next]-times[first]) / 1000
			for ; i+1 < next && until > t.now(); i++ {
				t.add(i, t.now()+(until-t.now())/float64(next-i))
			}
			end = until
		}
		if !(end > t.now()) {
			return rows.at(i, errors.New("this beat's time is not after the one before; sort the rows, remove repeats, or put each recording in a file of its own"))
		}
		t.add(i, end)
	}
	t.finish(r)
	return nil
}

// beatsOnce drops from beat times the marks that are no beats, and a few beats that are listed twice.
func (r *Recording) beatsOnce(rows beatRows) beatRows {
	beats := rows.keep(func(i int) bool { return !rows.has(i, beatlessRow) })
	fresh := func(i int) bool { return i == 0 || beats.rr[i] != beats.rr[i-1] }
	repeats := len(beats.rr) - len(kept(beats.rr, fresh))
	if repeats == 0 || !fewRepeats(repeats, len(beats.rr)) {
		return beats
	}
	r.note("%d beat time(s) that repeat the one before were left out", repeats)
	for i := len(beats.marks) - 1; i > 0; i-- {
		if !fresh(i) {
			beats.marks[i-1] |= beats.marks[i]
		}
	}
	return beats.keep(fresh)
}

// roundLike rounds a difference of times (ms) to the digits that a time of that
// size can hold, so that Unix times 0.812 s apart give exactly 812.
func roundLike(difference, size float64) float64 {
	perMs := 1e6
	if math.Abs(size) > 1e9 {
		perMs = 1e3
	}
	return math.Round(difference*perMs) / perMs
}
