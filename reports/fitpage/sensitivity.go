package fitpage

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

// mostBars keeps a plot readable. The table has every parameter.
const mostBars = 14

const localCaption = "The local index is the size of the change in an output, " +
	"in per cent, for a change of 1% in the parameter."

// indexKind is how one kind of sensitivity index is shown.
type indexKind struct{ method, label, caption string }

// indexKinds has the kinds of index that each method of analysis gives.
var indexKinds = map[string][]indexKind{
	fitted.Local: {
		{fitted.Local, "local index", localCaption},
	},
	fitted.MorrisMean: {
		{fitted.MorrisMean, "mu*",
			"Morris's mu* is the mean size of the change in an output, " +
				"scaled to a change of the parameter over its whole range."},
		{fitted.MorrisSigma, "sigma",
			"Morris's sigma is the SD of that change. If it is large beside mu*, " +
				"the parameter's effect is curved, or depends on the other parameters."},
	},
	fitted.SobolTotal: {
		{fitted.SobolTotal, "total",
			"Sobol's total index is the share of an output's variance in which " +
				"the parameter has a part, alone or with others."},
		{fitted.SobolFirst, "first order",
			"Sobol's first-order index is the share of that variance that the parameter explains alone. " +
				"The true share is never negative, so a negative estimate is an error of sampling."},
	},
}

// AnalysisScope says what an analysis by the given method covers.
func AnalysisScope(a fitted.Analysis, method string) string {
	switch {
	case method == fitted.Local:
		return fmt.Sprintf("%d runs around the nominal values", a.Runs)
	case a.RangePct > 0:
		return fmt.Sprintf("%d runs with each parameter within %.4g%% of its value (%s)", a.Runs, a.RangePct, option.Range)
	}
	return fmt.Sprintf("%d runs over the ranges that a fit searches", a.Runs)
}

// AnalysisWarnings says, a sentence each, what limits the reading of an analysis.
func AnalysisWarnings(a fitted.Analysis) []string {
	var warnings []string
	if a.Failed > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d runs were unstable or out of range. "+
			"The indices describe only the runs that worked.", a.Failed, a.Runs))
	}
	for _, direction := range a.Flat {
		warnings = append(warnings, fmt.Sprintf("No output changes when these change together, at these relative rates, "+
			"so no recording can tell them apart: %s.", direction))
	}
	return warnings
}

// Analysis is the page of a sensitivity analysis by fitted.Local, MorrisMean or SobolTotal.
func Analysis(spec models.Spec, a fitted.Analysis, method string, settings page.Facts) page.Page {
	doc := page.Page{Title: "Sensitivity of " + spec.Title, Subtitle: AnalysisScope(a, method)}
	doc.Add(page.Text("A sensitivity index says how strongly one of the model's parameters moves one of its outputs. " +
		"A fit can hardly determine a parameter that moves none of them."))
	warnings := AnalysisWarnings(a)
	if warnings != nil {
		doc.Add(page.Callout{Tone: page.Warning, Title: "Before reading the indices", Items: warnings})
	}
	if len(a.Free) > 0 {
		doc.Add(page.Textf("A fit of this model varies %s.", words.And(a.Free)))
	}
	doc.Add(page.Section("Indices"), indexFigure(a, method))
	for _, kind := range indexKinds[method] {
		doc.Add(page.Table{Data: a.Ranking(kind.method), Caption: kind.caption})
	}
	doc.Add(page.Section("Settings"), settings)
	return doc
}

// indexFigure has a plot for each output, with a bar for each kind of index of each parameter.
func indexFigure(a fitted.Analysis, method string) page.Figure {
	names := a.Parameters()
	names = names[:min(len(names), mostBars)]
	var plots []figure.Plot
	for _, output := range a.Outputs {
		var bars []figure.Bar
		for _, name := range names {
			for i, kind := range indexKinds[method] {
				index := a.Find(kind.method, name, output)
				bars = append(bars, figure.Bar{
					Name: name, Label: kind.label,
					Value: float64(index.Value), Low: float64(index.Low), High: float64(index.High),
					Color: figure.Palette(i),
				})
			}
		}
		plots = append(plots, figure.Bars(output, figure.Axis{}, bars...))
	}
	return page.Figure{Name: method, Figure: grid(plots), Caption: indexCaption(a, method)}
}

func indexCaption(a fitted.Analysis, method string) string {
	caption := "The indices of the most influential parameters, with a plot for each output."
	if slices.Contains(a.Outputs, fitted.Overall) {
		caption += " The output " + words.Quoted(fitted.Overall) + " pools the main ones, and ranks the parameters."
	}
	hasWhisker := func(x fitted.Index) bool { return x.Low < x.High }
	switch {
	case !slices.ContainsFunc(a.Indices, hasWhisker):
		return caption
	case method == fitted.Local:
		return caption + " The model is analysed at the values of several assumed people, " +
			"and a whisker runs from the least of their indices to the greatest."
	}
	return caption + " A whisker is a 90% bootstrap interval."
}
