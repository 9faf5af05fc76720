package wave

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Trace is a signal and what was found in it.
type Trace struct {
	Kind Kind
	Name string // for people, as in `channel 2 "ABP"`
	Unit string // mmHg for a Pressure whose values can be used
	Rate float64
	Result
}

// Record is the signals of one recording, at most one of each kind.
type Record struct {
	Traces []Trace // in the order of their kinds, so the first times the beats
	// Samples passes each trace's samples to visit again, in pieces.
	Samples func(ctx context.Context, visit func(trace int, start float64, samples []float64)) error
}

// Index is the position of the trace of a kind, or -1.
func (r *Record) Index(kind Kind) int {
	return slices.IndexFunc(r.Traces, func(t Trace) bool { return t.Kind == kind })
}

// After is the index of the first event at or after t.
func (r Result) After(t float64) int {
	return sort.Search(len(r.Events), func(i int) bool { return r.Events[i].T >= t })
}

// Only returns the one event from a time until just before another, if there is just one.
func (r Result) Only(from, to float64) (e Event, ok bool) {
	i := r.After(from)
	if r.After(to) == i+1 {
		return r.Events[i], true
	}
	return e, false
}

// Phase counts the events up to t, from 0 at the first, and rises evenly between
// two. It is NaN unless t lies between two with no gap.
func (r Result) Phase(t float64) float64 {
	i := r.After(t)
	if i == 0 || i == len(r.Events) {
		return math.NaN()
	}
	from, to := r.Events[i-1].T, r.Events[i].T
	if hasGap(r.Gaps, from, to) {
		return math.NaN()
	}
	return float64(i-1) + (t-from)/(to-from)
}

// cycles returns the lengths (s) of the intervals between events that hold no gap.
func (r Result) cycles() (lengths []float64) {
	for i := 1; i < len(r.Events); i++ {
		from, to := r.Events[i-1].T, r.Events[i].T
		if !hasGap(r.Gaps, from, to) {
			lengths = append(lengths, to-from)
		}
	}
	return lengths
}

// PerMinute is the rate of events, by the median interval that holds no gap. It is 0 if there is none.
func (r Result) PerMinute() float64 {
	var rates []float64
	for _, length := range r.cycles() {
		rates = append(rates, 60/length)
	}
	return numeric.NearestMedian(rates)
}

// Covered is the share of the time that lies between two events with no gap.
func (r Result) Covered() float64 {
	seconds := 0.0
	for _, length := range r.cycles() {
		seconds += length
	}
	if seconds == 0 {
		return 0
	}
	return seconds / (r.To - r.From)
}

// Doubted counts the events that have a doubt.
func (r Result) Doubted(doubt Doubt) (n int) {
	for _, e := range r.Events {
		if e.Doubts&doubt != 0 {
			n++
		}
	}
	return n
}

// Lost is the time in gaps of one reason or, if that is empty, of all.
func (r Result) Lost(reason Reason) (seconds float64) {
	for _, g := range r.Gaps {
		if reason == "" || g.Reason == reason {
			seconds += g.To - g.From
		}
	}
	return seconds
}

// Refusal is an error that carries the signals whose beats were in doubt, so that they can be shown.
type Refusal struct {
	Err    error
	Record *Record
}

func (r *Refusal) Error() string { return r.Err.Error() }
func (r *Refusal) Unwrap() error { return r.Err }
