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

func (r *report) cohort() {
	formats, notes, breathing := tally{}, tally{}, tally{}
	for _, input := range r.s.Inputs {
		if input.Status == results.OK {
			formats[input.Format]++
		}
		for _, note := range input.Notes {
			notes[note]++
		}
	}
	var sf, pf []float64
	var intervals, leftOut, corrected int
	for _, split := range r.s.Splits {
		if split.Status == results.OK {
			breathing[cmp.Or(split.Breathing, "free")]++
			sf, pf = append(sf, split.SF), append(pf, split.PF)
			intervals, leftOut, corrected = intervals+split.Intervals, leftOut+split.Missing, corrected+split.Cleaning.Corrected
		}
	}
	if sf == nil {
		return
	}
	t := newSheet("Measure", "Median (quartiles)")
	for _, measure := range slices.Concat(distinct(), results.Powers.Measures(), results.Unseen.Measures(), []string{hrv.BreathSwing, hrv.BRSAlpha}) {
		if text := quartiles(r.v.Sample(recorded, measure).Values); text != "-" {
			t.row(withUnit(label(measure), unit(measure)), text)
		}
	}
	t.row("Peak under 0.15 Hz, sf (Hz)", quartiles(sf))
	t.row("Peak over 0.15 Hz, pf (Hz)", quartiles(pf))
	r.Add(page.Facts{
		{"Recordings, by format", formats.String()},
		{"Splits, by breathing", breathing.String()},
		{"Intervals", fmt.Sprintf("%d, of which %d are missing or flagged and %d were corrected", intervals, leftOut, corrected)},
	}, t.table("The recordings, over the splits that were used."))
	if len(notes) > 0 {
		t := newSheet("Note", "Files")
		for _, note := range notes.commonest(20) {
			t.row(note, strconv.Itoa(notes[note]))
		}
		r.Add(page.Fold{Summary: "What was inferred in reading the files", Blocks: []page.Block{t.table("The commonest notes. The table \"inputs\" has each file's.")}})
	}
}
