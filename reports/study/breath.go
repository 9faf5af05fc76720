package study

import (
	"fmt"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

const breathErrorMeaning = "The mean breath is the average course of the RR interval over one breath. " +
	"Its error is 0 if the model's is the same as the person's, and 1 for a flat line."

// breathForecast scores a model's fits to split 1 as forecasts of the mean breath of split 2.
func (r *report) breathForecast(model string) (results.BreathScore, bool) {
	return r.v.Breath(results.Source{Model: model, Arm: results.Predicted})
}

// breathForecasts returns the scores of the models that forecast a breath, best model first.
func (r *report) breathForecasts() []results.BreathScore {
	var scores []results.BreathScore
	for _, standing := range r.v.Ranking {
		if score, ok := r.breathForecast(standing.Model); ok {
			scores = append(scores, score)
		}
	}
	return scores
}

func firstSplitOf(row *results.Measures) results.Key {
	return results.Key{Subject: row.Subject, Condition: row.Condition, Split: 1}
}

// typicalSecondBreath returns the split 2 with the median SDNN, among the people who have a breath in both splits.
func (r *report) typicalSecondBreath() (*results.Measures, bool) {
	hasBreath := map[results.Key]bool{}
	for _, row := range r.v.Rows(recorded) {
		hasBreath[splitOf(row.Key)] = !row.Breath.IsZero()
	}
	return medianBySDNN(where(r.v.Rows(recorded), func(row *results.Measures) bool {
		return row.Split == 2 && !row.Breath.IsZero() && hasBreath[firstSplitOf(row)]
	}))
}

// breathForecastFigure draws split 1's fits over split 2's breath, beside the two forecasts that need no model.
func (r *report) breathForecastFigure() {
	scores := r.breathForecasts()
	second, ok := r.typicalSecondBreath()
	if scores == nil || !ok {
		return
	}
	target := second.Breath
	behind := beatplot.Breath(target, target.Hz, "the person's breath in split 2", figure.Grey)
	behind.Width = 4
	f := figure.Figure{Height: 185}
	lines := []figure.Line{behind}
	add := func(title string, cohortError float64, forecast hrv.Breath, c figure.Color) {
		line := beatplot.Breath(forecast.Aligned(target), target.Hz, "", c)
		lines = append(lines, line)
		f.Plots = append(f.Plots, figure.Plot{
			Title: title,
			Notes: []string{"cohort's error " + words.Fixed(cohortError, 2)},
			X:     figure.Axis{Label: "s"},
			Marks: []figure.Mark{behind, line},
		})
	}
	first := firstSplitOf(second)
	for _, score := range scores {
		fit := results.Source{Model: score.Model, Arm: results.Fitted}
		add(r.name(score.Model), score.Error, r.rowOf(fit, first).Breath, r.color(fit))
	}
	own := r.rowOf(recorded, first).Breath
	add("A sine", scores[0].Sine, own.Sine(), figure.Black)
	add("Own first breath", scores[0].Own, own, figure.Black)
	for i := range f.Plots {
		f.Plots[i].Y = sharedAxis(lines...)
	}
	f.Columns = min(len(f.Plots), mostNarrowColumns)
	f.Plots[0].Y.Label = "ms"
	caption := fmt.Sprintf("Each panel forecasts how the RR interval moves over a breath in split 2, from split 1 alone. "+
		"That is a harder test than matching the split to which a model was fitted. "+
		"The curves are those of subject %s, whose SDNN in split 2 is the median. The error above each is the "+
		"median over the cohort: 0 is a perfect forecast, and 1 is no better than a flat line.", second.Subject)
	r.Add(page.Figure{Name: "breath-forecast", Figure: f, Caption: caption})
}

func (r *report) breathForecastTable() {
	scores := r.breathForecasts()
	if scores == nil {
		return
	}
	if r.v.Condition != "" {
		r.breathForecastFigure() // the verdict had no room for it
	}
	t := newSheet("Model", "Subjects", "Failed", "Wrong rhythm", "Error",
		"Error of a sine", "p against the sine", "Error of their own breath", "p against their own")
	against := func(own, rival, p float64) {
		t.text(words.Fixed(rival, 2))
		t.add(cell{text: pValue(p).text, tone: toneAgainst(own, rival, p)})
	}
	for _, b := range scores {
		t.row(r.name(b.Model), strconv.Itoa(b.N), strconv.Itoa(b.Failed), strconv.Itoa(b.WrongRhythm))
		t.text(words.Fixed(b.Error, 2))
		against(b.Error, b.Sine, b.PSine)
		against(b.Error, b.Own, b.POwn)
	}
	r.Add(t.table("The median error in forecasting the mean breath of split 2, in which a failed fit counts as 1. " +
		"The sine and the person's own breath are taken from split 1. " +
		"A star (*) says that the model's error differs from theirs at 5%, by an uncorrected signed-rank test."))
}

// toneAgainst is the tone of an error beside a rival's, given the p of their difference.
func toneAgainst(own, rival, p float64) page.Tone {
	differs := p <= stats.Alpha
	switch {
	case differs && own < rival:
		return page.Good
	case differs && own > rival:
		return page.Bad
	}
	return page.Plain
}

func (r *report) breathInWords(v results.Verdict) string {
	if v.Breath.N == 0 {
		return ""
	}
	text := fmt.Sprintf("Its median error in the mean breath is %.2f, against %.2f for a sine.", v.Breath.Error, v.Breath.Sine)
	if b, ok := r.breathForecast(v.Model); ok {
		text += fmt.Sprintf(" In forecasting the breath of split 2 it is %.2f, "+
			"against %.2f for a sine and %.2f for the person's own first breath.", b.Error, b.Sine, b.Own)
	}
	return text
}
