package hrv

import "math"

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

// peakToValley averages, over the breaths whose intervals are all valid, the
// longest less the shortest (Grossman et al. 1990). Where the breathing is not
// known, a breath is a period of the slow pace that shows, or else of the HF peak.
func (a *analysis) peakToValley() {
	s, hz := a.series, a.options.BreathHz
	var phases []float64
	var err error
	if hz > 0 || s.Breath != nil {
		phases, err = BreathPhases(s, hz)
	} else if hz, slow := SlowPace(s); slow {
		phases, err = BreathPhases(s, hz)
	} else {
		var spectrum Spectrum
		if spectrum, err = estimate(a.ctx, s, s.RR, a.options); err == nil {
			hz, _ = spectrum.summit(spectrum.span(a.options.HF))
			for i, t := range s.End {
				if phases = append(phases, t*hz*spectrum.Step); !s.IsValid(i) {
					phases[i] = math.NaN()
				}
			}
		}
	}
	if err != nil {
		a.null(err.Error(), PeakToValley)
		return
	}
	sum, breaths := 0.0, 0
	least, most := math.NaN(), math.NaN() // NaN spoils a breath that is not whole
	for i := 1; i < s.Len(); i++ {
		if math.Floor(phases[i]) > math.Floor(phases[i-1]) {
			if most >= least {
				sum, breaths = sum+most-least, breaths+1
			}
			least, most = s.RR[i], s.RR[i]
		}
		if least, most = min(least, s.RR[i]), max(most, s.RR[i]); math.IsNaN(phases[i]) {
			least = math.NaN()
		}
	}
	if a.has(breaths, 3, "breaths of valid intervals", PeakToValley) {
		a.set(PeakToValley, sum/float64(breaths), overflow)
	}
}
