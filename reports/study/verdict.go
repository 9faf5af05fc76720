package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// leastSubjects is the fewest with which a sign test can reach 5%.
const leastSubjects = 5

// Headlines returns the verdict on each model in one sentence, by condition and best model first.
func Headlines(s results.Study, v results.Validation) (lines []string) {
	for _, within := range v.Within() {
		r := &report{s: s, v: within}
		for _, verdict := range r.verdicts() {
			line := r.headline(verdict)
			if within.Condition != "" {
				line = "In " + words.Quoted(within.Condition) + ": " + line
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func (r *report) verdictsInWords() {
	r.summary()
	r.Add(page.Text(strings.TrimSpace(r.leader() + " " + r.againstPersistence())))
	for _, v := range r.verdicts() {
		r.Add(r.modelVerdict(v))
	}
	r.Add(page.Textf("The six measures are those by which the thesis (Straub 2018) judges a model: %s. "+
		"To reproduce them is to come within %g%% of the recordings (%g%% for mean RR) in the median, and to pass a test of equivalence.",
		words.And(each(results.Six.Measures(), inSentence)), r.s.MarginPct, r.s.MeanRRMarginPct))
	r.ranking()
}

func (r *report) leader() string {
	first := r.v.Ranking[0]
	if len(r.v.Ranking) < 2 || math.IsNaN(first.Score) {
		return ""
	}
	basis := "sample entropy and DFA alpha1, two measures that no fit aims at"
	if !math.IsNaN(first.PredictionPct) {
		basis += ", and on predicting each person's second split"
	}
	lead := "Its lead over %s on those two could be chance."
	if first.Clear {
		lead = "Its lead over %s on those two is more than chance."
	}
	return fmt.Sprintf("%s ranks first, judged on %s. "+lead, r.title(first.Model), basis, r.name(r.v.Ranking[1].Model)) + r.shaped()
}

func (r *report) headline(v results.Verdict) string {
	who := r.title(v.Model) + ", fitted to each split,"
	if v.Arm == results.Derived {
		who = r.title(v.Model) + ", without fitting,"
	}
	but, besides := r.reservations(v), ""
	if but != nil {
		besides = "; besides, " + strings.Join(but, ", and ")
	}
	switch {
	case 2*v.Failed > v.Runs:
		return fmt.Sprintf("%s does not reproduce the recordings: %s runs failed.", who, share(v.Failed, v.Runs))
	case v.RhythmWrong():
		return fmt.Sprintf("%s does not reproduce the recordings: its %s.", who, wrongRhythm(v.Breath))
	case v.Outcome == results.Differs:
		return fmt.Sprintf("%s does not reproduce the recordings: it misses %s.", who, ofTheSix(v.Missed))
	case v.Outcome == results.Reproduces && but != nil:
		return who + " reproduces the six measures, but " + strings.Join(but, ", and ") + "." + r.unjudged(v.Source)
	case v.Outcome == results.Reproduces:
		return who + " reproduces the six measures." + r.unjudged(v.Source)
	case v.Subjects < leastSubjects:
		return fmt.Sprintf("%s is inconclusive: no test can decide on %s.", who, words.Count(v.Subjects, "subject"))
	}
	if !slices.ContainsFunc(v.Undecided, func(m string) bool { return !(r.v.BySplit.Agreement(v.Source, m).ErrorPct <= r.s.Margin(m)) }) {
		return who + " is inconclusive on the six measures: close in the median, but too uneven to show equivalence" + besides + "."
	}
	return fmt.Sprintf("%s is inconclusive: the tests leave %s undecided%s.", who, ofTheSix(v.Undecided), besides)
}

// unseenMisses names the unseen measures on which a source is not shown to be
// equivalent, and is further off than a person's two splits are from each other.
func (r *report) unseenMisses(source results.Source) (names []string) {
	for _, measure := range results.Unseen.Measures() {
		further := r.v.BySplit.Agreement(source, measure).AbsError > r.v.BySplit.Agreement(persistence, measure).AbsError
		if a := r.v.BySubject.Agreement(source, measure); further && a.Pairs >= leastSubjects && !a.Equivalence.Equivalent {
			names = append(names, inSentence(measure))
		}
	}
	return names
}

// unjudged gives the errors in the unseen measures where no second split sets a
// scale for them, so that a match on the six never stands alone.
func (r *report) unjudged(source results.Source) string {
	if !math.IsNaN(r.v.BySplit.Agreement(persistence, hrv.SampEn).AbsError) {
		return ""
	}
	return " It is " + r.unseenErrors(source) + ", which no fit aims at; there are no second splits to judge that by."
}

func (r *report) unseenErrors(source results.Source) string {
	entropy := r.v.BySplit.Agreement(source, hrv.SampEn).AbsError
	alpha := r.v.BySplit.Agreement(source, hrv.DFAAlpha1).AbsError
	if math.IsNaN(entropy + alpha) {
		return "untested on sample entropy and DFA alpha1"
	}
	return fmt.Sprintf("off by %.2f in sample entropy and %.2f in DFA alpha1", entropy, alpha)
}

func ofTheSix(measures []string) string {
	return []string{"none of the", "one of the", "two of the", "three of the", "four of the", "five of the", "all"}[len(measures)] + " six measures"
}

func (r *report) modelVerdict(v results.Verdict) page.Callout {
	c := page.Callout{Title: r.headline(v), Tone: r.tone(v)}
	c.Items = slices.DeleteFunc([]string{r.sixInWords(v), r.breathInWords(v), r.unseenInWords(v.Source), r.forecastInWords(v.Model), r.silenceInWords(v.Source), r.derivedInWords(v), r.failuresInWords(v)},
		func(item string) bool { return item == "" })
	return c
}

func (r *report) errors(source results.Source, measures []string) string {
	return words.And(each(measures, func(m string) string {
		return inSentence(m) + " " + percent(r.v.BySplit.Agreement(source, m).ErrorPct)
	}))
}

func (r *report) sixInWords(v results.Verdict) string {
	if v.Subjects == 0 {
		return ""
	}
	text := "Median error: " + r.errors(v.Source, results.IndependentMeasures()) + ". Within the margins on all six: " + share(v.Within, v.Runs) + " splits."
	if v.Inadequate > 0 {
		text += " Not adequate: " + share(v.Inadequate, v.Runs) + " fits."
	}
	for i, measures := range [][]string{v.Matched, v.Missed, v.Undecided} {
		if n := len(measures); n > 0 && n < len(results.Six.Measures()) {
			text += " " + []string{"Matched", "Missed", "Undecided"}[i] + ": " + words.And(each(measures, inSentence)) + "."
		}
	}
	return text
}

func (r *report) unseenInWords(source results.Source) string {
	errorsOf := func(source results.Source) (entropy, alpha float64) {
		return r.v.BySplit.Agreement(source, hrv.SampEn).AbsError, r.v.BySplit.Agreement(source, hrv.DFAAlpha1).AbsError
	}
	entropy, alpha := errorsOf(source)
	if math.IsNaN(entropy + alpha) {
		return ""
	}
	text := fmt.Sprintf("Not fitted: off by %.2f in sample entropy and %.2f in DFA alpha1", entropy, alpha)
	ownEntropy, ownAlpha := errorsOf(persistence)
	how := "further on one of them than"
	switch {
	case math.IsNaN(ownEntropy + ownAlpha):
		return text + "."
	case entropy <= ownEntropy && alpha <= ownAlpha:
		how = "no further than"
	case entropy > ownEntropy && alpha > ownAlpha:
		how = "further than"
	}
	return fmt.Sprintf("%s, %s a person's two splits are from each other (%.2f and %.2f).", text, how, ownEntropy, ownAlpha)
}

// derivedInWords says what fitting bought.
func (r *report) derivedInWords(fitted results.Verdict) string {
	v, ok := r.v.Verdict(results.Source{Model: fitted.Model, Arm: results.Derived})
	if !ok || fitted.Arm != results.Fitted {
		return ""
	}
	if v.Subjects == 0 {
		return "Without fitting, every run failed."
	}
	outcome := map[results.Outcome]string{
		results.Reproduces: "reproduces the six measures", results.Differs: "does not reproduce the six measures", results.Inconclusive: "is inconclusive",
	}[v.Outcome]
	text := fmt.Sprintf("Without fitting, it %s. Median error: %s", outcome, r.errors(v.Source, results.IndependentMeasures()))
	if v.Failed > 0 {
		text += "; " + share(v.Failed, v.Runs) + " runs failed"
	}
	return text + "."
}

func (r *report) failuresInWords(v results.Verdict) string {
	if v.Failed == 0 {
		return ""
	}
	var statuses []string
	for _, row := range r.v.Rows(v.Source) {
		if status := strings.ReplaceAll(row.Status, "_", " "); row.Status != results.OK && !slices.Contains(statuses, status) {
			statuses = append(statuses, status)
		}
	}
	return fmt.Sprintf("%s %s runs failed (%s), and are not in these figures.", share(v.Failed, v.Runs), v.Arm, strings.Join(statuses, ", "))
}

func (r *report) ranking() {
	if len(r.v.Ranking) < 2 || math.IsNaN(r.v.Ranking[0].Score) {
		return
	}
	t := newSheet("Rank", "Model", "Sample entropy error", "DFA alpha1 error", "Prediction error", "Score", "Clearly ahead of the next")
	for i, s := range r.v.Ranking {
		rank, ahead := strconv.Itoa(i+1), "no"
		if math.IsNaN(s.Score) {
			rank = "-"
		}
		if s.Clear {
			ahead = "yes"
		} else if i == len(r.v.Ranking)-1 {
			ahead = "-"
		}
		t.row(rank, r.whoAndArm(s.Source), fixed(s.SampEn, 3), fixed(s.DFA, 3), percent(s.PredictionPct), fixed(s.Score, 2), ahead)
	}
	r.Add(t.table("The ranking. Errors are medians, in which a failed run counts as the worst. The prediction error is the geometric mean " +
		"of those in mean RR, SDNN and RMSSD. The score is the geometric mean of the errors shown, over the best model's: lower is better."))
}
