package hrv

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// rateSlack is the share by which a steady rate may differ from the declared
	// one. Recorders' clocks and guides differ by about 1%.
	rateSlack = 0.05
	// leastBreaths is the fewest breaths that the valid intervals must cover, since one shows no repetition.
	leastBreaths = 2
	// mostCyclesPerBeat bounds the frequency of a harmonic. At half a cycle a
	// beat, its sine and cosine cannot be told apart.
	mostCyclesPerBeat = 0.48
	// sparsest is the most by which the span of the valid intervals may exceed
	// the time that they cover. The search for the rate grows with the span.
	sparsest = 10
)

// MeanBreath returns the mean breath of the valid intervals: their least-squares
// fit, at their end times, by a constant and the harmonics of the breathing.
//
// The phase is that of s.Breath if it is known for half of them, and hz may then
// be zero. Otherwise it runs at the steady rate within 5% of hz at which the
// first two harmonics are largest. Where the pace clearly wanders, it follows
// the intervals' own wave. The error says why s has no mean breath.
func MeanBreath(s Series, hz float64) (Breath, error) {
	fit, err := fitBreath(s, hz)
	return fit.breath, err
}

// MeanBreathAt returns the mean breath at exactly the steady rate hz, with phase
// 0 at time 0. It ignores s.Breath.
func MeanBreathAt(s Series, hz float64) (Breath, error) {
	beats := validBeats(s, nil)
	if err := beats.checkRate(hz); err != nil {
		return Breath{}, err
	}
	fit, err := beats.fit(beats.steadyPhase(hz), hz, SteadyTiming)
	return fit.breath, err
}

// BreathPhases returns the phase, in breaths, that MeanBreath gives to each
// interval of s. It is NaN for those that are left out.
func BreathPhases(s Series, hz float64) ([]float64, error) {
	fit, err := fitBreath(s, hz)
	if err != nil {
		return nil, err
	}
	return fit.phaseOfEachRow(s), nil
}

// breathFit is a mean breath, with the rows of the series that it was fitted to and their phases.
type breathFit struct {
	breath Breath
	rows   []int
	phase  []float64 // in breaths
}

// phaseOfEachRow is NaN for the rows of s that the fit left out.
func (f breathFit) phaseOfEachRow(s Series) []float64 {
	phases := slices.Repeat([]float64{math.NaN()}, s.Len())
	for i, row := range f.rows {
		phases[row] = f.phase[i]
	}
	return phases
}

// fitBreath chooses among the three sources of the phase, as MeanBreath describes.
func fitBreath(s Series, hz float64) (breathFit, error) {
	beats := validBeats(s, nil)
	if s.Breath != nil {
		withPhase := validBeats(s, s.Breath)
		if 2*len(withPhase.t) >= len(beats.t) {
			return withPhase.fitMeasured(s.Breath)
		}
	}
	if err := beats.checkRate(hz); err != nil {
		return breathFit{}, err
	}
	rate := beats.steadyRate(hz)
	steady, err := beats.fit(beats.steadyPhase(rate), rate, SteadyTiming)
	if err != nil {
		return breathFit{}, err
	}
	if followed, ok := beats.fitFollowed(hz, rate); ok {
		return followed, nil
	}
	return steady, nil
}

// breathBeats are the intervals that enter a mean breath.
type breathBeats struct {
	rows    []int     // in the series
	t       []float64 // end times, s
	y       []float64 // the intervals less their mean, ms
	spacing float64   // the mean interval, s
}

// validBeats returns the valid intervals of s. If a column is given, they must have a value in it.
func validBeats(s Series, column []float64) breathBeats {
	b := breathBeats{
		rows: make([]int, 0, s.Len()),
		t:    make([]float64, 0, s.Len()),
		y:    make([]float64, 0, s.Len()),
	}
	for i, rr := range s.RR {
		hasValue := column == nil || !math.IsNaN(column[i])
		if s.IsValid(i) && rr > 0 && hasValue {
			b.rows = append(b.rows, i)
			b.t = append(b.t, s.End[i])
			b.y = append(b.y, rr)
		}
	}
	if len(b.y) > 0 {
		mean := stat.Mean(b.y, nil)
		floats.AddConst(-mean, b.y)
		b.spacing = mean / 1000
	}
	return b
}

// span is the time from the first beat to the last, s.
func (b breathBeats) span() float64 { return b.t[len(b.t)-1] - b.t[0] }

// checkRate says why the beats cannot show a breath at the rate hz. Its tests are negated so that NaN fails them.
func (b breathBeats) checkRate(hz float64) error {
	seconds := b.spacing * float64(len(b.t))
	breathsPerBeat := hz * b.spacing
	switch {
	case !(hz > 0):
		return errors.New("needs a breathing rate, or measured breathing")
	case !(seconds*hz >= leastBreaths):
		return fmt.Errorf("needs valid intervals over %d breaths, has %.1f", leastBreaths, math.Floor(10*seconds*hz)/10)
	case !(breathsPerBeat < mostCyclesPerBeat):
		return fmt.Errorf("needs over two beats a breath, has %.1f", 1/breathsPerBeat)
	case !(b.span() < sparsest*seconds):
		return errors.New("needs valid intervals over a tenth of the time")
	}
	return nil
}

// fitMeasured fits the mean breath on a measured phase, which has a value for each row of the series.
func (b breathBeats) fitMeasured(measured []float64) (breathFit, error) {
	phase := make([]float64, len(b.t))
	// The rate comes from neighbouring rows alone, since the count may have lost breaths in a gap.
	var breaths, seconds float64
	for i, row := range b.rows {
		phase[i] = measured[row]
		followsNeighbour := i > 0 && row == b.rows[i-1]+1
		if followsNeighbour && phase[i] >= phase[i-1] {
			breaths = breaths + phase[i] - phase[i-1]
			seconds = seconds + b.t[i] - b.t[i-1]
		}
	}
	hz := breaths / seconds
	if err := b.checkRate(hz); err != nil {
		return breathFit{}, err
	}
	return b.fit(phase, hz, MeasuredTiming)
}

// steadyPhase returns each beat's phase at a steady rate, with phase 0 at time 0.
func (b breathBeats) steadyPhase(hz float64) []float64 {
	return floats.ScaleTo(make([]float64, len(b.t)), hz, b.t)
}

// resolvedHarmonics is how many harmonics of hz the beats are dense enough to show.
func (b breathBeats) resolvedHarmonics(hz float64) int {
	return int(clamp(mostCyclesPerBeat/(hz*b.spacing), 1, BreathHarmonics))
}

// fit fits the mean breath on the given phases, with as many harmonics as they allow.
func (b breathBeats) fit(phase []float64, hz float64, timing BreathTiming) (breathFit, error) {
	for n := b.resolvedHarmonics(hz); n > 0; n-- {
		if fit, ok := fitHarmonics(phase, b.y, n); ok {
			breath := Breath{Hz: hz, Harmonics: fit.harmonics, Timing: timing}
			return breathFit{breath, b.rows, phase}, nil
		}
	}
	return breathFit{}, errors.New("needs valid intervals at every phase of the breath")
}
