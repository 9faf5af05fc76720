package study

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

func (r *report) parameters() {
	if len(r.s.Fits) == 0 {
		return
	}
	r.Add(page.Text("A value that is not identifiable, or lies at a bound, is one of many that fit as well, and says little about the person. " +
		"The table \"parameters\" has each fit's values, with their 90% intervals."))
	r.fits()
	for _, spec := range r.s.Models {
		if sets := r.parameterSets(spec.Name); sets != nil {
			r.Add(page.Subsection(r.title(spec.Name)), page.Text(spec.Caveat))
			if why := r.v.Withheld(spec.Name); why != "" {
				r.Add(page.Callout{Tone: page.Warning, Text: "These values describe the fits and not the people, since " + why + "."})
			}
			r.parameterTable(spec, sets)
			r.fold("Their spread over the cohort", func() { r.parameterPlot(spec, sets) })
		}
	}
}

func (r *report) parameterSets(model string) (sets [][]*results.Parameter) {
	for _, set := range r.s.ParameterSets(model) {
		set = slices.DeleteFunc(set, func(p *results.Parameter) bool { return p.Condition != r.v.Condition })
		if len(set) > 0 {
			sets = append(sets, set)
		}
	}
	return sets
}

func (r *report) fits() {
	t := newSheet("Model", "Method", "Fits", "Failed", "Not adequate", "Not converged", "Cost at the start", "Cost reached", "Evaluations")
	for _, spec := range r.s.Models {
		var methods []string
		var start, cost, evaluations []float64
		failed, inadequate := 0, 0
		for _, fit := range r.s.Fits {
			if fit.Model != spec.Name {
				continue
			}
			if fit.Method != "" && !slices.Contains(methods, fit.Method) {
				methods = append(methods, fit.Method)
			}
			if judged(fit) && !fit.Adequate {
				inadequate++
			}
			if fit.Status != results.OK {
				failed++
				continue
			}
			start = append(start, fit.CostStart)
			cost = append(cost, fit.Cost)
			evaluations = append(evaluations, float64(fit.Evaluations))
		}
		unconverged := "-"
		if c := r.s.Convergence(spec.Name); c.Sampled > 0 {
			unconverged = strconv.Itoa(c.Unconverged)
		}
		t.row(r.name(spec.Name), strings.Join(methods, ", "), strconv.Itoa(len(cost)+failed), strconv.Itoa(failed), strconv.Itoa(inadequate), unconverged,
			number(stats.Median(start)), number(stats.Median(cost)), fixed(stats.Median(evaluations), 0))
	}
	r.Add(t.table("The fits, with medians over those that succeeded. Not converged counts those whose sampler left some interval rough. Models may have different costs, so compare only within a row."))
}

func valuesOf(set []*results.Parameter) []float64 {
	return each(set, func(p *results.Parameter) float64 { return p.Value })
}

func (r *report) parameterTable(spec models.Spec, sets [][]*results.Parameter) {
	t := newSheet("Parameter", "Meaning", "Nominal", "Fitted: median (quartiles)", "Identifiable", "At a bound")
	footnote := ""
	for _, set := range sets {
		var declared models.Param
		if i, err := spec.Index(set[0].Parameter); err == nil {
			declared = spec.Params[i]
		}
		nominal := number(stats.Median(each(set, func(p *results.Parameter) float64 { return p.Nominal })))
		if declared.Origin == models.Assumed && !declared.Derived {
			nominal = nominal + " †"
			footnote = " † Assumed here, and no paper's value."
		}
		identifiable, atBound := 0, 0
		for _, p := range set {
			if p.Identifiable {
				identifiable++
			}
			if p.AtBound {
				atBound++
			}
		}
		t.row(withUnit(set[0].Parameter, set[0].Unit), cmp.Or(declared.Meaning, set[0].Meaning), nominal, quartiles(valuesOf(set)))
		t.cell(share(identifiable, len(set)), tone.WarnIf(!majority.Determined(identifiable, len(set))))
		t.cell(share(atBound, len(set)), tone.WarnIf(4*atBound > len(set)))
	}
	r.Add(t.table("Parameters of " + r.name(spec.Name) + " over all fits." + footnote))
}

func (r *report) parameterPlot(spec models.Spec, sets [][]*results.Parameter) {
	f := figure.Figure{Columns: 6, Height: 190}
	for _, set := range sets {
		values := valuesOf(set)
		f.Plots = append(f.Plots, figure.Boxes(set[0].Parameter, axisFor(set[0].Unit, values),
			figure.Box{Values: values, Color: r.color(results.Source{Model: spec.Name})}))
	}
	r.Add(page.Figure{Name: "parameters-" + spec.Name, Figure: f, Caption: "Fitted values of " + r.name(spec.Name) + " over all splits, identifiable or not."})
}

// axisFor is logarithmic for positive values that span well over a decade.
func axisFor(unit string, values []float64) figure.Axis {
	sorted := stats.Sorted(values)
	least := stats.Quantile(sorted, 0)
	return figure.Axis{Label: unit, Log: least > 0 && stats.Quantile(sorted, 1) > 30*least}
}
