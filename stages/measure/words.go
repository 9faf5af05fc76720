package measure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
)

// class is a count of a CleanReport.
type class struct {
	column string
	flag   hrv.Flag
	count  func(hrv.CleanReport) int
}

var classes = []class{
	{"n_absent", hrv.Missing, func(r hrv.CleanReport) int { return r.Missing }},
	{"n_labelled", hrv.Labelled, func(r hrv.CleanReport) int { return r.Labelled }},
	{"n_out_of_range", hrv.OutOfRange, func(r hrv.CleanReport) int { return r.OutOfRange }},
	{"n_ectopic", hrv.Ectopic, func(r hrv.CleanReport) int { return r.Ectopic }},
	{"n_missed_beat", hrv.MissedBeat, func(r hrv.CleanReport) int { return r.MissedBeat }},
	{"n_extra_beat", hrv.ExtraBeat, func(r hrv.CleanReport) int { return r.ExtraBeat }},
	{"n_long_or_short", hrv.LongOrShort, func(r hrv.CleanReport) int { return r.LongOrShort }},
}

// editClasses have columns only where a recording has edits.
var editClasses = []class{
	{"n_edit_flagged", hrv.EditFlagged, func(r hrv.CleanReport) int { return r.EditFlagged }},
	{"n_edit_excluded", hrv.EditExcluded, func(r hrv.CleanReport) int { return r.EditExcluded }},
}

// inWords puts the counts of intervals in words.
func inWords(r hrv.CleanReport) string {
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

// settings puts in words all that the numbers depend on.
func (o Options) settings() string {
	m := o.Measure
	parts := []string{"clean " + string(o.Clean.Mode)}
	if o.Clean.Mode != hrv.CleanNone {
		parts[0] += fmt.Sprintf(", limits %g-%g ms", o.Clean.MinRR, o.Clean.MaxRR)
	}
	spectrum := "spectrum " + string(m.Spectrum)
	switch m.Spectrum {
	case hrv.WelchMethod:
		spectrum += fmt.Sprintf(", Hann segments of %g s that overlap by half", m.WelchSegment)
		if !m.PlainWelch {
			spectrum += " or more"
		}
	case hrv.BurgMethod:
		spectrum += fmt.Sprintf(", order %d", m.BurgOrder)
	}
	switch {
	case m.DetrendLambda > 0:
		spectrum += fmt.Sprintf("; detrended with lambda %g, before the time-domain and nonlinear measures too", m.DetrendLambda)
	case m.DetrendHz > 0:
		spectrum += fmt.Sprintf(", detrended at %g Hz", m.DetrendHz)
	default:
		spectrum += ", not detrended"
	}
	parts = append(parts, spectrum, fmt.Sprintf("VLF %v, LF %v, HF %v Hz", m.VLF, m.LF, m.HF),
		fmt.Sprintf("entropy m 2, r %g SD", m.EntropyTolerance), fmt.Sprintf("DFA %v and %v beats", m.DFAShort, m.DFALong))
	if m.CapacityLimit > 0 {
		parts = append(parts, fmt.Sprintf("capacities from changes of up to %g%%", m.CapacityLimit))
	}
	if o.Breathing != "" {
		parts = append(parts, "breathing "+o.Breathing)
	}
	if o.Origin == data.FileOrigin {
		parts = append(parts, "times on the file's clock")
	}
	if o.Window > 0 {
		parts = append(parts, fmt.Sprintf("windows of %g s every %g s", o.Window, o.Step))
	}
	return strings.Join(parts, "; ")
}

// nulls says why measures have no value, with those of one reason together.
func nulls(m hrv.Measures, names []string) string {
	var reasons []string
	byReason := map[string][]string{}
	for _, name := range names {
		if reason := m.Reason(name); reason != "" {
			if byReason[reason] == nil {
				reasons = append(reasons, reason)
			}
			byReason[reason] = append(byReason[reason], name)
		}
	}
	for i, reason := range reasons {
		reasons[i] = strings.Join(byReason[reason], ", ") + ": " + reason
	}
	return strings.Join(reasons, "; ")
}

// Tell reports the settings, and for each recording what was inferred, flagged and refused.
func (r Result) Tell() {
	out := r.Options.Progress
	const mostRepeated = 3
	alike := map[string]int{}
	for _, recording := range r.Recordings {
		alike[strings.Join(recording.Notes, "; ")]++
	}
	for _, recording := range r.Recordings {
		name := recording.name() + ": "
		notes := strings.Join(recording.Notes, "; ")
		switch n := alike[notes]; {
		case notes == "":
		case n > mostRepeated:
			out.Note(fmt.Sprintf("%d recordings: %s", n, notes))
			delete(alike, notes)
		case n > 0:
			out.Note(name + notes)
		}
		if recording.Cleaning != (hrv.CleanReport{}) {
			out.Note(name + "intervals: " + inWords(recording.Cleaning))
		}
		if recording.Synthetic {
			out.Note(name + "the beats are synthetic")
		}
	}
	for _, warning := range r.warnings() {
		out.Warn(warning)
	}
	if len(r.Recordings) > 0 {
		out.Note("settings: " + r.Options.settings())
	}
	for _, refused := range r.Refused {
		out.Warn("refused " + refused.String())
	}
	if len(r.contrasts.Rows) > 0 {
		out.Note(contrastpage.Headline(r.contrasts))
		for _, warning := range r.contrasts.Warnings {
			out.Warn(warning)
		}
	}
}
