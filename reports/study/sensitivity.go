package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// overall is the output under which a parameter's index over all measures is listed.
const overall = "all"

// barsShown is how many parameters a plot ranks, besides any fitted ones below them.
const barsShown = 10

// ranked returns a model's overall indices, largest first.
func (r *report) ranked(model string) (rows []results.Sensitivity) {
	for _, row := range r.s.Sensitivity {
		if row.Model == model && row.Output == overall {
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b results.Sensitivity) int { return cmp.Compare(math.Abs(b.Index), math.Abs(a.Index)) })
	return rows
}

func (r *report) sensitivity() {
	f := figure.Figure{Columns: min(max(len(r.s.Models), 2), 4)}
	t := newSheet("Model", "Parameter", "Index", "Chosen", "Why")
	for _, spec := range r.s.Models {
		var bars []figure.Bar
		for i, row := range r.ranked(spec.Name) {
			bar := figure.Bar{Name: row.Parameter, Label: "held at its nominal or derived value", Value: row.Index, Color: figure.Grey}
			chosen := "no"
			if row.Selected {
				bar.Label = "chosen for fitting"
				bar.Color = figure.Blue
				chosen = "yes"
			}
			if i < barsShown || row.Selected {
				bars = append(bars, bar)
			}
			t.row(r.name(spec.Name), row.Parameter, number(row.Index), chosen, row.Why)
		}
		if bars != nil {
			f.Plots = append(f.Plots, figure.Bars(r.name(spec.Name), figure.Axis{Label: "normalised local index"}, bars...))
		}
	}
	if f.Plots == nil {
		return
	}
	caption := "Each model's most influential parameters, and all that were chosen."
	if len(r.s.Fits) == 0 {
		caption += " Nothing was fitted in this run: the choice is what a fit would use."
	}
	r.Add(page.Text("The index is the relative change in the measures for a relative change in a parameter, at nominal values. "+
		"A high index is not enough to be fitted: a parameter must also do something that those already chosen cannot. "+
		"A thesis model has one list of parameters for free breathing and one for paced; both count as chosen here."),
		page.Figure{Name: "sensitivity", Figure: f, Caption: caption},
		page.Fold{Summary: "Every parameter, and why it was or was not chosen", Blocks: []page.Block{t.table("The sensitivity ranking.")}})
}
