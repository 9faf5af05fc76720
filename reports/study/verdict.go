package study

import (
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// leastSubjects is the fewest with which a one-sided sign test can reach 5%: 1/2^5 is 3%, and 1/2^4 is 6%.
const leastSubjects = 5

// introduction says what was done to reach the verdict.
func (r *report) introduction() {
	how := "Each model was fitted to each split."
	if !r.hasArm(results.Fitted) {
		how = "Nothing was fitted: each model was given only the mean interval and the spectral peaks of each split."
	}
	r.say(how, "Its simulated beats are judged on the six measures of heart rate and its variability "+
		"that the thesis of Straub (2018) uses: "+listOf(results.Six.Measures())+".")
}

// verdict is the first screen: the answer in a box, and a grid of models against criteria.
func (r *report) verdict() {
	if len(r.v.Ranking) == 0 {
		r.Add(page.Callout{
			Tone:  page.Bad,
			Title: "No model could be judged.",
			Text:  "No split was usable, so no model was run. " + seeExclusions,
		})
		return
	}
	r.Add(r.answer(), r.grid())
}

// predictionsAtAGlance follows the grid with the forecasts of the breath, and those from it.
func (r *report) predictionsAtAGlance() {
	for _, spec := range r.s.Models {
		r.say(r.drivenInWords(spec.Name))
	}
	// A study with conditions has no room here, and draws this among the evidence.
	if r.v.Condition == "" {
		r.breathForecastFigure()
	}
}

// verdicts returns the verdict on each model, best first.
func (r *report) verdicts() []results.Verdict {
	return each(r.v.Ranking, func(standing results.Standing) results.Verdict {
		v, _ := r.v.Verdict(standing.Source)
		return v
	})
}

// answer is the whole verdict. No model is said to reproduce the recordings without its reservations.
func (r *report) answer() page.Callout {
	byOutcome := map[results.Outcome][]string{}
	var reservations statements
	subjects := 0
	for _, v := range r.verdicts() {
		byOutcome[v.Outcome] = append(byOutcome[v.Outcome], r.phrase(v.Model))
		subjects = max(subjects, v.Subjects)
		if v.Outcome == results.Reproduces {
			for _, reservation := range r.reservations(v) {
				reservations.add(r.phrase(v.Model), reservation)
			}
		}
	}

	var outcomes []string
	if names := byOutcome[results.Reproduces]; names != nil {
		verb := words.Verb(len(names), "reproduces", "reproduce")
		outcomes = append(outcomes, fmt.Sprintf("%s %s the six measures%s.",
			words.And(names), verb, onlyIf(reservations != nil, ", with the reservations below")))
	}
	if names := byOutcome[results.Differs]; names != nil {
		verb := words.Verb(len(names), "does", "do")
		outcomes = append(outcomes, fmt.Sprintf("%s %s not reproduce the recordings.", words.And(names), verb))
	}
	if names := byOutcome[results.Inconclusive]; names != nil {
		outcomes = append(outcomes, inconclusiveOn(names, subjects))
	}
	if !r.hasArm(results.Fitted) {
		outcomes[0] = "without fitting, " + outcomes[0]
	}
	return page.Callout{
		Title: sentences(each(outcomes, words.Capital)...),
		Text:  reservations.paragraph(),
	}
}

func inconclusiveOn(names []string, subjects int) string {
	if subjects < leastSubjects {
		return fmt.Sprintf("no test can decide on %s with only %s.", words.And(names), words.Count(subjects, "subject"))
	}
	return "the tests are inconclusive on " + words.And(names) + "."
}

// notableInadequatePct is the share of fits that may run and yet be inadequate before the verdict
// mentions it. The grid always has the count. The limit is a judgement, and was not fitted to data.
const notableInadequatePct = 10

// reservations are what must be said with any good word on a model. Each completes "It ...",
// and is in the past tense, so that it also suits several models.
func (r *report) reservations(v results.Verdict) []string {
	var found []string
	if v.Breath.WrongRhythm > 0 {
		found = append(found, wrongRhythm(v.Breath))
	}
	if missed := r.unseenMisses(v.Source); missed != nil {
		found = append(found, "missed "+listOf(missed))
	}
	if v.Failed > 0 {
		found = append(found, failedRuns(v))
	}
	// A failed fit is inadequate too, and has been mentioned.
	if 100*(v.Inadequate-v.Failed) > notableInadequatePct*v.Runs {
		found = append(found, "had no adequate fit in "+shareOf(v.Inadequate, v.Runs, "split"))
	}
	// Without second splits no unseen measure can be missed, and a match on the six must not stand alone.
	if v.Outcome == results.Reproduces && !r.unseenErrors(persistence).known() {
		found = append(found, r.unseenWithoutYardstick(v.Source))
	}
	return found
}

func (r *report) unseenWithoutYardstick(source results.Source) string {
	off := r.unseenErrors(source)
	if !off.known() {
		return "could not be tested on sample entropy and DFA alpha1"
	}
	return fmt.Sprintf("erred by %s, with no second splits to show whether that is much", off)
}

func wrongRhythm(b results.BreathScore) string {
	return "had the main rhythm at the wrong frequency in " + shareOf(b.WrongRhythm, b.N-b.Failed, "split")
}

func failedRuns(v results.Verdict) string { return "failed in " + shareOf(v.Failed, v.Runs, "run") }

var outcomeWords = map[results.Outcome]string{
	results.Reproduces:   "reproduces",
	results.Differs:      "does not reproduce",
	results.Inconclusive: "inconclusive",
}

// shortVerdict is a verdict in a few words, for a cell.
func shortVerdict(v results.Verdict) string {
	return outcomeWords[v.Outcome] + onlyIf(v.Breath.WrongRhythm > 0, "; "+shortWrongRhythm(v.Breath))
}

func shortWrongRhythm(b results.BreathScore) string {
	return "wrong rhythm in " + share(b.WrongRhythm, b.N-b.Failed)
}

// tone is good only for a model that reproduces the recordings without any reservation.
func (r *report) tone(v results.Verdict) page.Tone {
	switch {
	case v.Outcome == results.Differs:
		return page.Bad
	case v.Outcome == results.Reproduces && r.reservations(v) == nil:
		return page.Good
	}
	return page.Warning
}
