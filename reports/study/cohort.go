package study

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// tally counts texts.
type tally map[string]int

// commonest returns at most n texts, the most frequent first.
func (t tally) commonest(n int) []string {
	texts := slices.SortedFunc(maps.Keys(t), func(a, b string) int { return cmp.Or(t[b]-t[a], cmp.Compare(a, b)) })
	return texts[:min(len(texts), n)]
}

// String reads "a (3), b (1)".
func (t tally) String() string {
	const most = 8
	text := strings.Join(each(t.commonest(most), func(s string) string { return fmt.Sprintf("%s (%d)", s, t[s]) }), ", ")
	if len(t) > most {
		text += fmt.Sprintf(" and %d more", len(t)-most)
	}
	return text
}

// groups names the groups that are described apart, and gives each subject's. Without two groups,
// or with more than fit side by side, everybody is in one that has no name.
func (r *report) groups() (names []string, groupOf map[string]string) {
	const mostGroups = 8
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

func (r *report) cohort() {
	formats := tally{}
	notes := tally{}
	breathing := tally{}
	for _, input := range r.s.Inputs {
		if input.Status == results.OK {
			formats[input.Format]++
		}
		for _, note := range input.Notes {
			notes[note]++
		}
	}
	groups, groupOf := r.groups()
	sf := map[string][]float64{}
	pf := map[string][]float64{}
	var intervals, leftOut, corrected int
	for _, split := range r.s.Splits {
		if split.Status == results.OK {
			breathing[cmp.Or(split.Breathing, "free")]++
			group := groupOf[split.Subject]
			sf[group], pf[group] = append(sf[group], split.SF), append(pf[group], split.PF)
			intervals += split.Intervals
			leftOut += split.Missing
			corrected += split.Cleaning.Corrected
		}
	}
	if len(sf) == 0 {
		return
	}
	t := newSheet(append([]string{"Measure"}, each(groups, func(group string) string { return cmp.Or(group, "Median (quartiles)") })...)...)
	row := func(name string, values map[string][]float64) {
		cells := each(groups, func(group string) string { return quartiles(values[group]) })
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "-" }) {
			t.row(append([]string{name}, cells...)...)
		}
	}
	for _, measure := range slices.Concat(distinct(), results.Powers.Measures(), results.Unseen.Measures(), []string{hrv.BreathSwing, hrv.BRSAlpha}) {
		sample := r.v.Sample(recorded, measure)
		values := map[string][]float64{}
		for i, subject := range sample.Subjects {
			values[groupOf[subject]] = append(values[groupOf[subject]], sample.Values[i])
		}
		row(withUnit(label(measure), unit(measure)), values)
	}
	row("Peak under 0.15 Hz, sf (Hz)", sf)
	row("Peak over 0.15 Hz, pf (Hz)", pf)
	r.Add(page.Facts{
		{"Recordings, by format", formats.String()},
		{"Splits, by breathing", breathing.String()},
		{"Intervals", fmt.Sprintf("%d, of which %d are missing or flagged and %d were corrected", intervals, leftOut, corrected)},
	}, t.table("The recordings: medians and quartiles over the splits that were used."))
	if len(notes) > 0 {
		t := newSheet("Note", "Files")
		for _, note := range notes.commonest(20) {
			t.row(note, strconv.Itoa(notes[note]))
		}
		r.Add(page.Fold{Summary: "What was inferred in reading the files", Blocks: []page.Block{t.table("The commonest notes. The table \"inputs\" has each file's.")}})
	}
}
