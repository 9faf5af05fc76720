package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// name is a model's short name, for tables and legends.
func (r *report) name(model string) string {
	switch spec := r.s.Model(model); {
	case spec.Thesis > 0:
		return "Model " + strconv.Itoa(spec.Thesis)
	case spec.Ours:
		return model + " (ours)"
	}
	return model
}

// subjectOf names a model within a sentence.
func (r *report) subjectOf(model string) string {
	if r.s.Model(model).Ours {
		return "the " + model + " model (ours)"
	}
	return r.name(model)
}

// shaped must follow any mention of sample entropy as a test. It starts with a space, or is empty.
func (r *report) shaped() string {
	if i := slices.IndexFunc(r.s.Models, func(spec models.Spec) bool { return spec.Ours }); i >= 0 {
		return " The " + r.s.Models[i].Name + " model was designed with sample entropy in view, so that is no blind test of it."
	}
	return ""
}

// title is a model's name in full.
func (r *report) title(model string) string {
	switch spec := r.s.Model(model); {
	case spec.Ours:
		return "The " + model + " model (ours, not the thesis's)"
	case spec.Title != "":
		return spec.Title
	}
	return model
}

// who names a source without its arm.
func (r *report) who(source results.Source) string {
	switch source.Arm {
	case results.Recorded:
		return "Recorded"
	case results.Persistence:
		return "Persistence"
	}
	return r.name(source.Model)
}

func (r *report) whoAndArm(source results.Source) string {
	if source.Model == "" {
		return r.who(source)
	}
	return r.who(source) + ", " + string(source.Arm)
}

func (r *report) color(source results.Source) figure.Color {
	switch source.Arm {
	case results.Recorded:
		return figure.Black
	case results.Persistence:
		return figure.Grey
	}
	return figure.Palette(r.position(source))
}

// position is that of the source's model in the study's list.
func (r *report) position(source results.Source) int {
	return slices.IndexFunc(r.s.Models, func(spec models.Spec) bool { return spec.Name == source.Model })
}

func label(measure string) string {
	column, _ := hrv.ColumnOf(measure)
	return cmp.Or(column.Label, measure)
}

// inSentence is a label without the capital that starts it.
func inSentence(measure string) string {
	l := label(measure)
	if len(l) > 1 && l[1] >= 'a' && l[1] <= 'z' {
		return strings.ToLower(l[:1]) + l[1:]
	}
	return l
}

func unit(measure string) string {
	column, _ := hrv.ColumnOf(measure)
	return column.Unit
}

func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

func each[A, B any](items []A, f func(A) B) []B {
	out := make([]B, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

func fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func number(x float64) string { return table.Round(x, 3) }

func percent(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "-"
	case size == 0:
		return "0%"
	case size < 0.095:
		return fixed(x, 2) + "%"
	case size < 99.5:
		return fixed(x, 1) + "%"
	}
	return fixed(x, 0) + "%"
}

func share(part, whole int) string { return fmt.Sprintf("%d of %d", part, whole) }

func interval(e stats.Estimate) string {
	if math.IsNaN(e.Low) {
		return number(e.Value)
	}
	return fmt.Sprintf("%s (%s to %s)", number(e.Value), number(e.Low), number(e.High))
}

// quartiles reads "median (q1 to q3)".
func quartiles(x []float64) string {
	sorted := stats.Sorted(x)
	if len(sorted) == 1 {
		return number(sorted[0])
	}
	return interval(stats.Estimate{Value: stats.Quantile(sorted, 0.5), Low: stats.Quantile(sorted, 0.25), High: stats.Quantile(sorted, 0.75)})
}

// rejected marks a p in words too, since Markdown has no colour.
const rejected = " *"

func pValue(p float64) string {
	if p <= stats.Alpha {
		return words.P(p) + rejected
	}
	return words.P(p)
}
