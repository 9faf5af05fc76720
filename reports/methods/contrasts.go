package methods

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
)

// Contrasts describes the tests that were made between conditions and groups, and their families.
func (p *Paragraph) Contrasts(r contrast.Result) {
	if len(r.Rows) == 0 {
		return
	}
	p.Say("Each person gave one value of a quantity in a condition, which was the mean over their segments if they had several.")
	switch {
	case !slices.ContainsFunc(r.Rows, func(row contrast.Row) bool { return row.Model != "" }):
	case r.EveryFit:
		p.Say("Every fit entered the comparisons, adequate or not, since leaving out the smallest responses would bias them.")
	default:
		p.Say("A parameter was averaged over a person's adequate fits. It was compared only if its model reproduced the recordings, " +
			"and if at least half of the fits on each side of the comparison determined it.")
	}
	p.rankTests(r)
	p.Say("Differences are Hodges-Lehmann estimates, with 95%% confidence intervals that invert the uncorrected test.")
	p.adjustment(r)
	p.families(r)
}

func (p *Paragraph) rankTests(r contrast.Result) {
	rowsOf := func(test string) []contrast.Row {
		return slices.DeleteFunc(slices.Clone(r.Rows), func(row contrast.Row) bool { return row.Test != test })
	}
	if rows := rowsOf(contrast.SignedRank); len(rows) > 0 {
		p.Say("Conditions were compared with %s by Wilcoxon's signed-rank test (%s), in the people who had both.", words.Quoted(r.Conditions[0]), exactness(rows, "normal"))
	}
	if rows := rowsOf(contrast.Friedman); len(rows) > 0 {
		p.Say("Friedman's test (%s) took in the people who had every condition. Where those were all the people of a pair of conditions, the pair counted only if that test also rejected.",
			exactness(rows, "chi-squared"))
	}
	if rows := rowsOf(contrast.RankSum); len(rows) > 0 {
		with := ""
		if len(r.Groups) > 2 && !slices.ContainsFunc(rows, func(row contrast.Row) bool { return row.A != rows[0].A }) {
			with = " with " + words.Quoted(rows[0].A)
		}
		p.Say("Groups were compared%s by Wilcoxon's rank-sum test (%s).", with, exactness(rows, "normal"))
	}
	if rows := rowsOf(contrast.KruskalWallis); len(rows) > 0 {
		p.Say("A difference among the groups counted only if the Kruskal-Wallis test over all of them (%s) rejected.", exactness(rows, "chi-squared"))
	}
	if slices.ContainsFunc(r.Rows, func(row contrast.Row) bool { return row.Comparison == contrast.Interaction }) {
		p.Say("Whether the groups changed alike was tested in the same way, on each person's change.")
	}
}

// exactness says how the rows' p values were found.
func exactness(rows []contrast.Row, approximation string) string {
	switch {
	case !slices.ContainsFunc(rows, func(row contrast.Row) bool { return !row.Exact }):
		return "exact"
	case !slices.ContainsFunc(rows, func(row contrast.Row) bool { return row.Exact }):
		return approximation + " approximation"
	}
	return "exact in the smaller samples, and otherwise by the " + approximation + " approximation"
}

func (p *Paragraph) adjustment(r contrast.Result) {
	if len(r.Adjusted) == 0 {
		return
	}
	var terms []string
	for _, term := range r.Covariates {
		if term.Category {
			terms = append(terms, term.Phrase()+" (as a category)")
		} else {
			terms = append(terms, term.Phrase())
		}
	}
	p.Say("The groups' differences were also adjusted for %s by linear regression, within each condition and over the people who had every value.", words.And(terms))
	if slices.ContainsFunc(r.Adjusted, func(a contrast.Adjusted) bool { return len(a.For) < len(r.Covariates) }) {
		p.Say("No measure was adjusted for itself, nor one form of the heart rate for another.")
	}
	var logged []*contrast.Quantity
	for _, a := range r.Adjusted {
		if a.Log && a.Withheld == "" && !slices.Contains(logged, a.Quantity) {
			logged = append(logged, a.Quantity)
		}
	}
	if logged != nil {
		p.Say("The regressions took the natural logarithms of %s.", words.Phrases(logged))
	}
}

// families names each family of tests that could give a finding, with its size.
func (p *Paragraph) families(r contrast.Result) {
	var primary []*contrast.Quantity
	for _, q := range r.Quantities {
		if q.Primary {
			primary = append(primary, q)
		}
	}
	if primary != nil {
		p.Say("The primary %s %s.", words.Verb(len(primary), "outcome was", "outcomes were"), words.Phrases(primary))
	}
	var kinds []string
	members := map[string][]string{}
	var main []*contrast.Quantity
	for _, family := range r.Families {
		if family.Outcomes == contrast.MainOutcomes {
			for _, q := range family.Quantities {
				if !slices.Contains(main, q) {
					main = append(main, q)
				}
			}
		}
		kind := kindOf(family.FamilyKey)
		if members[kind] == nil {
			kinds = append(kinds, kind)
		}
		members[kind] = append(members[kind], fmt.Sprintf("%s (%s)", outcomesOf(family), words.Count(family.Tests, "test")))
	}
	var clauses []string
	for _, kind := range kinds {
		clauses = append(clauses, kind+", "+words.And(members[kind]))
	}
	if main != nil {
		p.Say("The main %s %s.", words.Verb(len(main), "measure was", "measures were"), words.Phrases(main))
	}
	if clauses != nil {
		p.Say("Tests were two-sided at 5%%, with Holm's correction (%s) within each of these families: %s.", p.Cite(Holm), strings.Join(clauses, "; "))
	}
}

func kindOf(key contrast.FamilyKey) string {
	what := map[contrast.Comparison]string{contrast.Conditions: "conditions", contrast.Groups: "groups", contrast.Interaction: "the groups' changes"}[key.Comparison]
	switch {
	case key.Adjusted:
		return "between groups after adjustment"
	case key.Overall:
		return "in the overall tests of " + what
	}
	return "between " + what
}

func outcomesOf(family contrast.Family) string {
	var parameters []string
	for _, q := range family.Quantities {
		parameters = append(parameters, q.Name)
	}
	return cmp.Or(map[contrast.Outcomes]string{
		contrast.PrimaryOutcomes: "the primary outcomes",
		contrast.MainOutcomes:    "the main measures",
		contrast.OtherOutcomes:   "the other measures",
	}[family.Outcomes], fmt.Sprintf("the %s model's %s", family.Model, words.And(parameters)))
}
