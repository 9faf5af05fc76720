package stretch

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
)

// The topics of the warnings about a breathing channel.
const (
	MissedBreathsWarning hrv.Topic = "missed breaths"
	IdleChannelWarning   hrv.Topic = "idle breathing channel"
)

// shortestJudged (s) is the least stretch that has enough breaths to judge a channel by. Any that can be fitted is longer.
const shortestJudged = 45

// ValidIntervals has NaN wherever the measures leave an interval out.
func (s Stretch) ValidIntervals() []float64 {
	rr := slices.Clone(s.Beats.RR)
	for i := range rr {
		if !s.Beats.IsValid(i) {
			rr[i] = math.NaN()
		}
	}
	return rr
}

// checkChannel warns of a breathing channel that misses breaths, or that the intervals do not follow.
func (s *Stretch) checkChannel() {
	if s.Beats.Breath == nil || s.Beats.ValidSeconds() < shortestJudged {
		return
	}
	const remedy = "look at the channel with pipeline beats, or choose another with --channel breath=NAME"
	q := breathphase.NewTrack(s.Beats.End, s.Beats.Breath).Quality(s.ValidIntervals())
	switch {
	case q.HalvesRate():
		s.warn(MissedBreathsWarning, remedy, "the intervals swing twice in each breath of the breathing channel, so it may miss every other breath")
	case q.LosesTime():
		s.warn(MissedBreathsWarning, remedy,
			"the breathing channel seems to miss breaths: %.0f%% of the time has no phase, or lies in a breath about twice as long as its neighbours", 100*q.Lost)
	}
	if !q.Drives() {
		s.warn(IdleChannelWarning, remedy,
			"the breathing channel explains under %.0f%% of the intervals' variance above %g Hz, because it is faulty or the heart hardly follows the breath",
			100*breathphase.LeastExplained, breathphase.SlowestHz)
	}
}
