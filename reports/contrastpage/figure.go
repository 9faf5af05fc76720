package contrastpage

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// What a figure holds at most, so that it stays readable.
const (
	mostLines      = 100
	mostConditions = 8
	mostGroups     = 6
	mostPlots      = 12
	mostColumns    = 4
)

// logRatio is the ratio of the greatest value to the least above which a quantity is drawn on a
// logarithmic scale. On a linear one, most of the people would then be crowded at the bottom.
const logRatio = 15

// peopleFigure has a plot for each quantity: each person's line between the conditions, or else boxes of the groups.
func peopleFigure(r contrast.Result) page.Figure {
	f := page.Figure{Name: "groups", Caption: boxesCaption(r)}
	plotOf := boxPlot
	if len(r.Conditions) > 1 {
		f = page.Figure{Name: "changes", Caption: linesCaption(r)}
		plotOf = linePlot
	}
	var plots []figure.Plot
	for i, q := range plottedQuantities(r) {
		plot := plotOf(r, q)
		plot.Title = fmt.Sprintf("(%c) %s", 'A'+i, label(q))
		plot.Y = axisFor(q)
		plots = append(plots, plot)
	}
	f.Figure = figure.Figure{Plots: plots, Columns: min(len(plots), mostColumns), Height: 215}
	return f
}

func boxesCaption(r contrast.Result) string {
	caption := "Each box holds one value for each person of a group, and n counts them. " +
		"A box shows the median and the quartiles, and its whiskers reach the last value within 1.5 box lengths."
	if len(r.Groups) > mostGroups {
		caption += fmt.Sprintf(" Only the first %d groups are drawn.", mostGroups)
	}
	return caption
}

func linesCaption(r contrast.Result) string {
	caption := "Each thin line is one person. " +
		"A thick line joins the medians of the people who are compared, and n counts them."
	if len(r.People) > mostLines {
		caption += fmt.Sprintf(" Only %d of the %d people have a line, chosen evenly through the list; "+
			"that does not affect the medians.",
			mostLines, len(r.People))
	}
	if len(r.Conditions) > mostConditions {
		caption += fmt.Sprintf(" Only the first %d conditions are drawn.", mostConditions)
	}
	return caption
}

func plottedQuantities(r contrast.Result) (quantities []*contrast.Quantity) {
	worthy := map[*contrast.Quantity]bool{}
	for _, row := range filter(r.Rows, isWorthPlotting) {
		worthy[row.Quantity] = true
	}
	for _, q := range r.Quantities {
		if worthy[q] {
			quantities = append(quantities, q)
		}
	}
	if quantities == nil {
		quantities = r.Quantities
	}
	return quantities[:min(len(quantities), mostPlots)]
}

func isWorthPlotting(row contrast.Row) bool {
	switch {
	case row.Primary:
		return row.Withheld == ""
	case row.Model != "":
		return row.Finding
	}
	return row.Main && row.Name != hrv.VLF // which a few minutes hardly measure
}

func axisFor(q *contrast.Quantity) figure.Axis {
	least, most := math.Inf(1), math.Inf(-1)
	for _, values := range q.Values {
		for _, v := range values {
			least = min(least, v.X)
			most = max(most, v.X)
		}
	}
	return figure.Axis{Label: q.Unit, Log: least > 0 && most > logRatio*least}
}

// everybody stands for a group's name where the people are not told apart by group.
const everybody = ""

// numbersOf returns the values of a group's people.
func numbersOf(r contrast.Result, values []contrast.Value, group string) (x []float64) {
	for _, v := range values {
		if group == everybody || r.People[v.Person].Group == group {
			x = append(x, v.X)
		}
	}
	return x
}

func boxPlot(r contrast.Result, q *contrast.Quantity) figure.Plot {
	var boxes []figure.Box
	var counts []string
	for i, group := range r.Groups[:min(len(r.Groups), mostGroups)] {
		values := numbersOf(r, q.Values[0], group)
		boxes = append(boxes, figure.Box{Name: group, Values: values, Color: figure.Palette(i)})
		counts = append(counts, strconv.Itoa(len(values)))
	}
	plot := figure.Boxes("", figure.Axis{}, boxes...)
	plot.Notes = []string{"n = " + strings.Join(counts, ", ")}
	return plot
}

// linePlot has a thin line for each person, and a thick one for the medians. A few groups each get a colour.
func linePlot(r contrast.Result, q *contrast.Quantity) figure.Plot {
	conditions := r.Conditions[:min(len(r.Conditions), mostConditions)]
	values := q.Values[:len(conditions)]
	var coloured []string
	if len(r.Groups) > 1 && len(r.Groups) <= mostGroups {
		coloured = r.Groups
	}
	plot := figure.Plot{X: figure.Axis{Categories: conditions}, Marks: personLines(r, values, coloured)}

	values = onlyCompared(values)
	var sizes []string
	addMedians := func(group string, color figure.Color) {
		line, size := medianLine(r, values, group, color)
		plot.Marks = append(plot.Marks, line)
		sizes = append(sizes, size)
	}
	if coloured == nil {
		addMedians(everybody, figure.Black)
	}
	for i, group := range coloured {
		addMedians(group, figure.Palette(i))
	}
	plot.Notes = []string{"n = " + strings.Join(sizes, "; ")}
	return plot
}

// personLines returns one mark for each colour, in which a NaN parts one person's line from the next.
// The first is grey, and has the people who are in none of the coloured groups.
func personLines(r contrast.Result, conditions [][]contrast.Value, coloured []string) (marks []figure.Mark) {
	const width = 0.6
	lines := []figure.Line{{Color: figure.Grey, Width: width}}
	for i := range coloured {
		lines = append(lines, figure.Line{Color: figure.Palette(i), Width: width})
	}
	byPerson := func(v contrast.Value, person int) int { return v.Person - person }
	drawn := min(len(r.People), mostLines)
	for i := range drawn {
		person := i * len(r.People) / drawn
		group := slices.Index(coloured, r.People[person].Group) // -1 for the grey line
		line := &lines[1+group]
		for k, values := range conditions {
			j, ok := slices.BinarySearchFunc(values, person, byPerson)
			if ok {
				line.X = append(line.X, float64(k))
				line.Y = append(line.Y, values[j].X)
			}
		}
		line.X = append(line.X, math.NaN())
		line.Y = append(line.Y, math.NaN())
	}
	for _, line := range lines {
		marks = append(marks, line)
	}
	return marks
}

// medianLine also counts its people: once if every condition has as many, and otherwise for each.
func medianLine(r contrast.Result, conditions [][]contrast.Value, group string, color figure.Color) (figure.Line, string) {
	line := figure.Line{Label: group, Color: color, Width: 3}
	var counts []string
	for k, values := range conditions {
		x := numbersOf(r, values, group)
		line.X = append(line.X, float64(k))
		line.Y = append(line.Y, stats.Median(x))
		counts = append(counts, strconv.Itoa(len(x)))
	}
	if slices.Min(counts) == slices.Max(counts) {
		return line, counts[0]
	}
	return line, strings.Join(counts, ", ")
}

// onlyCompared keeps, of each condition's values, those that are in a comparison: the people
// must have the reference, which comes first, and some other condition.
func onlyCompared(conditions [][]contrast.Value) (kept [][]contrast.Value) {
	inReference := map[int]bool{}
	for _, v := range conditions[0] {
		inReference[v.Person] = true
	}
	compared := map[int]bool{}
	for _, v := range slices.Concat(conditions[1:]...) {
		compared[v.Person] = inReference[v.Person]
	}
	for _, values := range conditions {
		kept = append(kept, slices.DeleteFunc(slices.Clone(values), func(v contrast.Value) bool { return !compared[v.Person] }))
	}
	return kept
}
