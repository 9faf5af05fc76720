package contrast

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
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
	// pHolm and leastPHolm are where their corrected values go.
	pHolm, leastPHolm *float64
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
	// Withheld tests form families apart, so that they do not weaken those that can be findings.
	type key struct {
		FamilyKey
		withheld bool
	}
	for _, family := range grouping.By(r.tests(), func(m member) key { return key{m.key, m.withheld} }) {
		holm(family)
		if !family[0].withheld {
			r.Families = append(r.Families, describeFamily(family))
		}
	}
	for rest := r.Rows; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[0].isOverallTestOf(rest[n]) {
			n++
		}
		markFindings(rest[:n])
		rest = rest[n:]
	}
	for i := range r.Adjusted {
		a := &r.Adjusted[i]
		a.Finding = a.PHolm <= stats.Alpha && a.Withheld == ""
	}
}

// tests lists every test: the rows, and then the adjusted differences.
func (r *Result) tests() (members []member) {
	for i := range r.Rows {
		row := &r.Rows[i]
		key := familyOf(row.Comparison, row.Quantity)
		key.Overall = row.Overall()
		members = append(members, member{
			key: key, quantity: row.Quantity, withheld: row.Withheld != "",
			p: row.P, pHolm: &row.PHolm,
			leastP: row.LeastP, leastPHolm: &row.LeastPHolm,
		})
	}
	for i := range r.Adjusted {
		a := &r.Adjusted[i]
		key := familyOf(Groups, a.Quantity)
		key.Adjusted = true
		members = append(members, member{
			key: key, quantity: a.Quantity, withheld: a.Withheld != "",
			p: a.P, pHolm: &a.PHolm,
			leastPHolm: new(float64), // a regression's p can be as small as any
		})
	}
	return members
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

func holm(family []member) {
	p := make([]float64, len(family))
	least := make([]float64, len(family))
	for i, m := range family {
		p[i] = m.p
		least[i] = m.leastP
	}
	p = stats.Holm(p)
	least = stats.Holm(least)
	for i, m := range family {
		*m.pHolm = p[i]
		*m.leastPHolm = least[i]
	}
}

func describeFamily(members []member) Family {
	family := Family{FamilyKey: members[0].key, Tests: len(members)}
	for _, m := range members {
		if !slices.Contains(family.Quantities, m.quantity) {
			family.Quantities = append(family.Quantities, m.quantity)
		}
	}
	return family
}

// isOverallTestOf reports whether r is the overall test of a pair's quantity, comparison and condition.
func (r Row) isOverallTestOf(pair Row) bool {
	return r.Overall() && r.Quantity == pair.Quantity && r.Comparison == pair.Comparison && r.Condition == pair.Condition
}

// covers reports whether r, an overall test, took in all the people of a pair, and can itself be
// a finding. Friedman's test has only those who have every condition, who may be far fewer.
func (r Row) covers(pair Row) bool { return r.N >= pair.N && r.Withheld == "" }
