package contrastpage

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
)

// question holds the rows that compare the same two things, one for each quantity.
type question struct {
	contrast.Row // the first, which says what is compared
	rows         []contrast.Row
	adjusted     []contrast.Adjusted
}

// sides is what the rows of a question share.
type sides struct {
	comparison      contrast.Comparison
	condition, a, b string
}

func sidesOf(row contrast.Row) sides { return sides{row.Comparison, row.Condition, row.A, row.B} }

// readingOrder is what changed, then in whom it changed most, and then how the groups stood.
var readingOrder = []contrast.Comparison{contrast.Conditions, contrast.Interaction, contrast.Groups}

// questions gathers the rows. Within each kind of comparison, those with findings come first, since only a few are open.
func questions(r contrast.Result) (all []question) {
	// An overall test is a question only where there are too many groups for every pair to be tested.
	rows := filter(r.Rows, func(row contrast.Row) bool {
		standsAlone := row.Comparison != contrast.Conditions && len(r.Groups) > contrast.MostPaired
		return !row.Overall() || standsAlone
	})
	adjusted := map[sides][]contrast.Adjusted{}
	for _, a := range r.Adjusted {
		key := sidesOf(asRow(a))
		adjusted[key] = append(adjusted[key], a)
	}
	for _, alike := range grouping.By(rows, sidesOf) {
		all = append(all, question{Row: alike[0], rows: alike, adjusted: adjusted[sidesOf(alike[0])]})
	}
	rank := func(q question) []int {
		lacksFindings := 0
		if len(findings(q.rows)) == 0 {
			lacksFindings = 1
		}
		return []int{slices.Index(readingOrder, q.Comparison), lacksFindings}
	}
	slices.SortStableFunc(all, func(a, b question) int { return slices.Compare(rank(a), rank(b)) })
	return all
}

// asRow lets an adjusted difference be spoken of as any other.
func asRow(a contrast.Adjusted) contrast.Row {
	row := contrast.Row{
		Comparison: contrast.Groups, Quantity: a.Quantity, Condition: a.Condition, A: a.A, B: a.B,
		Finding: a.Finding, Withheld: a.Withheld, Caution: a.Causes.String(),
	}
	row.RankBiserial = a.Value // only its sign is read
	return row
}

// afterAdjustment returns the question with the adjusted differences for its rows.
func (q question) afterAdjustment() question {
	q.rows = nil
	for _, a := range q.adjusted {
		q.rows = append(q.rows, asRow(a))
	}
	return q
}

// hasFinding reports whether a quantity is a finding before adjustment.
func (q question) hasFinding(quantity *contrast.Quantity) bool {
	return slices.ContainsFunc(q.rows, func(row contrast.Row) bool { return row.Quantity == quantity && row.Finding })
}

// title says what is compared, as a heading or the start of a sentence.
func (q question) title(r contrast.Result) string {
	if q.Comparison == contrast.Conditions {
		return "From " + words.Quoted(q.A) + " to " + words.Quoted(q.B)
	}
	who := "Among the groups"
	if !q.Overall() {
		who = "In the group " + words.Quoted(q.B) + " against " + words.Quoted(q.A)
	}
	switch {
	case q.Comparison == contrast.Interaction:
		return who + ", from " + words.Quoted(r.Conditions[0]) + " to " + words.Quoted(q.Condition)
	case q.Condition != "":
		return who + ", in " + words.Quoted(q.Condition)
	}
	return who
}

// people counts those in the question's largest test, in words.
func (q question) people() string {
	n := 0
	for _, row := range q.rows {
		n = max(n, row.N)
	}
	return words.People(n)
}

func filter(rows []contrast.Row, wanted func(contrast.Row) bool) (kept []contrast.Row) {
	for _, row := range rows {
		if wanted(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

// isLeading reports whether a row is spoken of in full:
// a primary outcome, a main measure or a parameter, unless it is withheld.
func isLeading(row contrast.Row) bool { return !isOtherMeasure(row) && row.Withheld == "" }

func isOtherMeasure(row contrast.Row) bool { return row.Outcomes() == contrast.OtherOutcomes }

func isPrimary(row contrast.Row) bool { return row.Primary }

// couldPass reports whether the row has enough people to be a finding.
func couldPass(row contrast.Row) bool { return !row.TooSmall() }

// findings returns those among the leading rows.
func findings(rows []contrast.Row) []contrast.Row {
	return filter(rows, func(row contrast.Row) bool { return row.Finding && isLeading(row) })
}
