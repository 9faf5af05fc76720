package study

import (
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Summary is the verdicts as a short table for a person, with a row for each
// condition and model, and the lines that belong under it.
func Summary(s results.Study, v results.Validation) (table.Table, []string) {
	whole := &report{s: s, v: v}
	t := newSheet("condition", "model", "verdict")
	t.dropsBlank = true
	for _, c := range whole.terminalCriteria() {
		t.columns(c.short)
	}
	for _, within := range v.Within() {
		condition := absent
		if whole.hasConditions() {
			condition = within.Condition
		}
		r := &report{s: s, v: within}
		for _, verdict := range r.verdicts() {
			t.row(condition, terminalName(s.Model(verdict.Model)), shortVerdict(verdict))
			for _, criterion := range r.terminalCriteria() {
				c := criterion.cell(verdict)
				t.text(c.text + onlyIf(c.tone == page.Bad, "!"))
			}
		}
	}

	basis := "No fit aims at entropy or DFA."
	if len(s.Fits) == 0 {
		basis = "Nothing was fitted."
	}
	lines := []string{
		"The errors are medians, the best model comes first, and ! marks a miss. " + basis,
		whole.entropyCaveat(),
	}
	return t.table("").Data, where(lines, notEmpty)
}

func (r *report) terminalCriteria() []criterion {
	return where(r.criteria(), func(c criterion) bool { return c.short != "" })
}

// terminalName is the name that a user types, with the model's number in the thesis if it has one.
func terminalName(spec models.Spec) string {
	return bracketed(spec.Name, onlyIf(spec.Thesis > 0, strconv.Itoa(spec.Thesis)))
}
