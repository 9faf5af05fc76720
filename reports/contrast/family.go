package contrast

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Outcomes is a set of quantities whose tests are corrected together.
type Outcomes string

// The sets, in the order in which they are read.
const (
	PrimaryOutcomes Outcomes = "primary"
	MainOutcomes    Outcomes = "main"
	OtherOutcomes   Outcomes = "other"
	ModelOutcomes   Outcomes = "parameters" // of one model
)

// Outcomes returns the set that the quantity belongs to.
func (q *Quantity) Outcomes() Outcomes {
	switch {
	case q.Primary:
		return PrimaryOutcomes
	case q.Model != "":
		return ModelOutcomes
	case q.Main:
		return MainOutcomes
	}
	return OtherOutcomes
}

// Family is the tests over which one Holm correction was made.
type Family struct {
	FamilyKey
	Quantities []*Quantity
	Tests      int // more than the quantities, if there are several pairs or conditions
}

// FamilyKey is what the tests of a family share.
type FamilyKey struct {
	Comparison Comparison
	Outcomes   Outcomes
	Model      string // with ModelOutcomes alone
	// Overall tests and adjusted differences each have families of their own.
	Overall, Adjusted bool
}

// member is a test that waits for its correction.
type member struct {
	key       FamilyKey
	quantity  *Quantity
	withheld  bool
	p, leastP float64
	set       func(pHolm, leastPHolm float64)
}

func familyOf(comparison Comparison, q *Quantity) FamilyKey {
	key := FamilyKey{Comparison: comparison, Outcomes: q.Outcomes()}
	if key.Outcomes == ModelOutcomes {
		key.Model = q.Model
	}
	return key
}

// correct applies Holm's method within each family, and marks the findings.
func (r *Result) correct() {
	var members []member
	for i := range r.Rows {
		row := &r.Rows[i]
		key := familyOf(row.Comparison, row.Quantity)
		key.Overall = row.Overall()
		members = append(members, member{key, row.Quantity, row.Withheld != "", row.P, row.LeastP,
			func(pHolm, least float64) { row.PHolm, row.LeastPHolm = pHolm, least }})
	}
	for i := range r.Adjusted {
		row := &r.Adjusted[i]
		key := familyOf(Groups, row.Quantity)
		key.Adjusted = true
		members = append(members, member{key, row.Quantity, row.Withheld != "", row.P, 0, func(pHolm, _ float64) {
			row.PHolm = pHolm
			row.Finding = pHolm <= stats.Alpha && row.Withheld == ""
		}})
	}
	for _, family := range gather(members) {
		holm(family)
		if !family[0].withheld {
			r.Families = append(r.Families, describe(family))
		}
	}
	for rest := r.Rows; len(rest) > 0; {
		n := 1
		for rest[0].Overall() && n < len(rest) && rest[0].precedes(rest[n]) {
			n++
		}
		markFindings(rest[:n])
		rest = rest[n:]
	}
}

// markFindings judges a lone row, or an overall test and the pairs that follow it.
//
// An overall test bars the pairs that it covers, unless it rejects. If it does not cover
// them all, the pairs go their own way, and it is a finding only beside one of them.
// Otherwise the two would be separate chances of a false finding.
func markFindings(rows []Row) {
	passes := func(row Row) bool { return row.PHolm <= stats.Alpha && !row.Barred && row.Withheld == "" }
	first, pairs := &rows[0], rows[1:]
	coversAll, anyFinding := true, false
	for i := range pairs {
		pair := &pairs[i]
		covered := first.covers(*pair)
		pair.Barred = covered && first.PHolm > stats.Alpha
		pair.Finding = passes(*pair)
		coversAll = coversAll && covered
		anyFinding = anyFinding || pair.Finding
	}
	first.Finding = passes(*first) && (coversAll || anyFinding)
}

// gather sorts tests into their families, in order of first appearance. Withheld
// tests form families apart, so that they do not weaken those that can be findings.
func gather(members []member) (families [][]member) {
	type key struct {
		FamilyKey
		withheld bool
	}
	places := map[key]int{}
	for _, m := range members {
		place, known := places[key{m.key, m.withheld}]
		if !known {
			place = len(families)
			places[key{m.key, m.withheld}] = place
			families = append(families, nil)
		}
		families[place] = append(families[place], m)
	}
	return families
}

func holm(family []member) {
	p := make([]float64, len(family))
	least := make([]float64, len(family))
	for i, m := range family {
		p[i], least[i] = m.p, m.leastP
	}
	p, least = stats.Holm(p), stats.Holm(least)
	for i, m := range family {
		m.set(p[i], least[i])
	}
}

func describe(members []member) Family {
	family := Family{FamilyKey: members[0].key, Tests: len(members)}
	for _, m := range members {
		if !slices.Contains(family.Quantities, m.quantity) {
			family.Quantities = append(family.Quantities, m.quantity)
		}
	}
	return family
}

// precedes reports whether r, an overall test, is that of a pair's quantity and condition.
func (r Row) precedes(pair Row) bool {
	return r.Quantity == pair.Quantity && r.Comparison == pair.Comparison && r.Condition == pair.Condition
}

// covers reports whether r, an overall test, took in all the people of a pair, and can itself be
// a finding. Friedman's test has only those who have every condition, who may be far fewer.
func (r Row) covers(pair Row) bool { return r.N >= pair.N && r.Withheld == "" }
