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
	if len(s.T) == 0 || len(p) == 0 || len(rate) == 0 {
		return RecordedHistory
	}
	isNear := func(x, start float64) bool { return math.Abs(x/start-1) < nearStart }
	if s.T[0] == 0 && isNear(p[0], StartPressure) && isNear(rate[0], StartRate) {
		return ModelHistory
	}
	return RecordedHistory
}

const (
	// longestSilence (s) is the longest time without samples that one integration crosses.
	longestSilence = 30
	// leastValues is the fewest pressures, and the fewest heart rates, that a fit scores.
	leastValues = 20
	// splineMargin is how many samples past the start of a stretch go into its history's
	// spline. They keep the spline's free end, where it is least accurate, away from the start.
	splineMargin = 4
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
	all, err := readSamples(s)
	if err != nil {
		return nil, err
	}
	h = h.Infer(s)
	lead := max(tau, params[pTau].FitMax) // how much history the delay needs, s

	// A volume that is zero throughout means no breathing, and has no gaps.
	unrecordedLung := curve(FormulaLung)
	if all.volume != nil && !slices.ContainsFunc(all.volume, func(x float64) bool { return x != 0 }) {
		unrecordedLung = func(float64) float64 { return 0 }
		all.volume = nil
	}

	r := new(Recording)
	for n, rows := range unbroken(all.t, all.volume) {
		part := all.slice(rows[0], rows[1])
		lung := unrecordedLung
		if part.volume != nil {
			lung, err = spline(known(part.t, part.volume))
			if err != nil {
				return nil, err
			}
		}
		if n == 0 && h != RecordedHistory {
			err = r.addAfterModelHistory(part, lung)
		} else {
			err = r.addAfterOwnHistory(part, lung, lead)
		}
		if err != nil {
			return nil, err
		}
	}

	_, pressures := known(r.t, r.p)
	_, rates := known(r.t, r.h)
	scored := min(len(pressures), len(rates))
	if scored < leastValues {
		return nil, fmt.Errorf("%d samples can be scored, and a fit needs %d; the first %g s of a recording, "+
			"and of what follows each gap (%d s without samples, or %d s without lung volume), serve only as history",
			scored, leastValues, lead, longestSilence, longestGap)
	}
	return r, nil
}

// samples are times with their pressures, heart rates and lung volumes. The volumes may be nil.
type samples struct{ t, p, h, volume []float64 }

func readSamples(s models.Signals) (samples, error) {
	if err := checkSignals(s); err != nil {
		return samples{}, err
	}
	all := samples{t: s.T, p: s.Column(Pressure), h: s.Column(HeartRate), volume: s.Column(LungVolume)}
	if all.p == nil || all.h == nil {
		return samples{}, fmt.Errorf("a fit needs the signals %s and %s", Pressure, HeartRate)
	}
	impossible := func(x float64) bool { return x <= 0 || math.IsInf(x, 0) } // NaN is only missing
	for i, t := range all.t {
		if impossible(all.p[i]) || impossible(all.h[i]) {
			return samples{}, fmt.Errorf("pressure and heart rate must be positive, but are %g and %g at %g s",
				all.p[i], all.h[i], t)
		}
	}
	return all, nil
}

func (s samples) slice(from, to int) samples {
	part := samples{t: s.t[from:to], p: s.p[from:to], h: s.h[from:to]}
	if s.volume != nil {
		part.volume = s.volume[from:to]
	}
	return part
}

// addAfterModelHistory adds samples that follow the state from which Simulate starts.
func (r *Recording) addAfterModelHistory(part samples, lung curve) error {
	first := part.t[0]
	if first < 0 || first > longestStep(part.volume) {
		return fmt.Errorf("the model's history ends at time 0, but the usable samples begin at %g s", first)
	}
	r.add(0, modelHistory, lung, part)
	return nil
}

// addAfterOwnHistory takes the first lead seconds of the samples as history,
// and adds the rest. If they are too short for that, it adds nothing.
func (r *Recording) addAfterOwnHistory(part samples, lung curve, lead float64) error {
	start, ok := recordedStart(part.t, part.p, part.h, lead)
	firstScored := start + 1
	if !ok || firstScored == len(part.t) {
		return nil
	}
	upTo := min(firstScored+splineMargin, len(part.t))
	pressure, err := spline(known(part.t[:upTo], part.p[:upTo]))
	if err != nil {
		return err
	}
	past := history{pressure: pressure, rate: part.h[start]}
	r.add(part.t[start], past, lung, part.slice(firstScored, len(part.t)))
	return nil
}

// add adds one integration, from the time start, and the samples that score it.
func (r *Recording) add(start float64, past history, lung curve, scored samples) {
	r.stretches = append(r.stretches, newStretch(start, past, lung, scored.t))
	r.t = append(r.t, scored.t...)
	r.p = append(r.p, scored.p...)
	r.h = append(r.h, scored.h...)
	for _, t := range scored.t {
		r.volume = append(r.volume, lung(t))
	}
}

// longestStep (s) is the longest time between samples that is no gap. It is shorter if they have a lung volume.
func longestStep(volume []float64) float64 {
	if volume != nil {
		return longestGap
	}
	return longestSilence
}

// unbroken returns the ranges of rows, at least two long, that have no gap.
// volume may be nil.
func unbroken(t, volume []float64) (ranges [][2]int) {
	gap := longestStep(volume)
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
	since := 0.0 // when the present run of pressures began
	last := math.Inf(-1)
	for i := range t {
		if !numeric.Finite(p[i]) {
			continue
		}
		if t[i]-last > lead {
			since = t[i]
		}
		last = t[i]
		if t[i]-since >= lead-rounding && numeric.Finite(h[i]) {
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
