package fitpage

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Sections describes a successful fit of any model: what the recording determines,
// and then, folded away, every parameter and the search.
func Sections(spec models.Spec, r fitted.Result) []page.Block {
	blocks := determinedSection(spec, r)
	warning := samplerWarning(r)
	if warning != "" {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Text: warning})
	}
	return append(blocks, detailsSection(spec, r)...)
}

// Warnings says, a sentence each, what limits the reading of a fit's parameters. The model's caveat comes first.
func Warnings(spec models.Spec, r fitted.Result) []string {
	if spec.Caveat == "" {
		return parameterWarnings(r)
	}
	return append([]string{spec.Caveat}, parameterWarnings(r)...)
}

// parameterWarnings are those that hold for this fit, and not for every fit of the model.
func parameterWarnings(r fitted.Result) (warnings []string) {
	var undetermined, atBound []string
	for _, p := range r.Parameters {
		if !p.Identifiable {
			undetermined = append(undetermined, p.Name)
		}
		if p.AtBound {
			atBound = append(atBound, p.Name)
		}
	}
	switch {
	case r.Why != "":
		warnings = append(warnings, "The fit is not adequate, so none of its parameters counts as determined.")
	case undetermined != nil:
		warnings = append(warnings, "The recording does not determine "+words.Or(undetermined)+".")
	}
	if atBound != nil {
		warnings = append(warnings, fmt.Sprintf("The fit left %s at an end of the range that was searched, "+
			"so that range may set the value, and not the recording.", words.And(atBound)))
	}
	for _, direction := range r.Flat {
		if len(direction.Parameters) > 1 {
			warnings = append(warnings, fmt.Sprintf("The fit stays the same when these parameters change together, "+
				"at these relative rates: %s.", direction))
		}
	}
	return warnings
}

// detailsSection follows determinedSection, and does not repeat its caveats.
func detailsSection(spec models.Spec, r fitted.Result) []page.Block {
	blocks := []page.Block{
		page.Section("Details"),
		page.Fold{Summary: "Every parameter, determined or not", Blocks: parameterBlocks(spec, r)},
	}
	if len(r.Profiles) > 0 {
		blocks = append(blocks, page.Fold{Summary: "Profiles of the cost", Blocks: []page.Block{profileFigure(r)}})
	}
	return append(blocks, page.Fold{Summary: "The search", Blocks: searchBlocks(r)})
}

func parameterBlocks(spec models.Spec, r fitted.Result) (blocks []page.Block) {
	warnings := Warnings(spec, r)
	if isUsable(r) {
		warnings = parameterWarnings(r) // the caveat stands further up
	}
	if warnings != nil {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Title: "Before reading the values", Items: warnings})
	}
	blocks = append(blocks, parameterTable(spec, r), intervalFigure(r.Parameters))
	if len(r.Held) > 0 {
		blocks = append(blocks, heldTable(spec, r.Held))
	}
	if len(r.Parameters) > 1 {
		blocks = append(blocks, correlationFigure(r))
	}
	return blocks
}

func parameterTable(spec models.Spec, r fitted.Result) page.Table {
	const determinedColumn, boundColumn = 4, 5
	rows := estimates(r)
	caption := "The nominal value is the one that the model had before the fit. " +
		"A bound is an end of the range that was searched."
	if !leadsWithValues(spec, r) {
		caption = spaced(caption, intervalsAssume)
	}
	return page.Table{
		Caption: caption,
		Data: table.Build("", rows,
			table.Text("Quantity", func(p fitted.Parameter) string { return withUnit(p.Name, p.Unit) }),
			table.Text("Value", func(p fitted.Parameter) string { return fourDigits(p.Value) }),
			table.Text("90% interval", func(p fitted.Parameter) string { return interval(p.Low, p.High, fourDigits) }),
			table.Text("Nominal", func(p fitted.Parameter) string { return fourDigits(p.Nominal) }),
			table.Bool("Determined", func(p fitted.Parameter) bool { return p.Identifiable }),
			table.Bool("At a bound", func(p fitted.Parameter) bool { return p.AtBound })),
		Tone: func(i, j int) page.Tone {
			undetermined := j == determinedColumn && !rows[i].Identifiable
			atBound := j == boundColumn && rows[i].AtBound
			return tone.WarnIf(undetermined || atBound)
		},
		Note: underColumn(0, func(i int) string { return meaning(spec, rows[i]) }),
	}
}

func heldTable(spec models.Spec, held []fitted.Held) page.Table {
	return page.Table{
		Caption: "These values were held fixed during the fit, so they are not estimates. " +
			"They come from the recording, the settings or the model's defaults.",
		Data: table.Build("", held,
			table.Text("Held", func(h fitted.Held) string { return withUnit(h.Name, h.Unit) }),
			table.Text("Value", func(h fitted.Held) string { return heldValue(spec, h) })),
		Note: underColumn(0, func(i int) string { return meaning(spec, fitted.Parameter{Name: held[i].Name}) }),
	}
}

// heldValue is a number or, for a parameter that chooses among forms of the model, the name of the choice.
func heldValue(spec models.Spec, h fitted.Held) string {
	i, err := spec.Index(h.Name)
	if err == nil && h.Value >= 0 && int(h.Value) < len(spec.Params[i].Choices) {
		return spec.Params[i].Choices[int(h.Value)]
	}
	return fourDigits(h.Value)
}

// intervalFigure puts every parameter on one scale: its place in the range that was searched.
func intervalFigure(parameters []fitted.Parameter) page.Figure {
	var intervals []figure.Interval
	for _, p := range parameters {
		searched := fmt.Sprintf("%.3g to %.3g", p.Min, p.Max)
		if p.Log {
			searched += ", log"
		}
		color := figure.Blue
		if !p.Identifiable {
			color = figure.Orange
		}
		intervals = append(intervals, figure.Interval{
			Name:  p.Name + " (" + searched + ")",
			Value: placePct(p, p.Value), Low: placePct(p, p.Low), High: placePct(p, p.High),
			Color: color,
		})
	}
	axis := figure.Axis{Label: "Place in the range searched, %", Min: -2, Max: 102}
	return page.Figure{
		Name:   "intervals",
		Figure: figure.One(figure.Intervals("", axis, intervals...)),
		Caption: "Each parameter's value and its 90% interval, within the range that was searched. " +
			"Blue marks a parameter that the recording determines, and orange one that it does not.",
	}
}

// placePct is 0 at the bottom of the parameter's range and 100 at its top, on the scale on which it was searched.
func placePct(p fitted.Parameter, x float64) float64 {
	if p.Log {
		return 100 * math.Log(x/p.Min) / math.Log(p.Max/p.Min)
	}
	return 100 * (x - p.Min) / (p.Max - p.Min)
}

func correlationFigure(r fitted.Result) page.Figure {
	var names []string
	for _, p := range r.Parameters {
		names = append(names, p.Name)
	}
	return page.Figure{
		Name:   "correlations",
		Figure: figure.One(figure.Correlations("", names, r.Correlations)),
		Caption: "The correlations between the estimates. Where one is near 1 or -1, " +
			"a change in one parameter can make up for a change in the other.",
	}
}

func profileFigure(r fitted.Result) page.Figure {
	plots := make([]figure.Plot, len(r.Profiles))
	for k, profile := range r.Profiles {
		plots[k] = profilePlot(r.Parameters[k], profile)
	}
	return page.Figure{
		Name:   "profiles",
		Figure: grid(plots),
		Caption: "A profile shows the least cost, or misfit, that was found with one parameter held at each value " +
			"and the others fitted again. If it is flat, the recording does not determine that parameter.",
	}
}

func profilePlot(p fitted.Parameter, profile fitted.Profile) figure.Plot {
	costs := make([]float64, len(profile.Costs))
	for i, cost := range profile.Costs {
		costs[i] = float64(cost)
	}
	marks := []figure.Mark{
		figure.Span{Label: "90% interval", From: p.Low, To: p.High},
		figure.Line{X: profile.Values, Y: costs, Color: figure.Blue},
		figure.Points{X: profile.Values, Y: costs, Color: figure.Blue},
	}
	limit := float64(profile.Limit)
	if !math.IsNaN(limit) {
		marks = append(marks, figure.HLine{Label: "90% limit of the likelihood", Y: limit})
	}
	return figure.Plot{
		X:     figure.Axis{Label: withUnit(p.Name, p.Unit), Log: p.Log},
		Y:     figure.Axis{Label: "Cost"},
		Marks: marks,
	}
}

func searchBlocks(r fitted.Result) []page.Block {
	// The default search merges the starts that meet, and lists each minimum once. Others list every start.
	// So the words must not promise a cost for each start.
	explanation := "The cost measures how far the model is from the recording, and the search tries to lower it. " +
		"A candidate is a point at which the search ended. " +
		"Several starts that reach the same minimum may give only one candidate."
	var costs []string
	for _, cost := range r.StartCosts {
		costs = append(costs, fourDigits(float64(cost)))
	}
	if slices.ContainsFunc(r.StartCosts, func(cost fitted.Number) bool { return cost < r.Cost }) {
		explanation += " A fit can be adjusted after the search, so its cost need not be the lowest of theirs."
	}
	return []page.Block{page.Text(explanation), page.Facts{
		{"Method", r.Method},
		{"Cost at the nominal values", fourDigits(float64(r.CostStart))},
		{"Cost of the fit", fourDigits(float64(r.Cost))},
		{"Costs of the candidates", strings.Join(costs, ", ")},
		{"Evaluations of the cost", strconv.Itoa(r.Evaluations)},
		{"Why the search stopped", r.Stop},
	}}
}
