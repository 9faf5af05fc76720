package study

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// These bound the length of a report on many conditions. Both are judgements.
const (
	// openConditions is the number of conditions whose verdicts are not folded away.
	openConditions = 3
	// mostConditions is the number that the page judges. The others are left to the tables.
	mostConditions = 8
)

// The titles that more than one part of the page names.
const (
	findingsTitle   = "What the fits say about these people"
	examplesTitle   = "Single recordings"
	pressureTitle   = "Pressure and sympathetic activity"
	exclusionsTitle = "Exclusions and failures"
	settingsTitle   = "Settings and sources"
)

// Page is [PageWith] with no beats but those of the study's examples.
func Page(s results.Study, v results.Validation) page.Page { return PageWith(s, v, nil) }

// PageWith returns the report, given the study, the result of its Validate, and the
// beats of the splits that [Wanted] names. Its size is bounded, whatever the cohort's.
func PageWith(s results.Study, v results.Validation, gallery []results.Example) page.Page {
	r := newReport(s, v, gallery)
	r.Subtitle = r.scope()
	r.Synthetic = s.Synthetic
	conditions := r.judgedConditions()
	if r.hasConditions() {
		r.answersAcrossConditions(conditions)
	} else {
		r.answers(conditions)
	}
	r.subjects()
	r.Add(page.Section("Evidence"))
	for _, c := range conditions {
		r.Add(r.evidenceOf(c)...)
	}
	r.part("Sensitivity", r.sensitivity)
	r.part(exclusionsTitle, r.exclusions)
	r.methods()
	return r.Page
}

// answers opens the report of a study without conditions.
func (r *report) answers(conditions []*report) {
	r.Title = "How well do the models reproduce these recordings?"
	r.verdictSections(conditions)
	r.cautions()
	r.findings()
	r.Add(repeatpage.Blocks(r.v.Repeatability)...)
	if contrasts := contrastpage.Blocks(r.v.Contrasts); contrasts != nil {
		summary := contrastpage.Headline(r.v.Contrasts) + " See the comparison."
		r.Add(page.Section("Groups"), page.Fold{Summary: summary, Blocks: contrasts})
	}
}

// answersAcrossConditions opens the report of a study with conditions, whose first question is what changed.
func (r *report) answersAcrossConditions(conditions []*report) {
	r.Title = "What changed, and how well do the models reproduce it?"
	r.Add(page.Section("What changed"))
	r.Add(contrastpage.Blocks(r.v.Contrasts)...)
	r.verdictSections(conditions)
	r.cautions()
	if repeatability := repeatpage.Blocks(r.v.Repeatability); repeatability != nil {
		r.Add(page.Section("What the parameters add"))
		r.Add(repeatability...)
	}
}

func (r *report) hasConditions() bool { return len(r.v.Within()) > 1 }

// judgedConditions starts a report on each condition that the page has room for.
func (r *report) judgedConditions() []*report {
	return each(atMost(r.v.Within(), mostConditions), r.in)
}

// verdictSections gives the verdict in each condition. The first that has one also explains the terms.
func (r *report) verdictSections(conditions []*report) {
	explained := false
	for i, c := range conditions {
		explains := !explained && len(c.v.Ranking) > 0
		explained = explained || explains
		blocks := c.capture(func() {
			if explains {
				c.introduction()
			}
			c.verdict()
			if explains {
				c.Add(gridLegend(conditions))
			}
			c.predictionsAtAGlance()
		})
		title := "Verdict"
		if r.hasConditions() {
			title = "The models in " + words.Quoted(c.v.Condition)
			nameFigures(blocks, c.v.Condition)
		}
		if i < openConditions {
			r.Add(page.Section(title))
			r.Add(blocks...)
		} else {
			r.Add(page.Fold{Summary: title, Blocks: blocks})
		}
	}
	if rest := len(r.v.Within()) - len(conditions); rest > 0 {
		r.Add(page.Textf(`The verdicts in %s are in the table "verdicts".`, words.Count(rest, "more condition")))
	}
}

// evidenceOf returns the folds that support the verdict in one condition.
func (r *report) evidenceOf(c *report) []page.Block {
	blocks := c.capture(c.evidence)
	if !r.hasConditions() {
		return blocks
	}
	nameFigures(blocks, c.v.Condition)
	heading := page.Subsection("In " + words.Quoted(c.v.Condition))
	return append([]page.Block{heading}, blocks...)
}

func (r *report) evidence() {
	if len(r.v.Verdicts) > 0 {
		r.part("Each verdict in words, and the ranking", r.verdictsInWords)
		r.part("The six measures", r.agreement)
		r.part("The thesis's tests", r.thesisTests)
		r.part("Measures that no fit aims at", r.unseen)
		r.part("Predicting the second split", r.prediction)
		r.part("Predicting the second split from its breath", r.driven)
		r.part(examplesTitle, r.examples)
		r.part(pressureTitle, r.pressure)
		r.part("Fitted parameters", r.parameters)
	}
	r.part("The cohort", r.cohort)
}

// Evidence returns the parts of the report that answer to the figures of Straub
// (2018), for another page, with the cautions and exclusions that bear on them.
func Evidence(s results.Study, v results.Validation) []page.Block {
	r := newReport(s, v, nil)
	r.unfolded = true
	r.cautions()
	r.part("Box plots", func() { r.boxPlots(results.Derived, results.Six.Measures()) })
	r.part(examplesTitle, r.examples)
	r.part(pressureTitle, r.pressure)
	r.part(exclusionsTitle, r.exclusions)
	r.part(settingsTitle, r.settings)
	return r.Blocks
}

// scope says in a line what was studied.
func (r *report) scope() string {
	prefix := ""
	if r.s.Synthetic {
		prefix = "Synthetic cohort: "
	}
	subjects, splits := r.countUsed()
	if splits == 0 {
		return prefix + "No usable split"
	}
	parts := []string{words.Count(subjects, "subject")}
	if r.hasConditions() {
		parts = append(parts, words.Count(len(r.v.Within()), "condition"))
	}
	stretches := words.Count(splits, "split") + " (stretches of recording)"
	if r.s.SplitLength > 0 {
		stretches += fmt.Sprintf(" of %g s", r.s.SplitLength)
	}
	parts = append(parts, stretches, words.Count(len(r.s.Models), "model"))
	return prefix + strings.Join(parts, ", ")
}
