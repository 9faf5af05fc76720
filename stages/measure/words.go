package measure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// flagClass is one kind of missing or flagged interval, with its column and its count in a CleanReport.
type flagClass struct {
	column string
	flag   hrv.Flag
	count  func(hrv.CleanReport) int
}

var classes = []flagClass{
	{"n_absent", hrv.Missing, func(r hrv.CleanReport) int { return r.Missing }},
	{"n_labelled", hrv.Labelled, func(r hrv.CleanReport) int { return r.Labelled }},
	{"n_out_of_range", hrv.OutOfRange, func(r hrv.CleanReport) int { return r.OutOfRange }},
	{"n_ectopic", hrv.Ectopic, func(r hrv.CleanReport) int { return r.Ectopic }},
	{"n_missed_beat", hrv.MissedBeat, func(r hrv.CleanReport) int { return r.MissedBeat }},
	{"n_extra_beat", hrv.ExtraBeat, func(r hrv.CleanReport) int { return r.ExtraBeat }},
	{"n_long_or_short", hrv.LongOrShort, func(r hrv.CleanReport) int { return r.LongOrShort }},
}

// editClasses have columns only where a recording has edits.
var editClasses = []flagClass{
	{"n_edit_flagged", hrv.EditFlagged, func(r hrv.CleanReport) int { return r.EditFlagged }},
	{"n_edit_excluded", hrv.EditExcluded, func(r hrv.CleanReport) int { return r.EditExcluded }},
}

// cleaningInWords gives the counts of missing, flagged and corrected intervals.
func cleaningInWords(r hrv.CleanReport) string {
	var parts []string
	for _, c := range slices.Concat(classes, editClasses) {
		if n := c.count(r); n > 0 {
			parts = append(parts, fmt.Sprintf("%d %v", n, c.flag))
		}
	}
	if parts == nil {
		return "none missing or flagged"
	}
	text := strings.Join(parts, ", ")
	if r.Corrected > 0 {
		text += fmt.Sprintf("; %d of these corrected", r.Corrected)
	}
	return text
}

// settings puts in words all that the numbers depend on, a phrase for each.
func (o Options) settings() []string {
	m := o.Measure
	cleaning := "clean " + string(o.Clean.Mode)
	if o.Clean.Mode != hrv.CleanNone {
		cleaning += fmt.Sprintf(", limits %g-%g ms", o.Clean.MinRR, o.Clean.MaxRR)
	}
	phrases := []string{cleaning}
	phrases = append(phrases, spectrumInWords(m)...)
	phrases = append(phrases,
		fmt.Sprintf("VLF %v, LF %v, HF %v Hz", m.VLF, m.LF, m.HF),
		fmt.Sprintf("entropy m 2, r %g SD", m.EntropyTolerance),
		fmt.Sprintf("DFA %v and %v beats", m.DFAShort, m.DFALong),
	)
	if m.CapacityLimit > 0 {
		phrases = append(phrases, fmt.Sprintf("capacities from changes of up to %g%%", m.CapacityLimit))
	}
	if o.Breathing != "" {
		phrases = append(phrases, "breathing "+o.Breathing)
	}
	if o.Origin == data.FileOrigin {
		phrases = append(phrases, "times on the file's clock")
	}
	if o.Window > 0 {
		phrases = append(phrases, fmt.Sprintf("windows of %g s every %g s", o.Window, o.Step))
	}
	return phrases
}

func (o Options) settingsLine() string { return strings.Join(o.settings(), "; ") }

// spectrumInWords describes the spectrum's method and the detrending.
func spectrumInWords(m hrv.Options) []string {
	method := "spectrum " + string(m.Spectrum)
	switch m.Spectrum {
	case hrv.WelchMethod:
		method += fmt.Sprintf(", Hann segments of %g s that overlap by half", m.WelchSegment)
		if !m.PlainWelch {
			method += " or more"
		}
	case hrv.BurgMethod:
		method += fmt.Sprintf(", order %d", m.BurgOrder)
	}
	switch {
	case m.DetrendLambda > 0:
		const format = "detrended with lambda %g, before the time-domain and nonlinear measures too"
		return []string{method, fmt.Sprintf(format, m.DetrendLambda)}
	case m.DetrendHz > 0:
		return []string{fmt.Sprintf("%s, detrended at %g Hz", method, m.DetrendHz)}
	}
	return []string{method + ", not detrended"}
}

// nullReasons says why measures have no value, with those of one reason together.
func nullReasons(m hrv.Measures, names []string) string {
	var reasons []string // in order of first appearance
	namesOf := map[string][]string{}
	for _, name := range names {
		reason := m.Reason(name)
		if reason == "" {
			continue
		}
		if namesOf[reason] == nil {
			reasons = append(reasons, reason)
		}
		namesOf[reason] = append(namesOf[reason], name)
	}
	var parts []string
	for _, reason := range reasons {
		parts = append(parts, strings.Join(namesOf[reason], ", ")+": "+reason)
	}
	return strings.Join(parts, "; ")
}
