package data

import (
	"errors"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// Detected beats are held against the whole recording: the wave's own period, the
// alternation of their shapes, and any other channel. A doubt about most beats is a
// refusal, and one about some is a warning. Naming the channel with its use says
// that the user has looked, and turns such a refusal into a warning.

// The topics of Recording.Warnings.
const (
	clockTopic     hrv.Topic = "clock"
	rateTopic      hrv.Topic = "sampling rate"
	damageTopic    hrv.Topic = "damage"
	channelTopic   hrv.Topic = "channel"
	detectionTopic hrv.Topic = "detection"
	breathsTopic   hrv.Topic = "breaths"
)

const lookFirst = "look at the beats with pipeline beats --out"

func warning(topic hrv.Topic, remedy, finding string, args ...any) []hrv.Warning {
	return []hrv.Warning{{Topic: topic, Finding: fmt.Sprintf(finding, args...), Remedy: remedy}}
}

// fileWarnings puts a reader's doubts to the user.
func fileWarnings(doubts []signal.Doubt) (warnings []hrv.Warning) {
	for _, d := range doubts {
		w := map[signal.DoubtKind]hrv.Warning{
			signal.ClockDoubt:  {Topic: clockTopic, Remedy: "if the recorder has times of its own, export those"},
			signal.RateDoubt:   {Topic: rateTopic, Remedy: "check the rate against the recorder's settings"},
			signal.DamageDoubt: {Topic: damageTopic, Remedy: "copy the file again"},
		}[d.Kind]
		w.Finding = d.Finding
		warnings = append(warnings, w)
	}
	return warnings
}

// fastPeriod returns the period (s) for which to slow a channel down, or zero for a
// person's heart. A faster one is refused unless the shortest interval (ms) allows for it.
func (f *waveFile) fastPeriod(one *candidate, minRR float64) (float64, error) {
	const fastestHuman = 0.25 // s; the detector follows no faster rhythm unless it is slowed down
	switch period := one.content.FastPeriod; {
	case period == 0:
	case minRR > 0 && minRR < 1000*period:
		return period, nil
	case period < fastestHuman:
		return 0, fmt.Errorf("channel %s repeats every %.0f ms, which is faster than a person's heart; if it is an animal's, give --min-rr %.0f; otherwise check the sampling rate, or remove the interference",
			f.name(one.channel), 1000*period, 10*math.Floor(50*period))
	}
	return 0, nil
}

// confirm returns the doubts about the trace that times the beats, or refuses it.
func confirm(heart wave.Trace, one *candidate) (warnings []hrv.Warning, err error) {
	const most, some, few = 0.5, 0.1, 10 // shares of the beats; beats
	override := fmt.Sprintf("%s and, if they are right, give --channel %s=%d", lookFirst, channelUses[one.kind], one.channel+1)
	judge := func(share float64, finding string, args ...any) {
		switch {
		case share > most && !one.useSaid && err == nil:
			err = fmt.Errorf("%s; %s", fmt.Sprintf(finding, args...), override)
		case share > some:
			warnings = append(warnings, warning(detectionTopic, lookFirst, finding, args...)...)
		}
	}
	beats := float64(max(len(heart.Events), 1))
	if n := heart.Doubted(wave.Alternates); n >= few {
		judge(float64(n)/beats, "%d of the %.0f beats in %s alternate in shape or timing, so every other may be a T wave or a dicrotic wave and no beat", n, beats, heart.Name)
	}
	if n := heart.Doubted(wave.SkipsTwin); n >= few {
		judge(float64(n)/beats, "before %d of the %.0f beats in %s a wave just like them was passed over, so the heart may be too fast for the detector (--min-rr allows for that)", n, beats, heart.Name)
	}
	if n := heart.Doubted(wave.Spike); n >= few {
		judge(float64(n)/beats, "%d of the %.0f beats in %s are narrower than the rest and of another shape, so they may be spikes, as from a scanner, and no beats", n, beats, heart.Name)
	}
	if rate := heart.PerMinute(); one.guessed && rate > 0 && rate < slowestGuessed {
		judge(1, "the signal in %s has no label and rises only %.0f times a minute, so it may be breathing and no pulse", heart.Name, rate)
	}
	span := heart.To - heart.From
	if lost := heart.Lost(wave.Interference); lost > 0 {
		finding := fmt.Sprintf("for %.0f of its %.0f s, %s holds even spikes, as from a scanner, that cannot be told from the beats", lost, span, heart.Name)
		const remedy = "remove the interference, or choose another channel with --channel"
		// Where spikes fill much of the time, they may have gone unnoticed in the rest.
		if lost > span/3 {
			return nil, errors.New(finding + "; " + remedy)
		}
		warnings = append(warnings, warning(detectionTopic, remedy, "%s; that time is left out", finding)...)
	}
	if lost := heart.Lost(wave.Noisy); lost > most*span {
		warnings = append(warnings, warning(detectionTopic, lookFirst, "%s is too noisy to read for %.0f of its %.0f s, so the beats that remain are doubtful too", heart.Name, lost, span)...)
	}
	if n := heart.Doubted(wave.Halfway); float64(n) > most*beats {
		warnings = append(warnings, warning(detectionTopic, lookFirst, "in %s a large second wave lies midway between the pulses or later, and is taken as dicrotic; it can disturb their timing and, if it is a weak beat, the heart is twice as fast", heart.Name)...)
	}
	if n := heart.Doubted(wave.KeepsTime); float64(n) > most*beats {
		warnings = append(warnings, warning(detectionTopic, lookFirst, "%d of the %.0f beats in %s are as even as a machine's, so they may be a pacemaker's, a simulator's or a scanner's spikes", n, beats, heart.Name)...)
	}
	if n := heart.Doubted(wave.Uncovered); n > 0 {
		warnings = append(warnings, warning(detectionTopic, lookFirst, "%s holds even spikes, as from a scanner, which were subtracted to find %d of its %.0f beats; those that meet a spike are timed less well", heart.Name, n, beats)...)
	}
	return warnings, err
}

// compare counts the beats in two traces, over the spans in which both can be read.
func compare(heart, other wave.Trace) []hrv.Warning {
	const span, slack = 15.0, 0.15 // s; of the count, beyond the one beat that an edge may cut
	spans, differ, own, others := 0, 0, 0, 0
	for from := heart.From; from+span <= min(heart.To, other.To); from += span {
		if from < other.From || len(wave.Between(heart.Gaps, from, from+span))+len(wave.Between(other.Gaps, from, from+span)) > 0 {
			continue
		}
		a := heart.After(from+span) - heart.After(from)
		b := other.After(from+span) - other.After(from)
		spans++
		if math.Abs(float64(a-b)) > 1+slack*float64(min(a, b)) {
			differ++
			own += a
			others += b
		}
	}
	if 4*differ <= spans {
		return nil
	}
	perMinute := 60 / (span * float64(differ))
	return warning(detectionTopic, "one of them is misread, unless many beats give no pulse; "+lookFirst,
		"in %.0f of the %.0f s that both cover, %s gives %.0f beats a minute, and %s gives %.0f",
		span*float64(differ), span*float64(spans), heart.Name, float64(own)*perMinute, other.Name, float64(others)*perMinute)
}

// shallowWarning tells of breaths that could not be timed, if they are more than a few.
func shallowWarning(breaths wave.Trace) []hrv.Warning {
	lost := breaths.Lost(wave.Shallow)
	span := breaths.To - breaths.From
	if lost < 0.05*span {
		return nil
	}
	return warning(breathsTopic, "measures and fits that need the breath leave that time out",
		"for %.0f of its %.0f s, %s holds breaths too shallow to be timed", lost, span, breaths.Name)
}
