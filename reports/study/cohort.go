package study

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// mostGroups is how many groups fit side by side in a table.
const mostGroups = 8

// groups names the groups that are described apart, and gives each subject's. Without two groups,
// or with too many, everybody is in one that has no name.
func (r *report) groups() (names []string, groupOf map[string]string) {
	groupOf = map[string]string{}
	for _, split := range r.s.Splits {
		if split.Status == results.OK {
			groupOf[split.Subject] = cmp.Or(split.Group, "no group")
		}
	}
	names = slices.Compact(slices.Sorted(maps.Values(groupOf)))
	if len(names) < 2 || len(names) > mostGroups {
		return []string{""}, nil
	}
	return names, groupOf
}

// cohort describes the recordings themselves.
func (r *report) cohort() {
	used := where(r.s.Splits, func(split results.Split) bool { return split.Status == results.OK })
	if used == nil {
		return
	}
	r.Add(r.cohortFacts(used), r.cohortTable(used))
	r.fold("What was inferred in reading the files", r.readingNotes)
}

func (r *report) cohortFacts(used []results.Split) page.Facts {
	formats := tally{}
	for _, input := range r.s.Inputs {
		if input.Status == results.OK {
			formats[input.Format]++
		}
	}
	breathing := tally{}
	var intervals, leftOut, corrected int
	for _, split := range used {
		breathing[cmp.Or(split.Breathing, "free")]++
		intervals += split.Intervals
		leftOut += split.Missing
		corrected += split.Cleaning.Corrected
	}
	return page.Facts{
		{"Recordings, by format", formats.String()},
		{"Splits, by pattern of breathing", breathing.String()},
		{"Intervals", strconv.Itoa(intervals)},
		{"Intervals missing or flagged", strconv.Itoa(leftOut)},
		{"Intervals corrected", strconv.Itoa(corrected)},
	}
}

// cohortTable has a column for each group, and a row for each measure that some recording has.
func (r *report) cohortTable(used []results.Split) page.Table {
	groups, groupOf := r.groups()
	t := newSheet("Measure")
	for _, group := range groups {
		t.columns(cmp.Or(group, "Median (quartiles)"))
	}
	addRow := func(name string, subjects []string, values []float64) {
		byGroup := map[string][]float64{}
		for i, subject := range subjects {
			group := groupOf[subject]
			byGroup[group] = append(byGroup[group], values[i])
		}
		texts := each(groups, func(group string) string { return quartiles(byGroup[group]) })
		if anyPresent(texts) {
			t.row(name)
			t.text(texts...)
		}
	}
	whereRecorded := []string{hrv.BreathSwing, hrv.BRSAlpha}
	measures := slices.Concat(distinctMeasures, results.Powers.Measures(), results.Unseen.Measures(), whereRecorded)
	for _, measure := range measures {
		sample := r.v.Sample(recorded, measure)
		addRow(labelWithUnit(measure), sample.Subjects, sample.Values)
	}
	subjects := each(used, func(split results.Split) string { return split.Subject })
	addRow("Peak under 0.15 Hz, sf (Hz)", subjects, each(used, func(split results.Split) float64 { return split.SF }))
	addRow("Peak over 0.15 Hz, pf (Hz)", subjects, each(used, func(split results.Split) float64 { return split.PF }))
	return t.table("The recorded measures. Each cell is the median over the splits that were used, with the quartiles.")
}

func (r *report) readingNotes() {
	const mostNotes = 20
	notes := tally{}
	for _, input := range r.s.Inputs {
		for _, note := range input.Notes {
			notes[note]++
		}
	}
	if len(notes) == 0 {
		return
	}
	t := newSheet("Note", "Files")
	for _, note := range notes.commonest(mostNotes) {
		t.row(note, strconv.Itoa(notes[note]))
	}
	r.Add(t.table(`These are the commonest notes. The table "inputs" has those of each file.`))
}
