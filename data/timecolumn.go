package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// placeTimed lays out intervals that each have a time, which reveals gaps. The
// times may be the beats' own, or only those at which a phone received them.
func (r *Recording) placeTimed(rows beatRows, c clock) error {
	t, err := newTimeline(rows)
	if err != nil {
		return err
	}
	if len(c.times) < 2 {
		return r.place(rows.withDoubts(false), nil)
	}
	perUnit, ok := secondsPerUnit(c.times, rows.rr, c.unit, c.rateHz)
	if !ok {
		if c.guessed && !c.strict {
			return c.noPace(rows.rr)
		}
		return cmp.Or(c.checkOrder(c.times, rows, 10*medianStep(c.times)), c.noPace(rows.rr))
	}
	tick := 0.0
	if isWhole(c.times) {
		tick = perUnit
	}
	times := slices.Clone(c.times)
	origin := fromFirst(times, perUnit, rows, t.typical)
	const farBackS = 10
	if err := c.checkOrder(times, rows, farBackS); err != nil {
		return err
	}
	all := len(times)
	rows, times = withoutBeatless(rows, times, t)
	if len(times) < all {
		r.note("%d row(s) with no interval stand for no beat, since the clock has no room for one", all-len(times))
	}
	if tick <= exactSlackS {
		if rows, times, err = r.withoutRepeats(rows, times); err != nil {
			return err
		}
	}
	for i := len(times) - 2; i >= 0; i-- {
		if rows.has(i, packedRow) && rows.rr[i+1] > 0 {
			times[i] = times[i+1] - rows.rr[i+1]/1000
		}
	}
	origin += times[0]
	floats.AddConst(-times[0], times)
	fit := align(times, rows.rr)
	exact := tick <= exactSlackS && fit.exact()
	if tick <= exactSlackS && fit.firstBack > 0 && fit.matched > 2 && fit.short <= 1+fit.matched/20 {
		return rows.at(fit.firstBack, errors.New("this beat's time is not after the one before; sort the rows and remove repeats"))
	}
	if !exact {
		fit.lead = 0
	}
	t.rows = rows.withDoubts(fit.lead == 1)
	// The first interval starts at zero.
	first := t.span(0)
	r.OriginS = origin - (1-fit.lead)*first
	if !exact {
		gaps := dropouts(times, t, tick)
		r.note("%s holds times of arrival, which reveal only the longer gaps", c.label)
		return cmp.Or(r.checkLag(c, t, times, gaps), r.place(t.rows, gaps))
	}
	r.note("times from %s", c.label)
	for i := range times {
		times[i] = math.Round((times[i]+(1-fit.lead)*first+fit.lead*t.span(i))*1e6) / 1e6
	}
	return t.follow(times, r)
}

// checkOrder refuses a clock that mostly rises, but somewhere goes far back.
func (c clock) checkOrder(times []float64, rows beatRows, far float64) error {
	for i := 1; i < len(times); i++ {
		if times[i-1]-times[i] > far && !wanders(times) {
			return rows.at(i, fmt.Errorf("%s goes back here; sort the rows, or put each recording in a file of its own", c.label))
		}
	}
	return nil
}

// span is row i's length in seconds, estimated if it has no value.
func (t *timeline) span(i int) float64 {
	if ms := t.rows.rr[i]; ms > 0 {
		return ms / 1000
	}
	return t.rows.local(i, t.typical)
}

// follow ends each row at its own time, and fills what lies between.
func (t *timeline) follow(ends []float64, r *Recording) error {
	for i, end := range ends {
		start := end - t.span(i)
		// A row with no value has only an estimated start.
		least := 0.25
		if !(t.rows.rr[i] > 0) {
			least = 0.6
		}
		if gap := start - t.now(); gap > 2*exactSlackS && gap > least*t.rows.local(i, t.typical) {
			if err := t.fill(i, start); err != nil {
				return err
			}
		}
		t.add(i, end)
	}
	t.finish(r)
	return nil
}

// secondsPerUnit finds the unit in which the times keep pace with the intervals.
func secondsPerUnit(times, rr []float64, unit string, rateHz float64) (float64, bool) {
	low := math.Inf(1)
	high := math.Inf(-1)
	sum := 0.0
	for i, x := range times {
		if !math.IsNaN(x) {
			if low <= high && rr[i] > 0 {
				sum += rr[i] / 1000
			}
			low, high = min(low, x), max(high, x)
		}
	}
	const spreadsheetDay = 86400
	candidates := []float64{1, 1e-3, 1e-6, 1e-9, 60, spreadsheetDay}
	if rateHz > 0 {
		candidates = slices.Insert(candidates, 0, 1/rateHz)
	}
	typical := positiveMedian(rr) / 1000
	step := medianStep(times)
	// Rows with no interval may stand for a dropout, which an even clock runs through.
	even := len(times) > 20 && isEven(times) && !slices.ContainsFunc(rr, func(ms float64) bool { return !(ms > 0) })
	// Gaps stretch the times without limit, but nothing can shrink them.
	possible := func(perUnit float64) bool {
		return (high-low)*perUnit > 0.8*sum-3*typical && (!even || within((high-low)*perUnit/sum, 1.03))
	}
	if perUnit := msPerUnit[unit] / 1000; perUnit > 0 && unit != "bpm" && possible(perUnit) && step*perUnit < 100*typical {
		return perUnit, true
	}
	for _, factor := range [...]float64{1.5, 6} {
		for _, perUnit := range candidates {
			if possible(perUnit) && (within(step*perUnit/typical, factor) || within((high-low)*perUnit/sum, factor)) {
				return perUnit, true
			}
		}
	}
	return 0, false
}

// fromFirst turns times into seconds after the first row's, which it returns. A
// row with no time follows the row before it.
func fromFirst(times []float64, perUnit float64, rows beatRows, typical float64) (origin float64) {
	length := func(i int) float64 {
		if rows.rr[i] > 0 {
			return rows.rr[i] / 1000
		}
		return typical
	}
	known := slices.IndexFunc(times, func(x float64) bool { return !math.IsNaN(x) })
	first, before := times[known], 0.0
	for i := 1; i <= known; i++ {
		before += length(i)
	}
	for i, x := range times {
		switch {
		case i == 0:
			times[i] = 0
		case math.IsNaN(x):
			times[i] = times[i-1] + length(i)
		default:
			times[i] = (x-first)*perUnit + before
		}
	}
	return first*perUnit - before
}

// exactSlackS allows for beat times that are rounded to 1/64 s or two decimals.
const exactSlackS = 0.02

// alignment says how the steps of a clock (s) match the intervals.
type alignment struct {
	// lead is 1 if a time marks its interval's start, and 0 if its end.
	lead                     float64
	compared, matched, short int
	firstBack                int // the first row whose time does not advance
	residual                 float64
}

// exact reports whether the times are the beats' own: each step is then an
// interval, or longer by a gap.
func (a alignment) exact() bool {
	return 100*a.short <= a.matched && (a.compared < 10 || 10*a.matched >= a.compared)
}

func align(times, rr []float64) alignment {
	both := [2]alignment{{lead: 0}, {lead: 1}}
	for i := 1; i < len(times); i++ {
		for k := range both {
			ms, a := rr[i-k], &both[k]
			if !(ms > 0) {
				continue
			}
			step := times[i] - times[i-1]
			excess := step - ms/1000
			a.compared++
			a.residual = a.residual + min(math.Abs(excess), exactSlackS)
			if math.Abs(excess) <= exactSlackS {
				a.matched++
			} else if excess < 0 {
				a.short++
			}
			if step <= 0 && a.firstBack == 0 {
				a.firstBack = i
			}
		}
	}
	if both[1].residual < 0.9*both[0].residual {
		return both[1]
	}
	return both[0]
}
