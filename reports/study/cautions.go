package study

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// lowestLF is the foot of the low-frequency band, Hz.
const lowestLF = 0.04

// fewSubjects is a cohort below which even a good model is often undecided.
const fewSubjects = 12

func (r *report) warn() {
	cautions := slices.Clone(r.s.Cautions)
	subjects, splits := r.used()
	switch {
	case subjects < leastSubjects:
		cautions = append(cautions, fmt.Sprintf("With %s, no test can show that a model matches or misses; %d are the fewest that could. "+
			"The errors describe these recordings only, and a large p is no sign of agreement.", words.Count(subjects, "subject"), leastSubjects))
	case subjects < fewSubjects:
		cautions = append(cautions, fmt.Sprintf("With %d subjects the tests are weak, and a large p is no sign of agreement.", subjects))
	}
	if slow := r.slowSplits(); slow > 0 && r.usesSF() {
		cautions = append(cautions, fmt.Sprintf("In %s splits, the peak sf that sets the thesis models' sympathetic oscillator lies under %g Hz, "+
			"as it mostly does without paced breathing. Such a peak is slow drift, not a sympathetic rhythm, and those models damp it. "+
			"To search the LF band only, run again with --sf-min %[2]g.", share(slow, splits), lowestLF))
	}
	if asked, refused := r.inputs(); refused > 0 {
		cautions = append(cautions, share(refused, asked)+" recordings could not be read; see \"Exclusions and failures\".")
	}
	if excluded := len(r.s.Splits) - splits; excluded > 0 {
		cautions = append(cautions, "Excluded: "+share(excluded, len(r.s.Splits))+" splits; see \"Exclusions and failures\".")
	}
	cautions = slices.Concat(cautions, r.fitNotes(), SamplingWarnings(r.s))
	if r.sources(results.Fitted) != nil {
		cautions = append(cautions, "A fit aims at the six measures, which hold only about three independent numbers. "+
			"Matching them is necessary, but does not show that a model's physiology is right.")
	}
	if len(cautions) > 0 {
		r.Add(page.Callout{Tone: page.Warning, Title: "Read these results with care", Items: cautions})
	}
}

func (r *report) slowSplits() (n int) {
	for _, split := range r.s.Splits {
		if split.Status == results.OK && split.SF < lowestLF {
			n++
		}
	}
	return n
}

func (r *report) usesSF() bool {
	for _, spec := range r.s.Models {
		if _, err := spec.Index("sf"); err == nil {
			return true
		}
	}
	return false
}
