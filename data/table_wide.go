package data

import (
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/stat"
)

// areSeparateSeries recognises a wide table, which has a column of beats for each
// person or condition. Each column must have a heading and look like heartbeats,
// and no two may be versions of the same beats. Nothing may be measured beside
// them, because it could not be told to which series that belongs.
func areSeparateSeries(candidates, all columns, o Options) bool {
	isMeasured := func(c *column) bool { return !c.countsRows() }
	clocks := all.clocks().without(candidates...).where(isMeasured)
	if len(clocks) != 0 && len(clocks) != len(candidates) {
		return false
	}
	if all.withRole(roleSystolic, roleArtefactFlag, roleValidFlag, roleQualityScore, roleLabel) != nil {
		return false
	}
	headingsAlike := differOnlyInNumber(candidates) || candidates[0].role == roleInterval
	others := all.numeric().withRole(roleUnknown).without(candidates...).without(clocks...)
	if !headingsAlike && slices.ContainsFunc(others, isMeasured) {
		return false
	}

	var previous []float64
	for _, c := range candidates {
		rr := c.Values
		if c.couldBeClock() {
			rr = steps(rr)
		}
		switch {
		case !c.hasHeading() || len(rr) < fewestJudged || hasManyHoles(rr) || !looksLikeHeartbeats(rr):
			return false
		case !headingsAlike && mayBeAnotherMeasurement(rr, previous, o):
			return false
		case previous != nil && areSameBeats(previous, rr):
			return false
		}
		previous = rr
	}
	return true
}

// mayBeAnotherMeasurement judges a column whose heading says nothing. previous is
// the column before it, or nil.
func mayBeAnotherMeasurement(values, previous []float64, o Options) bool {
	const (
		longestQTMs = 450 // shorter values may be a part of the beat, such as the QT interval
		sameUnit    = 10  // two hearts differ by less than this factor
	)
	typical := positiveMedian(values)
	isShort := o.Unit == "" && guessMs(typical) < longestQTMs
	hasOtherUnit := previous != nil && !withinFactor(typical/positiveMedian(previous), sameUnit)
	return isShort || hasOtherUnit || !isAutocorrelated(values)
}

// hasManyHoles reports whether over a third of the rows before the last value have none.
func hasManyHoles(values []float64) bool {
	count, length := 0, 0
	for i, x := range values {
		if x > 0 {
			count++
			length = i + 1
		}
	}
	return 3*count < 2*length
}

// differOnlyInNumber reports whether headings are alike, as S01 and S02 are.
func differOnlyInNumber(cs columns) bool {
	stem := func(c *column) string {
		return strings.Join(strings.FieldsFunc(c.name.Key(), unicode.IsDigit), "")
	}
	first := stem(cs[0])
	return first != "" && every(cs, func(c *column) bool { return stem(c) == first })
}

// areSameBeats reports whether two columns are versions of one series, such as
// raw and corrected, or the ECG's and the pulse's.
func areSameBeats(a, b []float64) bool {
	const (
		rounding     = 1.003 // the factor within which two values are equal
		proportional = 0.98  // the correlation of one series with itself in another unit
		similar      = 0.7   // a lower correlation suffices if the means agree
		sameMean     = 1.005
	)
	var x, y []float64
	equal := 0
	for i := range min(len(a), len(b)) {
		if a[i] > 0 && b[i] > 0 {
			x = append(x, a[i])
			y = append(y, b[i])
			if withinFactor(a[i]/b[i], rounding) {
				equal++
			}
		}
	}
	correlation := stat.Correlation(x, y, nil)
	meansAgree := withinFactor(stat.Mean(x, nil)/stat.Mean(y, nil), sameMean)
	return 2*equal > len(x) || correlation > proportional || (correlation > similar && meansAgree)
}
