package contrastpage

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
)

// Headline says in a sentence what changed, or else how the groups differ and what adjustment
// leaves of that, and in another whether the groups changed alike. It is empty if nothing was compared.
func Headline(r contrast.Result) string {
	all := questions(r)
	var text []string
	for i, q := range all {
		firstInteraction := i > 0 && q.Comparison == contrast.Interaction && all[i-1].Comparison != contrast.Interaction
		if i > 0 && !firstInteraction {
			continue
		}
		alike := slices.DeleteFunc(slices.Clone(all), func(other question) bool { return other.Comparison != q.Comparison })
		q = slices.MaxFunc(alike, func(a, b question) int { return slices.Compare(a.weight(), b.weight()) })
		about := people(q)
		if len(alike) > 1 {
			about += fmt.Sprintf("; one of %d comparisons", len(alike))
		}
		text = append(text, fmt.Sprintf("%s (%s), %s.", title(r, q), about, shown(q)))
		if len(q.adjusted) > 0 {
			text = append(text, fmt.Sprintf("Adjusted for %s, %s.", terms(r.Covariates), shown(q.afterAdjustment())))
		}
	}
	return strings.Join(text, " ")
}

// weight orders questions by how much they have to say: primary findings, then findings, then rows that could have been one.
func (q question) weight() []int {
	found := findings(q.rows)
	return []int{len(filter(found, isPrimary)), len(found), len(filter(q.rows, func(row contrast.Row) bool { return !row.TooSmall() }))}
}

func isPrimary(row contrast.Row) bool { return row.Primary }

func isMeasure(row contrast.Row) bool { return row.Model == "" }

func findings(rows []contrast.Row) []contrast.Row {
	return filter(rows, func(row contrast.Row) bool { return row.Finding && leading(row) })
}

// shown says in a clause what a question's findings are, those in the primary outcomes first.
func shown(q question) string {
	rows := filter(q.rows, leading)
	primary := filter(rows, isPrimary)
	others := filter(rows, func(row contrast.Row) bool { return !row.Primary })
	if len(primary) == 0 {
		return summary(q, others, " in the main measures")
	}
	clause := "among the primary outcomes, " + summary(q, primary, "")
	if found := findings(others); len(found) > 0 {
		clause += "; among the others, " + summary(q, found, "")
	}
	return clause
}

// summary names the findings among some rows: the measures, or else the parameters. Without
// any it says that, of what scope names, unless there could have been none.
func summary(q question, rows []contrast.Row, scope string) string {
	noun := map[contrast.Comparison]string{contrast.Conditions: "change", contrast.Groups: "difference", contrast.Interaction: "difference in the change"}[q.Comparison]
	measures := filter(rows, func(row contrast.Row) bool { return isMeasure(row) || row.Primary })
	if len(measures) == 0 {
		measures, scope = rows, ""
	}
	tooSmall := ""
	if least := leastPossible(measures); len(measures) > 0 && !slices.ContainsFunc(measures, func(row contrast.Row) bool { return !row.TooSmall() }) {
		tooSmall = fmt.Sprintf("the study is too small for any %s%s to pass: even one in every person would have a corrected p of %s", noun, scope, words.P(least))
	}
	switch {
	case len(findings(measures)) > 0:
		return named(findings(measures))
	case len(findings(rows)) > 0 && tooSmall != "":
		return named(findings(rows)) + "; " + tooSmall
	case len(findings(rows)) > 0:
		return named(findings(rows))
	case tooSmall != "":
		return tooSmall
	}
	return "no " + noun + scope + " is shown after correction"
}

func leastPossible(rows []contrast.Row) float64 {
	least := math.Inf(1)
	for _, row := range rows {
		least = min(least, row.LeastPHolm)
	}
	return least
}

// named lists findings by their direction. One with a caution never stands without it.
func named(found []contrast.Row) string {
	var cautions []string
	for _, row := range found {
		cautions = append(cautions, row.Caution)
	}
	slices.Sort(cautions)
	var clauses []string
	for _, caution := range slices.Compact(cautions) {
		var parts []string
		for _, sign := range []float64{1, -1} {
			if same := filter(found, func(row contrast.Row) bool { return row.Caution == caution && direction(row) == sign }); len(same) > 0 {
				parts = append(parts, words.Phrases(same)+" "+verb(same[0], len(same)))
			}
		}
		clauses = append(clauses, strings.Join(parts, ", and ")+but(caution))
	}
	return strings.Join(clauses, "; ")
}
