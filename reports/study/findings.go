package study

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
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

// quantity is one parameter over the people.
type quantity struct {
	name, unit         string
	values             []float64
	fits, identifiable int
}

// determined returns a model's quantities that at least half of the adequate fits identify.
func (r *report) determined(spec models.Spec) (all []*quantity) {
	byName := map[string]*quantity{}
	for _, p := range r.v.People {
		if p.Model != spec.Name {
			continue
		}
		if byName[p.Parameter] == nil {
			byName[p.Parameter] = &quantity{name: p.Parameter, unit: p.Unit}
			all = append(all, byName[p.Parameter])
		}
		q := byName[p.Parameter]
		q.values, q.fits, q.identifiable = append(q.values, p.Value), q.fits+p.Splits, q.identifiable+p.Identifiable
	}
	slices.SortStableFunc(all, func(a, b *quantity) int { return cmp.Compare(place(spec, a.name), place(spec, b.name)) })
	return slices.DeleteFunc(all, func(q *quantity) bool { return 2*q.identifiable < q.fits })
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
		quantities, why := r.determined(spec), r.v.Withheld(spec.Name)
		if quantities == nil {
			why = cmp.Or(why, "most fits determine none")
		}
		if why != "" {
			if withheld[why] == nil {
				reasons = append(reasons, why)
			}
			withheld[why] = append(withheld[why], r.subjectOf(spec.Name))
			continue
		}
		t := newSheet("Quantity", "Meaning", "Median (quartiles)", "People", "Fits that determine it")
		for _, q := range quantities[:min(len(quantities), mostFindings)] {
			t.row(withUnit(q.name, q.unit), r.meaning(spec, q.name), quartiles(q.values), fixed(float64(len(q.values)), 0), share(q.identifiable, q.fits))
		}
		caption := "From " + r.subjectOf(spec.Name) + ", averaging each person's fits but for any judged not adequate. The table \"people\" has every value with its interval. "
		if v, _ := r.v.Verdict(standing.Source); r.reservations(v) != nil {
			caption += "Bear in mind that " + strings.Join(r.reservations(v), ", and ") + ". "
		}
		r.Add(t.table(strings.TrimSpace(caption + spec.Caveat)))
	}
	for _, why := range reasons {
		r.Add(page.Textf("No parameter of %s is offered as a finding, since %s.", strings.Replace(words.And(withheld[why]), " and ", " or ", 1), why))
	}
}
