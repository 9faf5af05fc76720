package data

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// Times beside the intervals reveal gaps, but a table rarely says what its times
// are. For each column of times, the reader therefore
//
//  1. finds the unit in which they keep pace with the intervals,
//  2. drops the rows that stand for no beat, or that repeat one,
//  3. tests whether each step of the clock is an interval. If so, the times are the
//     beats' own, and mark either the starts or the ends. If not, they are the times
//     at which a phone received the intervals (time_arrival.go).

// clock is a column of times beside intervals.
type clock struct {
	*column
	times  []float64
	unit   string  // if stated
	rateHz float64 // if it may count samples
	// guessed says that nothing but its rise makes the column a clock.
	guessed bool
	// intervalsGuessed says that nothing names the intervals, so the clock has to confirm them.
	intervalsGuessed bool
}

// isDispensable reports whether the intervals can be read without this column, should it not fit them.
func (c clock) isDispensable() bool { return c.guessed && !c.intervalsGuessed }

// notAClockError marks a column that does not keep time with the intervals at all.
type notAClockError struct{ error }

func (c clock) errNotAClock() error { return notAClockError{errors.New(c.label + " is no clock")} }

// placeIntervals holds intervals against every clock, and follows the one that shows
// the most lost time. A running sum of the intervals, for one, shows none.
func (r *Recording) placeIntervals(rows beatRows, clocks []clock, firstValue string) error {
	const slackS = 2 // two clocks may differ by this much through rounding alone
	var best *Recording
	var unused []string
	var refusal error
	for _, c := range clocks {
		trial := Recording{Synthetic: r.Synthetic, Notes: slices.Clone(r.Notes)}
		c.times = c.times[:len(rows.rr)]
		err := trial.placeByClock(rows, c)
		_, isNoClock := errors.AsType[notAClockError](err)
		switch {
		case isNoClock:
			unused = append(unused, c.label)
			if !c.isDispensable() {
				refusal = errors.Join(refusal, err)
			}
		case err != nil:
			return err
		case best == nil || trial.durationS() > best.durationS()+slackS:
			best = &trial
		}
	}
	switch {
	case best != nil:
		*r = *best
	case refusal != nil:
		return refusal
	default:
		if err := r.placeList(rows, firstValue); err != nil {
			return err
		}
	}
	for _, label := range unused {
		r.note("not used: %s, which does not keep time with the intervals", label)
	}
	return nil
}

// placeByClock lays out intervals that each have a time.
func (r *Recording) placeByClock(rows beatRows, c clock) error {
	const farBackS = 10 // times of arrival may be a little out of order, but not by this much
	t, err := newTimeline(rows)
	if err != nil {
		return err
	}
	if len(c.times) < 2 {
		return r.placeEndToEnd(rows.withLabels(beatEndsRow), nil)
	}
	perUnit, ok := secondsPerUnit(c.times, rows.rr, c.unit, c.rateHz)
	if !ok {
		return c.explainMismatch(rows)
	}
	times := slices.Clone(c.times)
	origin := toElapsedSeconds(times, perUnit, rows.rr, t.typical)
	if err := c.checkOrder(times, rows, farBackS); err != nil {
		return err
	}

	rows, times = withoutBeatlessRows(t, times)
	if dropped := len(c.times) - len(times); dropped > 0 {
		r.note("%d row(s) with no interval stand for no beat, since the clock has no room for one", dropped)
	}
	resolution := 0.0 // s; it is known only for whole numbers
	if areWhole(c.times) {
		resolution = perUnit
	}
	couldBeExact := resolution <= exactSlackS
	if couldBeExact {
		rows, times, err = r.withoutRepeatedRows(rows, times)
		if err != nil {
			return err
		}
	}
	spreadPackets(rows, times)
	origin += times[0]
	floats.AddConst(-times[0], times)

	fit := align(times, rows.rr)
	if couldBeExact && fit.isExactButUnsorted() {
		return rows.errorAt(fit.firstBack,
			errors.New("this beat's time is not after the one before; sort the rows and remove repeats"))
	}
	if couldBeExact && fit.isExact() {
		t.rows = rows.withLabels(fit.position)
		r.note("times from %s", c.label)
		return r.placeAtOwnTimes(t, times, origin, fit.position)
	}
	t.rows = rows.withLabels(beatEndsRow)
	r.OriginS = origin - t.length(0)
	return r.placeByArrival(t, c, times, resolution)
}

// spreadPackets gives each interval of a packet its own time, counting back from the last.
func spreadPackets(rows beatRows, times []float64) {
	for i := len(times) - 2; i >= 0; i-- {
		if rows.has(i, inPacket) && rows.rr[i+1] > 0 {
			times[i] = times[i+1] - rows.rr[i+1]/1000
		}
	}
}

// placeAtOwnTimes ends each row at its beat's time, and fills what lies between the rows.
// times are in seconds from the first row's, which is origin on the file's clock.
func (r *Recording) placeAtOwnTimes(t *timeline, times []float64, origin float64, position beatPosition) error {
	// A gap must last for this share of the local interval.
	const (
		leastGap            = 0.25
		leastGapBeforeEmpty = 0.6 // the start of a row with no value is only an estimate
	)
	r.OriginS = origin
	if position == beatEndsRow {
		r.OriginS -= t.length(0)
	}
	for i, time := range times {
		// The series starts with the first interval, and not at its end.
		end := time + t.length(0)
		if position == beatStartsRow {
			end = time + t.length(i)
		}
		end = math.Round(end*1e6) / 1e6
		start := end - t.length(i)

		least := leastGap
		if !isPositive(t.rows.rr[i]) {
			least = leastGapBeforeEmpty
		}
		gap := start - t.now()
		if gap > 2*exactSlackS && gap > least*t.local(i) {
			if err := t.fillGap(i, start); err != nil {
				return err
			}
		}
		t.add(i, end)
	}
	t.finish(r)
	return nil
}

// explainMismatch says why no unit brings the clock into step with the intervals.
func (c clock) explainMismatch(rows beatRows) error {
	const (
		farBackSteps = 10
		standsStill  = 0.98 // the share of the times that repeat
		remedy       = "export one row for each beat"
	)
	if !c.isDispensable() {
		if err := c.checkOrder(c.times, rows, farBackSteps*medianStep(c.times)); err != nil {
			return err
		}
	}
	switch {
	case repeatShare(c.times) > standsStill || wanders(c.times):
		return notAClockError{fmt.Errorf("%s does not advance with the intervals; if it is no clock, give %s",
			c.label, option.TimeColumn.With(noColumn))}
	case c.isDispensable():
		return c.errNotAClock()
	case c.intervalsGuessed && len(rows.rr) > fewestJudged && c.timesSamples():
		return errFastClock(c.column)
	case c.intervalsGuessed:
		return fmt.Errorf("%w: none keeps time with %s", errNoBeatColumn, c.label)
	case mostlyRepeats(steps(c.times)) || risesEvenly(c.times):
		return fmt.Errorf("%s ticks evenly, and not with the intervals, so these are resampled, "+
			"or repeated and dropped; %s", c.label, remedy)
	}
	return fmt.Errorf("the intervals do not add up to the time that passes in %s, so beats are repeated, "+
		"or a unit is wrong; %s, or %s", c.label, remedy, adviceOnSamples("samples"))
}

// adviceOnSamples is for intervals that may have been taken for milliseconds in error.
func adviceOnSamples(units string) string {
	return fmt.Sprintf("if the intervals count %s, give %s and %s", units, option.Unit.With(unitSamples), option.Rate)
}

// timesSamples recognises the clock of a sampled signal, in seconds or in milliseconds.
func (c clock) timesSamples() bool {
	const shortestStepMs = 1.8 // a step of 1 is more likely a count of the rows
	if isSampleClock(c.times) {
		return true
	}
	step := medianStep(c.times)
	return c.unit != unitS && risesEvenly(c.times) && step > shortestStepMs && step < longestSampleStepMs
}

// checkOrder refuses a clock that mostly rises, but somewhere goes back by more than far.
func (c clock) checkOrder(times []float64, rows beatRows, far float64) error {
	for i := 1; i < len(times); i++ {
		if times[i-1]-times[i] > far {
			if wanders(times) {
				return nil // it is no clock at all
			}
			return rows.errorAt(i, fmt.Errorf(
				"%s goes back here; sort the rows, or put each recording in a file of its own", c.label))
		}
	}
	return nil
}

// clockUnitsS are the units in which a clock may count, in seconds: s, ms, µs, ns,
// minutes, and a spreadsheet's days.
var clockUnitsS = []float64{1, 1e-3, 1e-6, 1e-9, 60, secondsPerDay}

// secondsPerUnit finds the unit in which times keep pace with intervals (ms). It
// tries the stated unit, then the sampling rate if there is one, then the usual units.
func secondsPerUnit(times, rr []float64, statedUnit string, rateHz float64) (float64, bool) {
	const (
		leastCovered = 0.8  // gaps stretch a clock without limit, but nothing shrinks it by more than this
		edgeBeats    = 3    // allows for the ends of a short table
		evenSlack    = 1.03 // an even clock has no gaps, so it must match the intervals' sum
		longestStep  = 100  // beats; a stated unit that gives longer steps is wrong
		// A unit that fits within closeFit is preferred to one that fits only within looseFit.
		closeFit = 1.5
		looseFit = 6
	)
	span, sumS := spanAndSum(times, rr)
	typical := positiveMedian(rr) / 1000
	step := medianStep(times)
	// Rows with no interval may stand for a dropout, through which an even clock runs on.
	isEven := len(times) > fewestJudged && risesEvenly(times) && every(rr, isPositive)
	possible := func(perUnit float64) bool {
		if isEven && !withinFactor(span*perUnit/sumS, evenSlack) {
			return false
		}
		return span*perUnit > leastCovered*sumS-edgeBeats*typical
	}

	stated := msPerUnit[statedUnit] / 1000
	if stated > 0 && possible(stated) && step*stated < longestStep*typical {
		return stated, true
	}
	candidates := clockUnitsS
	if rateHz > 0 {
		candidates = append([]float64{1 / rateHz}, clockUnitsS...)
	}
	for _, factor := range []float64{closeFit, looseFit} {
		for _, perUnit := range candidates {
			stepFits := withinFactor(step*perUnit/typical, factor)
			spanFits := withinFactor(span*perUnit/sumS, factor)
			if possible(perUnit) && (stepFits || spanFits) {
				return perUnit, true
			}
		}
	}
	return 0, false
}

// spanAndSum returns the range of the times, and the sum (s) of the timed intervals (ms) after the first.
func spanAndSum(times, rr []float64) (span, sumS float64) {
	low, high := math.Inf(1), math.Inf(-1)
	isFirst := true
	for i, x := range times {
		if math.IsNaN(x) {
			continue
		}
		if !isFirst && rr[i] > 0 {
			sumS += rr[i] / 1000
		}
		isFirst = false
		low = min(low, x)
		high = max(high, x)
	}
	return high - low, sumS
}

// toElapsedSeconds turns times into seconds after the first row's, and returns that
// row's own time (s). A row with no time follows the one before by its interval.
func toElapsedSeconds(times []float64, perUnit float64, rr []float64, typical float64) (origin float64) {
	length := func(i int) float64 {
		if rr[i] > 0 {
			return rr[i] / 1000
		}
		return typical
	}
	known := slices.IndexFunc(times, isNumber)
	firstKnown := times[known]
	untilKnown := 0.0
	for i := 1; i <= known; i++ {
		untilKnown += length(i)
	}
	times[0] = 0
	for i := 1; i < len(times); i++ {
		if math.IsNaN(times[i]) {
			times[i] = times[i-1] + length(i)
		} else {
			times[i] = (times[i]-firstKnown)*perUnit + untilKnown
		}
	}
	return firstKnown*perUnit - untilKnown
}

// exactSlackS is how far a step of the beats' own times may miss its interval. It
// allows for times that are rounded to 1/64 s, as an Empatica's are, or to two decimals.
const exactSlackS = 0.02

// alignment says how well the steps of a clock match the intervals.
type alignment struct {
	position  beatPosition
	compared  int
	matched   int     // steps within exactSlackS of their interval
	short     int     // steps that are shorter than that, which no gap can explain
	firstBack int     // the first row whose time does not advance, or 0
	residual  float64 // the sum of the misses (s), each capped at exactSlackS
}

// isExact reports whether the times are the beats' own. Each step is then an interval,
// or is longer by a gap. One in ten must match, since a wristband loses most beats.
func (a alignment) isExact() bool {
	hardlyAnyShort := 100*a.short <= a.matched
	enoughMatch := a.compared < 10 || 10*a.matched >= a.compared
	return hardlyAnyShort && enoughMatch
}

// isExactButUnsorted recognises the beats' own times with a few rows out of order.
func (a alignment) isExactButUnsorted() bool {
	return a.firstBack > 0 && a.matched > 2 && a.short <= 1+a.matched/20
}

// align compares times (s) with intervals (ms). It takes the times for the ends of the
// intervals, as is usual, unless they fit clearly better as their starts.
func align(times, rr []float64) alignment {
	const clearlyBetter = 0.9
	asEnds := alignAs(beatEndsRow, times, rr)
	asStarts := alignAs(beatStartsRow, times, rr)
	if asStarts.residual < clearlyBetter*asEnds.residual {
		return asStarts
	}
	return asEnds
}

func alignAs(position beatPosition, times, rr []float64) alignment {
	a := alignment{position: position}
	for i := 1; i < len(times); i++ {
		ms := rr[i]
		if position == beatStartsRow {
			ms = rr[i-1]
		}
		if !isPositive(ms) {
			continue
		}
		step := times[i] - times[i-1]
		excess := step - ms/1000
		a.compared++
		a.residual += min(math.Abs(excess), exactSlackS)
		if math.Abs(excess) <= exactSlackS {
			a.matched++
		} else if excess < 0 {
			a.short++
		}
		if step <= 0 && a.firstBack == 0 {
			a.firstBack = i
		}
	}
	return a
}
