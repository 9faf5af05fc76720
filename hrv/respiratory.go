package hrv

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// breath computes the measures of the mean breath.
func (a *analysis) breath() {
	b, err := MeanBreath(a.series, a.options.BreathHz)
	if err != nil {
		a.null(err.Error(), BreathRate, BreathSwing, BreathError)
		return
	}
	a.set(BreathRate, b.Hz, overflow)
	a.set(BreathSwing, b.Swing(), overflow)
	a.set(BreathError, b.ErrorFrom(a.options.RecordedBreath), "there is no recorded breath to compare with")
}

// peakToValley follows the peak-valley rule of Grossman et al. (1990). A breath scores the
// longest interval of its exhalation less the shortest of its inhalation. The shortest must
// end a quickening and the longest a slowing, and a breath that lacks either scores zero, so
// that a slower wave passing through adds nothing. The scores of the whole breaths are averaged.
//
// One thing differs: only the start of each breath is known, so inhaling is taken to fill its first half.
func (a *analysis) peakToValley() {
	phases, err := inhalationPhases(a.series, a.options.BreathHz)
	if err != nil {
		a.null(err.Error(), PeakToValley)
		return
	}
	sum, breaths := 0.0, 0
	for i := 1; i < len(phases); i++ {
		if math.Floor(phases[i]) > math.Floor(phases[i-1]) {
			if score, whole := scoreBreath(a.series, phases, i); whole {
				sum, breaths = sum+score, breaths+1
			}
		}
	}
	if a.has(breaths, 3, "breaths of valid intervals", PeakToValley) {
		a.set(PeakToValley, sum/float64(breaths), overflow)
	}
}

// inhalationPhases returns each interval's phase, with inhalation starting at whole numbers.
// Where the breathing is paced but not measured, the heart is taken to be quickest halfway through it.
func inhalationPhases(s Series, hz float64) ([]float64, error) {
	if hz == 0 && s.Breath == nil {
		var slow bool
		hz, slow = SlowPace(s)
		if !slow {
			return nil, errors.New("needs a breathing channel or a declared pace, to tell inhaling from exhaling")
		}
	}
	breath, err := MeanBreath(s, hz)
	if err != nil {
		return nil, err
	}
	phases, err := BreathPhases(s, hz)
	if err == nil && breath.Timing != MeasuredTiming {
		floats.AddConst(0.25-quickestPhase(breath), phases)
	}
	return phases, err
}

// quickestPhase is where the mean breath's interval is shortest.
func quickestPhase(b Breath) float64 {
	const steps = 64
	quickest := 0.0
	for k := range steps {
		if phase := float64(k) / steps; b.At(phase) < b.At(quickest) {
			quickest = phase
		}
	}
	return quickest
}

// scoreBreath scores the breath in which interval first is the first to end. The breath
// is whole if its intervals, and their neighbours, all have a phase.
func scoreBreath(s Series, phases []float64, first int) (score float64, whole bool) {
	// The heart follows the breath late, so each half's window stays open this much (s) longer.
	const lag = 0.75
	breath := math.Floor(phases[first])
	shortest := math.Inf(1)
	longest := math.Inf(-1)
	for i := first; i+1 < s.Len() && !math.IsNaN(phases[i+1]); i++ {
		phase := phases[i] - breath
		lagged := phase - lag*(phases[i]-phases[i-1])/(s.End[i]-s.End[i-1])
		if lagged >= 1 {
			return max(0, longest-shortest), true
		}
		before := s.RR[i-1]
		here := s.RR[i]
		after := s.RR[i+1]
		switch {
		case lagged < 0.5 && here < before && here <= after && here < shortest:
			shortest, longest = here, math.Inf(-1)
		case phase >= 0.5 && here > before && here >= after:
			longest = max(longest, here)
		}
	}
	return 0, false
}
