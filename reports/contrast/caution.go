package contrast

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

// Causes are confounders: things other than the one under study that differ between a row's sides, and could explain it.
type Causes uint8

// The causes.
const (
	UnequalBands    Causes = 1 << iota // the breathing lies in LF on one side and in HF on the other
	UnequalLengths                     // of the recordings
	UnequalGaps                        // one side has lost more beats
	UnequalRates                       // of the groups' hearts
	UnequalEvidence                    // more of one side's values are near the prior's
)

// causeClauses go into the column "caution" of the tables.
var causeClauses = []struct {
	cause  Causes
	clause string
}{
	{UnequalBands, "the breathing lies in different bands"},
	{UnequalLengths, "the recordings differ in length"},
	{UnequalGaps, "more beats are lost on one side"},
	{UnequalRates, "the groups' heart rates differ"},
	{UnequalEvidence, "the fits determine it less often on one side"},
}

// String reads as a clause that can follow "but".
func (c Causes) String() string {
	var clauses []string
	for _, each := range causeClauses {
		if c&each.cause != 0 {
			clauses = append(clauses, each.clause)
		}
	}
	return words.And(clauses)
}

// confounder is how one cause is looked for.
type confounder struct {
	cause Causes
	// affects says whether the cause can move a quantity.
	affects func(*Quantity) bool
	// groupsOnly marks a cause whose change between conditions is itself an effect.
	groupsOnly bool
	// of is its value in one visit.
	of func(visit) float64
	// differ says how two samples of it differ, or returns "".
	differ func(a, b sample, paired bool) string
	// warning has a place for what differ says, and explanation follows it.
	warning, explanation string
}

// sample holds a confounder's values in a condition, or in a group within it.
type sample struct {
	where  string // such as `in "rest"`
	values []Value
}

func (c *cohort) confounders() []confounder {
	return []confounder{{
		cause:   UnequalBands,
		affects: func(q *Quantity) bool { return q.traits.Has(hrv.ByBand) },
		of:      func(v visit) float64 { return v.BreathHz },
		differ:  c.bandsDiffer,
		warning: "LF and HF are not comparable, because the breathing (declared, measured or seen in the beats) " +
			"lies in different bands: %s.",
		explanation: "The power of the breath counts in whichever band it falls, " +
			"so differences in these bands say nothing of sympathetic or vagal tone. " +
			"Where the breath is measured or declared on both sides, pipeline hrv gives LF power without it as " +
			hrv.LFResidual + ".",
	}, {
		cause: UnequalLengths,
		// A shorter recording also leaves a fit nearer to its prior.
		affects: func(q *Quantity) bool { return q.traits.Has(hrv.ByLength) || q.Model != "" },
		of:      func(v visit) float64 { return v.Seconds },
		differ:  lengthLimits.differ,
		warning: "The stretches measured differ in length: %s.",
		explanation: "Most measures depend on the length, and SDNN and the entropies do so strongly. " +
			"The columns start_s and end_s of the cohort table can make the lengths equal.",
	}, {
		cause:       UnequalGaps,
		affects:     func(q *Quantity) bool { return q.traits.Has(hrv.ByGaps) },
		of:          func(v visit) float64 { return 100 * v.LostShare },
		differ:      lossLimits.differ,
		warning:     "More intervals are missing or flagged on one side: %s.",
		explanation: "DFA, approximate entropy and the measures of the histogram depend on how many are lost.",
	}, {
		cause:      UnequalRates,
		affects:    func(q *Quantity) bool { return !q.traits.Has(hrv.Rate) },
		groupsOnly: true,
		of:         func(v visit) float64 { return 60000 / v.MeanRR },
		differ:     rateLimits.differ,
		warning:    "The groups' heart rates differ: %s.",
		explanation: "Most measures of variability fall as the rate rises, so the rate alone can make them differ. " +
			"Adjusting for " + hrv.MeanRR + " shows what remains at equal rates.",
	}}
}

// caution marks the rows that a confounder could explain, and warns once of each confounder.
func (c *cohort) caution() {
	for _, f := range c.confounders() {
		first := c.markConfounded(f)
		if first != "" {
			explanation := cmp.Or(c.design.Explanations[f.cause], f.explanation)
			c.Warnings = append(c.Warnings, fmt.Sprintf(f.warning, first)+" "+explanation)
		}
	}
	for i := range c.Rows {
		c.Rows[i].Caution = c.Rows[i].Causes.String()
	}
}

// markConfounded adds a confounder to the causes of the rows that it could explain. It describes the first imbalance.
func (c *cohort) markConfounded(f confounder) (first string) {
	// Many quantities are compared between the same two sides, whose imbalance is found once.
	type sides struct {
		comparison      Comparison
		condition, a, b string
	}
	imbalances := map[sides]string{}
	for i := range c.Rows {
		row := &c.Rows[i]
		if !f.affects(row.Quantity) {
			continue
		}
		key := sides{row.Comparison, row.Condition, row.A, row.B}
		imbalance, known := imbalances[key]
		if !known {
			imbalance = c.imbalance(f, *row)
			imbalances[key] = imbalance
		}
		if imbalance != "" {
			row.Causes |= f.cause
			first = cmp.Or(first, imbalance)
		}
	}
	return first
}

// imbalance says how a confounder differs between the sides of a row, or returns "".
func (c *cohort) imbalance(f confounder, row Row) string {
	switch row.Comparison {
	case Groups:
		return c.betweenGroups(f, row, slices.Index(c.Conditions, row.Condition))
	case Interaction:
		// What differs between the conditions can move one group more than the other.
		k := slices.Index(c.Conditions, row.Condition)
		overConditions := c.betweenConditions(f, k)
		after := c.betweenGroups(f, row, k)
		before := c.betweenGroups(f, row, 0)
		return cmp.Or(overConditions, after, before)
	}
	for k := 1; k < len(c.Conditions); k++ {
		if !row.Overall() && row.B != c.Conditions[k] {
			continue
		}
		found := c.betweenConditions(f, k)
		if found != "" {
			return found
		}
	}
	return ""
}

// betweenConditions sets condition k against the reference, in the people who have both.
func (c *cohort) betweenConditions(f confounder, k int) string {
	before, after := paired(c.values(0, f.of), c.values(k, f.of))
	if f.groupsOnly || len(before) == 0 {
		return ""
	}
	return f.differ(sample{c.where(0, ""), before}, sample{c.where(k, ""), after}, true)
}

// betweenGroups looks at a row's two groups in condition k. For an overall row it looks
// at the two whose values of the confounder lie furthest apart.
func (c *cohort) betweenGroups(f confounder, row Row, k int) string {
	names, groups := c.byGroup(c.values(k, f.of))
	a, b := row.A, row.B
	if row.Overall() && len(names) > 1 {
		byMean := func(a, b string) int { return cmp.Compare(mean(groups[a]), mean(groups[b])) }
		a = slices.MinFunc(names, byMean)
		b = slices.MaxFunc(names, byMean)
	}
	if groups[a] == nil || groups[b] == nil {
		return ""
	}
	return f.differ(sample{c.where(k, a), groups[a]}, sample{c.where(k, b), groups[b]}, false)
}
