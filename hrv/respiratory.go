package hrv

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// meanBreath computes the measures of the mean breath.
func (a *analysis) meanBreath() {
	b, err := MeanBreath(a.series, a.options.BreathHz)
	if err != nil {
		a.null(err.Error(), BreathRate, BreathSwing, BreathError)
		return
	}
	a.set(BreathRate, b.Hz, notFinite)
	a.set(BreathSwing, b.Swing(), notFinite)
	a.set(BreathError, b.ErrorFrom(a.options.RecordedBreath), "there is no recorded breath to compare with")
}

// exhalationStart is the phase at which inhaling is taken to end.
const exhalationStart = 0.5

// peakToValley measures respiratory sinus arrhythmia by the rule of Grossman et al. (1990).
//
// A breath scores the longest interval of its exhalation less the shortest of its
// inhalation. The shortest must end a quickening and the longest a slowing. A
// breath that lacks either scores zero, so that a slower wave passing through adds
// nothing. The scores of the whole breaths are averaged.
//
// One thing differs from that rule: only the start of each breath is known, so
// inhaling is taken to fill its first half.
func (a *analysis) peakToValley() {
	const leastScored = 3
	phases, err := inhalationPhases(a.series, a.options.BreathHz)
	if err != nil {
		a.null(err.Error(), PeakToValley)
		return
	}
	sum, breaths := 0.0, 0
	for i := 1; i < len(phases); i++ {
		startsBreath := math.Floor(phases[i]) > math.Floor(phases[i-1])
		if !startsBreath {
			continue
		}
		if score, whole := scoreBreath(a.series, phases, i); whole {
			sum += score
			breaths++
		}
	}
	if a.require(breaths, leastScored, "breaths of valid intervals", PeakToValley) {
		a.set(PeakToValley, sum/float64(breaths), notFinite)
	}
}

// inhalationPhases returns each interval's phase, with inhalation starting at whole
// numbers. Where the breathing is paced but not measured, the heart is taken to be
// quickest halfway through inhaling.
func inhalationPhases(s Series, hz float64) ([]float64, error) {
	if hz == 0 && s.Breath == nil {
		pace, found := SlowPace(s)
		if !found {
			return nil, errors.New("needs a breathing channel or a declared pace, to tell inhaling from exhaling")
		}
		hz = pace
	}
	fit, err := fitBreath(s, hz)
	if err != nil {
		return nil, err
	}
	phases := fit.phaseOfEachRow(s)
	if fit.breath.Timing != MeasuredTiming {
		floats.AddConst(exhalationStart/2-quickestPhase(fit.breath), phases)
	}
	return phases, nil
}

// quickestPhase is the point of a grid of phases at which the mean breath's interval is shortest.
func quickestPhase(b Breath) float64 {
	quickest := 0.0
	for k := range phasePoints {
		phase := float64(k) / phasePoints
		if b.At(phase) < b.At(quickest) {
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
		lagInBreaths := lag * (phases[i] - phases[i-1]) / (s.End[i] - s.End[i-1])
		laggedPhase := phase - lagInBreaths
		if laggedPhase >= 1 {
			return max(0, longest-shortest), true
		}
		before, here, after := s.RR[i-1], s.RR[i], s.RR[i+1]
		isValley := here < before && here <= after
		isPeak := here > before && here >= after
		switch {
		case laggedPhase < exhalationStart && isValley && here < shortest:
			shortest = here
			longest = math.Inf(-1) // the peak must come after the valley
		case phase >= exhalationStart && isPeak:
			longest = max(longest, here)
		}
	}
	return 0, false
}
