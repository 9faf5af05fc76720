package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// errNoBeatColumn marks a table that seems to be about something else.
var errNoBeatColumn = errors.New("no column holds RR intervals or beat times")

// beatColumns goes by --column, then by heading, and only then by the values.
// Several columns are each a series, unless they share out a row's beats.
func beatColumns(t *grid.Table, all columns, o Options) (columns, error) {
	named := all.having(roleInterval)
	if len(named) > 1 {
		// Beside "ibi", "rr" may be the rate of breathing.
		if likely := named.where(func(c *column) bool {
			return lesserRole(c.name, roleOther) == roleUnknown && (c.couldBeIntervals(o) || math.IsNaN(positiveMedian(c.Values)))
		}); likely != nil {
			named = likely
		}
	}
	if ordered := slices.SortedStableFunc(slices.Values(named), func(a, b *column) int { return strings.Compare(a.name.Key(), b.name.Key()) }); isPacket(ordered, all) {
		named = ordered
	}
	if o.Column != "" {
		i, err := t.Find(o.Column)
		if err != nil {
			return nil, fmt.Errorf("--column: %w", err)
		}
		if isPacket(named, all) && named[0].at == i {
			return named, nil
		}
		return all[i : i+1], nil
	}
	switch {
	case o.Kind == kindTimes || named == nil:
		return unnamedBeats(t, all, o)
	case len(named) == 1 || isPacket(named, all) || areSeparateSeries(named, all, o):
		return named, nil
	}
	return nil, errSeveral(named)
}

func errSeveral(candidates columns) error {
	return fmt.Errorf("%s could each hold the beats; choose one with --column", candidates)
}

// unnamedBeats finds the beats where no heading names intervals. Their range
// alone is no evidence: they must look like heartbeats, and agree with the clock
// if there is one.
func unnamedBeats(t *grid.Table, all columns, o Options) (columns, error) {
	numeric := all.where(func(c *column) bool { return c.numeric })
	none := fmt.Errorf("%w (numbers are in %s); if one does, name it with --column", errNoBeatColumn, numeric)
	if isSummary(t, all) {
		return nil, none
	}
	var times, intervals columns
	if o.Kind != kindIntervals {
		times = numeric.where(func(c *column) bool { return c.couldBeBeatTimes(o) })
	}
	if signals := all.having(roleSignal); signals != nil && !slices.ContainsFunc(times, (*column).namesBeats) {
		return nil, waveform("a table of a sampled signal (" + signals[0].label + ")")
	}
	if len(numeric) == 1 && (o.Unit == "bpm" || numeric[0].role == roleUnknown || numeric[0].role == roleTime && lesserRole(numeric[0].name, roleOther) == roleUnknown) {
		return numeric, nil
	}
	if o.Kind != kindTimes {
		intervals = numeric.having(roleUnknown).where(func(c *column) bool { return c.couldBeIntervals(o) })
	}
	if clocks := clockColumns(all); clocks != nil {
		if exact := intervals.where(func(c *column) bool { return keepsTime(c, clocks, o) == beatByBeatAgreement }); exact != nil {
			intervals = exact
		} else if fast := clocks.where((*column).ticksFast); fast != nil && o.Kind == "" {
			return nil, waveform("a table with a fast clock (" + fast[0].label + "), like a sampled signal")
		} else if beating := times.where(func(c *column) bool { return c.namesBeats() || stepsLikeBeats(c.Values) }); beating != nil {
			// The times are the beats' own, so a column that does not match them is something else.
			if rough := intervals.where(func(c *column) bool {
				return keepsTime(c, clocks, o) == roughAgreement && !partsWith(c, beating[0])
			}); rough != nil && !beating[0].namesBeats() {
				return nil, errSeveral(append(beating, rough...))
			}
			intervals = nil
		} else if intervals = intervals.where((*column).beatsAgainstALogger); len(intervals) > 1 {
			intervals = intervals.where(func(c *column) bool { return keepsTime(c, clocks, o) != noAgreement })
		}
	} else if intervals = intervals.where(func(c *column) bool { return unlikeHeartbeats(c.Values, false) == "" }); len(intervals) == 1 && !standsAlone(intervals[0], all) {
		return nil, fmt.Errorf("%w by its heading; %s is in their range, but nothing in the table confirms it; if it holds them, name it with --column", errNoBeatColumn, intervals)
	}
	if intervals == nil {
		intervals = times
		if len(times) > 1 && len(times.having(roleTime)) == 1 {
			intervals = times.having(roleTime)
		}
	}
	switch {
	case len(intervals) == 1 || len(intervals) > 1 && areSeparateSeries(intervals, all, o):
		return intervals, nil
	case len(intervals) > 1:
		return nil, errSeveral(intervals)
	case len(t.Head) > 20 && slices.ContainsFunc(numeric, func(c *column) bool {
		return !t.HasHeader() && swings(c.Values) || (c.role == roleTime || c.role == roleUnknown && rises(c.Values)) && isSampleClock(c.Values)
	}):
		return nil, waveform("a table whose values swing about zero or whose clock ticks fast, like a sampled signal")
	}
	return nil, none
}

// ticksFast recognises a clock that states no unit, and that in seconds would time samples. One in days steps by less.
func (c *column) ticksFast() bool {
	times := present(c.Values)
	if len(times) < 5*shortestJudged || c.unit() != "" {
		return false
	}
	step := (times[len(times)-1] - times[0]) / float64(len(c.Values))
	return step > 1e-4 && 1000*step < longestSampleStepMs
}

// couldBeIntervals judges by the range of the values.
func (c *column) couldBeIntervals(o Options) bool {
	stated := o.Unit != "" || o.RateHz != 0 || c.name.Unit != "" && c.role == roleInterval || c.name.Unit == "samples"
	return !c.advances() && !isCounter(c.Values) && !swings(c.Values) && !isCode(c.Values) && (stated || guessUnit(positiveMedian(c.Values)) != "")
}

// beatsAgainstALogger judges a column beside a clock that cannot confirm single
// beats. Under an unknown heading, it must then have a heart's rhythm too.
func (c *column) beatsAgainstALogger() bool {
	return unlikeHeartbeats(c.Values, false) == "" && (c.name.Text == "" || c.name.Unit != "" || len(c.Values) < shortestJudged || hasRhythm(c.Values))
}

func (c *column) couldBeBeatTimes(o Options) bool {
	if c.role == roleInterval {
		return o.Kind == kindTimes && c.advances()
	}
	if c.role != roleUnknown && c.role != roleTime || !c.advances() || isCounter(c.Values) || lesserRole(c.name, roleOther) != roleUnknown {
		return false
	}
	if c.role == roleTime {
		return !isSampleClock(c.Values)
	}
	return c.Clock || o.Unit != "" || o.RateHz != 0 || c.countsSamples() || guessUnit(medianStep(c.Values)) != ""
}

// namesBeats reports whether a heading says that its times are those of beats.
func (c *column) namesBeats() bool {
	return hasWord(c.name, "beat", "beats", "peak", "peaks", "rpeak", "rpeaks", "r", "qrs", "beattime", "rtime")
}

func (c *column) countsSamples() bool {
	return c.name.Unit == "samples" || hasWord(c.name, "sample", "samples", "index", "idx", "indices", "tick", "ticks") && c.name.Unit == ""
}

// standsAlone reports whether an unknown heading can only be the intervals': it
// has a unit of time, or the heart rate agrees, or nothing else is measured.
func standsAlone(c *column, all columns) bool {
	if c.name.Text == "" || c.name.Unit != "" {
		return true
	}
	if rate := all.having(roleHeartRate).first(); rate != nil {
		typical := positiveMedian(c.Values)
		return within(typical*msPerUnit[guessUnit(typical)]*positiveMedian(rate.Values)/60000, 1.15)
	}
	return !slices.ContainsFunc(all.having(roleUnknown, roleOther, roleStatistic).without(c), func(other *column) bool {
		return other.numeric && !other.countsRows() && !isCode(other.Values) && levelShare(other.Values) < 0.9
	})
}

type agreement int

const (
	noAgreement         agreement = iota
	roughAgreement                // the intervals add up to the time that passes
	beatByBeatAgreement           // each is a step of the clock
)

// keepsTime says how well a column, taken as intervals, agrees with the best of the clocks.
func keepsTime(c *column, clocks columns, o Options) agreement {
	best := noAgreement
	perMs := msPerUnit[guessUnit(positiveMedian(c.Values))]
	if c.name.RateHz+o.RateHz > 0 {
		perMs = 1000 / max(c.name.RateHz, o.RateHz)
	}
	rr := make([]float64, len(c.Values))
	for i, x := range c.Values {
		rr[i] = x * perMs
	}
	for _, clock := range clocks {
		// The first rows may reach into another series, whose clock starts again.
		times := slices.Clone(clock.Values)
		if back := slices.IndexFunc(steps(times), func(step float64) bool { return step < 0 }); back >= 5 {
			times = times[:back+1]
		}
		rr := rr[:len(times)]
		perUnit, ok := secondsPerUnit(times, rr, clock.unit(), o.RateHz)
		if !ok || !slices.ContainsFunc(rr, isPositive) {
			continue
		}
		fromFirst(times, perUnit, beatRows{rr: rr}, positiveMedian(rr)/1000)
		fit := align(times, rr)
		if 2*fit.matched > fit.compared {
			return beatByBeatAgreement
		}
		if within(paceOf(times, rr), 1.1) {
			best = roughAgreement
		}
	}
	return best
}

// partsWith reports whether a column stays above or below the steps of a clock for
// beats on end. Against times of arrival, intervals are ahead and behind by turns.
func partsWith(c, clock *column) bool {
	between := steps(clock.Values)
	scale := positiveMedian(between) / positiveMedian(c.Values)
	var misses []float64
	for i, step := range between {
		if e := step - scale*c.Values[i+1]; !math.IsNaN(e) {
			misses = append(misses, e)
		}
	}
	n := len(misses)
	return n > shortestJudged && stat.Correlation(misses[1:], misses[:n-1], nil) > 0.4
}

// areSeparateSeries recognises a wide table: columns of heartbeats with a
// heading each, which are not versions of the same beats, and beside which
// nothing is measured that would have to be shared out.
func areSeparateSeries(candidates, all columns, o Options) bool {
	clocks := clockColumns(all).without(candidates...).where(func(c *column) bool { return !c.countsRows() })
	if len(clocks) != 0 && len(clocks) != len(candidates) || all.having(roleSystolic, roleDoubt, roleTrust, roleScore, roleLabel) != nil {
		return false
	}
	alike := isFamily(candidates) || candidates[0].role == roleInterval
	if others := all.having(roleUnknown).without(candidates...).without(clocks...); !alike && slices.ContainsFunc(others, func(c *column) bool { return c.numeric && !c.countsRows() }) {
		return false
	}
	var previous []float64
	for _, c := range candidates {
		rr := c.Values
		if c.advances() {
			rr = steps(rr)
		}
		// Without like headings it may be any measurement, or a part of the beat such as QT.
		typical := positiveMedian(rr)
		short := o.Unit == "" && typical*msPerUnit[guessUnit(typical)] < 450
		doubtful := !alike && (short || !hasRhythm(rr) || previous != nil && !within(typical/positiveMedian(previous), 10))
		if c.name.Text == "" || len(rr) < shortestJudged || doubtful || hasHoles(rr) || unlikeHeartbeats(rr, false) != "" || previous != nil && sameBeats(previous, rr) {
			return false
		}
		previous = rr
	}
	return true
}

// hasHoles reports whether values are often absent before the last.
func hasHoles(values []float64) bool {
	count, end := 0, 0
	for i, x := range values {
		if x > 0 {
			count, end = count+1, i+1
		}
	}
	return 3*count < 2*end
}

// isFamily reports whether headings differ only in their numbers, as S01 and S02 do.
func isFamily(cs columns) bool {
	stem := func(c *column) string {
		return strings.Join(strings.FieldsFunc(c.name.Key(), unicode.IsDigit), "")
	}
	return stem(cs[0]) != "" && !slices.ContainsFunc(cs, func(c *column) bool { return stem(c) != stem(cs[0]) })
}

// sameBeats reports whether two columns are versions of one series, such as raw and corrected.
func sameBeats(a, b []float64) bool {
	var x, y []float64
	equal := 0
	for i := range min(len(a), len(b)) {
		if a[i] > 0 && b[i] > 0 {
			x, y = append(x, a[i]), append(y, b[i])
			if within(a[i]/b[i], 1.003) {
				equal++
			}
		}
	}
	r := stat.Correlation(x, y, nil)
	return 2*equal > len(x) || r > 0.98 || r > 0.7 && within(stat.Mean(x, nil)/stat.Mean(y, nil), 1.005)
}

// isSummary recognises a table with a row for each subject or file, whose
// numbers may look like intervals but are not.
func isSummary(t *grid.Table, all columns) bool {
	return slices.ContainsFunc(all, func(c *column) bool {
		if c.name.Text == "" || c.numeric && c.role != roleSubject || c.role.marks() {
			return false
		}
		distinct := map[string]bool{}
		for _, row := range t.Head {
			distinct[c.cell(row)] = true
		}
		delete(distinct, "")
		return 2*len(distinct) > len(t.Head) || c.role != roleRemark && len(distinct) > 2 && 10*len(distinct) > len(t.Head)
	})
}
