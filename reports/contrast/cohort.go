package contrast

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// LeastGroup is the fewest people with which a group enters a test.
const LeastGroup = 3

// MainMeasures leaves out near copies such as SDSD, which would only weaken the correction.
func MainMeasures() []string {
	return []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.VLF, hrv.LF, hrv.HF, hrv.LFOverHF, hrv.SampEn, hrv.DFAAlpha1, hrv.BRSAlpha, hrv.BRSSequence}
}

// cohort is a Result being made.
type cohort struct {
	Result
	design   Design
	visits   [][]visit // the usable ones of each condition, in the order of the people
	everyone []int
	members  map[string][]int // of each group
}

type visit struct {
	person int
	Recording
}

func newCohort(d Design, recordings []Recording) *cohort {
	c := &cohort{design: d, members: map[string][]int{}}
	c.enrol(recordings)
	for i, p := range c.People {
		c.everyone = append(c.everyone, i)
		if p.Group != "" {
			c.members[p.Group] = append(c.members[p.Group], i)
		}
	}
	c.Groups = c.ordered(slices.DeleteFunc(slices.Collect(maps.Keys(c.members)), func(g string) bool { return len(c.members[g]) < LeastGroup }))
	for k := range c.Conditions {
		c.Lacking = append(c.Lacking, c.absent(c.everyone, c.values(k, func(visit) float64 { return 0 })))
	}
	if len(c.Conditions) > 1 || len(c.Groups) > 1 {
		c.addMeasures()
		c.addParameters()
	}
	slices.SortStableFunc(c.Quantities, func(a, b *Quantity) int { return primaryFirst(a) - primaryFirst(b) })
	return c
}

func primaryFirst(q *Quantity) int {
	if q.Primary {
		return 0
	}
	return 1
}

// enrol lists the people and the conditions, and makes one visit of all that a person has in a condition.
func (c *cohort) enrol(recordings []Recording) {
	people := map[string]int{}
	visits := map[string][]visit{}
	met := []string(nil)
	for _, r := range recordings {
		i, known := people[r.Subject]
		if !known {
			i = len(c.People)
			people[r.Subject] = len(c.People)
			c.People = append(c.People, Person{Subject: r.Subject})
		}
		c.People[i].Group = cmp.Or(c.People[i].Group, r.Group)
		if r.Condition != "" || len(r.Measures) > 0 {
			met = append(met, r.Condition)
		}
		if len(r.Measures) > 0 {
			visits[r.Condition] = append(visits[r.Condition], visit{i, r})
		}
	}
	order := slices.Concat(c.design.Conditions, met)
	if c.design.Reference != "" && slices.Contains(order, c.design.Reference) {
		order = slices.Insert(order, 0, c.design.Reference)
	}
	listed := map[string]bool{}
	for _, name := range order {
		if !listed[name] {
			listed[name], c.Conditions, c.visits = true, append(c.Conditions, name), append(c.visits, onePerPerson(visits[name]))
		}
	}
}

func onePerPerson(visits []visit) (merged []visit) {
	slices.SortStableFunc(visits, func(a, b visit) int { return a.person - b.person })
	for _, v := range visits {
		if last := len(merged) - 1; last >= 0 && merged[last].person == v.person {
			m := &merged[last]
			m.Measures = append(m.Measures, v.Measures...)
			m.Parameters = append(m.Parameters, v.Parameters...)
			m.BreathHz = cmp.Or(m.BreathHz, v.BreathHz)
		} else {
			v.Measures, v.Parameters = slices.Clip(v.Measures), slices.Clip(v.Parameters)
			merged = append(merged, v)
		}
	}
	for i := range merged {
		if v := &merged[i]; v.Seconds == 0 {
			valid := v.mean(hrv.NIntervals)
			if missing := v.mean(hrv.NMissing); missing > 0 {
				valid -= missing
			}
			v.MeanRR, v.LostShare = v.mean(hrv.MeanRR), 1-valid/v.mean(hrv.NIntervals)
			v.Seconds = valid * v.MeanRR / 1000
		}
	}
	return merged
}

// visitOf finds a person's usable visit in condition k.
func (c *cohort) visitOf(person, k int) (visit, bool) {
	i, found := slices.BinarySearchFunc(c.visits[k], person, func(v visit, person int) int { return v.person - person })
	if !found {
		return visit{}, false
	}
	return c.visits[k][i], true
}

// values returns what of finds in each visit of condition k, unless that is no number.
func (c *cohort) values(k int, of func(visit) float64) (found []Value) {
	for _, v := range c.visits[k] {
		if x := of(v); numeric.Finite(x) {
			found = append(found, Value{v.person, x})
		}
	}
	return found
}

// add lists a quantity, if anybody has it.
func (c *cohort) add(q Quantity, of func(visit) float64) {
	q.Primary = slices.ContainsFunc(c.design.Primary, q.answersTo)
	for k := range c.Conditions {
		q.Values = append(q.Values, c.values(k, of))
	}
	if slices.ContainsFunc(q.Values, func(v []Value) bool { return v != nil }) {
		c.Quantities = append(c.Quantities, &q)
	}
}

// answersTo reports whether a name, or model:name, is the quantity's.
func (q *Quantity) answersTo(name string) bool {
	return name == q.Name || name == q.Model+":"+q.Name
}

// mean is that of a measure over the visit's splits.
func (v visit) mean(name string) float64 {
	sum, n := 0.0, 0.0
	for _, m := range v.Measures {
		if x, ok := m.Get(name); ok && !math.IsNaN(x) {
			sum, n = sum+x, n+1
		}
	}
	return sum / n
}

func (c *cohort) addMeasures() {
	main := append(MainMeasures(), hrv.Names(c.design.Extra)...)
	add := func(isMain, countsAsMain bool) {
		for _, column := range c.design.columns() {
			// A count follows the recording's length.
			if !column.Count && slices.Contains(main, column.Name) == isMain {
				q := Quantity{Name: column.Name, Label: column.Label, Unit: column.Unit, Main: countsAsMain, traits: column.Traits}
				c.add(q, func(v visit) float64 { return v.mean(column.Name) })
			}
		}
	}
	add(true, true)
	// Where no main measure was taken, the others stand in for them.
	add(false, c.Quantities == nil)
}

func (d Design) columns() []hrv.Column { return slices.Concat(d.Extra, hrv.Columns()) }

func (c *cohort) addParameters() {
	var all []Parameter
	for _, visits := range c.visits {
		for _, v := range visits {
			for _, p := range v.Parameters {
				if !slices.ContainsFunc(all, p.is) {
					all = append(all, p)
				}
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Parameter) int { return cmp.Compare(a.Model, b.Model) })
	for _, p := range all {
		c.add(Quantity{Model: p.Model, Name: p.Name, Label: p.Name, Unit: p.Unit}, func(v visit) float64 {
			if own, ok := v.parameter(p.Model, p.Name); ok {
				return own.Value
			}
			return math.NaN()
		})
	}
}

func (p Parameter) is(other Parameter) bool {
	return p.Name == other.Name && p.Model == other.Model
}

func (v visit) parameter(model, name string) (Parameter, bool) {
	i := slices.IndexFunc(v.Parameters, Parameter{Model: model, Name: name}.is)
	if i < 0 {
		return Parameter{}, false
	}
	return v.Parameters[i], true
}

// paired returns the two values of each person who is in a and in b.
func paired(a, b []Value) (first, second []Value) {
	for x, y := range both(a, b) {
		first = append(first, x)
		second = append(second, y)
	}
	return first, second
}

// both yields the two values of each person who is in a and in b.
func both(a, b []Value) iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		rest := a
		for _, second := range b {
			// Strides that double keep this linear in b, however long a is.
			reach := 1
			for reach < len(rest) && rest[reach-1].Person < second.Person {
				reach *= 2
			}
			i, found := slices.BinarySearchFunc(rest[:min(reach, len(rest))], second.Person, func(v Value, person int) int { return v.Person - person })
			rest = rest[i:]
			if found && !yield(rest[0], second) {
				return
			}
		}
	}
}

// changes returns each person's value in condition k less that in the reference.
func changes(q *Quantity, k int) (found []Value) {
	for a, b := range both(q.Values[0], q.Values[k]) {
		found = append(found, Value{a.Person, b.X - a.X})
	}
	return found
}

func numbers(values []Value) []float64 {
	x := make([]float64, len(values))
	for i, v := range values {
		x[i] = v.X
	}
	return x
}

// mostNamed bounds a list of names, so that a cell or a sentence stays readable.
const mostNamed = 50

// Names counts people, and names the first fifty.
type Names struct {
	Count int
	First []string
}

// String reads "a, b and 3 more".
func (n Names) String() string {
	if more := n.Count - len(n.First); more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(n.First, ", "), more)
	}
	return strings.Join(n.First, ", ")
}

func (n *Names) add(other Names) {
	n.Count += other.Count
	n.First = append(n.First, other.First[:min(len(other.First), mostNamed-len(n.First))]...)
}

// absent returns those of the people who have no value. Both lists ascend, and each value is of one of the people.
func (c *cohort) absent(people []int, values []Value) Names {
	names := Names{Count: len(people) - len(values)}
	for _, person := range people {
		switch {
		case len(names.First) == min(names.Count, mostNamed):
			return names
		case len(values) > 0 && values[0].Person == person:
			values = values[1:]
		default:
			names.First = append(names.First, c.People[person].Subject)
		}
	}
	return names
}

// leaveOut adds to a row those of the people who have no value, and counts the ones who lack a recording in any of the conditions.
func (c *cohort) leaveOut(row *Row, people []int, values []Value, conditions ...int) {
	row.LeftOut.add(c.absent(people, values))
	if len(values) == len(people) {
		return
	}
	for _, person := range people {
		if !c.recordedInAll(person, conditions) {
			row.Unrecorded++
		}
	}
}

func (c *cohort) recordedInAll(person int, conditions []int) bool {
	for _, k := range conditions {
		if _, ok := c.visitOf(person, k); !ok {
			return false
		}
	}
	return true
}
