package contrast

import (
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// MostPaired is the most groups of which every pair is tested. More have only their overall test.
const MostPaired = 6

func (c *cohort) withheld(q *Quantity, conditions ...string) string {
	if q.Model == "" || c.design.Withheld == nil {
		return ""
	}
	return c.design.Withheld(q.Model, q.Name, conditions)
}

// overall completes the row of a test that has no estimate.
func overall(row Row, name string, test stats.Test) Row {
	none := math.NaN()
	row.Test, row.MedianA, row.MedianB = name, none, none
	row.Shift = stats.Shift{Estimate: stats.Estimate{Value: none, Low: none, High: none}, P: test.P, RankBiserial: none}
	return row
}

// compareConditions sets each condition against the reference, in the people who have both.
func (c *cohort) compareConditions(q *Quantity) {
	if len(c.Conditions) > 2 {
		c.friedman(q)
	}
	for k := 1; k < len(c.Conditions); k++ {
		var before, after []Value
		for a, b := range both(q.Values[0], q.Values[k]) {
			before, after = append(before, a), append(after, b)
		}
		if n := len(before); n > 0 {
			a, b := numbers(before), numbers(after)
			c.Rows = append(c.Rows, Row{
				Comparison: Conditions, Quantity: q, A: c.Conditions[0], B: c.Conditions[k], Test: "signed-rank",
				N: n, NA: n, NB: n, MedianA: stats.Median(a), MedianB: stats.Median(b), Shift: stats.PairedShift(b, a),
				Withheld: c.withheld(q, c.Conditions[0], c.Conditions[k]), LeftOut: c.absent(c.everyone, before),
			})
		}
	}
}

// friedman tests all conditions at once, in the people who have them all.
func (c *cohort) friedman(q *Quantity) {
	complete := q.Values[0]
	for _, values := range q.Values[1:] {
		var kept []Value
		for v := range both(complete, values) {
			kept = append(kept, v)
		}
		complete = kept
	}
	if len(complete) < LeastGroup {
		return
	}
	people := make([][]float64, len(complete))
	for _, values := range q.Values {
		i := 0
		for v := range both(values, complete) {
			people[i] = append(people[i], v.X)
			i++
		}
	}
	row := Row{Comparison: Conditions, Quantity: q, N: len(complete), Withheld: c.withheld(q, c.Conditions...), LeftOut: c.absent(c.everyone, complete)}
	c.Rows = append(c.Rows, overall(row, "friedman", stats.Friedman(people)))
}

// byGroup sorts values into their people's groups, and names the groups that have enough for a test.
func (c *cohort) byGroup(values []Value) (names []string, groups map[string][]Value) {
	groups = map[string][]Value{}
	for _, v := range values {
		if group := c.People[v.Person].Group; group != "" {
			groups[group] = append(groups[group], v)
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(groups)), func(g string) bool { return len(groups[g]) < LeastGroup }), groups
}

// compareGroups compares the groups' values in condition k, or their changes to it.
func (c *cohort) compareGroups(comparison Comparison, q *Quantity, k int, values []Value) {
	names, groups := c.byGroup(values)
	start := func(members ...string) Row {
		row := Row{Comparison: comparison, Quantity: q, Condition: c.Conditions[k], Withheld: c.withheld(q, c.Conditions[k])}
		if comparison == Interaction {
			row.Withheld = c.withheld(q, c.Conditions[0], c.Conditions[k])
		}
		for _, g := range members {
			row.N += len(groups[g])
			row.LeftOut.add(c.absent(c.members[g], groups[g]))
		}
		return row
	}
	samples := make([][]float64, len(names))
	for i, g := range names {
		samples[i] = numbers(groups[g])
	}
	if len(names) > 2 {
		c.Rows = append(c.Rows, overall(start(names...), "kruskal-wallis", stats.KruskalWallis(samples...)))
	}
	if len(names) > MostPaired {
		return
	}
	for i, a := range samples {
		for j := i + 1; j < len(samples); j++ {
			row, b := start(names[i], names[j]), samples[j]
			row.A, row.B, row.NA, row.NB, row.MedianA, row.MedianB = names[i], names[j], len(a), len(b), stats.Median(a), stats.Median(b)
			row.Test, row.Shift = "rank-sum", stats.UnpairedShift(b, a)
			c.Rows = append(c.Rows, row)
		}
	}
}
