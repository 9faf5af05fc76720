package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Headlines returns the verdict on each model in a sentence or two, by condition and best model first.
//
// Deprecated: these sentences are part of the page, and their wording may change.
// Use [Summary] for a short table, or the verdicts of the study's Validate.
func Headlines(s results.Study, v results.Validation) (lines []string) {
	for _, within := range v.Within() {
		r := &report{s: s, v: within}
		where := onlyIf(within.Condition != "", "In "+words.Quoted(within.Condition)+": ")
		for _, verdict := range r.verdicts() {
			lines = append(lines, where+r.headline(verdict))
		}
	}
	return lines
}

// verdictsInWords gives each model a box that spells out its row of the grid.
func (r *report) verdictsInWords() {
	r.summaryFigure()
	r.say(fmt.Sprintf("A model reproduces the six measures if its median error in each is within a margin of %g%% "+
		"(%g%% for mean RR), and a test over the subjects confirms that.", r.s.MarginPct, r.s.MeanRRMarginPct))
	r.say(r.leaderInWords())
	r.say(r.persistenceInWords(), r.driftInWords())
	for _, v := range r.verdicts() {
		details := []string{
			r.sixInWords(v),
			r.breathInWords(v),
			r.unseenInWords(v.Source),
			r.forecastInWords(v.Model),
			r.silenceInWords(v.Source),
			r.derivedInWords(v),
			r.failuresInWords(v),
		}
		r.Add(page.Callout{Title: r.headline(v), Tone: r.tone(v), Items: where(details, notEmpty)})
	}
	r.rankingTable()
}

// headline is a model's verdict, with the chief reason for it.
func (r *report) headline(v results.Verdict) string {
	who := r.title(v.Model) + ", fitted to each split,"
	if v.Arm == results.Derived {
		who = r.title(v.Model) + ", without fitting,"
	}
	reservations := clauses(r.reservations(v))
	switch {
	case v.Outcome == results.Differs:
		return fmt.Sprintf("%s does not reproduce the recordings: it %s.", who, whyItDiffers(v))
	case v.Outcome == results.Reproduces:
		return who + " reproduces the six measures" + onlyIf(reservations != "", ", but it "+reservations) + "."
	case v.Subjects < leastSubjects:
		return fmt.Sprintf("%s cannot be judged: no test can decide with only %s.", who, words.Count(v.Subjects, "subject"))
	}
	return fmt.Sprintf("%s is neither shown to reproduce the recordings nor to miss them: %s.", who, r.whyUndecided(v)) +
		onlyIf(reservations != "", " It also "+reservations+".")
}

func whyItDiffers(v results.Verdict) string {
	switch {
	case majority.Most(v.Failed, v.Runs):
		return failedRuns(v)
	case v.RhythmWrong():
		return wrongRhythm(v.Breath)
	}
	return "missed " + someOfTheSix(v.Missed)
}

func (r *report) whyUndecided(v results.Verdict) string {
	withinMargin := func(measure string) bool { return r.errorPct(v.Source, measure) <= r.s.Margin(measure) }
	if len(where(v.Undecided, withinMargin)) == len(v.Undecided) {
		return "its median errors are within the margins, but the tests over the subjects do not confirm them all"
	}
	return "the tests leave " + someOfTheSix(v.Undecided) + " undecided"
}

func someOfTheSix(measures []string) string {
	if len(measures) == len(results.Six.Measures()) {
		return "all six measures"
	}
	return listOf(measures)
}

// errorsInWords reads "1% in mean RR, 2% in SDNN and 3% in RMSSD".
func (r *report) errorsInWords(source results.Source) string {
	return words.And(each(results.IndependentMeasures(), func(measure string) string {
		return percent(r.errorPct(source, measure)) + " in " + inSentence(measure)
	}))
}

func (r *report) sixInWords(v results.Verdict) string {
	if v.Subjects == 0 {
		return ""
	}
	return sentences(
		"Its median errors are "+r.errorsInWords(v.Source)+".",
		"It is within the margins on all six measures in "+shareOf(v.Within, v.Runs, "split")+".",
		onlyIf(v.Inadequate > 0, "Its fit is not adequate in "+shareOf(v.Inadequate, v.Runs, "split")+"."),
		testsInWords(v))
}

// testsInWords says which measures had which outcome. It is empty if all had the same, as the headline says that.
func testsInWords(v results.Verdict) string {
	outcomes := where([]string{
		onlyIf(v.Matched != nil, "show a match in "+listOf(v.Matched)),
		onlyIf(v.Missed != nil, "show a miss in "+listOf(v.Missed)),
		onlyIf(v.Undecided != nil, "leave "+listOf(v.Undecided)+" undecided"),
	}, notEmpty)
	return onlyIf(len(outcomes) > 1, "The tests "+clauses(outcomes)+".")
}

// derivedInWords says how a fitted model does without fitting, which shows what the fit gained.
func (r *report) derivedInWords(fitted results.Verdict) string {
	v, ok := r.v.Verdict(results.Source{Model: fitted.Model, Arm: results.Derived})
	if !ok || fitted.Arm != results.Fitted {
		return ""
	}
	if v.Subjects == 0 {
		return "Without fitting, every run failed."
	}
	outcome := "the tests are inconclusive"
	switch v.Outcome {
	case results.Reproduces:
		outcome = "it reproduces the six measures"
	case results.Differs:
		outcome = "it does not reproduce the recordings"
	}
	return sentences(
		"Without fitting, "+outcome+".",
		"Its median errors are then "+r.errorsInWords(v.Source)+onlyIf(v.Failed > 0, ", and it "+failedRuns(v))+".")
}

func (r *report) failuresInWords(v results.Verdict) string {
	if v.Failed == 0 {
		return ""
	}
	var statuses []string
	for _, row := range r.v.Rows(v.Source) {
		status := statusInWords(row.Status)
		if row.Status != results.OK && !slices.Contains(statuses, status) {
			statuses = append(statuses, status)
		}
	}
	return fmt.Sprintf("It %s (%s). A failed run is left out of the errors in the measures.",
		failedRuns(v), strings.Join(statuses, ", "))
}
