package data

import (
	"errors"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// A series starts at the start of its first interval. Two rows of it are neighbours
// only if their beats were, so every gap is filled with Missing rows. How the gaps
// are found depends on what the file gives:
//
//   - A plain list has none but its empty cells (this file).
//   - Beat times have none but their empty cells either (time_beats.go).
//   - Intervals beside the beats' own times have a gap wherever the clock steps
//     further than the interval (time_clock.go).
//   - Intervals beside their times of arrival have a gap wherever those times fall
//     behind for good (time_arrival.go).

// timeline builds a series row by row.
type timeline struct {
	rows    beatRows
	typical float64 // the median interval, s

	series   hrv.Series
	abnormal []int // as in Recording

	emptyRows int // the file's rows that have no value
	gaps      int
	gapRows   int // the rows that fill the gaps
}

func newTimeline(rows beatRows) (*timeline, error) {
	t := &timeline{rows: rows, typical: positiveMedian(rows.rr) / 1000}
	if math.IsNaN(t.typical) {
		return nil, errNoBeats
	}
	n := len(rows.rr)
	t.series = hrv.Series{End: make([]float64, 0, n), RR: make([]float64, 0, n), Flags: make([]hrv.Flag, 0, n)}
	return t, nil
}

// now is the end of the series so far, in seconds.
func (t *timeline) now() float64 {
	if n := len(t.series.End); n > 0 {
		return t.series.End[n-1]
	}
	return 0
}

// local is the typical interval (s) around row i.
func (t *timeline) local(i int) float64 { return localInterval(t.rows.rr, i, t.typical) }

// length is row i's interval in seconds. For a row with no value it is estimated.
func (t *timeline) length(i int) float64 {
	if ms := t.rows.rr[i]; ms > 0 {
		return ms / 1000
	}
	return t.local(i)
}

// gapRow stands in place of an index for a row that the file does not have.
const gapRow = -1

// add appends row i of the file, or a gapRow, so that it ends at end (s).
func (t *timeline) add(i int, end float64) {
	s := &t.series
	rr := math.NaN()
	flag := hrv.Missing
	switch {
	case i == gapRow:
		t.gapRows++
	case !isPositive(t.rows.rr[i]):
		t.emptyRows++
	default:
		rr = t.rows.rr[i]
		flag = hrv.Valid
		if t.rows.labelled != nil && t.rows.labelled[i] {
			flag = hrv.Labelled
		}
		if t.rows.endsAbnormal != nil && t.rows.endsAbnormal[i] {
			t.abnormal = append(t.abnormal, s.Len())
		}
	}
	s.End = append(s.End, max(end, t.now()))
	s.RR = append(s.RR, rr)
	s.Flags = append(s.Flags, flag)
	if t.rows.systolic != nil {
		s.Systolic = append(s.Systolic, valueAt(t.rows.systolic, i))
	}
	if t.rows.diastolic != nil {
		s.Diastolic = append(s.Diastolic, valueAt(t.rows.diastolic, i))
	}
}

// valueAt is NaN for a nil column, and for a negative row.
func valueAt(column []float64, row int) float64 {
	if column == nil || row < 0 {
		return math.NaN()
	}
	return column[row]
}

// fillGap covers the time from now until the given one (s) with Missing rows. It adds
// as many as the intervals near row i would fit there, and at least one.
func (t *timeline) fillGap(i int, until float64) error {
	if !isWithinMaxDays(until) {
		return t.rows.errorAt(i, errTooLong)
	}
	from := t.now()
	count := max(math.Round((until-from)/t.local(i)), 1)
	if float64(t.series.Len())+count > MaxIntervals {
		return t.rows.errorAt(i, fmt.Errorf("with the gap of %.0f s here filled, %w", until-from, errTooMany))
	}
	for k := 1.0; k <= count; k++ {
		t.add(gapRow, from+(until-from)*k/count)
	}
	t.gaps++
	return nil
}

// result returns the series, which has no flags if all of its rows are valid.
func (t *timeline) result() hrv.Series {
	s := t.series
	if s.Invalid() == 0 {
		s.Flags = nil
	}
	return s
}

// finish gives the series to a recording, with notes on what is left out of it.
func (t *timeline) finish(r *Recording) {
	r.Series = t.result()
	r.abnormal = t.abnormal
	if t.emptyRows > 0 {
		r.note("%d interval(s) with no positive value count as missing", t.emptyRows)
	}
	if t.gaps > 0 {
		r.note("%d gap(s) count as %d missing interval(s)", t.gaps, t.gapRows)
	}
	if labelled := r.Series.Invalid() - t.emptyRows - t.gapRows; labelled > 0 {
		r.note("the file marks %d interval(s) as doubtful", labelled)
	}
}

// placeEndToEnd lays intervals one after another. gaps has the seconds that are lost
// before some of the rows. A row with no value lasts as long as its neighbours.
func (r *Recording) placeEndToEnd(rows beatRows, gaps map[int]float64) error {
	t, err := newTimeline(rows)
	if err != nil {
		return err
	}
	sumMs := 0.0 // summed in ms, so that the times equal those of hrv.FromIntervals
	for i, ms := range rows.rr {
		if gap := gaps[i]; gap > 0 {
			sumMs += 1000 * gap
			if err := t.fillGap(i, sumMs/1000); err != nil {
				return err
			}
		}
		if !isPositive(ms) {
			ms = 1000 * t.local(i)
		}
		sumMs += ms
		if !isWithinMaxDays(sumMs / 1000) {
			return rows.errorAt(i, errTooLong)
		}
		t.add(i, sumMs/1000)
	}
	t.finish(r)
	return nil
}

// placeList lays out intervals that have no times. firstValue is Options.FirstValue.
func (r *Recording) placeList(rows beatRows, firstValue string) error {
	if firstValue == firstIsStart || (firstValue == "" && opensWithStartTime(rows.rr)) {
		if !numeric.Finite(rows.rr[0]) {
			return errors.New("its first value is missing, so it is no start time")
		}
		r.OriginS = rows.rr[0] / 1000
		r.note("the first value is the start time, not an interval %s", overridable(option.FirstValue))
		rows = rows.keep(func(i int) bool { return i > 0 })
	}
	return r.placeEndToEnd(rows.withLabels(beatEndsRow), nil)
}

// opensWithStartTime reports whether a list's first value is far above any interval:
// over ten seconds, and over ten times the median.
func opensWithStartTime(rr []float64) bool {
	return rr[0] > 10*max(positiveMedian(rr[1:]), 1000)
}

// roundLike rounds a difference of times (ms) to the digits that a time of the given
// size (ms) can hold, so that Unix times which are 0.812 s apart give exactly 812.
func roundLike(difference, size float64) float64 {
	const longClockMs = 1e9 // about 12 days
	perMs := 1e6
	if math.Abs(size) > longClockMs {
		perMs = 1e3
	}
	return math.Round(difference*perMs) / perMs
}
