package contrast

import (
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// MostPaired is the most groups of which every pair is tested. More have only their
// overall test, unless there is a reference group.
const MostPaired = 6

// side is the people of one condition, and perhaps of one group, who are in a comparison.
type side struct {
	condition int
	group     string
	people    []Value
}

// addRow completes a row from the sides that it compares.
func (c *cohort) addRow(row Row, sides ...side) {
	if row.Model != "" {
		c.judgeParameter(&row, sides)
	}
	c.Rows = append(c.Rows, row)
}

// pairOf gives a row the medians and quartiles of its two samples.
func pairOf(row Row, a, b []float64) Row {
	describe := func(x []float64) (float64, [2]float64) {
		sorted := stats.Sorted(x)
		return stats.Quantile(sorted, 0.5), [2]float64{stats.Quantile(sorted, 0.25), stats.Quantile(sorted, 0.75)}
	}
	row.NA, row.NB = len(a), len(b)
	row.MedianA, row.QuartilesA = describe(a)
	row.MedianB, row.QuartilesB = describe(b)
	return row
}

// overall completes the row of a test that has no estimate.
func overall(row Row, test string, p float64, exact bool) Row {
	none := math.NaN()
	row = pairOf(row, nil, nil)
	row.Test = test
	row.Shift = stats.Shift{Estimate: stats.Estimate{Value: none, Low: none, High: none}, P: p, Exact: exact, RankBiserial: none}
	return row
}

// compareConditions sets each condition against the reference, in the people who have both.
func (c *cohort) compareConditions(q *Quantity) {
	if len(c.Conditions) > 2 {
		c.friedman(q)
	}
	for k := 1; k < len(c.Conditions); k++ {
		before, after := paired(q.Values[0], q.Values[k])
		if len(before) == 0 {
			continue
		}
		a, b := numbers(before), numbers(after)
		row := Row{Comparison: Conditions, Quantity: q, A: c.Conditions[0], B: c.Conditions[k], Test: SignedRank, N: len(a), Shift: stats.PairedShift(b, a)}
		c.leaveOut(&row, c.everyone, before, 0, k)
		c.addRow(pairOf(row, a, b), side{0, "", before}, side{k, "", after})
	}
}

// friedman tests all conditions at once, in the people who have them all.
func (c *cohort) friedman(q *Quantity) {
	complete := q.Values[0]
	for _, values := range q.Values[1:] {
		complete, _ = paired(complete, values)
	}
	if len(complete) < LeastGroup {
		return
	}
	people := make([][]float64, len(complete))
	var conditions []int
	var sides []side
	for k, values := range q.Values {
		values, _ = paired(values, complete)
		for i, v := range values {
			people[i] = append(people[i], v.X)
		}
		conditions = append(conditions, k)
		sides = append(sides, side{k, "", values})
	}
	p, exact := stats.ExactFriedman(people)
	if !exact {
		p = stats.Friedman(people).P
	}
	row := Row{Comparison: Conditions, Quantity: q, N: len(complete)}
	c.leaveOut(&row, c.everyone, complete, conditions...)
	c.addRow(overall(row, Friedman, p, exact), sides...)
}

// byGroup sorts values into their people's groups, and names the groups that have enough for a test.
func (c *cohort) byGroup(values []Value) (names []string, groups map[string][]Value) {
	groups = map[string][]Value{}
	for _, v := range values {
		if group := c.People[v.Person].Group; group != "" {
			groups[group] = append(groups[group], v)
		}
	}
	return c.ordered(slices.DeleteFunc(slices.Collect(maps.Keys(groups)), func(g string) bool { return len(groups[g]) < LeastGroup })), groups
}

// ordered sorts groups' names, with any reference first.
func (c *cohort) ordered(names []string) []string {
	slices.Sort(names)
	if i := slices.Index(names, c.design.ReferenceGroup); i > 0 {
		names = slices.Insert(slices.Delete(names, i, i+1), 0, c.design.ReferenceGroup)
	}
	return names
}

// pairs lists which of some ordered groups are compared: each with the reference, or else every two.
func (c *cohort) pairs(names []string) (pairs [][2]string) {
	reference := c.design.ReferenceGroup
	if reference == "" && len(names) > MostPaired {
		return nil
	}
	for i, a := range names {
		if reference != "" && a != reference {
			break
		}
		for _, b := range names[i+1:] {
			pairs = append(pairs, [2]string{a, b})
		}
	}
	return pairs
}

// compareGroups compares the groups' values in condition k, or their changes to it.
func (c *cohort) compareGroups(comparison Comparison, q *Quantity, k int, values []Value) {
	names, groups := c.byGroup(values)
	conditions := []int{k}
	if comparison == Interaction {
		conditions = []int{0, k}
	}
	start := func(members ...string) (row Row, sides []side) {
		row = Row{Comparison: comparison, Quantity: q, Condition: c.Conditions[k]}
		for _, g := range members {
			row.N += len(groups[g])
			c.leaveOut(&row, c.members[g], groups[g], conditions...)
			for _, condition := range conditions {
				sides = append(sides, side{condition, g, groups[g]})
			}
		}
		return row, sides
	}
	if len(names) > 2 {
		samples := make([][]float64, len(names))
		for i, g := range names {
			samples[i] = numbers(groups[g])
		}
		p, exact := stats.ExactKruskalWallis(samples...)
		if !exact {
			p = stats.KruskalWallis(samples...).P
		}
		row, sides := start(names...)
		c.addRow(overall(row, KruskalWallis, p, exact), sides...)
	}
	for _, pair := range c.pairs(names) {
		row, sides := start(pair[0], pair[1])
		a := numbers(groups[pair[0]])
		b := numbers(groups[pair[1]])
		row.A, row.B, row.Test, row.Shift = pair[0], pair[1], RankSum, stats.UnpairedShift(b, a)
		c.addRow(pairOf(row, a, b), sides...)
	}
}
