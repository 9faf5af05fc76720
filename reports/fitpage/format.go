package fitpage

import (
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// threeDigits writes a number for the top of a page.
func threeDigits(x float64) string { return table.Round(x, 3) }

// fourDigits writes a number for the details, or for a terminal.
func fourDigits(x float64) string { return table.Round(x, 4) }

// interval reads "4 to 6", or "-" if an end is missing.
func interval(low, high float64, number func(float64) string) string {
	if math.IsNaN(low + high) {
		return "-"
	}
	return number(low) + " to " + number(high)
}

// spaced joins the parts that are not empty, such as a value and its unit, or sentences.
func spaced(parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(s string) bool { return s == "" }), " ")
}

// withUnit is a heading, such as "SDNN, ms".
func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + ", " + unit
}

// underColumn makes a table's Note, which puts small print under the cells of one column.
func underColumn(column int, note func(row int) string) func(int, int) string {
	return func(i, j int) string {
		if i < 0 || j != column {
			return ""
		}
		return note(i)
	}
}

// grid sets plots three to a row, except that four make a square.
func grid(plots []figure.Plot) figure.Figure {
	if len(plots) == 4 {
		return figure.Grid(2, plots...)
	}
	return figure.Grid(min(len(plots), 3), plots...)
}
