package study

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// name is a model's short name, for tables and legends.
func (r *report) name(model string) string {
	spec := r.s.Model(model)
	switch {
	case spec.Thesis > 0:
		return "Model " + strconv.Itoa(spec.Thesis)
	case spec.Ours:
		return model + " (ours)"
	}
	return model
}

// phrase names a model within a sentence.
func (r *report) phrase(model string) string {
	spec := r.s.Model(model)
	if spec.Thesis > 0 {
		return r.name(model)
	}
	return "the " + model + " model" + onlyIf(spec.Ours, " (ours)")
}

// title is a model's name in full.
func (r *report) title(model string) string {
	spec := r.s.Model(model)
	if spec.Ours {
		return "The " + model + " model (ours, not the thesis's)"
	}
	return cmp.Or(spec.Title, model)
}

// sourceName names a source without its arm.
func (r *report) sourceName(source results.Source) string {
	if source.Model == "" {
		return words.Capital(string(source.Arm))
	}
	return r.name(source.Model)
}

// sourceAndArm names a source where several arms of a model are shown.
func (r *report) sourceAndArm(source results.Source) string {
	return r.sourceName(source) + onlyIf(source.Model != "", ", "+string(source.Arm))
}

// color is the same for a source in every figure.
func (r *report) color(source results.Source) figure.Color {
	switch source.Arm {
	case results.Recorded:
		return figure.Black
	case results.Persistence:
		return figure.Grey
	}
	return r.modelColor(source.Model)
}

func (r *report) modelColor(model string) figure.Color { return figure.Palette(r.modelIndex(model)) }

// modelIndex is a model's place in the study's list.
func (r *report) modelIndex(model string) int {
	return slices.IndexFunc(r.s.Models, func(spec models.Spec) bool { return spec.Name == model })
}

// label is a measure's name for people, such as "Mean RR".
func label(measure string) string {
	column, _ := hrv.ColumnOf(measure)
	return column.Label
}

// inSentence is a measure's label within a sentence, such as "mean RR".
func inSentence(measure string) string {
	return (&contrast.Quantity{Label: label(measure)}).Phrase()
}

// listOf names measures within a sentence.
func listOf(measures []string) string { return words.And(each(measures, inSentence)) }

func unit(measure string) string {
	column, _ := hrv.ColumnOf(measure)
	return column.Unit
}

func labelWithUnit(measure string) string { return bracketed(label(measure), unit(measure)) }

// bracketed follows a name with a unit or other detail in brackets, if there is one.
func bracketed(name, detail string) string { return name + onlyIf(detail != "", " ("+detail+")") }

// splitPhrase names a split within a sentence.
func splitPhrase(split results.Key) string {
	return fmt.Sprintf("split %d of subject %s", split.Split, split.Subject)
}

// statusInWords turns a code such as "too_short" into "too short".
func statusInWords(status string) string { return strings.ReplaceAll(status, "_", " ") }
