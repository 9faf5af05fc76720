package cohort

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
)

// Design is the settings that must suit the cohort table. All but the last three are as in contrast.Design.
type Design struct {
	Reference, ReferenceGroup string
	Primary, Adjust           []string
	Breathing                 string
	// Measures and Parameters name what the command gives of each person. A parameter is there as name and as model:name.
	Measures, Parameters []string
}

// Covariates holds each entry's cells in the columns that are adjusted for, by subject and condition.
type Covariates map[[2]string][]contrast.Covariate

// Of returns an entry's covariates.
func (c Covariates) Of(e data.Entry) []contrast.Covariate {
	return c[[2]string{e.Subject, e.Condition}]
}

// Check reports the first setting that does not suit the cohort, and reads the covariates.
func (d Design) Check(c data.Cohort) (Covariates, error) {
	var groups []string
	for _, e := range c.Entries {
		groups = append(groups, e.Group)
	}
	groups = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(groups))), func(group string) bool { return group == "" })
	pattern, _ := models.ParseBreathing(d.Breathing)
	switch {
	case d.Reference != "" && !slices.Contains(c.Conditions, d.Reference):
		return nil, fmt.Errorf("--reference %q is not among the cohort table's conditions, %q", d.Reference, c.Conditions)
	case d.ReferenceGroup != "" && !slices.Contains(groups, d.ReferenceGroup):
		return nil, fmt.Errorf("--reference-group %q is not among the cohort table's groups, %q", d.ReferenceGroup, groups)
	case len(c.Conditions) > 1 && pattern.Hz() > 0: // which would pace the rest too
		return nil, fmt.Errorf("--breathing %s would hold in all of the conditions %q; give it in the cohort table's column breathing, or use --breathing auto", d.Breathing, c.Conditions)
	case len(d.Primary) > 0 && len(c.Conditions) < 2 && len(groups) < 2:
		return nil, errors.New("--primary needs something to compare: a cohort table with two conditions or two groups")
	case len(d.Adjust) > 0 && len(groups) < 2:
		return nil, errors.New("--adjust applies to differences between groups, and needs a cohort table with two or more in its column group")
	}
	if err := d.checkPrimary(); err != nil {
		return nil, err
	}
	return d.covariates(c.Entries)
}

// comparable lists the measures that are compared. A count is not, since it follows the recording's length.
func (d Design) comparable() []string {
	return slices.DeleteFunc(slices.Clone(d.Measures), func(name string) bool {
		column, _ := hrv.ColumnOf(name)
		return column.Count
	})
}

// example is a measure that one might adjust for: mean RR, or else the command's first.
func (d Design) example() string {
	if len(d.Measures) == 0 || slices.Contains(d.Measures, hrv.MeanRR) {
		return hrv.MeanRR
	}
	return d.Measures[0]
}

func (d Design) checkPrimary() error {
	known := slices.Concat(d.comparable(), d.Parameters)
	for _, name := range d.Primary {
		column, isMeasure := hrv.ColumnOf(name)
		switch {
		case slices.Contains(known, name):
		case column.Count:
			return fmt.Errorf("--primary %s is a count, which follows the recording's length and is never compared", name)
		case isMeasure:
			return fmt.Errorf("--primary %s is a measure that this command does not take; pipeline hrv does", name)
		default:
			return fmt.Errorf("--primary %q names no measure or parameter; %s", name, suggest.Hint(name, known))
		}
	}
	return nil
}

func (d Design) covariates(entries []data.Entry) (Covariates, error) {
	all := Covariates{}
	for i, name := range d.Adjust {
		inTable := slices.ContainsFunc(entries, func(e data.Entry) bool {
			_, has := e.Cell(name)
			return has
		})
		switch {
		case slices.Contains(d.Adjust[:i], name):
			return nil, fmt.Errorf("--adjust names %s twice", name)
		case inTable:
			if err := all.read(name, entries); err != nil {
				return nil, fmt.Errorf("--adjust %s: %w", name, err)
			}
		case !slices.Contains(d.comparable(), name):
			return nil, fmt.Errorf("--adjust %q is no column of the cohort table, nor a measure of this command such as %s", name, d.example())
		}
	}
	return all, nil
}

// mostLevels of a category are far more than any covariate has, and keep a regression quick.
const mostLevels = 50

// read adds a column, as numbers or as a category. A mixture is refused, since one mistyped
// age would otherwise turn every age into a category of its own.
func (c Covariates) read(column string, entries []data.Entry) error {
	var numbers, levels []contrast.Covariate
	var numbered, levelled []data.Entry
	var firstWord error
	for _, e := range entries {
		cell, _ := e.Cell(column)
		x, isNumber, err := e.Number(column)
		switch {
		case errors.Is(err, data.ErrFormula):
			return fmt.Errorf("subject %s: %w", e.Subject, err)
		case isNumber:
			numbers = append(numbers, contrast.Covariate{Name: column, Number: x})
			numbered = append(numbered, e)
		case err != nil || strings.EqualFold(cell, "none"): // "None" may well name a treatment
			level := strings.ToLower(strings.Join(strings.Fields(cell), " "))
			levels = append(levels, contrast.Covariate{Name: column, Level: level})
			levelled = append(levelled, e)
			if err != nil {
				firstWord = cmp.Or(firstWord, fmt.Errorf("subject %s has no number (%w)", e.Subject, err))
			}
		}
	}
	distinct := map[string]bool{}
	for _, level := range levels {
		distinct[level.Level] = true
	}
	switch {
	case numbers != nil && firstWord != nil:
		return fmt.Errorf("subject %s has a number, but %w; make the column all numbers or all names of categories", numbered[0].Subject, firstWord)
	case numbers != nil:
		c.add(numbered, numbers)
	case levels == nil:
		return errors.New("the column is empty")
	case len(distinct) > min(mostLevels, max(2, len(levels)/2)):
		return fmt.Errorf("its %d cells hold %d different words, which are too many for categories, and %w", len(levels), len(distinct), firstWord)
	default:
		c.add(levelled, levels)
	}
	return nil
}

func (c Covariates) add(entries []data.Entry, covariates []contrast.Covariate) {
	for i, e := range entries {
		key := [2]string{e.Subject, e.Condition}
		c[key] = append(c[key], covariates[i])
	}
}
