package contrastpage

import (
	"fmt"
	"math"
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
		found = append(found, sentence(r, row))
	}
	for _, a := range q.adjusted {
		if leading(rowOf(a)) && (a.Finding || q.found(a.Quantity)) {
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

// notShown accounts for every leading quantity that is no finding, and for findings among the rest.
func notShown(q question) (text []string) {
	rest := filter(q.rows, func(row contrast.Row) bool { return leading(row) && !row.Finding })
	tooSmall := filter(rest, contrast.Row.TooSmall)
	rest = filter(rest, func(row contrast.Row) bool { return !row.TooSmall() })
	if len(tooSmall) > 0 {
		text = append(text, fmt.Sprintf("The study is too small for a difference in %s to pass the correction, even if everyone had it, so the lack of a finding says nothing.",
			words.Phrases(tooSmall)))
	}
	if len(rest) > 0 {
		text = append(text, "Not shown to differ, which does not show them equal: "+words.Phrases(rest)+".")
	}
	if near := filter(rest, func(row contrast.Row) bool { return row.P <= stats.Alpha && row.PHolm > stats.Alpha }); len(near) > 0 {
		text = append(text, "Of these, "+words.Phrases(near)+" would pass without correction for the other tests, which is too weak to report as a finding.")
	}
	if barred := filter(rest, func(row contrast.Row) bool { return row.Barred && row.PHolm <= stats.Alpha }); len(barred) > 0 {
		text = append(text, "This pair's own test passes for "+words.Phrases(barred)+", but the overall test of the same people does not.")
	}
	if others := filter(q.rows, func(row contrast.Row) bool { return row.Finding && !leading(row) }); len(others) > 0 {
		text = append(text, "Among the other measures, which are corrected apart, "+named(others)+".")
	}
	return text
}

// subject names a quantity at the start of a sentence. A parameter's name keeps its case.
func subject(q *contrast.Quantity) string {
	if q.Model != "" {
		return within(q)
	}
	return q.Label + primaryMark(q)
}

// within names a quantity within a sentence, with what a reader needs to know of it.
func within(q *contrast.Quantity) string {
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

// sentence states one finding, with all that is needed to quote it.
func sentence(r contrast.Result, row contrast.Row) string {
	p := bothP(row.P, row.PHolm)
	effect := withUnit(signed(row.Value), row.Unit) + ", 95% CI " + signed(row.Low) + " to " + signed(row.High)
	a := withUnit(number(row.MedianA), row.Unit)
	b := withUnit(number(row.MedianB), row.Unit)
	var s string
	switch {
	case row.Overall() && row.Comparison == contrast.Interaction:
		s = fmt.Sprintf("From %s to %s, %s changed differently among the groups (Kruskal-Wallis test, n = %d, %s)",
			words.Quoted(r.Conditions[0]), words.Quoted(row.Condition), within(row.Quantity), row.N, p)
	case row.Overall():
		s = fmt.Sprintf("%s differed among the groups%s (Kruskal-Wallis test, n = %d, %s)", subject(row.Quantity), during(row.Condition), row.N, p)
	case row.Comparison == contrast.Conditions:
		count := row.Higher
		if direction(row) < 0 {
			count = row.Lower
		}
		s = fmt.Sprintf("%s %s in %d of %d people, from a median of %s in %s to %s in %s (change %s; %s)",
			subject(row.Quantity), verb(row, 1), count, row.N, a, words.Quoted(row.A), b, words.Quoted(row.B), effect, p)
		if n := row.Unchanged(); n > 0 {
			s += fmt.Sprintf("; the change is that of the %d whose value moved", row.N-n)
		}
	case row.Comparison == contrast.Groups:
		s = fmt.Sprintf("%s %s%s in the group %s (median %s, n = %d) than in %s (%s, n = %d; difference %s; %s)",
			subject(row.Quantity), verb(row, 1), during(row.Condition), words.Quoted(row.B), b, row.NB, words.Quoted(row.A), a, row.NA, effect, p)
	default:
		s = fmt.Sprintf("From %s to %s, %s changed by a median of %s in the group %s (n = %d) and %s in %s (n = %d; difference %s; %s)",
			words.Quoted(r.Conditions[0]), words.Quoted(row.Condition), within(row.Quantity),
			withUnit(signed(row.MedianB), row.Unit), words.Quoted(row.B), row.NB, withUnit(signed(row.MedianA), row.Unit), words.Quoted(row.A), row.NA, effect, p)
	}
	return s + but(row.Caution) + "." + leftOut(row)
}

func during(condition string) string {
	if condition == "" {
		return ""
	}
	return " during " + words.Quoted(condition)
}

// leftOut counts the people who have the recordings but no value. Those who lack a recording are named once, for all rows.
func leftOut(row contrast.Row) string {
	switch n := row.LeftOut.Count - row.Unrecorded; {
	case n == 0:
		return ""
	case row.Model != "":
		return fmt.Sprintf(" It leaves out %d whose recordings gave no adequate fit of it.", n)
	default:
		return fmt.Sprintf(" It leaves out %d whose recordings gave no value of it.", n)
	}
}

// adjustedSentence states an adjusted difference, whether or not it is a finding.
func adjustedSentence(a contrast.Adjusted) string {
	effect := "difference " + withUnit(signed(a.Value), a.Unit) + ", 95% CI " + signed(a.Low) + " to " + signed(a.High)
	if a.Log {
		effect = "ratio of geometric means " + number(math.Exp(a.Value)) + ", 95% CI " + number(math.Exp(a.Low)) + " to " + number(math.Exp(a.High))
	}
	what := verb(rowOf(a), 1)
	link := "than in"
	caution := but(a.Causes.String())
	if !a.Finding {
		what = "was not shown to differ"
		link = "from that in"
		caution = ""
	}
	return fmt.Sprintf("Adjusted for %s, %s %s%s in the group %s %s %s (%s; n = %d; %s)%s.",
		terms(a.For), within(a.Quantity), what, during(a.Condition), words.Quoted(a.B), link, words.Quoted(a.A), effect, a.N, bothP(a.P, a.PHolm), caution)
}
