package data

import (
	"errors"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// Detected beats are held against the whole recording: the wave's own period, the
// alternation of their shapes, and any other channel. A doubt about most beats is a
// refusal, and a doubt about some is a warning. A user who names the channel together
// with its use has looked at it, and that turns such a refusal into a warning.

// The topics of Recording.Warnings.
const (
	clockTopic     hrv.Topic = "clock"
	rateTopic      hrv.Topic = "sampling rate"
	damageTopic    hrv.Topic = "damage"
	channelTopic   hrv.Topic = "channel"
	detectionTopic hrv.Topic = "detection"
	breathsTopic   hrv.Topic = "breaths"
)

// reviewCommand is the command line that draws the beats on their wave.
const reviewCommand = "pipeline beats --out"

const lookAtBeats = "look at the beats with " + reviewCommand

func (r *Recording) warn(topic hrv.Topic, remedy, finding string, args ...any) {
	r.Warnings = append(r.Warnings, hrv.Warning{Topic: topic, Finding: fmt.Sprintf(finding, args...), Remedy: remedy})
}

// warnOfFile passes on the doubts that the reader of a file has.
func (r *Recording) warnOfFile(doubts []signal.Doubt) {
	for _, d := range doubts {
		switch d.Kind {
		case signal.ClockDoubt:
			r.warn(clockTopic, "if the recorder has times of its own, export those", "%s", d.Finding)
		case signal.RateDoubt:
			r.warn(rateTopic, "check the rate against the recorder's settings", "%s", d.Finding)
		case signal.DamageDoubt:
			r.warn(damageTopic, "copy the file again", "%s", d.Finding)
		}
	}
}

// warnOfLabel tells of a channel that is used as another kind than its label's, or
// as a pulse wave although no label says so.
func (r *Recording) warnOfLabel(f *waveFile, one *candidate) {
	if one.kindGiven {
		return
	}
	name := f.name(one.channel)
	remedy := fmt.Sprintf("check it with %s, and give %s if it is right", reviewCommand, one.option())
	kind, isFixed := labelledKind(f.Channels[one.channel].Label)
	wasPickedByShape := one.unlabelled && !one.asked && len(f.sampledChannels()) > 1
	switch {
	case isFixed && kind != one.kind:
		r.warn(channelTopic, remedy, "channel %s is labelled as %s but shaped as %s, and is read by its shape",
			name, kind, one.kind)
	case wasPickedByShape && one.kind == wave.Pulse:
		r.warn(channelTopic, remedy,
			"channel %s is taken for a pulse wave by its shape alone, which a movement could have too", name)
	}
}

// fastPeriod returns the period (s) of a heart for which the detector must be slowed
// down, or zero for a person's. Such a heart is refused unless Options.MinRR allows it.
func (f *waveFile) fastPeriod(one *candidate) (float64, error) {
	const fastestHumanS = 0.25 // the detector follows no faster rhythm unless it is slowed down
	period := one.content.FastPeriod
	isAllowed := f.minRR > 0 && f.minRR < 1000*period
	switch {
	case isAllowed:
		return period, nil
	case period == 0 || period >= fastestHumanS:
		return 0, nil
	}
	suggestedMs := 10 * math.Floor(50*period) // half of the period, rounded down to 10 ms
	return 0, fmt.Errorf("channel %s repeats every %.0f ms, which is faster than a person's heart; "+
		"if it is an animal's, give %s; otherwise check the sampling rate, or remove the interference",
		f.name(one.channel), 1000*period, option.MinRR.Withf("%.0f", suggestedMs))
}

// These are the shares of the beats, or of the time, above which a doubt counts.
const (
	someShare = 0.1
	mostShare = 0.5
)

// falseBeatSigns are the signs that some of what was detected is no beat. Each
// finding takes the number of such beats, the number of all, and the channel.
func falseBeatSigns() []falseBeatSign {
	return []falseBeatSign{
		{wave.Alternates, "%d of the %d beats in %s alternate in shape or timing, " +
			"so every other may be a T wave or a dicrotic wave and no beat"},
		{wave.SkipsTwin, "before %d of the %d beats in %s a wave just like them was passed over, " +
			"so the heart may be too fast for the detector (" + option.MinRR.String() + " allows for that)"},
		{wave.Spike, "%d of the %d beats in %s are narrower than the rest and of another shape, " +
			"so they may be spikes, as from a scanner, and no beats"},
	}
}

type falseBeatSign struct {
	doubt   wave.Doubt
	finding string
}

// confirmBeats warns of what is doubtful in the trace that times the beats, or refuses it.
func (r *Recording) confirmBeats(heart wave.Trace, one *candidate) error {
	refusal := r.checkFalseBeats(heart, one)
	// Spikes may be the cause of the false beats, so their refusal comes first.
	if err := r.checkInterference(heart); err != nil {
		return err
	}
	r.warnOfPoorTiming(heart)
	return refusal
}

func (r *Recording) checkFalseBeats(heart wave.Trace, one *candidate) error {
	const fewestDoubted = 10 // beats; fewer may be a few artefacts in a short recording
	var refusal error
	judge := func(share float64, finding string) {
		switch {
		case share > mostShare && !one.kindGiven && refusal == nil:
			refusal = fmt.Errorf("%s; %s and, if they are right, give %s", finding, lookAtBeats, one.option())
		case share > someShare:
			r.warn(detectionTopic, lookAtBeats, "%s", finding)
		}
	}
	beats := len(heart.Events)
	for _, sign := range falseBeatSigns() {
		if n := heart.Doubted(sign.doubt); n >= fewestDoubted {
			judge(float64(n)/float64(beats), fmt.Sprintf(sign.finding, n, beats, heart.Name))
		}
	}
	if rate := heart.PerMinute(); one.unlabelled && rate > 0 && rate < slowestUnlabelled {
		judge(1, fmt.Sprintf("the signal in %s has no label and rises only %.0f times a minute, "+
			"so it may be breathing and no pulse", heart.Name, rate))
	}
	return refusal
}

// checkInterference deals with the time in which a scanner's spikes hide the beats.
func (r *Recording) checkInterference(heart wave.Trace) error {
	lost := heart.Lost(wave.Interference)
	if lost == 0 {
		return nil
	}
	span := heart.To - heart.From
	finding := fmt.Sprintf("for %.0f of its %.0f s, %s holds even spikes, as from a scanner, "+
		"that cannot be told from the beats", lost, span, heart.Name)
	remedy := fmt.Sprintf("remove the interference, or choose another channel with %s", option.Channel)
	// Where spikes fill much of the time, they may have gone unnoticed in the rest.
	if lost > span/3 {
		return errors.New(finding + "; " + remedy)
	}
	r.warn(detectionTopic, remedy, "%s; that time is left out", finding)
	return nil
}

// warnOfPoorTiming tells of what makes the beats less certain, but refuses nothing.
func (r *Recording) warnOfPoorTiming(heart wave.Trace) {
	span := heart.To - heart.From
	beats := len(heart.Events)
	affectsMost := func(doubt wave.Doubt) bool { return float64(heart.Doubted(doubt)) > mostShare*float64(beats) }
	if lost := heart.Lost(wave.Noisy); lost > mostShare*span {
		r.warn(detectionTopic, lookAtBeats, "%s is too noisy to read for %.0f of its %.0f s, "+
			"so the beats that remain are doubtful too", heart.Name, lost, span)
	}
	if affectsMost(wave.Halfway) {
		r.warn(detectionTopic, lookAtBeats, "in %s a large second wave lies midway between the pulses or later, "+
			"and is taken as dicrotic; it can disturb their timing and, if it is a weak beat, "+
			"the heart is twice as fast", heart.Name)
	}
	if affectsMost(wave.KeepsTime) {
		r.warn(detectionTopic, lookAtBeats, "%d of the %d beats in %s are as even as a machine's, so they may be "+
			"a pacemaker's, a simulator's or a scanner's spikes", heart.Doubted(wave.KeepsTime), beats, heart.Name)
	}
	if n := heart.Doubted(wave.Uncovered); n > 0 {
		r.warn(detectionTopic, lookAtBeats, "%s holds even spikes, as from a scanner, which were subtracted to find "+
			"%d of its %d beats; those that meet a spike are timed less well", heart.Name, n, beats)
	}
}

// warnIfCountsDiffer counts the beats of two traces in the windows in which both can be
// read. It warns if the counts differ in over a quarter of those windows.
func (r *Recording) warnIfCountsDiffer(heart, other wave.Trace) {
	const (
		windowS = 15.0
		slack   = 0.15 // of the count, beyond the one beat that a window's edge may cut off
	)
	windows, differing := 0, 0
	heartBeats, otherBeats := 0, 0 // in the differing windows
	for from := heart.From; from+windowS <= min(heart.To, other.To); from += windowS {
		to := from + windowS
		if from < other.From || hasGap(heart, from, to) || hasGap(other, from, to) {
			continue
		}
		windows++
		inHeart := heart.After(to) - heart.After(from)
		inOther := other.After(to) - other.After(from)
		allowed := 1 + slack*float64(min(inHeart, inOther))
		if math.Abs(float64(inHeart-inOther)) > allowed {
			differing++
			heartBeats += inHeart
			otherBeats += inOther
		}
	}
	if 4*differing <= windows {
		return
	}
	differingS := windowS * float64(differing)
	perMinute := 60 / differingS
	r.warn(detectionTopic, "one of them is misread, unless many beats give no pulse; "+lookAtBeats,
		"in %.0f of the %.0f s that both cover, %s gives %.0f beats a minute, and %s gives %.0f",
		differingS, windowS*float64(windows),
		heart.Name, float64(heartBeats)*perMinute, other.Name, float64(otherBeats)*perMinute)
}

// warnOfShallowBreaths tells of breaths that could not be timed, if they are more than a few.
func (r *Recording) warnOfShallowBreaths(breaths wave.Trace) {
	const leastShare = 0.05 // of the time
	lost := breaths.Lost(wave.Shallow)
	span := breaths.To - breaths.From
	if lost >= leastShare*span {
		r.warn(breathsTopic, "measures and fits that need the breath leave that time out",
			"for %.0f of its %.0f s, %s holds breaths too shallow to be timed", lost, span, breaths.Name)
	}
}
