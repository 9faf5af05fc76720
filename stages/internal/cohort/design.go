package cohort

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Design is the settings that must suit the cohort table.
type Design struct {
	// These four are as in contrast.Design.
	Reference, ReferenceGroup string
	Primary, Adjust           []string

	Breathing string // as models.ParseBreathing reads it
	// Measures and Parameters name what the command gives of each person.
	// A parameter is there both as name and as model:name.
	Measures, Parameters []string
}

// Check reports the first setting that does not suit the cohort, and reads the covariates.
func (d Design) Check(c data.Cohort) (Covariates, error) {
	groups := groupsOf(c.Entries)
	hasConditions := len(c.Conditions) > 1
	hasGroups := len(groups) > 1
	pattern, _ := models.ParseBreathing(d.Breathing) // the command's own check reports a fault
	switch {
	case d.Reference != "" && !slices.Contains(c.Conditions, d.Reference):
		return nil, fmt.Errorf("%s is not among the cohort table's conditions, %q",
			option.Reference.Withf("%q", d.Reference), c.Conditions)
	case d.ReferenceGroup != "" && !slices.Contains(groups, d.ReferenceGroup):
		return nil, fmt.Errorf("%s is not among the cohort table's groups, %q",
			option.ReferenceGroup.Withf("%q", d.ReferenceGroup), groups)
	case hasConditions && pattern.Hz() > 0: // the condition of rest would be taken for paced too
		return nil, fmt.Errorf("%s would hold in all of the conditions %q; "+
			"give it in the cohort table's column breathing, or use %s",
			option.Breathing.With(d.Breathing), c.Conditions, option.Breathing.With("auto"))
	case len(d.Primary) > 0 && !hasConditions && !hasGroups:
		return nil, fmt.Errorf("%s needs something to compare: a cohort table with two conditions or two groups",
			option.Primary)
	case len(d.Adjust) > 0 && !hasGroups:
		return nil, fmt.Errorf("%s applies to differences between groups, "+
			"and needs a cohort table with two or more in its column group", option.Adjust)
	}
	if err := d.checkPrimary(); err != nil {
		return nil, err
	}
	return d.covariates(c.Entries)
}

// groupsOf lists the groups that the entries name, sorted.
func groupsOf(entries []data.Entry) (groups []string) {
	for _, e := range entries {
		if e.Group != "" {
			groups = append(groups, e.Group)
		}
	}
	slices.Sort(groups)
	return slices.Compact(groups)
}

// comparedMeasures leaves out the counts, which follow the recording's length.
func (d Design) comparedMeasures() []string {
	return slices.DeleteFunc(slices.Clone(d.Measures), func(name string) bool {
		column, _ := hrv.ColumnOf(name)
		return column.Count
	})
}

func (d Design) checkPrimary() error {
	known := slices.Concat(d.comparedMeasures(), d.Parameters)
	for _, name := range d.Primary {
		if slices.Contains(known, name) {
			continue
		}
		column, isMeasure := hrv.ColumnOf(name)
		switch {
		case column.Count:
			return fmt.Errorf("%s is a count, which follows the recording's length and is never compared",
				option.Primary.With(name))
		case isMeasure:
			return fmt.Errorf("%s is a measure that this command does not take; pipeline hrv does", option.Primary.With(name))
		}
		return fmt.Errorf("%s names no measure or parameter; %s", option.Primary.Withf("%q", name), suggest.Hint(name, known))
	}
	return nil
}
