package measure

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
)

// Tell reports the settings, and for each recording what was inferred, flagged and refused.
func (r Result) Tell() {
	out := r.Options.Progress
	r.tellRecordings()
	for _, warning := range r.warnings() {
		out.Warn(warning)
	}
	if len(r.Recordings) > 0 {
		out.Note("settings: " + r.Options.settingsLine())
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

// tellRecordings says what was inferred and flagged in each. Notes that many recordings share are given once.
func (r Result) tellRecordings() {
	const mostRepeated = 3
	out := r.Options.Progress
	sharing := map[string]int{}
	for _, recording := range r.Recordings {
		sharing[recording.notesLine()]++
	}
	told := map[string]bool{"": true}
	for _, recording := range r.Recordings {
		prefix := recording.name() + ": "
		notes := recording.notesLine()
		switch {
		case told[notes]:
		case sharing[notes] > mostRepeated:
			out.Note(fmt.Sprintf("%d recordings: %s", sharing[notes], notes))
			told[notes] = true
		default:
			out.Note(prefix + notes)
		}
		if recording.Cleaning != (hrv.CleanReport{}) {
			out.Note(prefix + "cleaning found these intervals: " + cleaningInWords(recording.Cleaning))
		}
		if recording.Synthetic {
			out.Note(prefix + "the beats are synthetic")
		}
	}
}

func (r Recording) notesLine() string { return strings.Join(r.Notes, "; ") }
