package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// errNoBeatColumn marks a table that seems to be about something else.
var errNoBeatColumn = errors.New("no column holds RR intervals or beat times")

// findBeatColumns chooses the columns of intervals or beat times: by Options.Column,
// then by heading, and only then by the values. Several columns are a series each
// (table_wide.go), unless they share out the beats of each row (table_packets.go).
func findBeatColumns(t *grid.Table, all columns, o Options) (columns, error) {
	named := namedIntervals(all, o)
	if o.Column != "" {
		i, err := t.Find(o.Column)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", option.Column, err)
		}
		if isPacket(named, all) && named[0].index == i {
			return named, nil
		}
		return columns{all[i]}, nil
	}
	switch {
	case o.Kind == kindTimes || named == nil:
		return unnamedBeats(t, all, o)
	case len(named) == 1 || isPacket(named, all) || areSeparateSeries(named, all, o):
		return named, nil
	}
	return nil, errSeveralBeatColumns(named)
}

// namedIntervals returns the columns whose headings name intervals. Those of a packet come in its order.
func namedIntervals(all columns, o Options) columns {
	named := all.withRole(roleInterval)
	if len(named) < 2 {
		return named
	}
	// Beside "ibi", the heading "rr" may mean the respiratory rate.
	likely := named.where(func(c *column) bool {
		isEmpty := math.IsNaN(positiveMedian(c.Values))
		return !namesOtherQuantity(c.name) && (isEmpty || c.couldBeIntervals(o))
	})
	if likely != nil {
		named = likely
	}
	byHeading := slices.Clone(named)
	slices.SortStableFunc(byHeading, func(a, b *column) int { return strings.Compare(a.name.Key(), b.name.Key()) })
	if isPacket(byHeading, all) {
		return byHeading
	}
	return named
}

func errSeveralBeatColumns(candidates columns) error {
	return fmt.Errorf("%s could each hold the beats; choose one with %s", candidates, option.Column)
}

// unnamedBeats finds the beats where no heading names intervals. It lists the
// columns that could be beat times and those that could be intervals. Intervals
// are preferred, but only if something confirms them.
func unnamedBeats(t *grid.Table, all columns, o Options) (columns, error) {
	numeric := all.numeric()
	errNone := fmt.Errorf("%w (numbers are in %s); if one does, name it with %s",
		errNoBeatColumn, numeric, option.Column)
	if isSummary(t, all) {
		return nil, errNone
	}
	var times columns
	if o.Kind != kindIntervals {
		times = numeric.where(func(c *column) bool { return c.couldBeBeatTimes(o) })
	}
	signals := all.withRole(roleSignal)
	if signals != nil && !slices.ContainsFunc(times, (*column).namesBeats) {
		return nil, errSampled("a table of a sampled signal (" + signals[0].label + ")")
	}
	if len(numeric) == 1 && (o.Unit == unitBPM || numeric[0].headingAllowsBeats()) {
		return numeric, nil // its values are checked when they have all been read
	}

	beats, err := unnamedIntervals(all, times, o)
	if err != nil {
		return nil, err
	}
	if beats == nil {
		beats = times
		if named := times.withRole(roleTime); len(named) == 1 {
			beats = named
		}
	}
	switch {
	case len(beats) == 0 && looksSampled(t, numeric):
		return nil, errSampled("a table whose values swing about zero or whose clock ticks fast, like a sampled signal")
	case len(beats) == 0:
		return nil, errNone
	case len(beats) > 1 && !areSeparateSeries(beats, all, o):
		return nil, errSeveralBeatColumns(beats)
	}
	return beats, nil
}

// unnamedIntervals returns the columns without a known heading that are confirmed
// as intervals. times are the columns that could be beat times instead.
func unnamedIntervals(all, times columns, o Options) (columns, error) {
	var candidates columns
	if o.Kind != kindTimes {
		unknown := all.numeric().withRole(roleUnknown)
		candidates = unknown.where(func(c *column) bool { return c.couldBeIntervals(o) })
	}
	if clocks := all.clocks(); clocks != nil {
		return confirmedByClocks(candidates, clocks, times, o)
	}
	candidates = candidates.where(func(c *column) bool { return looksLikeHeartbeats(c.Values) })
	if len(candidates) == 1 && !isConfirmedWithoutClock(candidates[0], all) {
		return nil, fmt.Errorf("%w by its heading; %s is in their range, but nothing in the table confirms it; "+
			"if it holds them, name it with %s", errNoBeatColumn, candidates, option.Column)
	}
	return candidates, nil
}

// confirmedByClocks keeps the candidates for intervals that the table's clocks bear out.
func confirmedByClocks(candidates, clocks, times columns, o Options) (columns, error) {
	agreeing := func(cs columns, levels ...agreement) columns {
		return cs.where(func(c *column) bool { return slices.Contains(levels, bestAgreement(c, clocks, o)) })
	}
	if exact := agreeing(candidates, beatByBeatAgreement); exact != nil {
		return exact, nil
	}
	if fast := clocks.where((*column).ticksFastInSeconds); fast != nil && o.Kind == "" {
		return nil, errFastClock(fast[0])
	}

	beatTimes := times.where(func(c *column) bool { return c.namesBeats() || stepsLikeBeats(c.Values) })
	if beatTimes != nil {
		// The times are the beats' own, so a column that does not match them is something
		// else. If one nearly does, they may be the times at which its intervals arrived.
		rough := agreeing(candidates, roughAgreement)
		rough = rough.where(func(c *column) bool { return !driftsFromClock(c, beatTimes[0]) })
		if rough != nil && !beatTimes[0].namesBeats() {
			return nil, errSeveralBeatColumns(append(beatTimes, rough...))
		}
		return nil, nil
	}

	// The clock is a logger's, and cannot confirm single beats.
	candidates = candidates.where((*column).isHeartlikeByItself)
	if len(candidates) > 1 {
		return agreeing(candidates, roughAgreement, beatByBeatAgreement), nil
	}
	return candidates, nil
}

// looksSampled reports whether a table in which no beats were found seems to hold a signal.
func looksSampled(t *grid.Table, numeric columns) bool {
	if len(t.Head) <= fewestJudged {
		return false
	}
	return slices.ContainsFunc(numeric, func(c *column) bool {
		if !t.HasHeader() && swingsAboutZero(c.Values) {
			return true
		}
		isClock := c.role == roleTime || (c.role == roleUnknown && rises(c.Values))
		return isClock && isSampleClock(c.Values)
	})
}

// headingAllowsBeats reports whether the heading is unknown, or names times that
// are not plainly of something else, as "breath time" is.
func (c *column) headingAllowsBeats() bool {
	return c.role == roleUnknown || (c.role == roleTime && !namesOtherQuantity(c.name))
}

// couldBeIntervals judges a column by the range of its values.
func (c *column) couldBeIntervals(o Options) bool {
	if c.couldBeClock() || isCounter(c.Values) || swingsAboutZero(c.Values) || areCodes(c.Values) {
		return false
	}
	headingHasUnit := c.name.Unit == unitSamples || (c.name.Unit != "" && c.role == roleInterval)
	return o.givesUnit() || headingHasUnit || guessUnit(positiveMedian(c.Values)) != ""
}

// couldBeBeatTimes judges a column by its heading and the size of its steps.
func (c *column) couldBeBeatTimes(o Options) bool {
	switch {
	case c.role == roleInterval:
		return o.Kind == kindTimes && c.couldBeClock()
	case !c.role.isOneOf(roleUnknown, roleTime) || namesOtherQuantity(c.name):
		return false
	case !c.couldBeClock() || isCounter(c.Values):
		return false
	case c.role == roleTime:
		return !isSampleClock(c.Values)
	}
	return c.Clock || o.givesUnit() || c.countsSamples() || guessUnit(medianStep(c.Values)) != ""
}

// isHeartlikeByItself judges a column that no clock can confirm. Under an unknown
// heading with no unit, it must also be autocorrelated, as noise is not.
func (c *column) isHeartlikeByItself() bool {
	if !looksLikeHeartbeats(c.Values) {
		return false
	}
	mayBeAnything := c.hasHeading() && c.name.Unit == ""
	return !mayBeAnything || len(c.Values) < fewestJudged || isAutocorrelated(c.Values)
}

// isConfirmedWithoutClock reports whether a column can only be the intervals: it has no
// heading, or a unit of time, or the heart rate agrees with it, or nothing else is measured.
func isConfirmedWithoutClock(c *column, all columns) bool {
	const (
		rateSlack = 1.15 // the factor by which the median heart rate may differ
		constant  = 0.9  // a column that repeats so often is a setting, and no measurement
	)
	if !c.hasHeading() || c.name.Unit != "" {
		return true
	}
	if rate := all.withRole(roleHeartRate).first(); rate != nil {
		return withinFactor(guessMs(positiveMedian(c.Values))*positiveMedian(rate.Values)/msPerMinute, rateSlack)
	}
	others := all.numeric().withRole(roleUnknown, roleOther, roleStatistic).without(c)
	return !slices.ContainsFunc(others, func(other *column) bool {
		return !other.countsRows() && !areCodes(other.Values) && repeatShare(other.Values) < constant
	})
}

// agreement is how well a column, taken as intervals, fits a clock.
type agreement int

const (
	noAgreement         agreement = iota
	roughAgreement                // the intervals add up to the time that passes
	beatByBeatAgreement           // most of them are each a step of the clock
)

// bestAgreement holds a column against each clock.
func bestAgreement(c *column, clocks columns, o Options) agreement {
	factor := msPerUnit[guessUnit(positiveMedian(c.Values))]
	if rateHz := max(c.name.RateHz, o.RateHz); rateHz > 0 {
		factor = 1000 / rateHz
	}
	rr := slices.Clone(c.Values)
	floats.Scale(factor, rr)
	best := noAgreement
	for _, clock := range clocks {
		best = max(best, agreementWith(clock, rr, o.RateHz))
	}
	return best
}

// agreementWith holds intervals (ms) against one clock.
func agreementWith(clock *column, rr []float64, rateHz float64) agreement {
	const (
		fewestSteps = 5   // before a restart, to judge by those alone
		paceSlack   = 1.1 // the factor by which the intervals may miss the time that passes
	)
	// The first rows may reach into another series, whose clock starts again.
	times := slices.Clone(clock.Values)
	restart := slices.IndexFunc(steps(times), func(step float64) bool { return step < 0 })
	if restart >= fewestSteps {
		times = times[:restart+1]
	}
	rr = rr[:len(times)]
	perUnit, ok := secondsPerUnit(times, rr, clock.unit(), rateHz)
	if !ok || !slices.ContainsFunc(rr, isPositive) {
		return noAgreement
	}
	toElapsedSeconds(times, perUnit, rr, positiveMedian(rr)/1000)
	fit := align(times, rr)
	switch {
	case 2*fit.matched > fit.compared:
		return beatByBeatAgreement
	case withinFactor(clockPace(times, rr), paceSlack):
		return roughAgreement
	}
	return noAgreement
}

// driftsFromClock reports whether a column stays above or below the steps of a clock
// for many beats on end. Against their times of arrival, true intervals are ahead
// and behind by turns.
func driftsFromClock(c, clock *column) bool {
	const persistent = 0.4 // the correlation of successive differences
	between := steps(clock.Values)
	scale := positiveMedian(between) / positiveMedian(c.Values)
	var differences []float64
	for i, step := range between {
		differences = append(differences, step-scale*c.Values[i+1])
	}
	differences = withoutNaN(differences)
	return len(differences) > fewestJudged && autocorrelation(differences, 1) > persistent
}

// isSummary recognises a table with a row for each subject or file, whose numbers
// may look like intervals but are not. It has a column of names that keep changing.
func isSummary(t *grid.Table, all columns) bool {
	return slices.ContainsFunc(all, func(c *column) bool {
		holdsNames := !c.numeric || c.role == roleSubject
		if !c.hasHeading() || !holdsNames || c.role.gradesBeats() {
			return false
		}
		names := map[string]bool{}
		for _, row := range t.Head {
			names[c.cell(row)] = true
		}
		delete(names, "")
		mostRowsDiffer := 2*len(names) > len(t.Head)
		eachHasFewRows := len(names) > 2 && 10*len(names) > len(t.Head)
		return mostRowsDiffer || (eachHasFewRows && c.role != roleRemark)
	})
}
