package contrastpage

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/methods"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Methods describes the tests that were made, for a paper. It is empty if there were none.
func Methods(r contrast.Result) string {
	var p methods.Paragraph
	p.Contrasts(r)
	return p.String()
}

func title(r contrast.Result, q question) string {
	who := "Among the groups"
	if !q.Overall() {
		who = "In the group " + words.Quoted(q.B) + " against " + words.Quoted(q.A)
	}
	switch {
	case q.Comparison == contrast.Conditions:
		return "From " + words.Quoted(q.A) + " to " + words.Quoted(q.B)
	case q.Comparison == contrast.Interaction:
		return who + ", from " + words.Quoted(r.Conditions[0]) + " to " + words.Quoted(q.Condition)
	case q.Condition != "":
		return who + ", in " + words.Quoted(q.Condition)
	}
	return who
}

func people(q question) string {
	n := 0
	for _, row := range q.rows {
		n = max(n, row.N)
	}
	return fmt.Sprintf("%d %s", n, words.Verb(n, "person", "people"))
}

// direction is -1 for a row that is spoken of as lower, and otherwise 1.
func direction(row contrast.Row) float64 {
	if row.RankBiserial < 0 && row.Comparison != contrast.Interaction {
		return -1
	}
	return 1
}

func verb(row contrast.Row, subjects int) string {
	switch lower := direction(row) < 0; {
	case row.Comparison == contrast.Interaction:
		return "changed differently"
	case row.Overall():
		return "differed"
	case row.Comparison == contrast.Conditions && lower:
		return "fell"
	case row.Comparison == contrast.Conditions:
		return "rose"
	case lower:
		return words.Verb(subjects, "was", "were") + " lower"
	}
	return words.Verb(subjects, "was", "were") + " higher"
}

func terms(of []contrast.Term) string {
	names := make([]string, len(of))
	for i, term := range of {
		names[i] = term.Phrase()
	}
	return words.And(names)
}

// but ends a clause with its caution, if it has one.
func but(caution string) string {
	if caution == "" {
		return ""
	}
	return ", but " + caution
}

func number(x float64) string { return table.Round(x, 3) }

func signed(x float64) string {
	if x > 0 {
		return "+" + number(x)
	}
	return number(x)
}

func withUnit(value, unit string) string { return strings.TrimSpace(value + " " + unit) }

func bothP(p, pHolm float64) string {
	return words.PEquals(p) + ", Holm-corrected " + words.PEquals(pHolm)
}
