package contrastpage

import (
	"math"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// isLower reports whether a row is spoken of as a fall. An interaction has no direction in words.
func isLower(row contrast.Row) bool {
	return row.RankBiserial < 0 && row.Comparison != contrast.Interaction
}

// verb says what a row found, for a sentence with so many subjects.
func verb(row contrast.Row, subjects int) string {
	switch {
	case row.Comparison == contrast.Interaction:
		return "changed differently"
	case row.Overall():
		return "differed"
	case row.Comparison == contrast.Conditions && isLower(row):
		return "fell"
	case row.Comparison == contrast.Conditions:
		return "rose"
	case isLower(row):
		return words.Verb(subjects, "was", "were") + " lower"
	}
	return words.Verb(subjects, "was", "were") + " higher"
}

// label names a quantity in a heading. A parameter's name keeps its case, and has its model.
func label(q *contrast.Quantity) string {
	if q.Model != "" {
		return q.Phrase()
	}
	return q.Label
}

// but ends a clause with its caution, if it has one.
func but(caution string) string {
	if caution == "" {
		return ""
	}
	return ", but " + caution
}

func during(condition string) string {
	if condition == "" {
		return ""
	}
	return " during " + words.Quoted(condition)
}

func number(x float64) string { return table.Round(x, 3) }

func signed(x float64) string {
	if x > 0 {
		return "+" + number(x)
	}
	return number(x)
}

// ratio writes a difference of logarithms as the ratio that it stands for.
func ratio(logDifference float64) string { return number(math.Exp(logDifference)) }

func withUnit(value, unit string) string { return strings.TrimSpace(value + " " + unit) }

// withConfidence reads "+5 ms, 95% CI +2 to +8".
func withConfidence(e stats.Estimate, unit string, format func(float64) string) string {
	return withUnit(format(e.Value), unit) + ", 95% CI " + format(e.Low) + " to " + format(e.High)
}

func bothP(p, pHolm float64) string {
	return words.PEquals(p) + ", Holm-corrected " + words.PEquals(pHolm)
}
