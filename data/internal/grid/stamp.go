package grid

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

const (
	secondsPerHour = 3600
	secondsPerDay  = 24 * secondsPerHour
)

// clockTime is a time of day, or an elapsed time, with an optional date.
type clockTime struct {
	date    string  // as written
	seconds float64 // since midnight, less any offset from UTC
	period  float64 // s after which the clock starts again
}

// parseStamp reads [date] h:mm[:ss[.f]] [AM|PM] [Z|+hh:mm]. With no date, two
// fields are minutes and seconds.
func parseStamp(cell string) (clockTime, bool) {
	const longest = 64 // bytes
	colon := strings.IndexByte(cell, ':')
	if colon < 1 || len(cell) > longest {
		return clockTime{}, false
	}
	before := strings.TrimRight(cell[:colon], digits)
	after := strings.TrimLeft(cell[len(before):], digits+":.,")
	clock := cell[len(before) : len(cell)-len(after)]

	t := clockTime{date: strings.TrimRight(before, "Tt_ ["), period: secondsPerDay}
	if t.date != "" && !looksLikeDate(t.date) {
		return t, false
	}
	fields := 0
	for field := range strings.SplitSeq(clock, ":") {
		fields++
		x, err := numeric.ParseDecimal(field)
		overflows := fields > 1 && x >= 61 // a leap second is the 61st
		if err != nil || fields > 3 || overflows {
			return t, false
		}
		t.seconds = 60*t.seconds + x
	}
	switch {
	case fields == 2 && t.date == "": // minutes and seconds
		t.period = secondsPerHour
	case fields == 2: // hours and minutes
		t.seconds *= 60
	}
	ok := t.applySuffix(strings.ToUpper(strings.Trim(after, " ]")))
	return t, ok
}

// applySuffix applies AM, PM or an offset from UTC, and reports whether the text is one of those or empty.
func (t *clockTime) applySuffix(text string) bool {
	const noon = 12 * secondsPerHour
	switch text {
	case "", "Z", "UTC", "GMT":
		return true
	case "AM":
		t.seconds = math.Mod(t.seconds, noon)
		return true
	case "PM":
		t.seconds = math.Mod(t.seconds, noon) + noon
		return true
	}
	for _, layout := range [...]string{"-07:00", "-0700", "-07"} {
		if zoned, err := time.Parse(layout, text); err == nil {
			_, offset := zoned.Zone()
			t.seconds -= float64(offset)
			return true
		}
	}
	return false
}

var dateLayouts = [...]string{
	"2006-1-2", "2006/1/2", "2006.1.2", "20060102",
	"2/1/2006", "1/2/2006", "2.1.2006", "2-1-2006", "1-2-2006",
	"2/1/06", "1/2/06", "2.1.06",
	"2 Jan 2006", "2 January 2006", "2-Jan-2006", "2-Jan-06",
	"Jan 2, 2006", "January 2, 2006", "Jan 2 2006",
}

func looksLikeDate(text string) bool {
	for _, layout := range dateLayouts {
		if _, err := time.Parse(layout, text); err == nil {
			return true
		}
	}
	return false
}

// calendar turns successive clock times into seconds from the first midnight.
type calendar struct {
	midnight float64 // s from the first midnight to the latest
	previous clockTime
	started  bool
}

func (c *calendar) seconds(t clockTime) (float64, error) {
	switch {
	case c.started && t.date != c.previous.date:
		step, ok := secondsBetween(c.previous.date, t.date)
		if !ok {
			return 0, fmt.Errorf("the date %s is not written like the %s before it", Quote(t.date), Quote(c.previous.date))
		}
		c.midnight += step
	case t.wrapsAfter(c.previous):
		c.midnight += t.period
	}
	c.previous = t
	c.started = true
	return c.midnight + t.seconds, nil
}

// wrapsAfter reports whether a clock with no date has started again, by falling back nearly a whole period.
func (t clockTime) wrapsAfter(previous clockTime) bool {
	const nearlyAll = 0.9
	fall := previous.seconds - t.seconds
	return t.date == "" && previous.seconds <= t.period && fall > nearlyAll*t.period
}

// secondsBetween gives the seconds from one date to the next. Only this difference is
// needed, so of day-first and month-first the one that makes them closest is right.
func secondsBetween(from, to string) (float64, bool) {
	best := math.Inf(1)
	for _, layout := range dateLayouts {
		a, errA := time.Parse(layout, from)
		b, errB := time.Parse(layout, to)
		if errA != nil || errB != nil {
			continue
		}
		step := b.Sub(a).Seconds()
		if math.Abs(step) < math.Abs(best) {
			best = step
		}
	}
	return best, !math.IsInf(best, 0)
}
