package cardiorespiratory

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// History says what a fit takes for the state before the first sample that it scores.
type History int

// The kinds of history.
const (
	// InferredHistory is ModelHistory if the recording begins at time 0 near
	// StartPressure and StartRate, and RecordedHistory otherwise.
	InferredHistory History = iota
	// ModelHistory is the one from which Simulate starts, at time 0.
	ModelHistory
	// RecordedHistory is the recording's own first seconds, which are then not scored.
	RecordedHistory
)

// nearStart is how close, relatively, a first sample must be to the model's history to pass for it.
const nearStart = 0.04

// Infer replaces InferredHistory by what it means for the signals.
func (h History) Infer(s models.Signals) History {
	if h != InferredHistory {
		return h
	}
	p := s.Column(Pressure)
	rate := s.Column(HeartRate)
	if len(s.T) > 0 && len(p) > 0 && len(rate) > 0 && s.T[0] == 0 &&
		math.Abs(p[0]/StartPressure-1) < nearStart && math.Abs(rate[0]/StartRate-1) < nearStart {
		return ModelHistory
	}
	return RecordedHistory
}

const (
	// longestSilence (s) is the longest time without samples that one integration crosses.
	longestSilence = 30
	leastValues    = 20
)

// Recording is pressure and heart rate, prepared for comparison with the model.
// A gap starts a new integration from the recorded history that follows it.
type Recording struct {
	stretches []*stretch
	t, p, h   []float64 // the scored samples
	volume    []float64 // of the lung, at those times
}

// NewRecording prepares signals with the columns Pressure and HeartRate, where
// NaN means no value, at any rising times. Without a LungVolume column the lung
// follows FormulaLung. tau (s) is the longest delay to expect, if above the fit's bound.
func NewRecording(s models.Signals, h History, tau float64) (*Recording, error) {
	if err := checkSignals(s); err != nil {
		return nil, err
	}
	p := s.Column(Pressure)
	rate := s.Column(HeartRate)
	volume := s.Column(LungVolume)
	if p == nil || rate == nil {
		return nil, fmt.Errorf("a fit needs the signals %s and %s", Pressure, HeartRate)
	}
	for i, t := range s.T {
		if p[i] <= 0 || rate[i] <= 0 || math.IsInf(p[i], 0) || math.IsInf(rate[i], 0) {
			return nil, fmt.Errorf("pressure and heart rate must be positive, but are %g and %g at %g s", p[i], rate[i], t)
		}
	}
	h = h.Infer(s)
	lead := max(tau, params[pTau].FitMax)
	given := curve(FormulaLung)
	if volume != nil && !slices.ContainsFunc(volume, func(x float64) bool { return x != 0 }) {
		given, volume = func(float64) float64 { return 0 }, nil // which no gap interrupts
	}
	r := new(Recording)
	for n, rows := range unbroken(s.T, volume) {
		lo, hi := rows[0], rows[1]
		lung := given
		if volume != nil {
			var err error
			if lung, err = spline(known(s.T[lo:hi], volume[lo:hi])); err != nil {
				return nil, err
			}
		}
		start, past, scored := 0.0, modelHistory, lo
		if n > 0 || h == RecordedHistory {
			first, ok := recordedStart(s.T[lo:hi], p[lo:hi], rate[lo:hi], lead)
			scored = lo + first + 1
			if !ok || scored == hi {
				continue
			}
			// A few later samples keep the spline's free end away from the start.
			upTo := min(scored+4, hi)
			pressure, err := spline(known(s.T[lo:upTo], p[lo:upTo]))
			if err != nil {
				return nil, err
			}
			start = s.T[scored-1]
			past = history{pressure, rate[scored-1]}
		} else if t := s.T[lo]; t < 0 || t > longestSilence || volume != nil && t > longestGap {
			return nil, fmt.Errorf("the model's history ends at time 0, but the usable samples begin at %g s", t)
		}
		r.stretches = append(r.stretches, newStretch(start, past, lung, s.T[scored:hi]))
		r.t = append(r.t, s.T[scored:hi]...)
		r.p = append(r.p, p[scored:hi]...)
		r.h = append(r.h, rate[scored:hi]...)
		for _, t := range s.T[scored:hi] {
			r.volume = append(r.volume, lung(t))
		}
	}
	_, pressures := known(r.t, r.p)
	_, rates := known(r.t, r.h)
	if n := min(len(pressures), len(rates)); n < leastValues {
		return nil, fmt.Errorf("%d samples can be scored, and a fit needs %d; the first %g s of a recording, and of what follows each gap (%d s without samples, or %d s without lung volume), serve only as history",
			n, leastValues, lead, longestSilence, longestGap)
	}
	return r, nil
}

// unbroken returns the ranges of rows, at least two long, that have no gap.
// volume may be nil.
func unbroken(t, volume []float64) (ranges [][2]int) {
	gap := float64(longestSilence)
	if volume != nil {
		gap = longestGap
	}
	first, last := -1, -1
	finish := func() {
		if last > first {
			ranges = append(ranges, [2]int{first, last + 1})
		}
	}
	for i := range t {
		if volume != nil && !numeric.Finite(volume[i]) {
			continue
		}
		if first < 0 || t[i]-t[last] > gap {
			finish()
			first = i
		}
		last = i
	}
	finish()
	return ranges
}

// recordedStart finds the first row with both values that has lead seconds of pressure before it.
func recordedStart(t, p, h []float64, lead float64) (row int, ok bool) {
	since, last := 0.0, math.Inf(-1)
	for i := range t {
		if !numeric.Finite(p[i]) {
			continue
		}
		if t[i]-last > lead {
			since = t[i]
		}
		last = t[i]
		if t[i]-since >= lead-1e-9 && numeric.Finite(h[i]) {
			return i, true
		}
	}
	return 0, false
}

// Scored returns the samples that Score compares with the model, and the
// LungVolume that drives it at their times. They must not be changed.
func (r *Recording) Scored() models.Signals {
	s := signals(r.t, r.p, r.h)
	s.Columns = append(s.Columns, models.Signal{Name: LungVolume, Values: r.volume})
	return s
}

// Stretches counts the unbroken parts of the recording.
func (r *Recording) Stretches() int { return len(r.stretches) }

// Predict returns the model's signals at the scored times. The values need not
// lie within their declared ranges. A run that fails gives a *models.Failure.
func (r *Recording) Predict(ctx context.Context, v models.Values) (models.Signals, error) {
	if len(v) != len(params) {
		return models.Signals{}, model{}.Spec().Check(v)
	}
	p := make([]float64, len(r.t))
	h := make([]float64, len(r.t))
	done := 0
	for _, s := range r.stretches {
		if err := s.integrate(ctx, v, p[done:], h[done:]); err != nil {
			return models.Signals{}, err
		}
		done += len(s.times)
	}
	return signals(r.t, p, h), nil
}
