package hrv

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
)

// residualLF computes the LF power that is left when the wave that repeats with
// the breath is taken out of the intervals. An interval with no phase is left out.
func (a *analysis) residualLF() {
	s, o := a.series, a.options
	b, used, err := meanBreath(s, o.BreathHz)
	if err != nil {
		a.null(err.Error(), LFResidual)
		return
	}
	var track breathphase.Track
	if b.Timing == MeasuredTiming {
		track = breathphase.NewTrack(s.End, s.Breath)
	} else {
		track = used.track(s)
	}
	left := slices.Clone(a.rr)
	for i := range left {
		if !s.IsValid(i) {
			left[i] = math.NaN()
		}
	}
	first, second := track.Waves(left)
	for i := range left {
		left[i] -= first[i] + second[i]
	}
	spectrum, err := estimate(a.ctx, s, left, o)
	if err != nil {
		a.null("with a known phase of the breath, "+err.Error(), LFResidual)
		return
	}
	_, least, _ := o.leastSeconds()
	power, why := a.bandPower(spectrum, o.LF, secondsWith(s, left), least)
	a.set(LFResidual, power, why)
}

// track gives every row of s a phase, by interpolation between those that have one.
func (p phased) track(s Series) breathphase.Track {
	times := make([]float64, len(p.rows))
	for i, row := range p.rows {
		times[i] = s.End[row]
	}
	known := breathphase.NewTrack(times, p.phase)
	phases := make([]float64, s.Len())
	for i, t := range s.End {
		phases[i], _ = known.At(t)
	}
	return breathphase.NewTrack(s.End, phases)
}
