package signal

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
)

// MaxBreaks limits the jumps in a table's clock.
const MaxBreaks = 1_000_000

// A column of times is fitted in windows, so that memory does not grow with it.
// Windows overlap by a quarter, and each is trusted up to the middle of the overlap,
// so that every step is judged with ticks on both sides.
const (
	windowTicks  = 1 << 14
	windowStride = windowTicks * 3 / 4
	trustedTicks = windowTicks * 7 / 8
)

// clockReader fits a column of times as it streams past.
type clockReader struct {
	unitName  string  // as the table gives it
	knownRate float64 // Hz, or zero

	unit   float64 // s in one unit of the column, once known
	origin float64 // the column's first value
	ticks  []tick  // of the window, in the column's unit from the origin
	rows   int     // read so far
	done   int     // the row up to which the fit is final

	pieces    []piece
	breaks    []clockBreak
	uncertain []rowRange // the rows whose times are in doubt, in order
	wander    float64    // s; see lagFit.wander
}

// piece is the rows of one rate.
type piece struct {
	rowRange
	fit     *lagFit // the latest
	seconds float64 // that the rows take, without the gaps
}

func (p piece) period() float64 { return p.seconds / float64(p.len()) }

// clockBreak is a row before which time was lost, or at which a piece starts.
type clockBreak struct {
	row  int
	lost float64 // s
}

// readClock fits a column of times. A known rate (Hz), unless it is zero, helps to tell their unit.
func (t Table) readClock(ctx context.Context, column int, knownRate float64) (*clockReader, error) {
	if column < 0 {
		return nil, noRateError{}
	}
	c := &clockReader{
		unitName:  cmp.Or(t.firstValues(column).Unit, t.Names[column].Unit),
		knownRate: knownRate,
	}
	err := t.batches(ctx, []int{column}, func(values [][]float64, lines []int) error {
		for k, time := range values[0] {
			if err := c.add(time, lines[k]); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if err := c.fitWindow(c.rows); err != nil {
		return nil, err
	}
	return c, c.check()
}

// check refuses a clock that leaves too much in doubt.
func (c *clockReader) check() error {
	const (
		mostWander    = 0.25 // s; a beat could be lost in more
		mostUncertain = 0.5  // of the rows
	)
	switch {
	case c.wander > mostWander:
		return clockFaultf("its clock and its rows drift %.2g s apart and back, "+
			"so rows are lost or repeated at places unknown; export each sample once, with its own time", c.wander)
	case c.uncertainShare() > mostUncertain:
		return clockFaultf("rows are lost throughout, and its clock is too unsteady to show where; " +
			"export the sensor's own times")
	}
	return nil
}

// add takes the time of the next row, which is NaN if it has none.
func (c *clockReader) add(time float64, line int) error {
	row := c.rows
	c.rows++
	if math.IsNaN(time) {
		return nil
	}
	n := len(c.ticks)
	if n == 0 {
		c.origin = time
	}
	time -= c.origin
	switch {
	case n > 0 && time == c.ticks[n-1].time:
		c.ticks[n-1].last = row
		return nil
	case n > 2 && time < c.ticks[n-1].time && c.startsAgain(time):
		return clockFaultf("line %d: the time goes back; sort the rows, put each recording in a file of its own", line)
	case n == windowTicks:
		if err := c.fitWindow(c.ticks[trustedTicks].first); err != nil {
			return err
		}
		c.ticks = slices.Delete(c.ticks, 0, windowStride)
	}
	c.ticks = append(c.ticks, tick{first: row, last: row, time: time})
	return nil
}

// startsAgain tells a clock that starts again from one that jitters. It goes back
// over many rows, or over all that there have been.
func (c *clockReader) startsAgain(time float64) bool {
	const manyRows = 200
	last := c.ticks[len(c.ticks)-1]
	earlier := c.ticks[max(len(c.ticks)-manyRows, 0)]
	allRows := last.row() - 0.5
	return last.time-time > min(manyRows, allRows)*periodBetween(earlier, last)
}

var secondsIn = map[string]float64{"min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

// findUnit returns the seconds in a unit of a clock that has this period, or zero.
func (c *clockReader) findUnit(period float64) float64 {
	const (
		minute, hour, day = 60, 3600, 86400
		// The rough period must give the known rate to within this share.
		slack = 0.1
		// Failing that, it must give a usual rate (Hz). The range is a factor of 1000, so one unit at most does.
		slowest, fastest = 20, 20e3
	)
	if unit, stated := secondsIn[c.unitName]; stated {
		return unit
	}
	decimalUnits := []float64{1, 1e-3, 1e-6, 1e-9}
	if c.knownRate > 0 {
		oneSample := 1 / c.knownRate
		for _, unit := range append(decimalUnits, minute, hour, day, oneSample) {
			if math.Abs(period*unit*c.knownRate-1) < slack {
				return unit
			}
		}
	}
	if period == 1 { // such steps may only count the rows
		return 0
	}
	for _, unit := range decimalUnits {
		hz := 1 / (period * unit)
		if hz >= slowest && hz < fastest {
			return unit
		}
	}
	return 0
}

// fitWindow fits the ticks that are held, and keeps the result for the rows before until.
func (c *clockReader) fitWindow(until int) error {
	if len(c.ticks) < 2 {
		return noRateError{}
	}
	ticks := withoutPartialEnds(joinPackets(joinBursts(c.ticks)))
	if c.unit == 0 {
		c.unit = c.findUnit(roughPeriod(ticks))
	}
	if c.unit == 0 || len(ticks) < 2 {
		return noRateError{}
	}
	for i := range ticks {
		ticks[i].time *= c.unit
	}
	for from, to := range ranges(rateChanges(ticks), len(ticks)) {
		end := until
		if to < len(ticks) {
			end = min(end, ticks[to].first)
		}
		if end <= c.done {
			continue
		}
		before := ticks[max(from-1, 0)]
		if err := c.keep(fitLag(ticks[from:to]), before, end); err != nil {
			return err
		}
	}
	return nil
}

// keep takes from a fit the rows from c.done to end. The tick before the fit is given.
func (c *clockReader) keep(f *lagFit, before tick, end int) error {
	advances := f.period > 1e-9 && f.period < 1e6
	if !advances {
		return clockFaultf("its clock does not advance with the rows; sort them")
	}
	if len(c.pieces) == 0 || !sameRate(c.pieces[len(c.pieces)-1].fit, f) {
		c.startPiece(f, before)
	}
	p := &c.pieces[len(c.pieces)-1]
	p.fit = f
	p.to = end
	p.seconds += f.period * float64(end-c.done)

	levels := f.levels(f.gaps)
	for k, at := range f.gaps {
		row := f.ticks[at].first
		lost := levels[k+1] - levels[k]
		if row > c.done && row <= end && lost > 0 {
			c.addGap(f, at, lost)
		}
	}
	c.done = end
	c.wander = max(c.wander, f.wander())
	if len(c.breaks) > MaxBreaks {
		return clockFaultf("its clock jumps more than the limit of %d times; cut it into shorter recordings", MaxBreaks)
	}
	return nil
}

// addGap records the time (s) that was lost before a tick of a fit.
func (c *clockReader) addGap(f *lagFit, at int, lost float64) {
	// Packets are lost whole, which tells their time better than a jittering clock does.
	packet := float64(f.ticks[at].size()) * f.period
	wholePackets := packet * math.Round(lost/packet)
	if wholePackets > 0 && math.Abs(lost-wholePackets) < 2*f.jitter {
		lost = wholePackets
	}
	c.breaks = append(c.breaks, clockBreak{row: f.ticks[at].first, lost: lost})

	// A misplaced loss shifts the rows between its true place and the supposed one. That
	// matters only if the shift is large, and those rows are long enough to time a beat.
	const harmlessShift, harmlessLength = 0.01, 0.05 // s
	rows := f.rowsAroundGap(at, lost)
	if lost > harmlessShift && float64(rows.len())*f.period > harmlessLength {
		c.addUncertain(rows)
	}
}

// startPiece begins a new rate. The rows around the change are left out, since its place is not exact.
func (c *clockReader) startPiece(f *lagFit, before tick) {
	// On each side, this long (s) and so many SDs of the jitter are left out, up to a limit in rows.
	const leastSeconds, jitters, mostRows = 0.05, 100, 1e6
	lost := 0.0
	if c.pieces != nil {
		lost = max(0, f.lagBetween(before, f.ticks[0]))
		reach := int(min((leastSeconds+jitters*f.jitter)/f.period, mostRows)) + 1
		c.addUncertain(rowRange{max(c.done-reach, 0), c.done + reach})
	}
	c.pieces = append(c.pieces, piece{rowRange: rowRange{from: c.done}})
	c.breaks = append(c.breaks, clockBreak{row: c.done, lost: lost})
}

// addUncertain adds rows to the uncertain ones, and joins the ranges that they reach.
func (c *clockReader) addUncertain(rows rowRange) {
	for len(c.uncertain) > 0 {
		last := c.uncertain[len(c.uncertain)-1]
		if last.to < rows.from {
			break
		}
		rows = rowRange{min(rows.from, last.from), max(rows.to, last.to)}
		c.uncertain = c.uncertain[:len(c.uncertain)-1]
	}
	c.uncertain = append(c.uncertain, rows)
}

func (c *clockReader) uncertainShare() (share float64) {
	for _, rows := range c.uncertain {
		share += float64(rows.len()) / float64(c.rows)
	}
	return share
}

// schedule lays the stretches between the breaks end to end, each after the time that was lost before it.
func (c *clockReader) schedule() schedule {
	s := schedule{uncertain: c.uncertain}
	pieces := c.pieces
	now := c.origin * c.unit
	for i, b := range c.breaks {
		for len(pieces) > 1 && pieces[1].from <= b.row {
			pieces = pieces[1:]
		}
		if i > 0 {
			previous := s.stretches[i-1]
			now += float64(b.row-previous.row) / previous.rate
		}
		now += b.lost
		rate := roundRate(1 / pieces[0].period())
		s.stretches = append(s.stretches, stretch{row: b.row, start: now, rate: rate})
		s.rate = max(s.rate, rate)
	}
	return s
}

// roundRate keeps eight digits of a rate, which takes out the error of the arithmetic, so that 125 Hz is exactly that.
func roundRate(rate float64) float64 {
	rate, _ = strconv.ParseFloat(strconv.FormatFloat(rate, 'g', 8, 64), 64)
	return rate
}

// report tells of what the user may not expect in the named column.
func (c *clockReader) report(f *File, column string) {
	const notableShare = 0.1 // of the rows
	if len(c.pieces) > 1 {
		f.addDoubt(RateDoubt,
			"the sampling rate in %s changes %d time(s), first from %.4g to %.4g Hz; each part is read at its own rate",
			column, len(c.pieces)-1, 1/c.pieces[0].period(), 1/c.pieces[1].period())
	}
	if c.wander > 0 {
		f.addDoubt(ClockDoubt,
			"the clock in %s and the rows drift %.0f ms apart and back, which may hide lost samples; those would raise RMSSD",
			column, 1000*c.wander)
	}
	if c.uncertainShare() > notableShare {
		f.addDoubt(ClockDoubt, "the clock in %s is too unsteady to show just where rows were lost, "+
			"so the %.0f%% of them around those places are left out", column, 100*c.uncertainShare())
	}
	gaps := len(c.breaks) - len(c.pieces)
	if gaps > 0 {
		lost := 0.0
		for _, b := range c.breaks {
			lost += b.lost
		}
		f.addNote("the clock shows %.3g s of rows lost, in %d place(s)", lost, gaps)
	}
}
