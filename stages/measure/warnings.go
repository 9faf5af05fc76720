package measure

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// repeatWarning is about a recording whose intervals are another's.
const repeatWarning hrv.Topic = "repeat"

// gatherWarnings gives a recording the warnings about its whole stretch, and one for
// each topic among its rows. The first row also takes the former, so that the table has them.
func (r *Recording) gatherWarnings(ofWhole []hrv.Warning, inWindows bool) {
	var ofRows []hrv.Warning
	for _, row := range r.Rows {
		for _, w := range row.warnings {
			if inWindows {
				w.Finding = fmt.Sprintf("from %.0f s, %s", row.Start, w.Finding)
			}
			ofRows = append(ofRows, w)
		}
	}
	r.addWarnings(ofWhole...)
	for _, alike := range byTopic(ofRows) {
		first := alike[0]
		if len(alike) > 1 {
			first.Remedy += fmt.Sprintf(" (%d of the %d windows have such a warning)", len(alike), len(r.Rows))
		}
		r.addWarnings(first)
	}
	r.Rows[0].warnings = slices.Concat(ofWhole, r.Rows[0].warnings)
}

func (r *Recording) addWarnings(warnings ...hrv.Warning) {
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
		listed := alike[:min(len(alike), mostListed)]
		lines = append(lines, stretch.Texts(listed)...)
		if rest := len(alike) - len(listed); rest > 0 {
			where := "in the table's column warnings"
			if alike[0].Topic == repeatWarning { // which no row has
				where = "not shown"
			}
			lines[len(lines)-1] += fmt.Sprintf(" (%s of this kind %s %s)",
				words.Count(rest, "more warning"), words.Verb(rest, "is", "are"), where)
		}
	}
	return lines
}

// byTopic groups warnings, in order of first appearance.
func byTopic(all []hrv.Warning) (groups [][]hrv.Warning) {
	for _, w := range all {
		i := slices.IndexFunc(groups, func(g []hrv.Warning) bool { return g[0].Topic == w.Topic })
		if i < 0 {
			groups = append(groups, []hrv.Warning{w})
		} else {
			groups[i] = append(groups[i], w)
		}
	}
	return groups
}
