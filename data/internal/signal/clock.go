package signal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
)

// MaxBreaks limits the jumps in a table's clock.
const MaxBreaks = 1_000_000

// Timing is what is known of a table's times besides its columns. Rates are in Hz, and zero if unknown.
type Timing struct {
	Given  float64 // by the user, and so above all else
	Stated float64 // by the file
	Clock  int     // the column of times, or -1
}

// errNoRate says that a table has neither times nor a sampling rate.
var errNoRate = errors.New("it seems to hold a sampled signal, but states neither the samples' times nor their rate; give --rate, in Hz")

var timeHeading = regexp.MustCompile(`(?i)^\W*t\b|^t_|time|elapsed|zeit|temps|tiempo|^\W*(s|ms|sec|secs|seconds|min)\W*$`)

// FindClock returns the column of times, or -1. Of those that never fall, it
// prefers one headed as a time, and then the one with the evenest steps.
func (t Table) FindClock(named string) (int, error) {
	if named == "none" {
		return -1, nil
	} else if named != "" {
		i, err := t.Find(named)
		if err != nil {
			return 0, fmt.Errorf("--time-column: %w", err)
		}
		return i, nil
	}
	clock, least := -1, math.Inf(1)
	for i, name := range t.Names {
		v := t.head(i).Values
		headed := timeHeading.MatchString(name.Text)
		if len(t.Names) == 1 || len(v) < 3 || !headed && (i > 0 || !slices.IsSorted(v) || len(slices.Compact(slices.Clone(v))) < len(v)) {
			continue
		}
		span := v[len(v)-1] - v[0]
		// A clock of whole seconds may stand still through all of the first rows.
		if span < 0 || span == 0 && !headed {
			continue
		}
		uneven := 2.0
		if span > 0 {
			uneven = floats.Distance(v[1:], v[:len(v)-1], math.Inf(1)) / span
		}
		if !headed {
			uneven++
		}
		if uneven < 0.99*least {
			clock, least = i, uneven
		}
	}
	return clock, nil
}

// timed settles when each row was sampled, and says how in the file's notes and doubts.
func (t Table) timed(ctx context.Context, timing Timing, f *File) (schedule, error) {
	known := cmp.Or(timing.Given, timing.Stated)
	c := clockReader{known: known}
	err := errNoRate
	if timing.Clock >= 0 {
		c.unitName = cmp.Or(t.head(timing.Clock).Unit, t.Names[timing.Clock].Unit)
		err = c.read(ctx, t, timing.Clock)
	}
	_, faulty := errors.AsType[clockFault](err)
	switch {
	case errors.Is(err, errNoRate) && known > 0:
		if timing.Given == 0 {
			f.Notes = append(f.Notes, "the rate is that which the file states")
		}
		return steady(0, known), nil
	case faulty && timing.Given > 0:
		f.doubt(ClockDoubt, fmt.Sprintf("--rate %g replaces the times in %s, which do not keep step with the rows, so any loss of rows goes unseen", known, t.Label(timing.Clock)))
		return steady(0, known), nil
	case faulty:
		return schedule{}, fmt.Errorf("%w, or give --rate to ignore the times", err)
	case err != nil:
		return schedule{}, err
	}
	s := c.schedule()
	// No recorder's crystal is 1% off, and no two rates in use are so near.
	agrees := math.Abs(s.rate-known) < 0.01*known
	switch {
	case timing.Given > 0 && !agrees:
		f.doubt(RateDoubt, fmt.Sprintf("--rate %g replaces the times in %s, which give %.6g Hz", known, t.Label(timing.Clock), s.rate))
		return steady(0, known), nil
	case timing.Given > 0:
		s.retune(known)
	case known > 0 && !agrees:
		f.doubt(RateDoubt, fmt.Sprintf("the file states %.6g Hz, but the times in %s, which are followed, give %.6g Hz", known, t.Label(timing.Clock), s.rate))
	}
	f.Notes = append(f.Notes, "times from "+t.Label(timing.Clock))
	c.report(f, t.Label(timing.Clock))
	return s, nil
}

// clockFault is a clock that cannot be brought into step with the rows.
type clockFault struct{ error }

// windowTicks is how many ticks are fitted at a time. Windows overlap by a
// quarter, so that every step is judged with ticks on both sides.
const windowTicks = 1 << 14

// clockReader fits a column of times as it streams past.
type clockReader struct {
	unitName string  // as the table gives it
	known    float64 // Hz, or zero

	unit, origin float64 // s in one unit of the column, once known; its first value
	ticks        []tick  // of the window, in the column's unit from the origin
	rows         int
	done         int // the row up to which the fit is final

	stretches []stretch // their starts hold only the time lost before each
	pieces    []piece
	unplaced  [][2]int // ranges of rows whose times are in doubt
	wander    float64  // s
}

// piece is the rows of one rate.
type piece struct {
	fit        *lagFit // the latest
	first, end int     // rows
	seconds    float64 // that they take, without the gaps
}

func (p piece) period() float64 { return p.seconds / float64(p.end-p.first) }

func (c *clockReader) read(ctx context.Context, t Table, column int) error {
	err := t.pieces(ctx, []int{column}, func(values [][]float64, lines []int) error {
		for k, time := range values[0] {
			if err := c.add(time, lines[k]); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		err = c.fitWindow(true)
	}
	if err != nil {
		return err
	}
	const farthest = 0.25 // s; a beat could be lost in more
	switch {
	case c.wander > farthest:
		return clockFault{fmt.Errorf("its clock and its rows drift %.2g s apart and back, so rows are lost or repeated at places unknown; export each sample once, with its own time", c.wander)}
	case c.unplacedShare() > 0.5:
		return clockFault{errors.New("rows are lost throughout, and its clock is too unsteady to show where; export the sensor's own times")}
	}
	return nil
}

func (c *clockReader) add(time float64, line int) error {
	row := c.rows
	c.rows++
	if math.IsNaN(time) {
		return nil
	}
	if len(c.ticks) == 0 {
		c.origin = time
	}
	time -= c.origin
	n := len(c.ticks)
	switch {
	case n > 0 && time == c.ticks[n-1].time:
		c.ticks[n-1].last = row
		return nil
	case n > 2 && time < c.ticks[n-1].time && c.goesFarBack(time):
		return clockFault{fmt.Errorf("line %d: the time goes back; sort the rows, put each recording in a file of its own", line)}
	case n == windowTicks:
		if err := c.fitWindow(false); err != nil {
			return err
		}
	}
	c.ticks = append(c.ticks, tick{row, row, time})
	return nil
}

// goesFarBack tells a clock that starts again from one that jitters, by the rows that it goes back over.
func (c *clockReader) goesFarBack(time float64) bool {
	const mostRows = 200
	last := c.ticks[len(c.ticks)-1]
	period := slope(c.ticks[max(len(c.ticks)-mostRows, 0)], last)
	return last.time-time > min(mostRows, last.row()-0.5)*period
}

var secondsIn = map[string]float64{"min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

// findUnit returns the seconds in a unit of a clock that has this period, or zero.
func (c *clockReader) findUnit(period float64) float64 {
	const hour, day = 3600, 86400
	if unit, stated := secondsIn[c.unitName]; stated {
		return unit
	}
	if c.known > 0 {
		for _, unit := range [...]float64{1, 1e-3, 1e-6, 1e-9, 60, hour, day, 1 / c.known} {
			if math.Abs(period*unit*c.known-1) < 0.1 {
				return unit
			}
		}
	}
	// One unit at most gives a rate from 20 Hz to 20 kHz. Steps of 1 may only count the rows.
	for _, unit := range [...]float64{1, 1e-3, 1e-6, 1e-9} {
		if hz := 1 / (period * unit); hz >= 20 && hz < 20e3 && period != 1 {
			return unit
		}
	}
	return 0
}

// fitWindow fits the ticks that are held, and keeps the result but for their last eighth.
func (c *clockReader) fitWindow(last bool) error {
	if len(c.ticks) < 2 {
		return errNoRate
	}
	ticks := joinPackets(joinBursts(c.ticks))
	// The first and last ticks of a coarse clock may be parts of one.
	if len(ticks) > 8 && ticks[0].size() < ticks[1].size() {
		ticks = ticks[1:]
	}
	if n := len(ticks); n > 8 && ticks[n-1].size() < ticks[n-2].size() {
		ticks = ticks[:n-1]
	}
	if c.unit == 0 {
		c.unit = c.findUnit(roughPeriod(ticks))
	}
	if c.unit == 0 || len(ticks) < 2 {
		return errNoRate
	}
	for i := range ticks {
		ticks[i].time *= c.unit
	}
	until := c.rows
	if !last {
		until = c.ticks[windowTicks*7/8].first
		c.ticks = slices.Delete(c.ticks, 0, windowTicks*3/4)
	}
	from := 0
	for _, to := range append(rateChanges(ticks), len(ticks)) {
		end := until
		if to < len(ticks) {
			end = min(end, ticks[to].first)
		}
		if end > c.done {
			if err := c.keep(fitLag(ticks[from:to]), ticks[max(from-1, 0)], end); err != nil {
				return err
			}
		}
		from = to
	}
	return nil
}

// keep takes from a fit the rows from c.done to end. The tick before it is given.
func (c *clockReader) keep(f *lagFit, before tick, end int) error {
	if !(f.period > 1e-9 && f.period < 1e6) {
		return clockFault{errors.New("its clock does not advance with the rows; sort them")}
	}
	if n := len(c.pieces); n == 0 || !sameRate(c.pieces[n-1].fit, f) {
		c.startPiece(f, before)
	}
	p := &c.pieces[len(c.pieces)-1]
	p.fit, p.end = f, end
	p.seconds += f.period * float64(end-c.done)
	levels := f.levels(f.gaps)
	for k, i := range f.gaps {
		row := f.ticks[i].first
		lost := levels[k+1] - levels[k]
		if row <= c.done || row > end || row == c.rows || lost <= 0 {
			continue
		}
		// Packets are lost whole, which tells their time better than a jittering clock does.
		packet := float64(f.ticks[i].size()) * f.period
		if whole := packet * math.Round(lost/packet); whole > 0 && math.Abs(lost-whole) < 2*f.jitter {
			lost = whole
		}
		c.stretches = append(c.stretches, stretch{row: row, start: lost})
		// A misplaced loss shifts the rows between, which matters only if they could hold a beat that is timed by them.
		const harmless, blanked = 0.01, 0.05 // s
		if from, to := f.doubtful(i, lost); lost > harmless && float64(to-from)*f.period > blanked {
			c.unplace(from, to)
		}
	}
	c.done, c.wander = end, max(c.wander, f.wander())
	if len(c.stretches) > MaxBreaks {
		return clockFault{fmt.Errorf("its clock jumps more than the limit of %d times; cut it into shorter recordings", MaxBreaks)}
	}
	return nil
}

// startPiece begins a new rate. The rows around the change are left out, since its place is not exact.
func (c *clockReader) startPiece(f *lagFit, before tick) {
	lost := 0.0
	if c.pieces != nil {
		first := f.ticks[0]
		lost = max(0, first.time-before.time-f.period*(first.row()-before.row()))
		reach := int(min((0.05+100*f.jitter)/f.period, 1e6)) + 1
		c.unplace(max(c.done-reach, 0), c.done+reach)
	}
	c.pieces = append(c.pieces, piece{first: c.done})
	c.stretches = append(c.stretches, stretch{row: c.done, start: lost})
}

func (c *clockReader) unplace(from, to int) {
	for n := len(c.unplaced); n > 0 && c.unplaced[n-1][1] >= from; n-- {
		from = min(from, c.unplaced[n-1][0])
		to = max(to, c.unplaced[n-1][1])
		c.unplaced = c.unplaced[:n-1]
	}
	c.unplaced = append(c.unplaced, [2]int{from, to})
}

func (c *clockReader) unplacedShare() (share float64) {
	for _, rows := range c.unplaced {
		share += float64(rows[1]-rows[0]) / float64(c.rows)
	}
	return share
}

// schedule lays the stretches end to end, each after the time that was lost before it.
func (c *clockReader) schedule() schedule {
	s := schedule{stretches: slices.Clone(c.stretches), unplaced: c.unplaced}
	pieces, now := c.pieces, c.origin*c.unit
	for i := range s.stretches {
		own := &s.stretches[i]
		for len(pieces) > 1 && pieces[1].first <= own.row {
			pieces = pieces[1:]
		}
		if i > 0 {
			now += float64(own.row-s.stretches[i-1].row) / s.stretches[i-1].rate
		}
		now += own.start
		own.start, own.rate = now, rounded(1/pieces[0].period())
		s.rate = max(s.rate, own.rate)
	}
	return s
}

// rounded takes the error of the arithmetic from a rate, so that 125 Hz is exactly that.
func rounded(rate float64) float64 {
	rate, _ = strconv.ParseFloat(strconv.FormatFloat(rate, 'g', 8, 64), 64)
	return rate
}

// report tells of what the user may not expect.
func (c *clockReader) report(f *File, label string) {
	if len(c.pieces) > 1 {
		f.doubt(RateDoubt, fmt.Sprintf("the sampling rate in %s changes %d time(s), first from %.4g to %.4g Hz; each part is read at its own rate",
			label, len(c.pieces)-1, 1/c.pieces[0].period(), 1/c.pieces[1].period()))
	}
	if c.wander > 0 {
		f.doubt(ClockDoubt, fmt.Sprintf("the clock in %s and the rows drift %.0f ms apart and back, which may hide lost samples; those would raise RMSSD", label, 1000*c.wander))
	}
	if share := c.unplacedShare(); share > 0.1 {
		f.doubt(ClockDoubt, fmt.Sprintf("the clock in %s is too unsteady to show just where rows were lost, so the %.0f%% of them around those places are left out", label, 100*share))
	}
	if jumps := len(c.stretches) - len(c.pieces); jumps > 0 {
		lost := 0.0
		for _, s := range c.stretches {
			lost += s.start
		}
		f.Notes = append(f.Notes, fmt.Sprintf("the clock shows %.3g s of rows lost, in %d place(s)", lost, jumps))
	}
}
