package study

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// mostFindings is how many of a model's quantities are put forward.
const mostFindings = 5

// place is a parameter's in its model's list. Combinations, such as rsa, come before them all.
func place(spec models.Spec, name string) int {
	return slices.IndexFunc(spec.Params, func(p models.Param) bool { return p.Name == name })
}

func (r *report) meaning(spec models.Spec, name string) string {
	if i := place(spec, name); i >= 0 {
		return spec.Params[i].Meaning
	}
	for i := range r.s.Parameters {
		if p := &r.s.Parameters[i]; p.Model == spec.Name && p.Parameter == name {
			return p.Meaning
		}
	}
	return ""
}

// quantity is one parameter over the people of one group.
type quantity struct {
	name, unit, group  string
	values             []float64
	fits, identifiable int
}

func (q *quantity) determined() bool { return majority.Determined(q.identifiable, q.fits) }

// determined returns a model's reportable quantities, each with an element for every group, if the fits of some group determine them.
func (r *report) determined(spec models.Spec) (all [][]*quantity) {
	groups, groupOf := r.groups()
	places := map[string]int{}
	for _, p := range r.v.People {
		k := slices.Index(groups, groupOf[p.Subject])
		if p.Model != spec.Name || !spec.Reports(p.Parameter) || k < 0 {
			continue
		}
		if _, known := places[p.Parameter]; !known {
			places[p.Parameter] = len(all)
			all = append(all, each(groups, func(group string) *quantity { return &quantity{name: p.Parameter, unit: p.Unit, group: group} }))
		}
		q := all[places[p.Parameter]][k]
		q.values = append(q.values, p.Value)
		q.fits += p.Splits
		q.identifiable += p.Identifiable
	}
	for i := range all {
		all[i] = slices.DeleteFunc(all[i], func(q *quantity) bool { return q.fits == 0 })
	}
	slices.SortStableFunc(all, func(a, b []*quantity) int { return cmp.Compare(place(spec, a[0].name), place(spec, b[0].name)) })
	return slices.DeleteFunc(all, func(byGroup []*quantity) bool { return !slices.ContainsFunc(byGroup, (*quantity).determined) })
}

// findings offers the parameters of the models that reproduce the recordings, and of no other.
func (r *report) findings() {
	if r.sources(results.Fitted) == nil {
		return
	}
	r.Add(page.Section("What the fits say about these people"))
	var reasons []string
	withheld := map[string][]string{}
	for _, standing := range r.v.Ranking {
		spec := r.s.Model(standing.Model)
		quantities := r.determined(spec)
		why := r.v.Withheld(spec.Name)
		if len(quantities) == 0 {
			why = cmp.Or(why, "most fits determine none that is worth quoting")
		}
		if why != "" {
			if withheld[why] == nil {
				reasons = append(reasons, why)
			}
			withheld[why] = append(withheld[why], r.subjectOf(spec.Name))
			continue
		}
		t := newSheet("Quantity", "Meaning", "Median (quartiles)", "People", "Fits that determine it")
		for _, q := range slices.Concat(quantities[:min(len(quantities), mostFindings)]...) {
			name := withUnit(q.name, q.unit)
			values := quartiles(q.values)
			if q.group != "" {
				name += ", " + q.group
			}
			if !q.determined() {
				values = "not determined"
			}
			t.row(name, r.meaning(spec, q.name), values, fixed(float64(len(q.values)), 0), share(q.identifiable, q.fits))
		}
		caption := "From " + r.subjectOf(spec.Name) + ", averaging each person's fits but for any judged not adequate. The table \"people\" has every value with its interval. "
		if v, _ := r.v.Verdict(standing.Source); r.reservations(v) != nil {
			caption += "Bear in mind that " + strings.Join(r.reservations(v), ", and ") + ". "
		}
		r.Add(t.table(strings.TrimSpace(caption + spec.Caveat)))
	}
	for _, why := range reasons {
		r.Add(page.Textf("No parameter of %s is offered as a finding, since %s.", words.Or(withheld[why]), why))
	}
}
