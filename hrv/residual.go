package hrv

import "github.com/hrvpipeline/hrv-pipeline/internal/breathphase"

// residualLF computes the LF power that is left when the wave that repeats with
// the breath is taken out of the intervals. An interval with no phase is left out.
func (a *analysis) residualLF() {
	s, o := a.series, a.options
	fit, err := fitBreath(s, o.BreathHz)
	if err != nil {
		a.null(err.Error(), LFResidual)
		return
	}
	residual := s.withGaps(a.rr)
	firstHarmonic, secondHarmonic := fit.track(s).Waves(residual)
	for i := range residual {
		residual[i] -= firstHarmonic[i] + secondHarmonic[i]
	}
	spectrum, err := estimate(a.ctx, s, residual, o)
	if err != nil {
		a.null("with a known phase of the breath, "+err.Error(), LFResidual)
		return
	}
	power := a.powerIn(spectrum, o.LF, secondsWith(s, residual), o.leastLFSeconds())
	a.set(LFResidual, power.value, power.reason)
}

// track returns the phase at every row of s. Unless it was measured, it is
// interpolated for the rows that the fit left out.
func (f breathFit) track(s Series) breathphase.Track {
	if f.breath.Timing == MeasuredTiming {
		return breathphase.NewTrack(s.End, s.Breath)
	}
	times := make([]float64, len(f.rows))
	for i, row := range f.rows {
		times[i] = s.End[row]
	}
	known := breathphase.NewTrack(times, f.phase)
	phases := make([]float64, s.Len())
	for i, t := range s.End {
		phases[i], _ = known.At(t)
	}
	return breathphase.NewTrack(s.End, phases)
}
