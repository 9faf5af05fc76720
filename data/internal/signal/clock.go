package signal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// MaxBreaks limits the jumps in a table's clock.
const MaxBreaks = 100_000

var statedRate = regexp.MustCompile(`(?i)\bsampl(?:e|ing)[ _]?(?:rate|freq[a-z]*)[ "]*(?:[(\[]hz[)\]])?[ \t"=:,;]*(\d+(?:[.,]\d+)?)[ ",;\t]*(?:hz|hertz|\n|$)`)

// Table reads the layout of a table of samples. They are timed by rate (Hz) if
// it is not zero, else by timeColumn, a rising column or a rate stated above the table.
func Table(ctx context.Context, x Text, rate float64, timeColumn string) (*File, error) {
	t, err := x.locate()
	if err != nil {
		return nil, err
	}
	clock, err := t.findClock(timeColumn)
	if err != nil {
		return nil, err
	}
	stretches, note := []stretch{{}}, ""
	if rate == 0 && clock >= 0 {
		if rate, stretches, err = t.scan(ctx, clock); err != nil && !errors.Is(err, errNoRate) {
			return nil, err
		}
		note = "times from " + t.Label(clock)
	}
	if stated := statedRate.FindStringSubmatch(t.preamble); rate == 0 && stated != nil {
		rate, _ = strconv.ParseFloat(strings.Replace(stated[1], ",", ".", 1), 64)
		stretches, note = []stretch{{}}, "the rate is that stated above the table"
	}
	if rate == 0 {
		return nil, errNoRate
	}
	// Every column is listed, so that a channel's number is its column's.
	columns, channels := make([]int, len(t.Names)), make([]Channel, len(t.Names))
	for i, name := range t.Names {
		if columns[i], channels[i] = i, (Channel{Label: label(name.Text), Unit: name.Unit}); i != clock && t.Numeric[i] {
			channels[i].Rate = rate
		}
	}
	f := t.file(columns, channels, stretches)
	if note != "" {
		f.Notes = []string{note}
	}
	return f, nil
}

var timeHeading = regexp.MustCompile(`(?i)^\W*t\b|^t_|time|elapsed|zeit|temps|tiempo|^\W*(s|ms|sec|secs|seconds|min)\W*$`)

// findClock returns the column of times, or -1. Of those that never fall, it
// prefers one headed as a time, and then the one with the evenest steps.
func (t table) findClock(named string) (int, error) {
	if named == "none" {
		return -1, nil
	} else if named != "" {
		i, err := t.Find(named)
		if err != nil {
			return 0, fmt.Errorf("--time-column: %w", err)
		}
		return i, nil
	}
	clock, least := -1, math.Inf(1)
	for i, name := range t.Names {
		v, headed := t.head(i).Values, timeHeading.MatchString(name.Text)
		if len(t.Names) == 1 || len(v) < 3 || !headed && (i > 0 || !slices.IsSorted(v) || len(slices.Compact(slices.Clone(v))) < len(v)) {
			continue
		}
		span := v[len(v)-1] - v[0]
		if span <= 0 {
			continue
		}
		uneven := floats.Distance(v[1:], v[:len(v)-1], math.Inf(1)) / span
		if !headed {
			uneven++
		}
		if uneven < 0.99*least {
			clock, least = i, uneven
		}
	}
	return clock, nil
}

// tick is the first row with a new time. Rounded times, and those of packets, repeat.
type tick struct {
	row  int
	time float64
}

// scan finds the sampling rate, and where the clock jumps over lost rows.
func (t table) scan(ctx context.Context, clock int) (rate float64, stretches []stretch, err error) {
	var first, last tick // of the current stretch
	var period, jitter, span float64
	row, rows := 0, 0
	err = t.pieces(ctx, []int{clock}, func(values [][]float64, lines []int) error {
		if row == 0 {
			period, jitter = pace(values[0])
		}
		for k, time := range values[0] {
			now, n := tick{row, time}, float64(row-last.row)
			switch row++; {
			case math.IsNaN(time) || stretches != nil && time == last.time:
				continue
			case stretches == nil:
				first, stretches = now, []stretch{{0, time - float64(now.row)*period}}
			case time < last.time-jitter:
				return fmt.Errorf("line %d: the time goes back; sort the rows, put each recording in a file of its own, or give --rate to ignore the times", lines[k])
			case time-last.time > n*period+max(0.9*period, (n-1)*period/2, jitter):
				if len(stretches) == MaxBreaks {
					return fmt.Errorf("line %d: the time has jumped %d times, which is the limit; give --rate to ignore the times", lines[k], MaxBreaks)
				}
				span, rows = span+last.time-first.time, rows+last.row-first.row
				first, stretches = now, append(stretches, stretch{now.row, time})
			}
			last = now
		}
		return nil
	})
	if err != nil {
		return 0, nil, err
	}
	period = (span + last.time - first.time) / float64(rows+last.row-first.row)
	units := map[string]float64{"min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
	unit := units[cmp.Or(t.head(clock).Unit, t.Names[clock].Unit)]
	// One unit at most gives a rate from 20 Hz to 20 kHz. Steps of 1 may only count the rows.
	for _, guess := range [...]float64{1, 1e-3, 1e-6, 1e-9} {
		if hz := 1 / (period * guess); unit == 0 && hz >= 20 && hz < 20e3 && period != 1 {
			unit = guess
		}
	}
	if rate = 1 / (period * unit); !(rate > 0) || math.IsInf(rate, 0) {
		return 0, nil, errNoRate
	}
	for i := range stretches {
		stretches[i].start *= unit
	}
	return rate, stretches, nil
}

// pace returns the time between rows, and how late a row may be with none lost.
func pace(times []float64) (period, jitter float64) {
	var ticks []tick
	for row, time := range times {
		if !math.IsNaN(time) && (ticks == nil || time != ticks[len(ticks)-1].time) {
			ticks = append(ticks, tick{row, time})
		}
	}
	if len(ticks) < 2 {
		return math.NaN(), 0
	}
	// Spans of several ticks average the jitter, and their median passes over gaps.
	reach := max(1, len(ticks)/32)
	var periods, late []float64
	for i, to := range ticks[reach:] {
		periods = append(periods, (to.time-ticks[i].time)/float64(to.row-ticks[i].row))
	}
	slices.Sort(periods)
	period = periods[len(periods)/2]
	for i, to := range ticks[1:] {
		late = append(late, math.Abs(to.time-ticks[i].time-period*float64(to.row-ticks[i].row)))
	}
	slices.Sort(late)
	// The lower figure tells an uneven clock from an even one with a few gaps.
	if late[len(late)/2] < period/2 {
		return period, 3 * late[(len(late)-1)*9/10]
	}
	return period, 3 * late[(len(late)-1)*199/200]
}
