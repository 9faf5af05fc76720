package contrastpage

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
)

// Headline says in a sentence what changed, or else how the groups differ and what adjustment
// leaves of that, and in another whether the groups changed alike. It is empty if nothing was compared.
func Headline(r contrast.Result) string {
	var sentences []string
	kinds := grouping.By(questions(r), func(q question) contrast.Comparison { return q.Comparison })
	for i, alike := range kinds {
		if i > 0 && alike[0].Comparison != contrast.Interaction {
			continue
		}
		q := slices.MaxFunc(alike, func(a, b question) int { return slices.Compare(a.interest(), b.interest()) })
		about := q.people()
		if len(alike) > 1 {
			about += fmt.Sprintf("; one of %d comparisons", len(alike))
		}
		sentences = append(sentences, fmt.Sprintf("%s (%s), %s.", q.title(r), about, q.gist()))
		if len(q.adjusted) > 0 {
			covariates := words.Phrases(r.Covariates)
			sentences = append(sentences, fmt.Sprintf("Adjusted for %s, %s.", covariates, q.afterAdjustment().gist()))
		}
	}
	return strings.Join(sentences, " ")
}

// interest orders questions by how much they have to say. It counts the primary
// findings, then all the findings, and then the rows that could have been one.
func (q question) interest() []int {
	found := findings(q.rows)
	return []int{len(filter(found, isPrimary)), len(found), len(filter(q.rows, couldPass))}
}

// gist says in a clause what a question's findings are, those in the primary outcomes first.
func (q question) gist() string {
	rows := filter(q.rows, isLeading)
	primary := filter(rows, isPrimary)
	if primary == nil {
		return q.gistOf(rows, " in the main measures")
	}
	clause := "among the primary outcomes, " + q.gistOf(primary, "")
	others := filter(findings(rows), func(row contrast.Row) bool { return !row.Primary })
	if others != nil {
		clause += "; among the others, " + q.gistOf(others, "")
	}
	return clause
}

// differenceNouns name what each kind of comparison looks for.
var differenceNouns = map[contrast.Comparison]string{
	contrast.Conditions:  "change",
	contrast.Groups:      "difference",
	contrast.Interaction: "difference in the change",
}

// gistOf names the findings among some rows. Those in measures and primary outcomes
// are named if there are any, and otherwise those in a model's parameters. Without findings it
// says that there are none in the scope, or that the study was too small to have any.
func (q question) gistOf(rows []contrast.Row, scope string) string {
	first := filter(rows, func(row contrast.Row) bool { return row.Model == "" || row.Primary })
	if first == nil {
		first, scope = rows, ""
	}
	if findings(first) != nil {
		return listFindings(findings(first))
	}
	var clauses []string
	if findings(rows) != nil {
		clauses = append(clauses, listFindings(findings(rows)))
	}
	noun := differenceNouns[q.Comparison]
	if first != nil && !slices.ContainsFunc(first, couldPass) {
		clauses = append(clauses, fmt.Sprintf("the study is too small for any %s%s to pass: "+
			"even one in every person would have a corrected p of %s", noun, scope, words.P(leastPossibleP(first))))
	}
	if clauses == nil {
		return "no " + noun + scope + " is shown after correction"
	}
	return strings.Join(clauses, "; ")
}

func leastPossibleP(rows []contrast.Row) float64 {
	least := math.Inf(1)
	for _, row := range rows {
		least = min(least, row.LeastPHolm)
	}
	return least
}

// listFindings has a clause for each caution, so that no finding stands without its own.
// Within a clause, what rose comes before what fell.
func listFindings(found []contrast.Row) string {
	found = slices.Clone(found)
	slices.SortStableFunc(found, func(a, b contrast.Row) int { return cmp.Compare(a.Caution, b.Caution) })
	var clauses []string
	for _, alike := range grouping.By(found, func(row contrast.Row) string { return row.Caution }) {
		higher := filter(alike, func(row contrast.Row) bool { return !isLower(row) })
		lower := filter(alike, isLower)
		var parts []string
		for _, rows := range [][]contrast.Row{higher, lower} {
			if rows != nil {
				parts = append(parts, words.Phrases(rows)+" "+verb(rows[0], len(rows)))
			}
		}
		clauses = append(clauses, strings.Join(parts, ", and ")+but(alike[0].Caution))
	}
	return strings.Join(clauses, "; ")
}
