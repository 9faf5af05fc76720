package contrast

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
)

// judgeParameter withholds a parameter's row unless the fits determine it on every side. A side
// that they do not determine holds the prior's values, and would differ from one that holds the people's.
func (c *cohort) judgeParameter(row *Row, sides []side) {
	if c.design.Withheld != nil {
		var conditions []string
		for _, s := range sides {
			if name := c.Conditions[s.condition]; !slices.Contains(conditions, name) {
				conditions = append(conditions, name)
			}
		}
		row.Withheld = c.design.Withheld(row.Model, row.Name, conditions)
	}
	if c.EveryFit {
		return
	}
	var undetermined []side
	least, most := 1.0, 0.0 // of the shares of fits that identify it
	for _, s := range sides {
		identifying, fits := c.countFits(row.Quantity, s)
		if !majority.Determined(identifying, fits) {
			undetermined = append(undetermined, s)
		}
		if fits > 0 {
			share := float64(identifying) / float64(fits)
			least = min(least, share)
			most = max(most, share)
		}
	}
	const reason = "most fits leave the value undetermined"
	switch {
	case row.Withheld != "":
	case len(undetermined) == len(sides):
		row.Withheld = reason
	case len(undetermined) > 0:
		row.Withheld = reason + " " + c.where(undetermined[0].condition, undetermined[0].group)
	case most-least >= notableShare:
		row.Causes |= UnequalEvidence
	}
}

// countFits counts a side's fits of a parameter, and those of them that identify it.
func (c *cohort) countFits(q *Quantity, s side) (identifying, fits int) {
	for _, person := range s.people {
		v, _ := c.visitOf(person.Person, s.condition)
		if p, ok := v.parameter(q.Model, q.Name); ok {
			identifying += p.Identifiable
			fits += p.Fits
		}
	}
	return identifying, fits
}

// where names a condition, or a group in it, as in `in the group "old" in "rest"`.
func (c *cohort) where(condition int, group string) string {
	switch name := c.Conditions[condition]; {
	case group == "":
		return fmt.Sprintf("in %q", name)
	case name == "":
		return fmt.Sprintf("in the group %q", group)
	default:
		return fmt.Sprintf("in the group %q in %q", group, name)
	}
}
