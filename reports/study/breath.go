package study

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// breathForecasts returns the scores of the models that forecast a breath, best model first.
func (r *report) breathForecasts() (scores []results.BreathScore) {
	for _, standing := range r.v.Ranking {
		if score, ok := r.v.Breath(results.Source{Model: standing.Model, Arm: results.Predicted}); ok {
			scores = append(scores, score)
		}
	}
	return scores
}

// breathForecast draws split 1's fits over split 2's breath, beside the two forecasts that need no model.
func (r *report) breathForecast() {
	scores := r.breathForecasts()
	first := func(second *results.Measures) results.Key {
		return results.Key{Subject: second.Subject, Condition: second.Condition, Split: 1}
	}
	breathes := map[results.Key]bool{}
	for _, row := range r.v.Rows(recorded) {
		breathes[splitOf(row.Key)] = !row.Breath.IsZero()
	}
	second, ok := median(slices.DeleteFunc(slices.Clone(r.v.Rows(recorded)), func(row *results.Measures) bool {
		return row.Split != 2 || row.Breath.IsZero() || !breathes[first(row)]
	}))
	if scores == nil || !ok {
		return
	}
	target := second.Breath
	behind := beatplot.Breath(target, target.Hz, "the person's breath in split 2", figure.Grey)
	behind.Width = 4
	f := figure.Figure{Height: 185}
	lines := []figure.Line{behind}
	add := func(title string, cohortError float64, b hrv.Breath, c figure.Color) {
		line := beatplot.Breath(b.Aligned(target), target.Hz, "", c)
		lines = append(lines, line)
		f.Plots = append(f.Plots, figure.Plot{Title: title, Notes: []string{"cohort's error " + fixed(cohortError, 2)}, X: figure.Axis{Label: "s"}, Marks: []figure.Mark{behind, line}})
	}
	for _, score := range scores {
		fit := results.Source{Model: score.Model, Arm: results.Fitted}
		add(r.name(score.Model), score.Error, r.rowOf(fit, first(second)).Breath, r.color(fit))
	}
	own := r.rowOf(recorded, first(second)).Breath
	add("A sine", scores[0].Sine, own.Sine(), figure.Black)
	add("Own first breath", scores[0].Own, own, figure.Black)
	for i := range f.Plots {
		f.Plots[i].Y = sharedAxis(lines...)
	}
	f.Columns = min(len(f.Plots), 6)
	f.Plots[0].Y.Label = "ms"
	r.Add(page.Figure{Name: "breath-forecast", Figure: f, Caption: fmt.Sprintf("Forecasts of the second breath, each made from split 1 alone, for subject %s, whose SDNN there is the median. "+
		"A fit aims at its own split's breath, so this is the real test. An error of 0 is a perfect forecast, and 1 a flat line.", second.Subject)})
}

func (r *report) breathTable() {
	scores := r.breathForecasts()
	if scores == nil {
		return
	}
	if r.v.Condition != "" {
		r.breathForecast() // the first screen had no room for it
	}
	t := newSheet("Model", "Subjects", "Failed", "Wrong rhythm", "Error", "A sine's", "p", "Their own breath's", "p")
	for _, b := range scores {
		t.row(r.name(b.Model), fmt.Sprint(b.N), fmt.Sprint(b.Failed), fmt.Sprint(b.WrongRhythm), fixed(b.Error, 2), fixed(b.Sine, 2))
		t.cell(pValue(b.PSine), against(b.Error, b.Sine, b.PSine))
		t.cell(fixed(b.Own, 2), page.Plain)
		t.cell(pValue(b.POwn), against(b.Error, b.Own, b.POwn))
	}
	r.Add(t.table("Median error in forecasting split 2's mean breath; a failed fit counts as 1. The sine and the person's own breath are split 1's. " +
		"Signed ranks, uncorrected. * The model's error differs at 5%."))
}

func (r *report) breathInWords(v results.Verdict) string {
	if v.Breath.N == 0 {
		return ""
	}
	text := fmt.Sprintf("Breath error: %.2f in the median (a sine: %.2f).", v.Breath.Error, v.Breath.Sine)
	if b, ok := r.v.Breath(results.Source{Model: v.Model, Arm: results.Predicted}); ok {
		text += fmt.Sprintf(" Forecasting split 2's breath: %.2f (a sine: %.2f; the person's own: %.2f).", b.Error, b.Sine, b.Own)
	}
	return text
}
