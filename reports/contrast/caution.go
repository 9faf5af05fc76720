package contrast

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

// Causes are things other than the one under study that differ between a row's sides, and that could explain it.
type Causes uint8

// The causes.
const (
	UnequalBands    Causes = 1 << iota // the breathing lies in LF on one side and in HF on the other
	UnequalLengths                     // of the recordings
	UnequalGaps                        // one side has lost more beats
	UnequalRates                       // of the groups' hearts
	UnequalEvidence                    // more of one side's values are near the prior's
)

// String reads as a clause that can follow "but".
func (c Causes) String() string {
	var clauses []string
	for i, clause := range [...]string{
		"the breathing lies in different bands",
		"the recordings differ in length",
		"more beats are lost on one side",
		"the groups' heart rates differ",
		"the fits determine it less often on one side",
	} {
		if c&(1<<i) != 0 {
			clauses = append(clauses, clause)
		}
	}
	return words.And(clauses)
}

// nuisance is how one cause is looked for.
type nuisance struct {
	cause Causes
	// bearsOn says whether the cause can move a quantity.
	bearsOn func(*Quantity) bool
	// groupsOnly marks a cause whose change between conditions is itself an effect.
	groupsOnly bool
	of         func(visit) float64
	// differ says how two samples of it differ, or returns "".
	differ func(a, b sample, paired bool) string
	// warning has a place for what differ says, and explanation follows it.
	warning, explanation string
}

// sample holds a nuisance's values in a condition, or in a group within it.
type sample struct {
	where  string // such as `in "rest"`
	values []Value
}

func (c *cohort) nuisances() []nuisance {
	return []nuisance{{
		cause: UnequalBands, of: func(v visit) float64 { return v.BreathHz }, differ: c.bandsDiffer,
		bearsOn: func(q *Quantity) bool { return q.traits.Has(hrv.ByBand) },
		warning: "LF and HF are not comparable, because the breathing (declared, measured or seen in the beats) lies in different bands: %s.",
		explanation: "The breath's power counts in whichever band it falls, so these differences say nothing of sympathetic or vagal tone. " +
			"Where the breath is measured or declared on both sides, pipeline hrv gives LF power without it as " + hrv.LFResidual + ".",
	}, {
		// A shorter recording leaves a fit nearer to its prior.
		cause: UnequalLengths, of: func(v visit) float64 { return v.Seconds }, differ: lengths.differ,
		bearsOn: func(q *Quantity) bool { return q.traits.Has(hrv.ByLength) || q.Model != "" },
		warning: "The stretches measured differ in length: %s.",
		explanation: "Most measures depend on length, SDNN and the entropies strongly; " +
			"start_s and end_s can make the windows equal.",
	}, {
		cause: UnequalGaps, of: func(v visit) float64 { return 100 * v.LostShare }, differ: losses.differ,
		bearsOn:     func(q *Quantity) bool { return q.traits.Has(hrv.ByGaps) },
		warning:     "More intervals are missing or flagged on one side: %s.",
		explanation: "DFA, approximate entropy and the measures of the histogram depend on that.",
	}, {
		cause: UnequalRates, of: func(v visit) float64 { return 60000 / v.MeanRR }, differ: rates.differ, groupsOnly: true,
		bearsOn: func(q *Quantity) bool { return !q.traits.Has(hrv.Rate) },
		warning: "The groups' heart rates differ: %s.",
		explanation: "Most measures of variability fall as the rate rises, so that alone can make them differ; " +
			"adjusting for " + hrv.MeanRR + " shows what remains at equal rates.",
	}}
}

// caution marks the rows that a nuisance could explain, and warns of its first imbalance.
func (c *cohort) caution() {
	for _, n := range c.nuisances() {
		type question struct {
			comparison      Comparison
			condition, a, b string
		}
		imbalances := map[question]string{}
		first := ""
		for i := range c.Rows {
			row := &c.Rows[i]
			if !n.bearsOn(row.Quantity) {
				continue
			}
			key := question{row.Comparison, row.Condition, row.A, row.B}
			imbalance, known := imbalances[key]
			if !known {
				imbalance = c.imbalance(n, *row)
				imbalances[key] = imbalance
			}
			if imbalance != "" {
				row.Causes |= n.cause
				first = cmp.Or(first, imbalance)
			}
		}
		if first != "" {
			c.Warnings = append(c.Warnings, fmt.Sprintf(n.warning, first)+" "+cmp.Or(c.design.Explanations[n.cause], n.explanation))
		}
	}
	for i := range c.Rows {
		c.Rows[i].Caution = c.Rows[i].Causes.String()
	}
}

// imbalance says how a nuisance differs between the sides of a row, or returns "".
func (c *cohort) imbalance(n nuisance, row Row) string {
	k := slices.Index(c.Conditions, row.Condition)
	switch row.Comparison {
	case Groups:
		return c.betweenGroups(n, row, k)
	case Interaction:
		// What differs between the conditions can move one group more than the other.
		return cmp.Or(c.betweenConditions(n, k), c.betweenGroups(n, row, k), c.betweenGroups(n, row, 0))
	}
	for k := 1; k < len(c.Conditions); k++ {
		if !row.Overall() && row.B != c.Conditions[k] {
			continue
		}
		if found := c.betweenConditions(n, k); found != "" {
			return found
		}
	}
	return ""
}

// betweenConditions sets condition k against the reference, in the people who have both.
func (c *cohort) betweenConditions(n nuisance, k int) string {
	before, after := paired(c.values(0, n.of), c.values(k, n.of))
	if n.groupsOnly || len(before) == 0 {
		return ""
	}
	return n.differ(sample{c.where(0, ""), before}, sample{c.where(k, ""), after}, true)
}

// betweenGroups looks at a row's two groups in condition k. For an overall row it looks
// at the two whose values of the nuisance lie furthest apart.
func (c *cohort) betweenGroups(n nuisance, row Row, k int) string {
	names, groups := c.byGroup(c.values(k, n.of))
	a, b := row.A, row.B
	if row.Overall() && len(names) > 1 {
		byMean := func(a, b string) int { return cmp.Compare(mean(groups[a]), mean(groups[b])) }
		a, b = slices.MinFunc(names, byMean), slices.MaxFunc(names, byMean)
	}
	if groups[a] == nil || groups[b] == nil {
		return ""
	}
	return n.differ(sample{c.where(k, a), groups[a]}, sample{c.where(k, b), groups[b]}, false)
}

// warnOfDesign says which of the comparisons that the cohort asks for could not be made.
func (c *cohort) warnOfDesign() {
	for k := 1; k < len(c.Conditions); k++ {
		if !slices.ContainsFunc(c.Quantities, func(q *Quantity) bool { return changes(q, k) != nil }) {
			c.warn("Nobody has a usable recording in both %q and %q, so they are not compared. "+
				"Conditions are paired by subject; to compare different people, use the column group.", c.Conditions[0], c.Conditions[k])
		}
	}
	var small Names
	for _, g := range slices.Sorted(maps.Keys(c.members)) {
		if len(c.members[g]) < LeastGroup {
			small.add(Names{1, []string{g}})
		}
	}
	if small.Count > 0 && len(c.members) > 1 {
		c.warn("Groups of under %d people are not compared: %s.", LeastGroup, small)
	}
	for _, name := range c.design.Primary {
		if !slices.ContainsFunc(c.Rows, func(row Row) bool { return row.answersTo(name) }) {
			c.warn("The primary outcome %s was not tested, since too few people have a value of it.", name)
		}
	}
}

func (c *cohort) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}
