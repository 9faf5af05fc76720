package cohort

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
)

// Covariates holds each entry's cells in the columns that are adjusted for, by subject and condition.
type Covariates map[[2]string][]contrast.Covariate

// Of returns an entry's covariates.
func (c Covariates) Of(e data.Entry) []contrast.Covariate {
	return c[[2]string{e.Subject, e.Condition}]
}

// covariates reads the columns that are adjusted for. A name that is no column must be
// a measure, whose values the comparison takes from the results.
func (d Design) covariates(entries []data.Entry) (Covariates, error) {
	all := Covariates{}
	for i, name := range d.Adjust {
		isColumn := slices.ContainsFunc(entries, func(e data.Entry) bool {
			_, has := e.Cell(name)
			return has
		})
		switch {
		case slices.Contains(d.Adjust[:i], name):
			return nil, fmt.Errorf("%s names %s twice", option.Adjust, name)
		case isColumn:
			if err := all.addColumn(name, entries); err != nil {
				return nil, fmt.Errorf("%s: %w", option.Adjust.With(name), err)
			}
		case !slices.Contains(d.comparedMeasures(), name):
			return nil, fmt.Errorf("%s is no column of the cohort table, nor a measure of this command such as %s",
				option.Adjust.Withf("%q", name), d.exampleMeasure())
		}
	}
	return all, nil
}

// exampleMeasure is a measure that one might adjust for: mean RR, or else the command's first.
func (d Design) exampleMeasure() string {
	if len(d.Measures) == 0 || slices.Contains(d.Measures, hrv.MeanRR) {
		return hrv.MeanRR
	}
	return d.Measures[0]
}

// covariateCell is one entry's value in a column.
type covariateCell struct {
	entry data.Entry
	value contrast.Covariate
}

// addColumn adds a column, as numbers or as a category. A mixture is refused, since one
// mistyped age would otherwise turn every age into a category of its own.
func (c Covariates) addColumn(column string, entries []data.Entry) error {
	var numbers, levels []covariateCell
	var firstWord error // says which cell first held a word
	for _, e := range entries {
		text, _ := e.Cell(column)
		x, isNumber, err := e.Number(column)
		if errors.Is(err, data.ErrFormula) {
			return fmt.Errorf("subject %s: %w", e.Subject, err)
		}
		isWord := err != nil
		// "None" is an empty cell among numbers, but among categories it may well name a treatment.
		isNone := strings.EqualFold(text, "none")
		switch {
		case isNumber:
			numbers = append(numbers, covariateCell{e, contrast.Covariate{Name: column, Number: x}})
		case isWord || isNone:
			level := strings.ToLower(strings.Join(strings.Fields(text), " "))
			levels = append(levels, covariateCell{e, contrast.Covariate{Name: column, Level: level}})
		}
		if isWord && firstWord == nil {
			firstWord = fmt.Errorf("subject %s has no number (%w)", e.Subject, err)
		}
	}

	switch {
	case numbers != nil && firstWord != nil:
		return fmt.Errorf("subject %s has a number, but %w; make the column all numbers or all names of categories",
			numbers[0].entry.Subject, firstWord)
	case numbers != nil:
		c.add(numbers)
		return nil
	case levels == nil:
		return errors.New("the column is empty")
	}
	if err := checkLevels(levels); err != nil {
		return fmt.Errorf("%w, and %w", err, firstWord)
	}
	c.add(levels)
	return nil
}

// mostLevels of a category are far more than any covariate has, and keep a regression quick.
const mostLevels = 50

// checkLevels refuses a column in which most cells differ, such as one of ages with their
// unit. A category needs two cells for each level on average, but two levels are always allowed.
func checkLevels(cells []covariateCell) error {
	distinct := map[string]bool{}
	for _, cell := range cells {
		distinct[cell.value.Level] = true
	}
	allowed := min(mostLevels, max(2, len(cells)/2))
	if len(distinct) > allowed {
		return fmt.Errorf("its %d cells hold %d different words, which are too many for categories", len(cells), len(distinct))
	}
	return nil
}

func (c Covariates) add(cells []covariateCell) {
	for _, cell := range cells {
		key := [2]string{cell.entry.Subject, cell.entry.Condition}
		c[key] = append(c[key], cell.value)
	}
}
