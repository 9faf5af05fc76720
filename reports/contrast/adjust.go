package contrast

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/linear"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Adjusted is the difference between two groups, B less A, at equal values of some covariates. It comes from
// one linear regression of the quantity on group and those covariates, over the people who have them all.
type Adjusted struct {
	*Quantity
	Condition, A, B string
	N               int  // people in the regression, of every group
	Log             bool // the difference is that of natural logarithms
	stats.Estimate
	P, PHolm float64
	For      []Term
	// Finding, Withheld and Causes are as in a Row.
	Finding  bool
	Withheld string
	Causes   Causes
}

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
	return q.Model == "" && t.measure.Name == q.Name || t.isRate() && q.traits.Has(hrv.Rate)
}

// term finds out what kind of term a name is. A column of the cohort table comes before a measure of its name.
func (c *cohort) term(name string) Term {
	for _, visits := range c.visits {
		for _, v := range visits {
			if covariate, ok := (Term{Name: name}).of(v); ok {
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

// adjust adds an adjusted difference beside each difference between two groups.
func (c *cohort) adjust() {
	if len(c.design.Adjust) == 0 {
		return
	}
	for _, name := range c.design.Adjust {
		c.Covariates = append(c.Covariates, c.term(name))
	}
	type key struct {
		quantity  *Quantity
		condition string
	}
	var last key
	var model regression
	impossible := 0
	for _, row := range c.Rows {
		if row.Comparison != Groups || row.Overall() {
			continue
		}
		if here := (key{row.Quantity, row.Condition}); here != last {
			last, model = here, c.regress(row.Quantity, slices.Index(c.Conditions, row.Condition))
		}
		if len(model.terms) == 0 {
			continue
		}
		if adjusted, ok := model.difference(row); ok {
			c.Adjusted = append(c.Adjusted, adjusted)
		} else {
			impossible++
		}
	}
	if impossible > 0 {
		c.warn("%s between groups could not be adjusted: too few people have every covariate, or the covariates already tell the groups apart.",
			words.Count(impossible, "difference"))
	}
	c.warnOfUnadjusted()
}

// warnOfUnadjusted names the people who lack a covariate.
func (c *cohort) warnOfUnadjusted() {
	for _, term := range c.Covariates {
		lacking := map[string]bool{}
		for _, visits := range c.visits {
			for _, v := range visits {
				if v.lacks(term) && c.People[v.person].Group != "" {
					lacking[v.Subject] = true
				}
			}
		}
		if len(lacking) > 0 {
			var names Names
			names.add(Names{len(lacking), slices.Sorted(maps.Keys(lacking))})
			c.warn("The adjusted differences leave out the recordings that have no value of %s, which are of %s.", term.Phrase(), names)
		}
	}
}

// regression is a quantity's in one condition.
type regression struct {
	*linear.Model
	terms []Term
	log   bool
	// groups are those with enough people. The first is in the intercept, and each other has a
	// predictor, from firstGroup on.
	groups     []string
	firstGroup int
}

func (c *cohort) regress(q *Quantity, k int) regression {
	r := regression{terms: slices.DeleteFunc(slices.Clone(c.Covariates), func(t Term) bool { return t.restates(q) })}
	complete := slices.DeleteFunc(slices.Clone(q.Values[k]), func(value Value) bool {
		v, _ := c.visitOf(value.Person, k)
		return slices.ContainsFunc(r.terms, v.lacks)
	})
	r.groups, _ = c.byGroup(complete)
	complete = slices.DeleteFunc(complete, func(v Value) bool { return !slices.Contains(r.groups, c.People[v.Person].Group) })
	if len(r.groups) < 2 {
		return r
	}
	y := numbers(complete)
	// A model's gains and time constants vary by factors, as the skewed measures do.
	r.log = (q.traits.Has(hrv.Skewed) || q.Model != "") && slices.Min(y) > 0
	groups := make([]string, len(complete))
	for i, v := range complete {
		groups[i] = c.People[v.Person].Group
		if r.log {
			y[i] = math.Log(y[i])
		}
	}
	var predictors [][]float64
	for _, term := range r.terms {
		predictors = append(predictors, c.predictors(term, complete, k)...)
	}
	// The groups come last, so that it is they that are dropped if the covariates already give them.
	r.firstGroup = len(predictors)
	r.Model = linear.Fit(y, append(predictors, indicators(groups, r.groups[1:])...)...)
	return r
}

// predictors returns a term's values for some people: one list for a number, and one for each level but the first for a category.
func (c *cohort) predictors(term Term, people []Value, k int) [][]float64 {
	values := make([]float64, len(people))
	levels := make([]string, len(people))
	for i, person := range people {
		v, _ := c.visitOf(person.Person, k)
		covariate, _ := term.of(v)
		values[i] = covariate.Number
		levels[i] = covariate.Level
	}
	if !term.Category {
		return [][]float64{values}
	}
	return indicators(levels, slices.Compact(slices.Sorted(slices.Values(levels)))[1:])
}

// indicators returns, for each of the levels, 1 where a cell has it and 0 elsewhere.
func indicators(cells, levels []string) (lists [][]float64) {
	for _, level := range levels {
		list := make([]float64, len(cells))
		for i, cell := range cells {
			if cell == level {
				list[i] = 1
			}
		}
		lists = append(lists, list)
	}
	return lists
}

// difference adjusts a row, unless the regression cannot tell its groups apart from the covariates.
func (r regression) difference(row Row) (Adjusted, bool) {
	if r.Model == nil || r.Freedom < 1 {
		return Adjusted{}, false
	}
	for i := range r.groups[1:] {
		if !r.Kept(r.firstGroup + i) {
			return Adjusted{}, false
		}
	}
	weights := map[int]float64{}
	for group, weight := range map[string]float64{row.A: -1, row.B: 1} {
		switch i := slices.Index(r.groups, group); {
		case i < 0:
			return Adjusted{}, false
		case i > 0:
			weights[r.firstGroup+i-1] = weight
		}
	}
	adjusted := Adjusted{
		Quantity: row.Quantity, Condition: row.Condition, A: row.A, B: row.B,
		N: len(r.Residuals), Log: r.log, For: r.terms, Withheld: row.Withheld, Causes: row.Causes,
	}
	if slices.ContainsFunc(r.terms, Term.isRate) {
		adjusted.Causes &^= UnequalRates
	}
	adjusted.Estimate, adjusted.P = r.Combination(weights)
	return adjusted, !math.IsNaN(adjusted.P)
}

// Caution says why the difference can be no finding, or how it could be misread.
func (a Adjusted) Caution() string { return cmp.Or(a.Withheld, a.Causes.String()) }
