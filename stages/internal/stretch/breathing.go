package stretch

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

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
	if declared := s.Inputs.Breathing.Hz(); declared > 0 {
		if finding := paceContradiction(s.Beats, declared); finding != "" {
			remedy := "check the pattern and whether the pace was kept, or give " + option.Breathing.With("auto")
			warn(&s.Warnings, NoPeakWarning, remedy, "%s", finding)
			return
		}
	}

	hz := s.BreathHz()
	belowHF := hz > 0 && hz < s.HF.Low
	if !belowHF {
		return
	}
	const unusualMeaning = "HF and LF/HF do not have their usual meaning"
	if s.SlowHz == 0 {
		warn(&s.Warnings, SlowBreathWarning, unusualMeaning, "breathing at %.3g a minute lies below the HF band", 60*hz)
		return
	}
	remedy := fmt.Sprintf("if that is the breathing, %s; give its pattern with %s, or %s",
		unusualMeaning, option.Breathing, option.Breathing.With("auto"))
	warn(&s.Warnings, SlowPaceWarning, remedy,
		"no breathing is declared, but the beats swing regularly %.3g times a minute, as in slow breathing", 60*hz)
}

// paceContradiction says how the beats contradict a declared pace (Hz). It is empty if they bear it out.
func paceContradiction(beats hrv.Series, declared float64) string {
	// In a stretch of a few breaths the peak is too broad to stand out, but a regular
	// wave within this share of the pace is that peak.
	const samePace = 0.05
	// A main wave slower than this share of the declared rate suggests that the rate
	// is only its overtone. It lies midway between the same rate and half of it.
	const overtoneShare = 0.75

	slow := slowPace(beats)
	swingsAtPace := math.Abs(slow-declared) <= samePace*declared
	hasPeak := swingsAtPace || hrv.HasPeakAt(beats, declared)
	noPeak := fmt.Sprintf("the beats show no peak at the declared %.3g breaths a minute", 60*declared)
	switch {
	case !hasPeak && slow > 0:
		return fmt.Sprintf("%s, but one at %.3g", noPeak, 60*slow)
	case !hasPeak:
		return noPeak
	case slow > 0 && slow < overtoneShare*declared:
		return fmt.Sprintf("the beats swing mainly %.3g times a minute, and not at the declared %.3g", 60*slow, 60*declared)
	}
	return ""
}

// slowPace returns the rate (Hz) of a slow regular wave that dominates the beats, or zero.
// An unguided pace holds for minutes and not for an hour, so a long stretch is judged by
// pieces of about five minutes, a third of which must show one.
func slowPace(beats hrv.Series) float64 {
	const pieceSeconds = 300
	const mostPieces = 12 // that are looked at, spread evenly; this bounds the time for a whole day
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

// shortestJudged (s) is the least stretch that has enough breaths to judge a channel by. Any that can be fitted is longer.
const shortestJudged = 45

// checkChannel warns of a breathing channel that misses breaths, or that the intervals do not follow.
func (s *Stretch) checkChannel() {
	if s.Beats.Breath == nil || s.Beats.ValidSeconds() < shortestJudged {
		return
	}
	remedy := "look at the channel with pipeline beats, or choose another with " + option.Channel.With("breath=NAME")
	quality := breathphase.NewTrack(s.Beats.End, s.Beats.Breath).Quality(s.ValidIntervals())
	switch {
	case quality.HalvesRate():
		warn(&s.Warnings, MissedBreathsWarning, remedy,
			"the intervals swing twice in each breath of the breathing channel, so it may miss every other breath")
	case quality.LosesTime():
		warn(&s.Warnings, MissedBreathsWarning, remedy,
			"the breathing channel seems to miss breaths: %.0f%% of the time has no phase, "+
				"or lies in a breath about twice as long as its neighbours", 100*quality.Lost)
	}
	if !quality.Drives() {
		warn(&s.Warnings, IdleChannelWarning, remedy,
			"the breathing channel explains under %.0f%% of the intervals' variance above %g Hz, "+
				"because it is faulty or the heart hardly follows the breath",
			100*breathphase.LeastExplained, breathphase.SlowestHz)
	}
}
