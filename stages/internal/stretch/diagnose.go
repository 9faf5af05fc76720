package stretch

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// LeastCoverage is the share of a stretch that must lie within the recording, and that
// valid intervals must cover. Below it a stretch gets a warning, and a study leaves it out.
// It guards against measures of a much shorter time passing for those of the whole stretch.
// The share is a judgement, and was not fitted to data.
const LeastCoverage = 0.8

// Diagnose judges the stretch's rhythm, its coverage, its breathing, and whether the settings suit it.
func (c Cleaned) Diagnose() Stretch {
	s := c.Stretch
	rhythm, reason := hrv.RhythmOf(c.Recorded)
	s.Rhythm = rhythm
	if rhythm != hrv.SinusRhythm {
		const remedy = "the measures do not have their usual meaning"
		warn(&s.Warnings, RhythmWarning, remedy, "the rhythm is %s: %s", rhythm, reason)
	}
	if s.Coverage() < LeastCoverage {
		flagged := s.Beats.Invalid() - s.Cleaning.Missing
		warn(&s.Warnings, SparseWarning, "look at the beats with pipeline beats",
			"valid intervals cover only %.0f%% of the time (%d missing, %d flagged)",
			math.Floor(100*s.Coverage()), s.Cleaning.Missing, flagged)
	}
	s.findBreath()
	if rhythm == hrv.IrregularRhythm {
		return s // the other warnings advise a change of settings, and none would mend this
	}
	s.Warnings = append(s.Warnings, hrv.Warnings(c.Recorded, c.options.Clean, c.options.Measure)...)
	s.checkBreathing()
	s.checkChannel()
	return s
}
