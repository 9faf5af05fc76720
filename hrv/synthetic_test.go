package hrv_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// beatsOf returns a series of the given seconds, in which the interval that starts at t is rr(t).
func beatsOf(seconds float64, rr func(t float64) float64) hrv.Series {
	var intervals []float64
	for t := 0.0; t < seconds; t += intervals[len(intervals)-1] / 1000 {
		intervals = append(intervals, rr(t))
	}
	return hrv.FromIntervals(intervals)
}

func sine(amplitude, hz, t float64) float64 { return amplitude * math.Sin(2*math.Pi*hz*t) }

// resting has a slow drift that holds most of its power, a Mayer wave, breathing and jitter.
func resting(seed uint64, seconds float64) hrv.Series {
	random, drift := rng.New(seed), 0.0
	return beatsOf(seconds, func(t float64) float64 {
		drift = 0.97*drift + 8*random.Normal()
		return 850 + drift + sine(20, 0.1, t) + sine(10, 0.25, t) + 4*random.Normal()
	})
}

// without returns s with the given rows missing.
func without(s hrv.Series, rows ...int) hrv.Series {
	s.Flags = make([]hrv.Flag, s.Len())
	for _, i := range rows {
		s.Flags[i] = hrv.Missing
	}
	return s
}

func value(tb testing.TB, m hrv.Measures, name string) float64 {
	tb.Helper()
	v, ok := m.Get(name)
	if !ok {
		tb.Fatalf("%s is null: %s", name, m.Reason(name))
	}
	return v
}

// hasValue fails the test unless the measure is within a tolerance of want.
func hasValue(tb testing.TB, m hrv.Measures, name string, want, tolerance float64) {
	tb.Helper()
	expect.Near(tb, name, value(tb, m, name), want, tolerance)
}

// hasReason fails the test unless the measure is null for the reason, or has a value if that is empty.
func hasReason(tb testing.TB, m hrv.Measures, name, want string) {
	tb.Helper()
	if got := m.Reason(name); got != want {
		tb.Errorf("the reason for %s is %q, want %q", name, got, want)
	}
}

// errorText is empty for no error.
func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

// repeating returns n intervals that run through the pattern again and again.
func repeating(n int, pattern ...float64) hrv.Series {
	return hrv.FromIntervals(slices.Repeat(pattern, n)[:n])
}

// rows lists the rows from one up to another.
func rows(from, to int) (list []int) {
	for i := from; i < to; i++ {
		list = append(list, i)
	}
	return list
}

func measureOnly(s hrv.Series, o hrv.Options, names ...string) hrv.Measures {
	o.Only = hrv.Expand(names...)
	return hrv.Measure(s, o)
}

func measureAll(s hrv.Series) hrv.Measures {
	return hrv.Measure(s, hrv.Options{Only: hrv.Names(hrv.Columns())})
}

func ofIntervals(rr ...float64) hrv.Measures { return measureAll(hrv.FromIntervals(rr)) }
