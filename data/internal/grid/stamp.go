package grid

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// clockTime is a time of day, or an elapsed time, with an optional date.
type clockTime struct {
	date    string
	seconds float64 // since midnight, less any offset from UTC
	period  float64 // s after which the clock starts again
}

// parseStamp reads [date] h:mm[:ss[.f]] [AM|PM] [Z|+hh:mm]. With no date, two
// fields are minutes and seconds.
func parseStamp(cell string) (clockTime, bool) {
	colon := strings.IndexByte(cell, ':')
	if colon < 1 || len(cell) > 64 {
		return clockTime{}, false
	}
	start := len(strings.TrimRight(cell[:colon], "0123456789"))
	t := clockTime{date: strings.TrimRight(cell[:start], "Tt_ ["), period: 86400}
	if t.date != "" && !looksLikeDate(t.date) {
		return t, false
	}
	rest := strings.TrimLeft(cell[start:], "0123456789:.,")
	fields := 0
	for field := range strings.SplitSeq(cell[start:len(cell)-len(rest)], ":") {
		x, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
		fields++
		if err != nil || fields > 3 || fields > 1 && x >= 61 {
			return t, false
		}
		t.seconds = 60*t.seconds + x
	}
	if fields == 2 && t.date == "" {
		t.period = 3600
	} else if fields == 2 {
		t.seconds *= 60
	}
	offset, ok := t.suffix(strings.ToUpper(strings.Trim(rest, " ]")))
	t.seconds -= offset
	return t, ok
}

// suffix applies AM or PM, and returns the offset from UTC in seconds.
func (t *clockTime) suffix(text string) (float64, bool) {
	const noon = 12 * 3600
	switch text {
	case "", "Z", "UTC", "GMT":
		return 0, true
	case "AM":
		t.seconds = math.Mod(t.seconds, noon)
		return 0, true
	case "PM":
		t.seconds = math.Mod(t.seconds, noon) + noon
		return 0, true
	}
	for _, layout := range [...]string{"-07:00", "-0700", "-07"} {
		if zoned, err := time.Parse(layout, text); err == nil {
			_, offset := zoned.Zone()
			return float64(offset), true
		}
	}
	return 0, false
}

var dateLayouts = [...]string{
	"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2/1/2006", "1/2/2006", "2.1.2006", "2-1-2006", "1-2-2006",
	"2/1/06", "1/2/06", "2.1.06", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "2-Jan-06", "Jan 2, 2006", "January 2, 2006", "Jan 2 2006",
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
	date     string
	midnight float64
	previous float64
	started  bool
}

func (c *calendar) seconds(t clockTime) (float64, error) {
	switch {
	case !c.started:
	case t.date != c.date:
		step, ok := between(c.date, t.date)
		if !ok {
			return 0, fmt.Errorf("the date %s is not written like the %s before it", Quote(t.date), Quote(c.date))
		}
		c.midnight += step
	case t.date == "" && c.previous <= t.period && c.previous-t.seconds > 0.9*t.period:
		c.midnight += t.period
	}
	c.date = t.date
	c.previous = t.seconds
	c.started = true
	return c.midnight + t.seconds, nil
}

// between gives the seconds from one date to the next. Only this difference is
// needed, so of day-first and month-first the one that makes them closest is right.
func between(from, to string) (float64, bool) {
	best := math.Inf(1)
	for _, layout := range dateLayouts {
		a, errA := time.Parse(layout, from)
		b, errB := time.Parse(layout, to)
		if step := b.Sub(a).Seconds(); errA == nil && errB == nil && math.Abs(step) < math.Abs(best) {
			best = step
		}
	}
	return best, !math.IsInf(best, 0)
}
