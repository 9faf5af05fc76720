package contrast

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// MostPaired is the most groups of which every pair is tested. More have only their
// overall test, unless there is a reference group. Six groups already make 15 pairs.
const MostPaired = 6

// side is the people of one condition, and perhaps of one group, who are in a comparison.
type side struct {
	condition int
	group     string
	people    []Value
}

// test makes the rows: those of conditions, then of groups, and then of interactions.
// An overall test always stands just before its pairs.
func (c *cohort) test() {
	for _, q := range c.Quantities {
		c.compareConditions(q)
	}
	for _, q := range c.Quantities {
		for k := range c.Conditions {
			c.compareGroups(Groups, q, k, q.Values[k])
		}
	}
	for _, q := range c.Quantities {
		for k := 1; k < len(c.Conditions); k++ {
			c.compareGroups(Interaction, q, k, changes(q, k))
		}
	}
}

// addRow completes a row from the sides that it compares.
func (c *cohort) addRow(row Row, sides ...side) {
	if row.Model != "" {
		c.judgeParameter(&row, sides)
	}
	c.Rows = append(c.Rows, row)
}

// describe gives the row the sizes, medians and quartiles of its two samples.
func (r *Row) describe(a, b []float64) {
	r.NA = len(a)
	r.NB = len(b)
	r.MedianA, r.QuartilesA = medianAndQuartiles(a)
	r.MedianB, r.QuartilesB = medianAndQuartiles(b)
}

func medianAndQuartiles(x []float64) (float64, [2]float64) {
	sorted := stats.Sorted(x)
	return stats.Quantile(sorted, 0.5), [2]float64{stats.Quantile(sorted, 0.25), stats.Quantile(sorted, 0.75)}
}

// setOverall completes the row of an overall test, which has a p but no estimate.
func (r *Row) setOverall(test string, p float64, exact bool) {
	none := math.NaN()
	r.describe(nil, nil)
	r.Test = test
	r.Shift = stats.Shift{
		Estimate: stats.Estimate{Value: none, Low: none, High: none},
		P:        p, Exact: exact, RankBiserial: none,
	}
}

// compareConditions sets each condition against the reference, in the people who have both.
func (c *cohort) compareConditions(q *Quantity) {
	if len(c.Conditions) > 2 {
		c.compareAllConditions(q)
	}
	for k := 1; k < len(c.Conditions); k++ {
		before, after := paired(q.Values[0], q.Values[k])
		if len(before) == 0 {
			continue
		}
		a, b := numbers(before), numbers(after)
		row := Row{
			Comparison: Conditions, Quantity: q,
			A: c.Conditions[0], B: c.Conditions[k], N: len(a),
			Test: SignedRank, Shift: stats.PairedShift(b, a),
		}
		row.describe(a, b)
		c.leaveOut(&row, c.everyone, before, 0, k)
		c.addRow(row, side{0, "", before}, side{k, "", after})
	}
}

// compareAllConditions makes Friedman's test, in the people who have every condition.
func (c *cohort) compareAllConditions(q *Quantity) {
	complete := q.Values[0]
	for _, values := range q.Values[1:] {
		complete, _ = paired(complete, values)
	}
	if len(complete) < LeastGroup {
		return
	}
	people := make([][]float64, len(complete)) // each one's value in each condition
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
	row.setOverall(Friedman, p, exact)
	c.leaveOut(&row, c.everyone, complete, conditions...)
	c.addRow(row, sides...)
}

// compareGroups compares the groups' values in condition k or, for an interaction, their changes to it.
func (c *cohort) compareGroups(comparison Comparison, q *Quantity, k int, values []Value) {
	names, groups := c.byGroup(values)
	conditions := []int{k}
	if comparison == Interaction {
		conditions = []int{0, k}
	}
	newRow := func(compared ...string) (row Row, sides []side) {
		row = Row{Comparison: comparison, Quantity: q, Condition: c.Conditions[k]}
		for _, name := range compared {
			row.N += len(groups[name])
			c.leaveOut(&row, c.members[name], groups[name], conditions...)
			for _, condition := range conditions {
				sides = append(sides, side{condition, name, groups[name]})
			}
		}
		return row, sides
	}
	if len(names) > 2 {
		row, sides := newRow(names...)
		p, exact := kruskalWallis(names, groups)
		row.setOverall(KruskalWallis, p, exact)
		c.addRow(row, sides...)
	}
	for _, pair := range c.pairs(names) {
		row, sides := newRow(pair.a, pair.b)
		a, b := numbers(groups[pair.a]), numbers(groups[pair.b])
		row.A = pair.a
		row.B = pair.b
		row.Test = RankSum
		row.Shift = stats.UnpairedShift(b, a)
		row.describe(a, b)
		c.addRow(row, sides...)
	}
}

func kruskalWallis(names []string, groups map[string][]Value) (p float64, exact bool) {
	samples := make([][]float64, len(names))
	for i, name := range names {
		samples[i] = numbers(groups[name])
	}
	p, exact = stats.ExactKruskalWallis(samples...)
	if !exact {
		p = stats.KruskalWallis(samples...).P
	}
	return p, exact
}

type groupPair struct{ a, b string }

// pairs lists which of some ordered groups are compared: each with the reference, or else every two.
func (c *cohort) pairs(names []string) (pairs []groupPair) {
	reference := c.design.ReferenceGroup
	if reference == "" && len(names) > MostPaired {
		return nil
	}
	for i, a := range names {
		if reference != "" && a != reference {
			break
		}
		for _, b := range names[i+1:] {
			pairs = append(pairs, groupPair{a, b})
		}
	}
	return pairs
}
