package contrastpage

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// paragraphs gives a question's findings in full, then what adjustment leaves of them, and then what is not shown.
func paragraphs(r contrast.Result, q question) (blocks []page.Block) {
	var found, adjusted []string
	for _, row := range findings(q.rows) {
		found = append(found, statement(r, row)+but(row.Caution)+"."+leftOut(row))
	}
	for _, a := range q.adjusted {
		wasOrIsFinding := a.Finding || q.hasFinding(a.Quantity)
		if isLeading(asRow(a)) && wasOrIsFinding {
			adjusted = append(adjusted, adjustedSentence(a))
		}
	}
	for _, sentences := range [][]string{found, adjusted, notShown(q)} {
		if sentences != nil {
			blocks = append(blocks, page.Text(strings.Join(sentences, " ")))
		}
	}
	return blocks
}

// notShown accounts for every leading quantity that is no finding, and for findings among the other measures.
func notShown(q question) (sentences []string) {
	// say adds a sentence that names some rows, if there are any.
	say := func(format string, rows []contrast.Row) {
		if rows != nil {
			sentences = append(sentences, fmt.Sprintf(format, words.Phrases(rows)))
		}
	}
	unproven := filter(q.rows, func(row contrast.Row) bool { return isLeading(row) && !row.Finding })
	tested := filter(unproven, couldPass)
	say("The study is too small for a difference in %s to pass the correction, even if everyone had it, "+
		"so the lack of a finding says nothing.", filter(unproven, contrast.Row.TooSmall))
	say("No difference was shown in %s, which does not prove that there is none.", tested)
	say("The difference in %s would pass without the correction for the other tests, "+
		"but that is too weak to report as a finding.",
		filter(tested, func(row contrast.Row) bool { return row.P <= stats.Alpha && row.PHolm > stats.Alpha }))
	say("This pair's own test passes for %s, but the overall test of the same people does not.",
		filter(tested, func(row contrast.Row) bool { return row.Barred && row.PHolm <= stats.Alpha }))

	others := filter(q.rows, func(row contrast.Row) bool { return row.Finding && isOtherMeasure(row) })
	if others != nil {
		sentences = append(sentences,
			"Among the other measures, whose tests are corrected separately, "+listFindings(others)+".")
	}
	return sentences
}

// asSubject names a quantity at the start of a sentence. A parameter's name keeps its case.
func asSubject(q *contrast.Quantity) string {
	if q.Model != "" {
		return inSentence(q)
	}
	return q.Label + primaryMark(q)
}

// inSentence names a quantity within a sentence, with what a reader needs to know of it.
func inSentence(q *contrast.Quantity) string {
	if q.Meaning != "" {
		return q.Label + " (" + q.Model + ": " + q.Meaning + ")" + primaryMark(q)
	}
	return q.Phrase() + primaryMark(q)
}

func primaryMark(q *contrast.Quantity) string {
	if q.Primary {
		return ", a primary outcome,"
	}
	return ""
}

// statement gives one finding, with all that is needed to quote it. It has no full stop, since a caution may follow.
func statement(r contrast.Result, row contrast.Row) string {
	switch row.Comparison {
	case contrast.Conditions:
		return changeStatement(row)
	case contrast.Groups:
		return groupStatement(row)
	}
	return interactionStatement(r.Conditions[0], row)
}

// evidence is a pair's estimate, its interval and its p.
func evidence(row contrast.Row) string {
	return withConfidence(row.Estimate, row.Unit, signed) + "; " + bothP(row.P, row.PHolm)
}

func overallEvidence(row contrast.Row) string {
	return fmt.Sprintf("Kruskal-Wallis test, n = %d, %s", row.N, bothP(row.P, row.PHolm))
}

func changeStatement(row contrast.Row) string {
	movedThatWay := row.Higher
	if isLower(row) {
		movedThatWay = row.Lower
	}
	text := fmt.Sprintf("%s %s in %d of %d people, from a median of %s in %s to %s in %s (change %s)",
		asSubject(row.Quantity), verb(row, 1), movedThatWay, row.N,
		withUnit(number(row.MedianA), row.Unit), words.Quoted(row.A),
		withUnit(number(row.MedianB), row.Unit), words.Quoted(row.B),
		evidence(row))
	if row.Unchanged() > 0 {
		text += fmt.Sprintf("; the change is that of the %d whose value moved", row.N-row.Unchanged())
	}
	return text
}

func groupStatement(row contrast.Row) string {
	subject := asSubject(row.Quantity)
	if row.Overall() {
		return fmt.Sprintf("%s differed among the groups%s (%s)", subject, during(row.Condition), overallEvidence(row))
	}
	return fmt.Sprintf("%s %s%s in the group %s (median %s, n = %d) than in %s (%s, n = %d; difference %s)",
		subject, verb(row, 1), during(row.Condition),
		words.Quoted(row.B), withUnit(number(row.MedianB), row.Unit), row.NB,
		words.Quoted(row.A), withUnit(number(row.MedianA), row.Unit), row.NA,
		evidence(row))
}

func interactionStatement(reference string, row contrast.Row) string {
	opening := fmt.Sprintf("From %s to %s, %s", words.Quoted(reference), words.Quoted(row.Condition), inSentence(row.Quantity))
	if row.Overall() {
		return fmt.Sprintf("%s changed differently among the groups (%s)", opening, overallEvidence(row))
	}
	return fmt.Sprintf("%s changed by a median of %s in the group %s (n = %d) and %s in %s (n = %d; difference %s)",
		opening,
		withUnit(signed(row.MedianB), row.Unit), words.Quoted(row.B), row.NB,
		withUnit(signed(row.MedianA), row.Unit), words.Quoted(row.A), row.NA,
		evidence(row))
}

// leftOut counts the people who have the recordings but no value. Those who lack a recording are named once, for all rows.
func leftOut(row contrast.Row) string {
	n := row.LeftOut.Count - row.Unrecorded
	switch {
	case n == 0:
		return ""
	case row.Model != "":
		return " This leaves out " + words.People(n) + " whose recordings gave no adequate fit of it."
	}
	return " This leaves out " + words.People(n) + " whose recordings gave no value of it."
}

// adjustedSentence states an adjusted difference, whether or not it is a finding.
func adjustedSentence(a contrast.Adjusted) string {
	effect := "difference " + withConfidence(a.Estimate, a.Unit, signed)
	if a.Log {
		effect = "ratio of geometric means " + withConfidence(a.Estimate, "", ratio)
	}
	opening := "Adjusted for " + words.Phrases(a.For) + ", " + inSentence(a.Quantity)
	where := during(a.Condition) + " in the group " + words.Quoted(a.B)
	evidence := fmt.Sprintf("%s; n = %d; %s", effect, a.N, bothP(a.P, a.PHolm))
	if !a.Finding {
		return fmt.Sprintf("%s was not shown to differ%s from that in %s (%s).", opening, where, words.Quoted(a.A), evidence)
	}
	return fmt.Sprintf("%s %s%s than in %s (%s)%s.",
		opening, verb(asRow(a), 1), where, words.Quoted(a.A), evidence, but(a.Causes.String()))
}
