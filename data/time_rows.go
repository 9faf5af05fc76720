package data

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// beatRows are a file's intervals before the gaps between them are filled. Only rr
// is always there; any other column may be nil.
type beatRows struct {
	rr                  []float64 // ms; not positive, or NaN, where there is no value
	systolic, diastolic []float64
	lines               []int32 // of the file

	marks []rowMark // as a table gives them
	// These follow from the marks, once it is known which end of its interval a row's beat is.
	labelled     []bool // the interval is to be left out
	endsAbnormal []bool // the beat that ends it is abnormal
}

// keep returns the rows that stay.
func (b beatRows) keep(stays func(i int) bool) beatRows {
	return beatRows{
		rr:           keepAt(b.rr, stays),
		systolic:     keepAt(b.systolic, stays),
		diastolic:    keepAt(b.diastolic, stays),
		lines:        keepAt(b.lines, stays),
		marks:        keepAt(b.marks, stays),
		labelled:     keepAt(b.labelled, stays),
		endsAbnormal: keepAt(b.endsAbnormal, stays),
	}
}

// first returns the first n rows.
func (b beatRows) first(n int) beatRows {
	return b.keep(func(i int) bool { return i < n })
}

// keepAt returns the values at the indexes that stay. It copies the column only if it must.
func keepAt[T any](column []T, stays func(i int) bool) []T {
	n := 0
	for n < len(column) && stays(n) {
		n++
	}
	kept := slices.Clip(column[:n])
	for i := n + 1; i < len(column); i++ {
		if stays(i) {
			kept = append(kept, column[i])
		}
	}
	return kept
}

// has reports whether row i exists and has any of the marks.
func (b beatRows) has(i int, marks rowMark) bool {
	return i >= 0 && i < len(b.marks) && b.marks[i]&marks != 0
}

// errorAt adds the line of row i to an error, if the line is known.
func (b beatRows) errorAt(i int, err error) error {
	if i >= len(b.lines) {
		return err
	}
	return fmt.Errorf("line %d: %w", b.lines[i], err)
}

// beatPosition says which end of its interval a row's time and label refer to.
type beatPosition int

const (
	beatEndsRow beatPosition = iota
	beatStartsRow
)

// withLabels works out from the marks which intervals are left out. An abnormal
// beat spoils the intervals on both of its sides.
func (b beatRows) withLabels(position beatPosition) beatRows {
	if b.marks == nil {
		return b
	}
	b.labelled = make([]bool, len(b.rr))
	b.endsAbnormal = make([]bool, len(b.rr))
	for i := range b.rr {
		endRow := i // the row that describes the beat at this interval's end
		if position == beatStartsRow {
			endRow = i + 1
		}
		startsAbnormal := b.has(endRow-1, badBeat|noBeat)
		b.endsAbnormal[i] = b.has(endRow, badBeat|noBeat)
		b.labelled[i] = startsAbnormal || b.endsAbnormal[i] || b.has(i, badInterval)
	}
	return b
}

// localInterval is the median (s) of the intervals (ms) around row i. typical is
// that of the whole recording (s), and is the result if there are none.
func localInterval(rr []float64, i int, typical float64) float64 {
	const (
		reach = 5 // rows on each side
		// A dropout that is written as one long interval says nothing of the heart's rate.
		widestRatio = 3
	)
	var buffer [2*reach + 1]float64
	near := buffer[:0]
	for _, ms := range rr[max(i-reach, 0):min(i+reach+1, len(rr))] {
		seconds := ms / 1000
		if seconds > typical/widestRatio && seconds < widestRatio*typical {
			near = append(near, seconds)
		}
	}
	if len(near) == 0 {
		return typical
	}
	return numeric.Median(near)
}

// withoutBeatlessRows drops the rows that have no interval and yet stand for no lost
// beat: a logger's ticks, markers, or pressures on rows of their own. They are known
// by the clock, which has no room for a beat there. Their pressures pass to the
// interval in which they lie. t is the timeline of these rows.
func withoutBeatlessRows(t *timeline, times []float64) (beatRows, []float64) {
	rows := t.rows
	holes := findHoles(rows.rr, times)
	if holes.count == 0 {
		return rows, times
	}
	drop := holes.noRoom
	if 2*holes.withoutRoom > holes.count || emptyRowsAreTicks(t, times) {
		for i, ms := range rows.rr {
			drop[i] = !isPositive(ms)
		}
	}
	position := beatEndsRow
	if 2*holes.timedAtStart > holes.withoutRoom {
		position = beatStartsRow
	}
	rows.systolic = handOver(rows.systolic, drop, position)
	rows.diastolic = handOver(rows.diastolic, drop, position)
	stays := func(i int) bool { return !drop[i] }
	return rows.keep(stays), keepAt(times, stays)
}

// holes describes the runs of empty rows between two intervals.
type holes struct {
	count        int
	withoutRoom  int    // those across which the clock advances by only one interval
	timedAtStart int    // those of them in which that is the earlier interval
	noRoom       []bool // for each row, whether it lies in a hole without room
}

func findHoles(rr, times []float64) holes {
	found := holes{noRoom: make([]bool, len(times))}
	previous := -1
	for i, ms := range rr {
		if !isPositive(ms) {
			continue
		}
		before := previous
		previous = i
		if before < 0 || before == i-1 {
			continue
		}
		found.count++
		step := times[i] - times[before]
		missByEnd := math.Abs(step - ms/1000)
		missByStart := math.Abs(step - rr[before]/1000)
		if min(missByEnd, missByStart) <= exactSlackS {
			found.withoutRoom++
			if missByStart < missByEnd {
				found.timedAtStart++
			}
			for k := before + 1; k < i; k++ {
				found.noRoom[k] = true
			}
		}
	}
	return found
}

// emptyRowsAreTicks recognises a logger that writes a row even when no beat has come.
// Its clock ticks evenly, or the rows would overrun it if each were a beat.
func emptyRowsAreTicks(t *timeline, times []float64) bool {
	const overrunBeats = 2
	if align(times, t.rows.rr).isExact() {
		return false
	}
	lag := t.lagOf(times)
	overruns := lag[0]-lag[len(lag)-1] > overrunBeats*t.typical
	ticks := keepAt(times, func(i int) bool { return !t.rows.has(i, inPacket) })
	ticksEvenly := repeatShare(ticks) == 0 && mostlyRepeats(steps(ticks))
	return overruns || ticksEvenly
}

// handOver gives the value of a dropped row to the row of the interval in which it
// lies, unless that has a value of its own.
func handOver(values []float64, drop []bool, position beatPosition) []float64 {
	values = slices.Clone(values)
	inOrder := slices.All(values)
	if position == beatStartsRow {
		inOrder = slices.Backward(values)
	}
	carried := math.NaN()
	for i, value := range inOrder {
		if math.IsNaN(value) {
			values[i] = carried
		}
		carried = math.NaN()
		if drop[i] {
			carried = values[i]
		}
	}
	return values
}

// areFewRepeats reports whether repeated rows are slips, and not the way that the file was written.
func areFewRepeats(repeats, rows int) bool { return repeats <= 1+rows/50 }

// withoutRepeatedRows drops a few rows that repeat the one before on an exact clock, and refuses more.
func (r *Recording) withoutRepeatedRows(rows beatRows, times []float64) (beatRows, []float64, error) {
	isNew := func(i int) bool {
		if i == 0 || rows.has(i-1, inPacket) {
			return true
		}
		return times[i] != times[i-1] || rows.rr[i] != rows.rr[i-1]
	}
	newTimes := keepAt(times, isNew)
	repeats := len(times) - len(newTimes)
	if repeats == 0 || !align(newTimes, keepAt(rows.rr, isNew)).isExact() {
		return rows, times, nil
	}
	if !areFewRepeats(repeats, len(times)) {
		err := fmt.Errorf("%d rows repeat the one before, in time and interval; export each beat once", repeats)
		return rows, times, err
	}
	r.note("%d row(s) that repeat the one before were left out", repeats)
	return rows.keep(isNew), newTimes, nil
}
