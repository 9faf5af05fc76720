package study

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// mostFindings is how many of a model's quantities are put forward. The table "people" has the rest.
const mostFindings = 5

// parameterIndex is a parameter's place in its model's list. It is -1 for a combination
// of parameters, such as rsa, which therefore sorts before them all.
func parameterIndex(spec models.Spec, name string) int {
	return slices.IndexFunc(spec.Params, func(p models.Param) bool { return p.Name == name })
}

// groupValues are the values of one quantity in the people of one group.
type groupValues struct {
	group              string
	values             []float64
	fits, identifiable int
}

func (g groupValues) determined() bool { return majority.Determined(g.identifiable, g.fits) }

// quantity is a parameter, or a combination of parameters, in each group that has it.
type quantity struct {
	name, unit string
	groups     []groupValues
}

// determinedQuantities returns those that a model declares worth quoting, and that the fits of some group determine.
func (r *report) determinedQuantities(spec models.Spec) []quantity {
	groups, groupOf := r.groups()
	people := where(r.v.People, func(p results.Person) bool { return p.Model == spec.Name && spec.Reports(p.Parameter) })
	var found []quantity
	for _, set := range grouping.By(people, func(p results.Person) string { return p.Parameter }) {
		q := quantity{name: set[0].Parameter, unit: set[0].Unit}
		for _, group := range groups {
			g := groupValues{group: group}
			for _, p := range where(set, func(p results.Person) bool { return groupOf[p.Subject] == group }) {
				g.values = append(g.values, p.Value)
				g.fits += p.Splits
				g.identifiable += p.Identifiable
			}
			if g.values != nil {
				q.groups = append(q.groups, g)
			}
		}
		if slices.ContainsFunc(q.groups, groupValues.determined) {
			found = append(found, q)
		}
	}
	slices.SortStableFunc(found, func(a, b quantity) int {
		return cmp.Compare(parameterIndex(spec, a.name), parameterIndex(spec, b.name))
	})
	return found
}

// findings offers the parameters of the models that reproduce the recordings, and of no other.
func (r *report) findings() {
	if !r.hasArm(results.Fitted) {
		return
	}
	var tables []page.Block
	var reserved []string
	var caveats, withheld statements
	for _, v := range r.verdicts() {
		spec := r.s.Model(v.Model)
		quantities := r.determinedQuantities(spec)
		why := r.v.Withheld(spec.Name)
		if why == "" && quantities == nil {
			why = "the fits determine none of those that are worth quoting"
		}
		if why != "" {
			withheld.add(r.phrase(spec.Name), why)
			continue
		}
		tables = append(tables, r.findingsTable(spec.Name, atMost(quantities, mostFindings)))
		if r.reservations(v) != nil {
			reserved = append(reserved, r.phrase(spec.Name))
		}
		caveats.add(r.phrase(spec.Name), spec.Caveat)
		r.caveatGiven[spec.Name] = true
	}

	r.Add(page.Section(findingsTitle))
	if tables != nil {
		r.say("Each person's value is the mean of their fits, leaving out any that is not adequate.",
			"A fit determines a quantity if the recording confines it to a narrow interval.",
			`The table "people" has every person's values, with their intervals.`,
			onlyIf(reserved != nil, "Read those of "+words.And(reserved)+" with the reservations in the verdict above."))
	}
	r.Add(tables...)
	r.sayCaveats(caveats)
	r.say(each(withheld, withheldInWords)...)
}

func (r *report) findingsTable(model string, quantities []quantity) page.Table {
	t := newSheet("Quantity", "Meaning", "Median (quartiles)", "People", "Fits that determine it")
	for _, q := range quantities {
		meaning := r.s.Meaning(model, q.name)
		for _, g := range q.groups {
			name := bracketed(q.name, q.unit) + onlyIf(g.group != "", ", "+g.group)
			values := quartiles(g.values)
			if !g.determined() {
				values = "not determined"
			}
			t.row(name, meaning, values, strconv.Itoa(len(g.values)), share(g.identifiable, g.fits))
		}
	}
	return t.table("The parameters of " + r.phrase(model) + ".")
}

// sayCaveats gives what the models themselves declare about their parameters.
func (r *report) sayCaveats(caveats statements) {
	for _, caveat := range caveats {
		r.say("A caution applies to the parameters of "+words.And(caveat.models)+".", caveat.text)
	}
}

func withheldInWords(s statement) string {
	return "No parameter of " + words.Or(s.models) + " is offered as a finding, " + since(s) + "."
}

// since gives a reason that is worded for one model, and may hold for several.
func since(s statement) string { return "since " + onlyIf(len(s.models) > 1, "in each case ") + s.text }
