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
		if score.Model == model && !math.IsNaN(score.Explained) {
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
	return "explains " + words.Fixed(pct, 0) + "%"
}

// drivenInWords is empty unless the model predicted some split 2 from its breath.
func (r *report) drivenInWords(model string) string {
	own, stranger := r.drivenShares(model)
	if own == nil {
		return ""
	}
	text := fmt.Sprintf("Once fitted to a person's split 1, %s predicts the intervals of split 2 beat by beat, "+
		"from the measured breathing alone. The prediction is scored on the variance of the intervals above %g Hz. "+
		"In the median of %s, the person's own fit %s",
		r.phrase(model), breathphase.SlowestHz, words.Count(len(own), "subject"), explainsInWords(stats.Median(own)))
	strangers := stats.Median(stranger)
	if math.IsNaN(strangers) {
		return text + ". There is no stranger's fit to set beside it."
	}
	return text + ", and a stranger's fit " + explainsInWords(strangers) + ". " + whoseFitIsBetter(own, stranger)
}

func whoseFitIsBetter(own, stranger []float64) string {
	if len(own) < leastSubjects {
		return "There are too few subjects to say which is better."
	}
	lead := stats.Median(results.Sample{Values: own, Recorded: stranger}.Differences())
	p := stats.SignedRank(own, stranger).P
	outcome := "Neither is shown to be better"
	switch {
	case p < stats.Alpha && lead > 0:
		outcome = "The person's own is better"
	case p < stats.Alpha:
		outcome = "The stranger's is better"
	}
	return outcome + " (signed-rank test, " + words.PEquals(p) + ")."
}

// driven draws each person's own prediction against strangers'.
func (r *report) driven() {
	predicted := false
	for _, spec := range r.s.Models {
		own, stranger := r.drivenShares(spec.Name)
		predicted = predicted || own != nil
		if len(own) > 1 {
			r.drivenPlot(spec.Name, own, stranger)
		}
	}
	if predicted {
		r.say(`The table "driven" has the share of each subject's variance that is explained,`,
			`and the arm "driven" of the table "beats" has the predicted intervals.`,
			"A subject is left out if the breathing channel did not drive the fit to split 1.")
	}
}

func (r *report) drivenPlot(model string, own, stranger []float64) {
	plot := figure.Plot{
		X:      figure.Axis{Label: "strangers' fits, %"},
		Y:      figure.Axis{Label: "own fit, %"},
		Square: true,
		Marks:  []figure.Mark{figure.Diagonal{}, figure.Points{X: stranger, Y: own, Color: r.modelColor(model)}},
	}
	r.Add(page.Figure{
		Name:   "driven-" + model,
		Figure: figure.Figure{Plots: []figure.Plot{plot}, Width: 340},
		Caption: "The share of the variance of split 2 that " + r.phrase(model) + " explains from its breathing, with a dot " +
			"for each subject. Above the line, the person's own fit does better than the median stranger's.",
	})
}
