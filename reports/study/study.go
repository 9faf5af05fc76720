// Package study writes the report of a study: what changed, the verdict on each
// model, the subjects, and then the evidence, folded away.
package study

import (
	"fmt"

	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Past openConditions the verdicts are folded, and past mostConditions they are left to the tables.
const (
	openConditions = 3
	mostConditions = 8
)

// report is a page being written, about a whole study or one of its conditions.
type report struct {
	page.Page
	s results.Study
	v results.Validation
	// gallery holds the splits whose beats are at hand.
	gallery map[results.Key]results.Example
	// unfolded makes a section of each part, in place of a fold.
	unfolded bool
}

func newReport(s results.Study, v results.Validation, gallery []results.Example) *report {
	r := &report{s: s, v: v, gallery: map[results.Key]results.Example{}}
	for _, e := range slices.Concat(gallery, s.Examples) {
		r.gallery[results.Key{Subject: e.Subject, Condition: e.Condition, Split: e.Split}] = e
	}
	return r
}

// Page is [PageWith] with no beats but those of the study's examples.
func Page(s results.Study, v results.Validation) page.Page { return PageWith(s, v, nil) }

// PageWith returns the report, given the study, the result of its Validate, and the
// beats of the splits that [Wanted] names. Its size is bounded, whatever the cohort's.
func PageWith(s results.Study, v results.Validation, gallery []results.Example) page.Page {
	r := newReport(s, v, gallery)
	r.Title, r.Subtitle, r.Synthetic = "How well do the models reproduce these recordings?", r.scope(), s.Synthetic
	within := v.Within()
	contrasts := contrastpage.Blocks(v.Contrasts)
	if len(within) > 1 {
		r.Title = "What changed, and how well do the models reproduce it?"
		r.Add(page.Section("What changed"))
		r.Add(contrasts...)
	}
	evidence := r.conditions(within)
	r.warn()
	if len(within) == 1 {
		r.findings()
		r.Add(repeatpage.Blocks(v.Repeatability)...)
		if contrasts != nil {
			r.Add(page.Section("Groups"))
			r.fold(contrastpage.Headline(v.Contrasts)+" See the comparison.", func() { r.Add(contrasts...) })
		}
	} else if worth := repeatpage.Blocks(v.Repeatability); worth != nil {
		r.Add(page.Section("What the parameters add"))
		r.Add(worth...)
	}
	r.subjects()
	r.Add(page.Section("Evidence"))
	r.Add(evidence...)
	r.part("Sensitivity", r.sensitivity)
	r.exclusions()
	r.methods()
	return r.Page
}

// conditions adds the verdicts within each condition, and returns the evidence for them.
func (r *report) conditions(within []results.Validation) (evidence []page.Block) {
	for i, v := range within[:min(len(within), mostConditions)] {
		c := r.in(v)
		title := "Verdict"
		if len(within) > 1 {
			title = fmt.Sprintf("The models in %s", words.Quoted(v.Condition))
		}
		if i < openConditions {
			c.Add(page.Section(title))
			c.verdict()
		} else {
			c.fold(title, c.verdict)
		}
		verdict := len(c.Blocks)
		if len(within) > 1 {
			c.Add(page.Subsection("In " + words.Quoted(v.Condition)))
			nameFigures(c.Blocks, v.Condition)
		}
		c.evidence()
		if len(within) > 1 {
			nameFigures(c.Blocks[verdict:], v.Condition)
		}
		r.Add(c.Blocks[:verdict]...)
		evidence = append(evidence, c.Blocks[verdict:]...)
	}
	if rest := len(within) - mostConditions; rest > 0 {
		r.Add(page.Textf("The verdicts in %s are in the table \"verdicts\".", words.Count(rest, "more condition")))
	}
	return evidence
}

// in starts the report on one condition. The bulkiest rows are not copied: the
// validation points to the measures, and the parameters are picked out where they are read.
func (r *report) in(v results.Validation) *report {
	s := r.s
	s.Measures = nil
	s.Predictions = nil
	s.Parameters = nil
	s = s.In(v.Condition)
	s.Parameters = r.s.Parameters
	return &report{s: s, v: v, gallery: r.gallery}
}

func (r *report) evidence() {
	if len(r.v.Verdicts) > 0 {
		r.part("Each verdict in words, and the ranking", r.verdictsInWords)
		r.part("The six measures", r.six)
		r.part("The thesis's tests", r.thesisTests)
		r.part("Measures that no fit aims at", r.unseen)
		r.part("Predicting the second split", r.prediction)
		r.part("Predicting the second split from its breath", r.driven)
		r.part("Single recordings", r.examples)
		r.part("Pressure and sympathetic activity", r.pressure)
		r.part("Fitted parameters", r.parameters)
	}
	r.part("The cohort", r.cohort)
}

// nameFigures ends the name of each figure's file with a word.
func nameFigures(blocks []page.Block, word string) {
	for i, block := range blocks {
		switch b := block.(type) {
		case page.Figure:
			b.Name += "-" + word
			blocks[i] = b
		case page.Fold:
			nameFigures(b.Blocks, word)
		}
	}
}

// Evidence returns the parts of the report that answer to the figures of Straub
// (2018), for another page, with the cautions and exclusions that bear on them.
func Evidence(s results.Study, v results.Validation) []page.Block {
	r := newReport(s, v, nil)
	r.unfolded = true
	r.warn()
	r.part("Box plots", func() { r.boxPlots(results.Derived, results.Six.Measures()) })
	r.part("Single recordings", r.examples)
	r.part("Pressure and sympathetic activity", r.pressure)
	r.exclusions()
	r.part("Settings and sources", r.settings)
	return r.Blocks
}

// scope says in a line what was studied.
func (r *report) scope() string {
	subjects, splits := r.used()
	text := words.Count(subjects, "subject") + ", "
	if n := len(r.v.Within()); n > 1 {
		text += words.Count(n, "condition") + ", "
	}
	text += words.Count(splits, "split") + " (stretches of recording)"
	if r.s.SplitLength > 0 {
		text += fmt.Sprintf(" of %g s", r.s.SplitLength)
	}
	text += ", " + words.Count(len(r.s.Models), "model")
	if splits == 0 {
		text = "No usable split"
	}
	if r.s.Synthetic {
		return "Synthetic cohort: " + text
	}
	return text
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
	write()
	if len(r.Blocks) > start {
		r.Blocks = append(r.Blocks[:start:start], page.Fold{Summary: summary, Blocks: r.Blocks[start:]})
	}
}

// part adds what write adds, if anything, under a title.
func (r *report) part(title string, write func()) {
	start := len(r.Blocks)
	if !r.unfolded {
		r.fold(title, write)
	} else if write(); len(r.Blocks) > start {
		r.Blocks = slices.Insert(r.Blocks, start, page.Block(page.Section(title)))
	}
}
