package stretch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// The topics of the warnings about a recording's window. A run folder saves the values of all topics.
const (
	ShortWarning      hrv.Topic = "short"  // it reaches far past the last beat
	OriginWarning     hrv.Topic = "origin" // its times could be on either clock
	WindowOverride    hrv.Topic = "window overridden"
	BreathingOverride hrv.Topic = "breathing overridden"
)

// The topics of the warnings about a stretch, beside those of package hrv.
const (
	RhythmWarning        hrv.Topic = "rhythm"                 // it is not sinus rhythm
	SparseWarning        hrv.Topic = "sparse"                 // valid intervals cover under LeastCoverage of it
	NoPeakWarning        hrv.Topic = "no peak"                // the beats contradict the declared pace
	SlowPaceWarning      hrv.Topic = "slow pace"              // the beats suggest slow breathing that is not declared
	SlowBreathWarning    hrv.Topic = "slow breath"            // the known breathing lies below the HF band
	MissedBreathsWarning hrv.Topic = "missed breaths"         // the breathing channel loses breaths
	IdleChannelWarning   hrv.Topic = "idle breathing channel" // the intervals do not follow the breathing channel
)

// warn adds a warning to a list. The format and its arguments give the finding.
func warn(list *[]hrv.Warning, topic hrv.Topic, remedy, format string, args ...any) {
	*list = append(*list, hrv.Warning{Topic: topic, Finding: fmt.Sprintf(format, args...), Remedy: remedy})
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
