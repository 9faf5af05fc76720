package fitpage

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// estimates lists a fit's quantities: its combinations, which a recording shows more clearly, and then its parameters.
func estimates(r fitted.Result) []fitted.Parameter {
	return slices.Concat(r.Combinations, r.Parameters)
}

// reportable lists those of a fit's quantities that its model declares worth quoting.
func reportable(spec models.Spec, r fitted.Result) []fitted.Parameter {
	return slices.DeleteFunc(estimates(r), func(p fitted.Parameter) bool { return !spec.Reports(p.Name) })
}

// isDetermined reports that the recording sets a value, and that neither the prior nor the end of a range does.
func isDetermined(p fitted.Parameter) bool { return p.Identifiable && !p.AtBound }

// meaning describes a quantity. The model describes its parameters, and a combination describes itself.
func meaning(spec models.Spec, p fitted.Parameter) string {
	i, err := spec.Index(p.Name)
	if err != nil {
		return cmp.Or(p.Meaning, p.Name)
	}
	return cmp.Or(spec.Params[i].Meaning, p.Name)
}

// plainName parts a quantity's meaning into its first clause, which can head a row, and the rest.
func plainName(spec models.Spec, p fitted.Parameter) (name, rest string) {
	name = meaning(spec, p)
	end := strings.IndexAny(name, ":;")
	if end < 0 {
		return words.Capital(name), ""
	}
	return words.Capital(name[:end]), strings.TrimSpace(name[end+1:])
}

// quantity is a row of the table that a page leads with.
type quantity struct {
	fitted.Parameter
	condition string
	averaged  []float64 // the splits' values, if it is their average
	basis     string    // counts those splits, in words
	axis      figure.Axis
}

// axisFor spans the range that was searched. A combination has no such range, and gets zero to well past its interval.
func axisFor(p fitted.Parameter) figure.Axis {
	if p.Min < p.Max {
		return figure.Axis{Min: min(p.Min, p.Low), Max: max(p.Max, p.High), Log: p.Log}
	}
	low, high := p.Low, p.High
	if math.IsNaN(low + high) {
		low, high = p.Value, p.Value
	}
	const room = 1.5
	return figure.Axis{Min: min(0, room*low), Max: max(0, room*high)}
}

// quantityTable gives each quantity's value and interval, in numbers and as a picture.
func quantityTable(spec models.Spec, rows []quantity, caption string) page.Table {
	name := func(q quantity) string {
		name, _ := plainName(spec, q.Parameter)
		if q.condition != "" {
			name += ", " + q.condition
		}
		return name
	}
	t := page.Table{
		Caption: caption,
		Data: table.Build("", rows,
			table.Text("Quantity", name),
			table.Text("Value", func(q quantity) string { return spaced(threeDigits(q.Value), q.Unit) }),
			table.Text("90% interval", func(q quantity) string { return interval(q.Low, q.High, threeDigits) })),
		Note:         underColumn(0, func(i int) string { return rows[i].smallPrint(spec) }),
		PictureTitle: "Value and interval",
	}
	for _, q := range rows {
		t.Pictures = append(t.Pictures, q.picture())
	}
	return t
}

// smallPrint has the quantity's symbol, the rest of its meaning, and what it is the average of.
func (q quantity) smallPrint(spec models.Spec) string {
	note := q.Name
	_, rest := plainName(spec, q.Parameter)
	if rest != "" {
		note += ": " + rest
	}
	if q.basis != "" {
		note += "; " + q.basis
	}
	return note
}

// pictureWidth is that of the picture that ends a table's row, in pixels.
const pictureWidth = 350

func (q quantity) picture() figure.Figure {
	const belowInterval = 0.33 // of the row's height
	plot := figure.Intervals("", q.axis, figure.Interval{Value: q.Value, Low: q.Low, High: q.High, Color: figure.Blue})
	plot.Marks = append(plot.Marks, figure.Points{
		X:     q.averaged,
		Y:     slices.Repeat([]float64{belowInterval}, len(q.averaged)),
		Color: figure.Grey, Size: 4,
	})
	return figure.Figure{Plots: []figure.Plot{plot}, Width: pictureWidth, Height: 54}
}
