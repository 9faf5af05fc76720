package stretch

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// The topics of warnings, beside those of package hrv. A run folder saves their values.
const (
	// Of a recording's window:

	ShortWarning      hrv.Topic = "short"  // it reaches far past the last beat
	OriginWarning     hrv.Topic = "origin" // its times could be on either clock
	WindowOverride    hrv.Topic = "window overridden"
	BreathingOverride hrv.Topic = "breathing overridden"

	// Of a stretch:

	RhythmWarning     hrv.Topic = "rhythm"      // it is not sinus rhythm
	SparseWarning     hrv.Topic = "sparse"      // valid intervals cover under LeastCoverage of it
	NoPeakWarning     hrv.Topic = "no peak"     // the beats belie the declared pace
	SlowPaceWarning   hrv.Topic = "slow pace"   // the beats suggest slow breathing that is not declared
	SlowBreathWarning hrv.Topic = "slow breath" // the known breathing lies below the HF band
)

// LeastCoverage is the share of a stretch that must lie within the recording, and that
// valid intervals must cover. Below it a stretch gets a warning, and a study leaves it out.
const LeastCoverage = 0.8

// Diagnose judges the stretch's rhythm, its coverage, its breathing, and whether the settings suit it.
func (c Cleaned) Diagnose() Stretch {
	s := c.Stretch
	rhythm, reason := hrv.RhythmOf(c.Recorded)
	s.Rhythm = rhythm
	if rhythm != hrv.SinusRhythm {
		s.warn(RhythmWarning, "the measures do not have their usual meaning", "the rhythm is %s: %s", rhythm, reason)
	}
	if s.Coverage() < LeastCoverage {
		s.warn(SparseWarning, "look at the beats with pipeline beats", "valid intervals cover only %.0f%% of the time (%d missing, %d flagged)",
			math.Floor(100*s.Coverage()), s.Cleaning.Missing, s.Beats.Invalid()-s.Cleaning.Missing)
	}
	s.findBreath()
	if rhythm == hrv.IrregularRhythm {
		return s // no setting mends it
	}
	s.Warnings = append(s.Warnings, hrv.Warnings(c.Recorded, c.options.Clean, c.options.Measure)...)
	s.checkBreathing()
	s.checkChannel()
	return s
}

// findBreath takes the mean breath where the breathing is known, and otherwise looks for a slow pace.
func (s *Stretch) findBreath() {
	declared := s.Inputs.Breathing.Hz()
	if declared > 0 || s.Beats.Breath != nil {
		s.Breath, _ = hrv.MeanBreath(s.Beats, declared) // the measures give the reason for none
	}
	switch {
	case declared > 0 && !s.Breath.IsZero():
		_, s.Breathes = hrv.MainRhythm(s.Beats, s.Breath.Hz)
	case declared == 0 && s.Breath.IsZero():
		s.SlowHz = slowPace(s.Beats)
	}
}

// checkBreathing sets what was said of the breathing against the beats, and against the HF band.
func (s *Stretch) checkBreathing() {
	const unusualMeaning = "HF and LF/HF do not have their usual meaning"
	if s.Inputs.Breathing.Hz() > 0 && !s.keepsPace() {
		return
	}
	switch hz := s.BreathHz(); {
	case hz == 0 || hz >= s.HF.Low:
	case s.SlowHz > 0:
		s.warn(SlowPaceWarning, "if that is the breathing, "+unusualMeaning+"; give its pattern with --breathing, or --breathing auto",
			"no breathing is declared, but the beats swing regularly %.3g times a minute, as in slow breathing", 60*hz)
	default:
		s.warn(SlowBreathWarning, unusualMeaning, "breathing at %.3g a minute lies below the HF band", 60*hz)
	}
}

// keepsPace reports whether the beats bear out the declared pace, and warns if they do not.
func (s *Stretch) keepsPace() bool {
	// A main wave slower than this share of the declared rate suggests that the rate is its overtone.
	const overtoneShare = 0.75
	const remedy = "check the pattern and whether the pace was kept, or give --breathing auto"
	// In a stretch of a few breaths the peak is too broad to stand out, but a regular wave this near to the pace is that peak.
	const samePace = 0.05
	declared := s.Inputs.Breathing.Hz()
	slow := slowPace(s.Beats)
	hasPeak := math.Abs(slow-declared) <= samePace*declared || hrv.HasPeakAt(s.Beats, declared)
	switch {
	case !hasPeak && slow > 0:
		s.warn(NoPeakWarning, remedy, "the beats show no peak at the declared %.3g breaths a minute, but one at %.3g", 60*declared, 60*slow)
	case !hasPeak:
		s.warn(NoPeakWarning, remedy, "the beats show no peak at the declared %.3g breaths a minute", 60*declared)
	case slow > 0 && slow < overtoneShare*declared:
		s.warn(NoPeakWarning, remedy, "the beats swing mainly %.3g times a minute, and not at the declared %.3g", 60*slow, 60*declared)
	default:
		return true
	}
	return false
}

// slowPace returns the rate (Hz) of a slow regular wave that dominates the beats, or zero.
// An unguided pace holds for minutes and not for an hour, so a long stretch is judged by
// pieces of about five minutes, a third of which must show one.
func slowPace(beats hrv.Series) float64 {
	const pieceSeconds, mostPieces = 300, 12
	pieces := max(1, int(beats.ValidSeconds()/pieceSeconds))
	sampled := min(pieces, mostPieces)
	var rates []float64
	for i := range sampled {
		k := i * pieces / sampled
		piece := beats.Slice(k*beats.Len()/pieces, (k+1)*beats.Len()/pieces)
		if hz, ok := hrv.SlowPace(piece); ok {
			rates = append(rates, hz)
		}
	}
	if 3*len(rates) < sampled {
		return 0
	}
	return stats.Median(rates)
}

func (s *Stretch) warn(topic hrv.Topic, remedy, format string, args ...any) {
	s.Warnings = append(s.Warnings, hrv.Warning{Topic: topic, Finding: fmt.Sprintf(format, args...), Remedy: remedy})
}

// Warning returns the stretch's warning on a topic, if it has one.
func (s Stretch) Warning(topic hrv.Topic) (hrv.Warning, bool) {
	i := slices.IndexFunc(s.Warnings, func(w hrv.Warning) bool { return w.Topic == topic })
	if i < 0 {
		return hrv.Warning{}, false
	}
	return s.Warnings[i], true
}

// Texts puts each warning in words.
func Texts(warnings []hrv.Warning) (texts []string) {
	for _, w := range warnings {
		texts = append(texts, w.String())
	}
	return texts
}

// Sentences puts warnings in words for one cell of a table.
func Sentences(warnings []hrv.Warning) string { return strings.Join(Texts(warnings), ". ") }
