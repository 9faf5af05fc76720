package contrast

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
)

// judgeParameter says whether a parameter's row is withheld from the findings, or needs a caution.
func (c *cohort) judgeParameter(row *Row, sides []side) {
	if c.design.Withheld != nil {
		row.Withheld = c.design.Withheld(row.Model, row.Name, c.conditionsOf(sides))
	}
	if row.Withheld != "" || c.EveryFit {
		return
	}
	// A side whose fits do not determine the parameter holds the prior's values. It
	// would differ from a side that holds the people's, even if the people were alike.
	var undetermined []side
	least, most := 1.0, 0.0 // of the sides' shares of fits that determine it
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
	case len(undetermined) == len(sides):
		row.Withheld = reason
	case len(undetermined) > 0:
		row.Withheld = reason + " " + c.where(undetermined[0].condition, undetermined[0].group)
	case most-least >= notableShare:
		row.Causes |= UnequalEvidence
	}
}

func (c *cohort) conditionsOf(sides []side) (names []string) {
	for _, s := range sides {
		name := c.Conditions[s.condition]
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// countFits counts a side's fits of a parameter, and those of them that identify it.
func (c *cohort) countFits(q *Quantity, s side) (identifying, fits int) {
	for _, value := range s.people {
		v, _ := c.visitOf(value.Person, s.condition)
		p, _ := v.parameter(q.Model, q.Name)
		identifying += p.Identifiable
		fits += p.Fits
	}
	return identifying, fits
}
