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
	if i := r.After(from); r.After(to) == i+1 {
		return r.Events[i], true
	}
	return e, false
}

// Phase counts the events up to t, from 0 at the first, and rises evenly between
// two. It is NaN unless t lies between two with no gap.
func (r Result) Phase(t float64) float64 {
	i := r.After(t)
	if i == 0 || i == len(r.Events) || len(Between(r.Gaps, r.Events[i-1].T, r.Events[i].T)) > 0 {
		return math.NaN()
	}
	return float64(i-1) + (t-r.Events[i-1].T)/(r.Events[i].T-r.Events[i-1].T)
}

// PerMinute is the rate of events, by the median interval that holds no gap. It is 0 if there is none.
func (r Result) PerMinute() float64 {
	var rates []float64
	for i := 1; i < len(r.Events); i++ {
		if from, to := r.Events[i-1].T, r.Events[i].T; len(Between(r.Gaps, from, to)) == 0 {
			rates = append(rates, 60/(to-from))
		}
	}
	return numeric.NearestQuantile(rates, 0.5)
}

// Covered is the share of the time that lies between two events with no gap.
func (r Result) Covered() float64 {
	seconds := 0.0
	for i := 1; i < len(r.Events); i++ {
		if from, to := r.Events[i-1].T, r.Events[i].T; len(Between(r.Gaps, from, to)) == 0 {
			seconds += to - from
		}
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
