package grid

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// commasPartNumbers decides whether lines such as "1,812" are two numbers or one.
//
// One number has a fraction, or the rest of a thousand, after its comma, and such
// digits take any value. So the lines are two numbers if the parts after the commas
// keep to a pattern, or if the parts before them count the rows or add up the others.
func (s sample) commasPartNumbers() bool {
	if s.decimal == Comma {
		return false
	}
	// No number has two decimal commas, and no program leaves out the zero before one.
	isNoFraction := func(line string) bool { return strings.Count(line, ",") > 1 || strings.HasPrefix(line, ",") }
	if most(s.lines, isNoFraction) {
		return true
	}
	p, ok := splitAtCommas(s.lines)
	if !ok {
		return false
	}
	isNamed := s.commaHeading() != "" || s.hasHeadingsAt(',')
	// "1,812.5" is a row's number and a value, or one value with a thousands mark. But no thousands come after "0.8".
	startsAsClock := p.leftHasFractions() && slices.Min(p.left) < 1
	if isNamed || startsAsClock || p.rightIsReading() || p.rightIsInterval() || p.rightRises() {
		return true
	}
	if !rises(p.left) {
		return s.decimal == Point && slices.Max(p.left) > mostThousands
	}
	return s.decimal == Point || p.leftHasFractions() || p.leftCountsRows() || p.leftSumsRight()
}

// mostThousands is the most that stands before the thousands mark of an interval in ms.
const mostThousands = 9

// commaParts holds the numbers on the two sides of each line's comma.
type commaParts struct{ left, right []float64 }

// splitAtCommas fails if the lines cannot be two numbers each: if too few are, or
// if a part after a comma is padded with a zero, as in "1,012".
func splitAtCommas(lines []string) (p commaParts, ok bool) {
	for _, line := range lines {
		before, after, _ := strings.Cut(line, ",")
		left, errLeft := strconv.ParseFloat(before, 64)
		right, errRight := strconv.ParseFloat(after, 64)
		if errLeft != nil || errRight != nil {
			continue
		}
		isPadded := len(after) > 1 && after[0] == '0' && after[1] != '.'
		if isPadded {
			return p, false
		}
		p.left = append(p.left, left)
		p.right = append(p.right, right)
	}
	return p, len(p.left) >= 2
}

// rises reports whether the values climb and never fall.
func rises(values []float64) bool {
	return slices.IsSorted(values) && values[len(values)-1] > values[0]
}

func countDistinct(values []float64) int {
	return len(slices.Compact(slices.Sorted(slices.Values(values))))
}

func (p commaParts) leftHasFractions() bool {
	return slices.ContainsFunc(p.left, func(x float64) bool { return x != math.Trunc(x) })
}

// rightIsReading recognises a heart rate, a pressure or a yes-or-no, after a time or an interval.
func (p commaParts) rightIsReading() bool {
	const leastReading, mostReading = 30, 250
	low, high := slices.Min(p.right), slices.Max(p.right)
	isReading := low >= leastReading && high <= mostReading
	isYesOrNo := high == 1
	leftIsTimeOrInterval := p.leftHasFractions() || slices.Min(p.left) > 99
	return len(p.right) >= shortestRun && low < high && (isReading || isYesOrNo) && leftIsTimeOrInterval
}

// rightIsInterval recognises a second column of intervals (ms), or intervals after a key.
func (p commaParts) rightIsInterval() bool {
	const (
		shortest      = 250
		widestRatio   = 4
		leastDistinct = 9 // a coarse clock gives only a few distinct fractions
	)
	low, high := slices.Min(p.right), slices.Max(p.right)
	inRange := low >= shortest && high < widestRatio*low
	return inRange && slices.Min(p.left) > mostThousands && countDistinct(p.right) >= leastDistinct
}

// rightRises recognises times or a count.
func (p commaParts) rightRises() bool { return len(p.right) >= shortestRun && rises(p.right) }

func (p commaParts) leftSpan() float64 { return p.left[len(p.left)-1] - p.left[0] }

func (p commaParts) leftCountsRows() bool {
	n := len(p.left)
	return p.leftSpan() == float64(n-1) && countDistinct(p.left) == n
}

// leftSumsRight recognises times beside their intervals: in one unit, or in whole
// seconds beside milliseconds, which takes more rows to show.
func (p commaParts) leftSumsRight() bool {
	const (
		agreement = 1.25
		manyRows  = 20
	)
	ratio := floats.Sum(p.right[1:]) / p.leftSpan()
	inSeconds := len(p.left) > manyRows && withinFactor(ratio/1000, 1, agreement)
	return withinFactor(ratio, 1, agreement) || inSeconds
}
