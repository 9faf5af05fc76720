package contrast

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
)

// LeastGroup is the fewest people with which a group enters a test.
const LeastGroup = 3

// cohort is a Result being made.
type cohort struct {
	Result
	design   Design
	visits   [][]visit        // the usable ones of each condition, in the order of the people
	everyone []int            // 0, 1, 2, ...: every index into People
	members  map[string][]int // of each group
}

// visit is all that one person has in one condition.
type visit struct {
	person int
	Recording
}

func newCohort(d Design, recordings []Recording) *cohort {
	c := &cohort{design: d, members: map[string][]int{}}
	c.EveryFit = d.EveryFit
	c.enrol(recordings)
	for i, p := range c.People {
		c.everyone = append(c.everyone, i)
		if p.Group != "" {
			c.members[p.Group] = append(c.members[p.Group], i)
		}
	}
	c.Groups = testableGroups(c.members, d.ReferenceGroup)
	for k := range c.Conditions {
		recorded := c.values(k, func(visit) float64 { return 0 })
		c.Lacking = append(c.Lacking, c.absent(c.everyone, recorded))
	}
	if len(c.Conditions) > 1 || len(c.Groups) > 1 {
		c.listQuantities()
	}
	return c
}

// testableGroups names the groups that have enough people for a test: the reference, and then the others sorted.
func testableGroups[T any](groups map[string][]T, reference string) (names []string) {
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		switch {
		case len(groups[name]) < LeastGroup:
		case name == reference:
			names = slices.Insert(names, 0, name)
		default:
			names = append(names, name)
		}
	}
	return names
}

// enrol lists the people and the conditions, and makes the visits.
// A recording without measures could not be used. Its person is listed, but has no visit.
func (c *cohort) enrol(recordings []Recording) {
	people := map[string]int{}
	visits := map[string][]visit{} // by condition
	var met []string
	for _, r := range recordings {
		person, known := people[r.Subject]
		if !known {
			person = len(c.People)
			people[r.Subject] = person
			c.People = append(c.People, Person{Subject: r.Subject})
		}
		c.People[person].Group = cmp.Or(c.People[person].Group, r.Group)
		usable := len(r.Measures) > 0
		if usable {
			visits[r.Condition] = append(visits[r.Condition], visit{person, r})
		}
		if usable || r.Condition != "" {
			met = append(met, r.Condition)
		}
	}
	c.Conditions = c.design.orderConditions(met)
	for _, name := range c.Conditions {
		c.visits = append(c.visits, onePerPerson(visits[name]))
	}
}

// orderConditions puts the reference first, then the design's conditions, and then any others as they were met.
func (d Design) orderConditions(met []string) (ordered []string) {
	all := slices.Concat(d.Conditions, met)
	if d.Reference != "" && slices.Contains(all, d.Reference) {
		all = slices.Insert(all, 0, d.Reference)
	}
	listed := map[string]bool{}
	for _, name := range all {
		if !listed[name] {
			listed[name] = true
			ordered = append(ordered, name)
		}
	}
	return ordered
}

// onePerPerson merges each person's visits in one condition, and sorts them by person.
func onePerPerson(visits []visit) (merged []visit) {
	slices.SortStableFunc(visits, func(a, b visit) int { return a.person - b.person })
	for _, own := range grouping.By(visits, func(v visit) int { return v.person }) {
		v := own[0]
		for _, more := range own[1:] {
			v.Measures = slices.Concat(v.Measures, more.Measures)
			v.Parameters = slices.Concat(v.Parameters, more.Parameters)
			v.BreathHz = cmp.Or(v.BreathHz, more.BreathHz)
		}
		if v.Seconds == 0 {
			v.describeFromMeasures()
		}
		merged = append(merged, v)
	}
	return merged
}

// describeFromMeasures fills in what the cautions need, for a caller who did not give it.
func (v *visit) describeFromMeasures() {
	intervals := v.mean(hrv.NIntervals)
	valid := intervals
	missing := v.mean(hrv.NMissing) // NaN if it was not measured
	if missing > 0 {
		valid -= missing
	}
	v.MeanRR = v.mean(hrv.MeanRR)
	v.LostShare = 1 - valid/intervals
	v.Seconds = valid * v.MeanRR / 1000
}

// mean is that of a measure over the visit's splits. It is NaN if none of them has the measure.
func (v visit) mean(name string) float64 {
	var sum, n float64
	for _, m := range v.Measures {
		x, ok := m.Get(name)
		if ok && !math.IsNaN(x) {
			sum += x
			n++
		}
	}
	return sum / n
}

// visitOf finds a person's usable visit in condition k.
func (c *cohort) visitOf(person, k int) (visit, bool) {
	i, found := slices.BinarySearchFunc(c.visits[k], person, func(v visit, person int) int { return v.person - person })
	if !found {
		return visit{}, false
	}
	return c.visits[k][i], true
}

// values takes a number from each visit of condition k, and keeps those that are finite.
func (c *cohort) values(k int, of func(visit) float64) (found []Value) {
	for _, v := range c.visits[k] {
		x := of(v)
		if numeric.Finite(x) {
			found = append(found, Value{v.person, x})
		}
	}
	return found
}

// byGroup sorts values into their people's groups, and names the groups that have enough for a test.
func (c *cohort) byGroup(values []Value) (names []string, groups map[string][]Value) {
	groups = map[string][]Value{}
	for _, v := range values {
		group := c.People[v.Person].Group
		if group != "" {
			groups[group] = append(groups[group], v)
		}
	}
	return testableGroups(groups, c.design.ReferenceGroup), groups
}

// where names a condition, or a group in it, as in `in the group "old" in "rest"`.
func (c *cohort) where(k int, group string) string {
	condition := c.Conditions[k]
	switch {
	case group == "":
		return fmt.Sprintf("in %q", condition)
	case condition == "":
		return fmt.Sprintf("in the group %q", group)
	}
	return fmt.Sprintf("in the group %q in %q", group, condition)
}

func (c *cohort) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

// warnOfDesign says which of the comparisons that the cohort asks for could not be made.
func (c *cohort) warnOfDesign() {
	for k := 1; k < len(c.Conditions); k++ {
		hasPairs := func(q *Quantity) bool { return changes(q, k) != nil }
		if !slices.ContainsFunc(c.Quantities, hasPairs) {
			c.warn("Nobody has a usable recording in both %q and %q, so they are not compared. "+
				"Conditions are paired by subject; to compare different people, use the column group.",
				c.Conditions[0], c.Conditions[k])
		}
	}
	var small []string
	for _, group := range slices.Sorted(maps.Keys(c.members)) {
		if len(c.members[group]) < LeastGroup {
			small = append(small, group)
		}
	}
	if small != nil && len(c.members) > 1 {
		c.warn("Groups of under %d people are not compared: %s.", LeastGroup, namesOf(small))
	}
	for _, name := range c.design.Primary {
		if !slices.ContainsFunc(c.Rows, func(row Row) bool { return row.isNamed(name) }) {
			c.warn("The primary outcome %s was not tested, since too few people have a value of it.", name)
		}
	}
}
