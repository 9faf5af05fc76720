package study

import (
	"fmt"
	"math"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

// isRanked reports whether there are models to rank, and something to rank them by.
func (r *report) isRanked() bool { return len(r.v.Ranking) > 1 && !math.IsNaN(r.v.Ranking[0].Score) }

func (r *report) leaderInWords() string {
	if !r.isRanked() {
		return ""
	}
	first, second := r.v.Ranking[0], r.v.Ranking[1]
	forecasts := onlyIf(!math.IsNaN(first.PredictionPct), ", and on how well they forecast each person's second split")
	lead := "is not clearly ahead of %s on sample entropy and DFA alpha1 taken together"
	if first.Clear {
		lead = "is clearly ahead of %s: shown to be nearer on sample entropy or DFA alpha1, and not shown to be further on either"
	}
	return sentences(
		"The models are ranked on sample entropy and DFA alpha1, which no fit aims at"+forecasts+".",
		r.title(first.Model)+" ranks first.",
		"It "+fmt.Sprintf(lead, r.phrase(second.Model))+".")
}

func (r *report) rankingTable() {
	if !r.isRanked() {
		return
	}
	t := newSheet("Rank", "Model", "Sample entropy error", "DFA alpha1 error", "Prediction error", "Score",
		"Clearly ahead of the next")
	t.dropsBlank = true
	for i, s := range r.v.Ranking {
		rank := strconv.Itoa(i + 1)
		if math.IsNaN(s.Score) {
			rank = absent
		}
		ahead := yesOrNo(s.Clear)
		if i == len(r.v.Ranking)-1 {
			ahead = absent
		}
		t.row(rank, r.sourceAndArm(s.Source), words.Fixed(s.SampEn, 3), words.Fixed(s.DFA, 3), percent(s.PredictionPct),
			words.Fixed(s.Score, 2), ahead)
	}
	hasForecasts := !math.IsNaN(r.v.Ranking[0].PredictionPct)
	r.Add(t.table(sentences(
		"The ranking. The errors are medians, in which a failed run counts as the worst.",
		onlyIf(hasForecasts, "The prediction error is the geometric mean of those in mean RR, SDNN and RMSSD."),
		"The score is the geometric mean of a model's errors, divided by the best model's, so lower is better.")))
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
