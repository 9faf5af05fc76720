package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// parameters describes the fits, and then every parameter of every model, whether or not it is a finding.
func (r *report) parameters() {
	if len(r.s.Fits) == 0 {
		return
	}
	r.fitsTable()
	fitted := where(r.s.Models, func(spec models.Spec) bool { return r.parameterSets(spec.Name) != nil })
	if fitted == nil {
		return
	}
	r.say("A value is identifiable if the recording confines it to a narrow interval.",
		"One that is not, or that lies at a bound of its range, is one of many that fit as well,",
		"and says little about the person. The nominal value is the one that the model has without fitting.",
		`The table "parameters" has each fit's values, with their 90% intervals.`)
	r.parameterCautions(fitted)
	for _, spec := range fitted {
		sets := r.parameterSets(spec.Name)
		r.Add(page.Subsection(r.title(spec.Name)), r.parameterTable(spec, sets))
		r.fold("Their spread over the cohort", func() { r.parameterPlot(spec, sets) })
	}
}

func (r *report) parameterCautions(fitted []models.Spec) {
	var caveats, withheld statements
	var cautionedAbove []string
	for _, spec := range fitted {
		withheld.add(r.phrase(spec.Name), r.v.Withheld(spec.Name))
		if !r.caveatGiven[spec.Name] {
			caveats.add(r.phrase(spec.Name), spec.Caveat)
		} else if spec.Caveat != "" {
			cautionedAbove = append(cautionedAbove, r.phrase(spec.Name))
		}
	}
	for _, s := range withheld {
		text := "The values of " + words.And(s.models) + " describe the fits and not the people, " + since(s) + "."
		r.Add(page.Callout{Tone: page.Warning, Text: text})
	}
	r.sayCaveats(caveats)
	if cautionedAbove != nil {
		r.say(fmt.Sprintf("For %s, see also what is said under %q.", words.And(cautionedAbove), findingsTitle))
	}
}

// parameterSets returns the rows of each of a model's fitted parameters in this condition.
func (r *report) parameterSets(model string) [][]*results.Parameter {
	var sets [][]*results.Parameter
	for _, set := range r.s.ParameterSets(model) {
		own := where(set, func(p *results.Parameter) bool { return p.Condition == r.v.Condition })
		if own != nil {
			sets = append(sets, own)
		}
	}
	return sets
}

// fitSummary gathers one model's fits. The costs and evaluations are of those that succeeded.
type fitSummary struct {
	methods                        []string
	fits, failed, inadequate       int
	startCosts, costs, evaluations []float64
}

func (r *report) summariseFits(model string) fitSummary {
	var s fitSummary
	for _, fit := range r.s.Fits {
		if fit.Model != model {
			continue
		}
		s.fits++
		if fit.Method != "" && !slices.Contains(s.methods, fit.Method) {
			s.methods = append(s.methods, fit.Method)
		}
		if fit.Inadequate() {
			s.inadequate++
		}
		if fit.Status != results.OK {
			s.failed++
			continue
		}
		s.startCosts = append(s.startCosts, fit.CostStart)
		s.costs = append(s.costs, fit.Cost)
		s.evaluations = append(s.evaluations, float64(fit.Evaluations))
	}
	return s
}

func (r *report) fitsTable() {
	t := newSheet("Model", "Method", "Fits", "Failed", "Not adequate", "Not converged",
		"Cost at the start", "Cost reached", "Evaluations")
	t.dropsBlank = true
	sampled := false
	for _, spec := range r.s.Models {
		unconverged := absent
		if c := r.s.Convergence(spec.Name); c.Sampled > 0 {
			unconverged = strconv.Itoa(c.Unconverged)
			sampled = true
		}
		s := r.summariseFits(spec.Name)
		t.row(r.name(spec.Name), strings.Join(s.methods, ", "))
		t.text(strconv.Itoa(s.fits), strconv.Itoa(s.failed), strconv.Itoa(s.inadequate), unconverged)
		t.text(number(stats.Median(s.startCosts)), number(stats.Median(s.costs)))
		t.text(words.Fixed(stats.Median(s.evaluations), 0))
	}
	r.Add(t.table(sentences(
		"The fits of each model. The cost is the misfit that the search makes as small as it can.",
		"Costs and evaluations are medians over the fits that succeeded.",
		"Models may have different costs, so compare them only within a row.",
		onlyIf(sampled, "A fit has not converged if its sampler left the ends of some interval rough."))))
}

func valuesOf(set []*results.Parameter) []float64 {
	return each(set, func(p *results.Parameter) float64 { return p.Value })
}

// notableAtBoundPct is the share of fits at a bound past which the cell is shaded. It is a judgement.
const notableAtBoundPct = 25

func (r *report) parameterTable(spec models.Spec, sets [][]*results.Parameter) page.Table {
	t := newSheet("Parameter", "Meaning", "Nominal", "Fitted: median (quartiles)", "Identifiable", "At a bound")
	footnote := ""
	for _, set := range sets {
		name := set[0].Parameter
		nominal := number(stats.Median(each(set, func(p *results.Parameter) float64 { return p.Nominal })))
		if nominalIsAssumed(spec, name) {
			nominal += " †"
			footnote = "A dagger (†) marks a nominal value that is assumed here, and is no paper's."
		}
		identifiable := len(where(set, func(p *results.Parameter) bool { return p.Identifiable }))
		atBound := len(where(set, func(p *results.Parameter) bool { return p.AtBound }))
		t.row(bracketed(name, set[0].Unit), r.s.Meaning(spec.Name, name), nominal, quartiles(valuesOf(set)))
		t.add(doubtfulIf(!majority.Determined(identifiable, len(set)), share(identifiable, len(set))))
		t.add(doubtfulIf(100*atBound > notableAtBoundPct*len(set), share(atBound, len(set))))
	}
	return t.table(sentences("The parameters of "+r.phrase(spec.Name)+", over all fits.", footnote))
}

// nominalIsAssumed is false for a parameter whose nominal value comes from a paper, or from each split.
func nominalIsAssumed(spec models.Spec, name string) bool {
	i := parameterIndex(spec, name)
	return i >= 0 && spec.Params[i].Origin == models.Assumed && !spec.Params[i].Derived
}

func (r *report) parameterPlot(spec models.Spec, sets [][]*results.Parameter) {
	f := figure.Figure{Columns: mostNarrowColumns, Height: 190}
	for _, set := range sets {
		box := figure.Box{Values: valuesOf(set), Color: r.modelColor(spec.Name)}
		f.Plots = append(f.Plots, figure.Boxes(set[0].Parameter, axisFor(set[0].Unit, box.Values), box))
	}
	caption := "The fitted values of " + r.phrase(spec.Name) + " over all splits, whether identifiable or not."
	r.Add(page.Figure{Name: "parameters-" + spec.Name, Figure: f, Caption: caption})
}

// axisFor is logarithmic for positive values that span well over a decade.
func axisFor(unit string, values []float64) figure.Axis {
	const wideRatio = 30
	least, most := extremes(values)
	return figure.Axis{Label: unit, Log: least > 0 && most > wideRatio*least}
}

// extremes are the least and the greatest of the finite values, and NaN if there are none.
func extremes(values []float64) (least, most float64) {
	sorted := stats.Sorted(values)
	return stats.Quantile(sorted, 0), stats.Quantile(sorted, 1)
}
