package study

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/breathphase"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// drivenShares returns the per cent of each split 2 that a model's own fit explains, and that strangers' fits do.
func (r *report) drivenShares(model string) (own, stranger []float64) {
	for _, score := range r.s.Driven {
		if score.Model == model && score.Condition == r.v.Condition && !math.IsNaN(score.Explained) {
			own = append(own, 100*score.Explained)
			stranger = append(stranger, 100*score.Stranger)
		}
	}
	return own, stranger
}

// explainsInWords words a share of variance, in per cent.
func explainsInWords(pct float64) string {
	if pct < 0 {
		return "is worse than a constant"
	}
	return "explains " + fixed(pct, 0) + "%"
}

// drivenInWords is empty unless the model predicted some split 2 from its breath.
func (r *report) drivenInWords(model string) string {
	own, stranger := r.drivenShares(model)
	if own == nil {
		return ""
	}
	text := fmt.Sprintf("From split 2's measured breath alone, a person's own fit to split 1 by %s predicts the intervals beat by beat. "+
		"Of their variance above %g Hz it %s in the median of %s",
		r.name(model), breathphase.SlowestHz, explainsInWords(stats.Median(own)), words.Count(len(own), "subject"))
	if math.IsNaN(stats.Median(stranger)) {
		return text + ". There is no stranger's fit to set beside it."
	}
	text += ", and a stranger's fit " + explainsInWords(stats.Median(stranger)) + ". "
	lead := make([]float64, len(own))
	for i := range lead {
		lead[i] = own[i] - stranger[i]
	}
	p := stats.SignedRank(own, stranger).P
	test := " (signed ranks, " + words.PEquals(p) + ")."
	switch {
	case len(own) < leastSubjects:
		return text + "There are too few subjects to say which is better."
	case !(p < stats.Alpha):
		return text + "Neither is shown to be better" + test
	case stats.Median(lead) > 0:
		return text + "The person's own is better" + test
	}
	return text + "The stranger's is better" + test
}

// driven draws each person's own prediction against strangers'.
func (r *report) driven() {
	for _, spec := range r.s.Models {
		own, stranger := r.drivenShares(spec.Name)
		if own == nil {
			continue
		}
		r.Add(page.Text("The table \"driven\" has each subject's shares, and the arm \"driven\" of the table \"beats\" the predictions. " +
			"A subject is left out if the breathing channel did not drive the fit to split 1."))
		if len(own) < 2 {
			continue
		}
		plot := figure.Plot{
			X: figure.Axis{Label: "strangers' fits, %"}, Y: figure.Axis{Label: "own fit, %"}, Square: true,
			Marks: []figure.Mark{figure.Diagonal{}, figure.Points{X: stranger, Y: own, Color: r.color(results.Source{Model: spec.Name})}},
		}
		r.Add(page.Figure{
			Name: "driven-" + spec.Name, Figure: figure.Figure{Plots: []figure.Plot{plot}, Width: 340},
			Caption: "The share of split 2 that is explained from its breath, a dot for each subject. Above the line, the person's own fit does better than the median stranger's.",
		})
	}
}
