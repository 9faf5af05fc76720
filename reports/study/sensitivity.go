package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// overallOutput is the output under which a parameter's index over all measures is listed.
const overallOutput = "all"

// barsShown is how many parameters a plot ranks, besides any fitted ones below them.
const barsShown = 10

// rankedIndices returns a model's overall indices, largest first.
func (r *report) rankedIndices(model string) []results.Sensitivity {
	rows := where(r.s.Sensitivity, func(row results.Sensitivity) bool {
		return row.Model == model && row.Output == overallOutput
	})
	slices.SortStableFunc(rows, func(a, b results.Sensitivity) int {
		return cmp.Compare(math.Abs(b.Index), math.Abs(a.Index))
	})
	return rows
}

// sensitivity shows which parameters move each model's measures most, and which were chosen for fitting.
func (r *report) sensitivity() {
	f := figure.Figure{Columns: columnsFor(len(r.s.Models))}
	t := newSheet("Model", "Parameter", "Index", "Chosen", "Why")
	for _, spec := range r.s.Models {
		var bars []figure.Bar
		for i, row := range r.rankedIndices(spec.Name) {
			if i < barsShown || row.Selected {
				bars = append(bars, sensitivityBar(row))
			}
			t.row(r.name(spec.Name), row.Parameter, number(row.Index), yesOrNo(row.Selected), row.Why)
		}
		if bars != nil {
			f.Plots = append(f.Plots, figure.Bars(r.name(spec.Name), figure.Axis{Label: "normalised local index"}, bars...))
		}
	}
	if f.Plots == nil {
		return
	}
	hasTwoLists := r.anyModel(func(spec models.Spec) bool { return spec.FreePaced != nil })
	r.say("A parameter's index of sensitivity is the relative change in the measures for a relative change in the parameter,",
		"at the model's nominal values. A high index is not enough for a parameter to be fitted:",
		"it must also do something that those already chosen cannot.",
		onlyIf(hasTwoLists, "Some models fit one list of parameters under free breathing and another under "+
			"slow paced breathing. Both lists count as chosen here."))
	caption := sentences(
		"Each model's most influential parameters, and all that were chosen.",
		onlyIf(len(r.s.Fits) == 0, "Nothing was fitted in this run, so the choice is what a fit would use."))
	r.Add(page.Figure{Name: "sensitivity", Figure: f, Caption: caption})
	r.fold("Every parameter, and why it was or was not chosen", func() {
		r.Add(t.table("Each model's parameters, from the most influential to the least."))
	})
}

func sensitivityBar(row results.Sensitivity) figure.Bar {
	if row.Selected {
		return figure.Bar{Name: row.Parameter, Value: row.Index, Label: "chosen for fitting", Color: figure.Blue}
	}
	return figure.Bar{Name: row.Parameter, Value: row.Index, Label: "held at its nominal or derived value", Color: figure.Grey}
}
