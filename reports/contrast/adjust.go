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

// adjust adds an adjusted difference beside each difference between two groups.
// All the pairs of one quantity in one condition come from the same regression.
func (c *cohort) adjust() {
	if len(c.design.Adjust) == 0 {
		return
	}
	for _, name := range c.design.Adjust {
		c.Covariates = append(c.Covariates, c.term(name))
	}
	var model regression
	impossible := 0
	for _, row := range c.Rows {
		if row.Comparison != Groups || row.Overall() {
			continue
		}
		if model.quantity != row.Quantity || model.condition != row.Condition {
			model = c.regress(row.Quantity, slices.Index(c.Conditions, row.Condition))
		}
		if len(model.terms) == 0 {
			continue // the only covariate is the quantity itself
		}
		adjusted, ok := model.difference(row)
		if ok {
			c.Adjusted = append(c.Adjusted, adjusted)
		} else {
			impossible++
		}
	}
	if impossible > 0 {
		c.warn("%s between groups could not be adjusted. Either too few people have every covariate, "+
			"or the covariates alone already tell the groups apart.", words.Count(impossible, "difference"))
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
			c.warn("The adjusted differences leave out the recordings that have no value of %s. They are those of %s.",
				term.Phrase(), namesOf(slices.Sorted(maps.Keys(lacking))))
		}
	}
}

// regression is that of one quantity in one condition:
//
//	y = intercept + Σ coefficient × covariate + the effect of the person's group
//
// Here y is the quantity, or its logarithm. Model is nil if fewer than two groups have enough people.
type regression struct {
	*linear.Model
	quantity  *Quantity
	condition string
	terms     []Term
	log       bool
	// groups are those with enough people. The first is in the intercept, and each other has a
	// predictor, from firstGroup on.
	groups     []string
	firstGroup int
}

func (c *cohort) regress(q *Quantity, k int) regression {
	r := regression{quantity: q, condition: c.Conditions[k]}
	r.terms = slices.DeleteFunc(slices.Clone(c.Covariates), func(t Term) bool { return t.restates(q) })
	complete := slices.DeleteFunc(slices.Clone(q.Values[k]), func(value Value) bool {
		v, _ := c.visitOf(value.Person, k)
		return slices.ContainsFunc(r.terms, v.lacks)
	})
	r.groups, _ = c.byGroup(complete)
	if len(r.groups) < 2 {
		return r
	}
	complete = slices.DeleteFunc(complete, func(v Value) bool {
		return !slices.Contains(r.groups, c.People[v.Person].Group)
	})
	y := numbers(complete)
	// A model's gains and time constants vary by factors, as the skewed measures do.
	variesByFactors := q.traits.Has(hrv.Skewed) || q.Model != ""
	r.log = variesByFactors && slices.Min(y) > 0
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
	predictors = append(predictors, indicators(groups, r.groups[1:])...)
	r.Model = linear.Fit(y, predictors...)
	return r
}

// predictors returns a term's values for some people. A number gives one list,
// and a category gives one for each level but the first.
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
	distinct := slices.Compact(slices.Sorted(slices.Values(levels)))
	return indicators(levels, distinct[1:])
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
	a, b := slices.Index(r.groups, row.A), slices.Index(r.groups, row.B)
	if a < 0 || b < 0 {
		return Adjusted{}, false
	}
	// The difference is B's coefficient less A's. The first group has none, and B always comes after A.
	weights := map[int]float64{r.firstGroup + b - 1: 1}
	if a > 0 {
		weights[r.firstGroup+a-1] = -1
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
