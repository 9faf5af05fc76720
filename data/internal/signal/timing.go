package signal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// noColumn stands for a column that a table lacks.
const noColumn = -1

// Timing is what is known of a table's times besides its columns. Rates are in Hz, and zero if unknown.
type Timing struct {
	Given  float64 // by the user, and so above all else
	Stated float64 // by the file
	Clock  int     // the column of times, or -1
}

// rateAgreement is the share within which two rates are the same. No recorder's
// crystal is 1% off, and no two rates in use are so near.
const rateAgreement = 0.01

// noRateError says that a table has neither times nor a sampling rate.
type noRateError struct{}

func (noRateError) Error() string {
	return fmt.Sprintf(
		"it seems to hold a sampled signal, but states neither the samples' times nor their rate; give %s, in Hz",
		option.Rate)
}

// clockFault is a clock that cannot be brought into step with the rows.
type clockFault struct{ error }

func clockFaultf(format string, args ...any) error { return clockFault{fmt.Errorf(format, args...)} }

var timeHeading = regexp.MustCompile(`(?i)^\W*t\b|^t_|time|elapsed|zeit|temps|tiempo|^\W*(s|ms|sec|secs|seconds|min)\W*$`)

// FindClock returns the column of times, or -1. The user may have named it, or
// "none". Otherwise it prefers a column that is headed as a time, and then the one
// with the evenest steps.
func (t Table) FindClock(named string) (int, error) {
	const clearlyBetter = 0.99 // so that of two columns with the same times, rounding does not choose the later
	if named == "none" {
		return noColumn, nil
	}
	if named != "" {
		i, err := t.Find(named)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", option.TimeColumn, err)
		}
		return i, nil
	}
	clock, least := noColumn, math.Inf(1)
	for i := range t.Names {
		penalty, possible := t.penaltyAsClock(i)
		if possible && penalty < clearlyBetter*least {
			clock, least = i, penalty
		}
	}
	return clock, nil
}

// penaltyAsClock says how poorly column i would serve as the clock, by its first
// values. The penalty is its largest step as a share of its span, and more for other faults.
func (t Table) penaltyAsClock(i int) (penalty float64, possible bool) {
	const (
		withoutHeading = 1
		standingStill  = 2 // as a clock of whole seconds may, through all of the first rows
	)
	v := t.firstValues(i).Values
	if len(t.Names) == 1 || len(v) < 3 {
		return 0, false
	}
	if !timeHeading.MatchString(t.Names[i].Text) {
		if i > 0 || !risesStrictly(v) {
			return 0, false
		}
		penalty = withoutHeading
	}
	span := v[len(v)-1] - v[0]
	switch {
	case span < 0:
		return 0, false
	case span == 0:
		return standingStill, true
	}
	largestStep := floats.Distance(v[1:], v[:len(v)-1], math.Inf(1))
	return penalty + largestStep/span, true
}

// rises reports whether the values climb and never fall.
func rises(v []float64) bool { return len(v) > 1 && slices.IsSorted(v) && v[len(v)-1] > v[0] }

// risesStrictly also asks that no value is repeated.
func risesStrictly(v []float64) bool {
	return rises(v) && len(slices.Compact(slices.Clone(v))) == len(v)
}

// scheduleRows decides when each row was sampled, and says how in the file's notes and doubts.
//
// A column of times is followed, unless the user has given a rate that it contradicts.
// A rate that the file states serves only where there are no times.
func (t Table) scheduleRows(ctx context.Context, timing Timing, f *File) (schedule, error) {
	known := cmp.Or(timing.Given, timing.Stated)
	isGiven := timing.Given > 0
	given := option.Rate.Withf("%g", timing.Given)

	clock, err := t.readClock(ctx, timing.Clock, known)
	_, isFaulty := errors.AsType[clockFault](err)
	switch {
	case errors.Is(err, noRateError{}) && known > 0:
		if timing.Given == 0 {
			f.addNote("the rate is that which the file states")
		}
		return steady(0, known), nil
	case isFaulty && isGiven:
		f.addDoubt(ClockDoubt,
			"%s replaces the times in %s, which do not keep step with the rows, so any loss of rows goes unseen",
			given, t.Label(timing.Clock))
		return steady(0, known), nil
	case isFaulty:
		return schedule{}, fmt.Errorf("%w, or give %s to ignore the times", err, option.Rate)
	case err != nil:
		return schedule{}, err
	}

	column := t.Label(timing.Clock)
	s := clock.schedule()
	agrees := math.Abs(s.rate-known) < rateAgreement*known
	switch {
	case isGiven && !agrees:
		f.addDoubt(RateDoubt, "%s replaces the times in %s, which give %.6g Hz", given, column, s.rate)
		return steady(0, known), nil
	case isGiven:
		s.rescale(known)
	case known > 0 && !agrees:
		f.addDoubt(RateDoubt, "the file states %.6g Hz, but the times in %s, which are followed, give %.6g Hz",
			known, column, s.rate)
	}
	f.addNote("times from %s", column)
	clock.report(f, column)
	return s, nil
}
