package contrast

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Term is something that is adjusted for.
type Term struct {
	Name     string
	Category bool // it has levels, and is no number

	measure hrv.Column // zero for a column of the cohort table
}

// Phrase names the term within a sentence.
func (t Term) Phrase() string {
	if t.isMeasure() {
		return (&Quantity{Label: t.measure.Label}).Phrase()
	}
	return t.Name
}

// of returns a visit's value of the term, if it has one.
func (t Term) of(v visit) (Covariate, bool) {
	if t.isMeasure() {
		x := v.mean(t.Name)
		return Covariate{Number: x}, !math.IsNaN(x)
	}
	i := slices.IndexFunc(v.Covariates, func(c Covariate) bool { return c.Name == t.Name })
	if i < 0 {
		return Covariate{}, false
	}
	return v.Covariates[i], true
}

func (v visit) lacks(t Term) bool {
	_, ok := t.of(v)
	return !ok
}

func (t Term) isMeasure() bool { return t.measure.Name != "" }

func (t Term) isRate() bool { return t.measure.Traits.Has(hrv.Rate) }

// restates reports whether the term is the quantity itself, or the heart rate as the quantity is.
func (t Term) restates(q *Quantity) bool {
	isItself := q.Model == "" && t.measure.Name == q.Name
	bothAreRates := t.isRate() && q.traits.Has(hrv.Rate)
	return isItself || bothAreRates
}

// term finds out what kind of term a name is. A column of the cohort table comes before a measure of its name.
func (c *cohort) term(name string) Term {
	for _, visits := range c.visits {
		for _, v := range visits {
			covariate, ok := Term{Name: name}.of(v)
			if ok {
				return Term{Name: name, Category: covariate.Level != ""}
			}
		}
	}
	for _, column := range c.design.columns() {
		if column.Name == name {
			return Term{Name: name, measure: column}
		}
	}
	return Term{Name: name}
}
