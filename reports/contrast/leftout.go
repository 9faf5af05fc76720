package contrast

import (
	"fmt"
	"strings"
)

// mostNamed bounds a list of names, so that a cell or a sentence stays readable.
const mostNamed = 50

// Names counts people, and names the first fifty.
type Names struct {
	Count int
	First []string
}

func namesOf(all []string) Names { return Names{len(all), all[:min(len(all), mostNamed)]} }

// String reads "a, b", or "a, b and 3 more".
func (n Names) String() string {
	listed := strings.Join(n.First, ", ")
	more := n.Count - len(n.First)
	if more > 0 {
		return fmt.Sprintf("%s and %d more", listed, more)
	}
	return listed
}

func (n *Names) add(other Names) {
	n.Count += other.Count
	room := mostNamed - len(n.First)
	n.First = append(n.First, other.First[:min(len(other.First), room)]...)
}

// absent returns those of the people who have no value. Both lists ascend, and each value is of one of the people.
func (c *cohort) absent(people []int, values []Value) Names {
	names := Names{Count: len(people) - len(values)}
	for _, person := range people {
		if len(names.First) == min(names.Count, mostNamed) {
			break
		}
		hasValue := len(values) > 0 && values[0].Person == person
		if hasValue {
			values = values[1:]
		} else {
			names.First = append(names.First, c.People[person].Subject)
		}
	}
	return names
}

// leaveOut adds to a row those of the people who have no value.
// It also counts the ones who lack a usable recording in any of the conditions.
func (c *cohort) leaveOut(row *Row, people []int, values []Value, conditions ...int) {
	if len(values) == len(people) {
		return
	}
	row.LeftOut.add(c.absent(people, values))
	for _, person := range people {
		if !c.recordedInAll(person, conditions) {
			row.Unrecorded++
		}
	}
}

func (c *cohort) recordedInAll(person int, conditions []int) bool {
	for _, k := range conditions {
		_, ok := c.visitOf(person, k)
		if !ok {
			return false
		}
	}
	return true
}
