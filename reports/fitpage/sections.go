// Package fitpage makes the pages of a single fit, a sensitivity analysis and a
// recovery experiment.
package fitpage

import (
	"fmt"
	"math"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Warnings says, a sentence each, what limits the reading of a fit's parameters.
func Warnings(spec models.Spec, r fitted.Result) []string {
	var warnings []string
	if spec.Caveat != "" {
		warnings = append(warnings, spec.Caveat)
	}
	list := func(lead string, holds func(fitted.Parameter) bool) {
		var names []string
		for _, p := range r.Parameters {
			if holds(p) {
				names = append(names, p.Name)
			}
		}
		if names != nil {
			warnings = append(warnings, lead+strings.Join(names, ", ")+".")
		}
	}
	list("Not identifiable from this recording: ", func(p fitted.Parameter) bool { return !p.Identifiable })
	list("At an end of the range searched, which may be what sets the value: ", func(p fitted.Parameter) bool { return p.AtBound })
	for _, d := range r.Flat {
		if len(d.Parameters) > 1 {
			warnings = append(warnings, fmt.Sprintf("The fit stays the same when these change together, at these relative rates: %s.", d))
		}
	}
	return warnings
}

// Sections describes a successful fit of any model: what the recording determines,
// and then, folded away, every parameter and the search.
func Sections(spec models.Spec, r fitted.Result) []page.Block {
	blocks := determined(spec, r)
	if text := unsettled(r); text != "" {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Text: text})
	}
	return append(blocks, details(spec, r)...)
}

func details(spec models.Spec, r fitted.Result) []page.Block {
	var blocks []page.Block
	if warnings := Warnings(spec, r); warnings != nil {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Title: "Before reading the values", Items: warnings})
	}
	blocks = append(blocks, parameterTable(spec, r), page.Figure{
		Name: "intervals", Figure: figure.One(intervalPlot(r.Parameters)),
		Caption: "Each value and its 90% interval, within the range searched. Orange is not determined.",
	})
	if len(r.Held) > 0 {
		blocks = append(blocks, heldTable(spec, r.Held))
	}
	if len(r.Parameters) > 1 {
		var names []string
		for _, p := range r.Parameters {
			names = append(names, p.Name)
		}
		blocks = append(blocks, page.Figure{
			Name: "correlations", Figure: figure.One(figure.Correlations("", names, r.Correlations)),
			Caption: "Correlations between the estimates. Near 1 or -1, one parameter can stand in for the other.",
		})
	}
	blocks = []page.Block{page.Section("Details"), page.Fold{Summary: "Every parameter, determined or not", Blocks: blocks}}
	if len(r.Profiles) > 0 {
		blocks = append(blocks, page.Fold{Summary: "Profiles of the cost", Blocks: []page.Block{profileFigure(r)}})
	}
	costs := make([]string, len(r.StartCosts))
	for i, cost := range r.StartCosts {
		costs[i] = round(cost)
	}
	return append(blocks, page.Fold{Summary: "The search", Blocks: []page.Block{page.Facts{
		{"Method", r.Method},
		{"Cost at the nominal values", round(r.CostStart)},
		{"Cost of the fit", round(r.Cost)},
		{"Cost that each start reached", strings.Join(costs, ", ")},
		{"Evaluations", fmt.Sprint(r.Evaluations)},
		{"Stop", r.Stop},
	}}})
}

func round[T ~float64](x T) string { return table.Round(float64(x), 4) }

func parameterTable(spec models.Spec, r fitted.Result) page.Table {
	rows := estimates(r)
	return page.Table{
		Caption: "An interval holds if the model is right and the parameters that were not fitted have their nominal values.",
		Data: table.Build("", rows,
			table.Text("Quantity", func(p fitted.Parameter) string { return withUnit(p.Name, p.Unit) }),
			table.Text("Value", func(p fitted.Parameter) string { return round(p.Value) }),
			table.Text("90% interval", func(p fitted.Parameter) string { return round(p.Low) + " to " + round(p.High) }),
			table.Text("Nominal", func(p fitted.Parameter) string { return round(p.Nominal) }),
			table.Bool("Determined", func(p fitted.Parameter) bool { return p.Identifiable }),
			table.Bool("At a bound", func(p fitted.Parameter) bool { return p.AtBound })),
		Tone: func(i, j int) page.Tone {
			return tone.WarnIf(j == 4 && !rows[i].Identifiable || j == 5 && rows[i].AtBound)
		},
		Note: func(i, j int) string {
			if i < 0 || j > 0 {
				return ""
			}
			return meaning(spec, rows[i])
		},
	}
}

func heldTable(spec models.Spec, held []fitted.Held) page.Table {
	return page.Table{
		Caption: "Values that the fit held. They come from the recording, the settings or the model's defaults, and are no estimates.",
		Data: table.Build("", held,
			table.Text("Held", func(h fitted.Held) string { return withUnit(h.Name, h.Unit) }),
			table.Text("Value", func(h fitted.Held) string {
				if i, err := spec.Index(h.Name); err == nil && int(h.Value) < len(spec.Params[i].Choices) && h.Value >= 0 {
					return spec.Params[i].Choices[int(h.Value)]
				}
				return round(h.Value)
			})),
		Note: func(i, j int) string {
			if i < 0 || j > 0 {
				return ""
			}
			return meaning(spec, fitted.Parameter{Name: held[i].Name})
		},
	}
}

func intervalPlot(parameters []fitted.Parameter) figure.Plot {
	var intervals []figure.Interval
	for _, p := range parameters {
		name := fmt.Sprintf("%s (%.3g to %.3g)", p.Name, p.Min, p.Max)
		place := func(x float64) float64 { return 100 * (x - p.Min) / (p.Max - p.Min) }
		if p.Log {
			name = strings.TrimSuffix(name, ")") + ", log)"
			place = func(x float64) float64 { return 100 * math.Log(x/p.Min) / math.Log(p.Max/p.Min) }
		}
		interval := figure.Interval{Name: name, Value: place(p.Value), Low: place(p.Low), High: place(p.High), Color: figure.Blue}
		if !p.Identifiable {
			interval.Color = figure.Orange
		}
		intervals = append(intervals, interval)
	}
	return figure.Intervals("", figure.Axis{Label: "Place in the range searched, %", Min: -2, Max: 102}, intervals...)
}

func profileFigure(r fitted.Result) page.Figure {
	plots := make([]figure.Plot, len(r.Profiles))
	for k, profile := range r.Profiles {
		p := r.Parameters[k]
		costs := make([]float64, len(profile.Costs))
		for i, cost := range profile.Costs {
			costs[i] = float64(cost)
		}
		plots[k] = figure.Plot{X: figure.Axis{Label: withUnit(p.Name, p.Unit), Log: p.Log}, Y: figure.Axis{Label: "Cost"}, Marks: []figure.Mark{
			figure.Span{Label: "90% interval", From: p.Low, To: p.High},
			figure.Line{X: profile.Values, Y: costs, Color: figure.Blue},
			figure.Points{X: profile.Values, Y: costs, Color: figure.Blue},
		}}
		if !math.IsNaN(float64(profile.Limit)) {
			plots[k].Marks = append(plots[k].Marks, figure.HLine{Label: "90% limit of the likelihood", Y: float64(profile.Limit)})
		}
	}
	return page.Figure{
		Name: "profiles", Figure: grid(plots),
		Caption: "The least cost found with one parameter held and the others fitted again. A flat profile means that the recording does not determine it.",
	}
}

func grid(plots []figure.Plot) figure.Figure {
	if len(plots) == 4 {
		return figure.Grid(2, plots...)
	}
	return figure.Grid(min(len(plots), 3), plots...)
}

func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + ", " + unit
}
