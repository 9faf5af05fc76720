package measure

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// repeatWarning is about a recording whose intervals are another's.
const repeatWarning hrv.Topic = "repeat"

// gatherWarnings gives a recording those about its whole window, and one for each
// topic of its rows'. The first row takes the former too, so that the table has them.
func (r *Recording) gatherWarnings(ofWindow []hrv.Warning, windows bool) {
	var ofRows []hrv.Warning
	for _, row := range r.Rows {
		for _, w := range row.warnings {
			if windows {
				w.Finding = fmt.Sprintf("from %.0f s, %s", row.Start, w.Finding)
			}
			ofRows = append(ofRows, w)
		}
	}
	r.warn(ofWindow...)
	for _, alike := range byTopic(ofRows) {
		w := alike[0]
		if len(alike) > 1 {
			w.Remedy += fmt.Sprintf(" (%d of the %d windows have such a warning)", len(alike), len(r.Rows))
		}
		r.warn(w)
	}
	r.Rows[0].warnings = slices.Concat(ofWindow, r.Rows[0].warnings)
}

func (r *Recording) warn(warnings ...hrv.Warning) {
	r.warnings = append(r.warnings, warnings...)
	r.Warnings = stretch.Texts(r.warnings)
}

// warnings lists the first few of each topic over the cohort.
func (r Result) warnings() (lines []string) {
	const mostListed = 3
	var all []hrv.Warning
	for _, recording := range r.Recordings {
		for _, w := range recording.warnings {
			w.Finding = recording.name() + ": " + w.Finding
			all = append(all, w)
		}
	}
	for _, alike := range byTopic(all) {
		lines = append(lines, stretch.Texts(alike[:min(len(alike), mostListed)])...)
		if rest := len(alike) - mostListed; rest > 0 {
			lines[len(lines)-1] += fmt.Sprintf(" (and %d more like it, in the column warnings)", rest)
		}
	}
	return lines
}

// byTopic groups warnings, in order of first appearance.
func byTopic(all []hrv.Warning) (groups [][]hrv.Warning) {
	for _, w := range all {
		i := slices.IndexFunc(groups, func(g []hrv.Warning) bool { return g[0].Topic == w.Topic })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], w)
	}
	return groups
}
