// Package study writes the report of a study: the verdict on each model, and then
// the evidence for it.
package study

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// report is a page being written.
type report struct {
	page.Page
	s results.Study
	v results.Validation
}

// Page returns the report, given the study and the result of its Validate. The
// page's size is bounded, whatever the cohort's.
func Page(s results.Study, v results.Validation) page.Page {
	r := &report{s: s, v: v}
	subjects, splits := r.used()
	r.Title, r.Synthetic = "How well do the models reproduce these recordings?", s.Synthetic
	r.Subtitle = fmt.Sprintf("%s, %s of %g s, %s", words.Count(subjects, "subject"), words.Count(splits, "split"), s.SplitLength, words.Count(len(s.Models), "model"))
	if splits == 0 {
		r.Subtitle = "No usable split"
	}
	if s.Synthetic {
		r.Subtitle = "Synthetic cohort: " + r.Subtitle
	}
	r.verdict()
	if len(v.Verdicts) > 0 {
		r.six()
		r.unseen()
		r.prediction()
		r.examples()
		r.pressure()
		r.sensitivity()
		r.parameters()
	}
	r.groups()
	r.cohort()
	r.exclusions()
	r.settings()
	return r.Page
}

// Evidence returns the parts of the report that answer to the figures of Straub
// (2018), for another page, with the cautions and exclusions that bear on them.
func Evidence(s results.Study, v results.Validation) []page.Block {
	r := &report{s: s, v: v}
	r.warn()
	r.Add(page.Section("Box plots"))
	r.boxPlots(results.Derived)
	r.examples()
	r.pressure()
	r.exclusions()
	r.settings()
	return r.Blocks
}

// used counts the subjects and splits that were not excluded.
func (r *report) used() (subjects, splits int) {
	seen := map[string]bool{}
	for _, split := range r.s.Splits {
		if split.Status == results.OK {
			seen[split.Subject] = true
			splits++
		}
	}
	return len(seen), splits
}

var recorded, persistence = results.Source{Arm: results.Recorded}, results.Source{Arm: results.Persistence}

// sources returns those of the given arms, arm by arm.
func (r *report) sources(arms ...results.Arm) []results.Source {
	var found []results.Source
	for _, arm := range arms {
		for _, source := range r.v.Sources {
			if source.Arm == arm {
				found = append(found, source)
			}
		}
	}
	return found
}

// simulatedArms returns those of Fitted and Derived that the study has.
func (r *report) simulatedArms() []results.Arm {
	return slices.DeleteFunc([]results.Arm{results.Fitted, results.Derived}, func(arm results.Arm) bool { return r.sources(arm) == nil })
}

// fold adds what write adds, folded away.
func (r *report) fold(summary string, write func()) {
	start := len(r.Blocks)
	if write(); len(r.Blocks) > start {
		r.Blocks = append(r.Blocks[:start:start], page.Fold{Summary: summary, Blocks: r.Blocks[start:]})
	}
}

func (r *report) settings() {
	facts := page.Facts{{"Build", r.s.Build}}
	for _, setting := range r.s.Settings {
		facts = append(facts, [2]string{setting.Name, setting.Value})
	}
	var citations page.List
	for _, spec := range r.s.Models {
		citations = append(citations, r.title(spec.Name)+": "+spec.Citation)
	}
	r.Add(page.Section("Settings and sources"), facts, citations,
		page.Text("The folder tables/ beside this page holds the results at full precision. "+
			"The command \"pipeline models MODEL\" says which of a model's values are its paper's and which are assumed."))
}
