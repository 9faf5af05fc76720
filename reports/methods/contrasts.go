package methods

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
)

// Contrasts describes the tests that were made between conditions and groups, and their families.
func (p *Paragraph) Contrasts(r contrast.Result) {
	if len(r.Rows) == 0 {
		return
	}
	p.Say("Each person gave one value of a quantity in a condition, " +
		"which was the mean over their segments if they had several.")
	if slices.ContainsFunc(r.Rows, func(row contrast.Row) bool { return row.Model != "" }) {
		p.whichFitsEntered(r)
	}
	p.rankTests(r)
	p.Say("Differences are Hodges-Lehmann estimates, with 95%% confidence intervals that invert the uncorrected test.")
	p.adjustment(r)
	p.outcomes(r)
	p.families(r)
}

func (p *Paragraph) whichFitsEntered(r contrast.Result) {
	if r.EveryFit {
		p.Say("Every fit entered the comparisons, adequate or not, since leaving out the smallest responses would bias them.")
		return
	}
	p.Say("A parameter was averaged over a person's adequate fits. It was compared only if its model reproduced the " +
		"recordings, and if at least half of the fits on each side of the comparison determined it.")
}

func (p *Paragraph) rankTests(r contrast.Result) {
	byTest := map[string][]contrast.Row{}
	for _, row := range r.Rows {
		byTest[row.Test] = append(byTest[row.Test], row)
	}
	if rows := byTest[contrast.SignedRank]; rows != nil {
		p.Say("Conditions were compared with %s by Wilcoxon's signed-rank test (%s), in the people who had both.",
			words.Quoted(r.Conditions[0]), exactness(rows, "normal"))
	}
	if rows := byTest[contrast.Friedman]; rows != nil {
		p.Say("Friedman's test (%s) took in the people who had every condition. Where those were all the people of a pair "+
			"of conditions, the pair counted only if that test also rejected.", exactness(rows, "chi-squared"))
	}
	if rows := byTest[contrast.RankSum]; rows != nil {
		reference := rows[0].A
		allAgainstOne := !slices.ContainsFunc(rows, func(row contrast.Row) bool { return row.A != reference })
		with := ""
		if len(r.Groups) > 2 && allAgainstOne {
			with = " with " + words.Quoted(reference)
		}
		p.Say("Groups were compared%s by Wilcoxon's rank-sum test (%s).", with, exactness(rows, "normal"))
	}
	if rows := byTest[contrast.KruskalWallis]; rows != nil {
		p.Say("A difference among the groups counted only if the Kruskal-Wallis test over all of them (%s) rejected.",
			exactness(rows, "chi-squared"))
	}
	if slices.ContainsFunc(r.Rows, func(row contrast.Row) bool { return row.Comparison == contrast.Interaction }) {
		p.Say("Whether the groups changed alike was tested in the same way, on each person's change.")
	}
}

// exactness says how the rows' p values were found.
func exactness(rows []contrast.Row, approximation string) string {
	exact := 0
	for _, row := range rows {
		if row.Exact {
			exact++
		}
	}
	switch exact {
	case len(rows):
		return "exact"
	case 0:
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
	p.Say("The groups' differences were also adjusted for %s by linear regression, within each condition and over "+
		"the people who had every value.", words.And(terms))
	if slices.ContainsFunc(r.Adjusted, func(a contrast.Adjusted) bool { return len(a.For) < len(r.Covariates) }) {
		p.Say("No measure was adjusted for itself, nor one form of the heart rate for another.")
	}
	var logged []*contrast.Quantity
	for _, a := range r.Adjusted {
		if a.Log && a.Withheld == "" {
			logged = appendNew(logged, a.Quantity)
		}
	}
	if logged != nil {
		p.Say("The regressions took the natural logarithms of %s.", words.Phrases(logged))
	}
}

// outcomes names the primary outcomes and the main measures, to which the families refer.
func (p *Paragraph) outcomes(r contrast.Result) {
	var primary, main []*contrast.Quantity
	for _, q := range r.Quantities {
		if q.Primary {
			primary = append(primary, q)
		}
	}
	for _, family := range r.Families {
		if family.Outcomes == contrast.MainOutcomes {
			for _, q := range family.Quantities {
				main = appendNew(main, q)
			}
		}
	}
	if primary != nil {
		p.Say("The primary %s %s.", words.Verb(len(primary), "outcome was", "outcomes were"), words.Phrases(primary))
	}
	if main != nil {
		p.Say("The main %s %s.", words.Verb(len(main), "measure was", "measures were"), words.Phrases(main))
	}
}

// families names each family of tests that could give a finding, with its size.
func (p *Paragraph) families(r contrast.Result) {
	var clauses []string
	for _, ofOneKind := range grouping.By(r.Families, kindOf) {
		var members []string
		for _, family := range ofOneKind {
			members = append(members, fmt.Sprintf("%s (%s)", outcomesOf(family), words.Count(family.Tests, "test")))
		}
		clauses = append(clauses, kindOf(ofOneKind[0])+", "+words.And(members))
	}
	if clauses != nil {
		p.Say("Tests were two-sided at 5%%, with Holm's correction (%s) within each of these families: %s.",
			p.Cite(Holm), strings.Join(clauses, "; "))
	}
}

// kindOf says what a family's tests compare.
func kindOf(family contrast.Family) string {
	var compared string
	switch family.Comparison {
	case contrast.Conditions:
		compared = "conditions"
	case contrast.Groups:
		compared = "groups"
	case contrast.Interaction:
		compared = "the groups' changes"
	}
	switch {
	case family.Adjusted:
		return "between groups after adjustment"
	case family.Overall:
		return "in the overall tests of " + compared
	}
	return "between " + compared
}

// outcomesOf says which quantities a family tests.
func outcomesOf(family contrast.Family) string {
	switch family.Outcomes {
	case contrast.PrimaryOutcomes:
		return "the primary outcomes"
	case contrast.MainOutcomes:
		return "the main measures"
	case contrast.OtherOutcomes:
		return "the other measures"
	}
	var parameters []string
	for _, q := range family.Quantities {
		parameters = append(parameters, q.Name)
	}
	return fmt.Sprintf("the %s model's %s", family.Model, words.And(parameters))
}
