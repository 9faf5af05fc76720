package tiltpage

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Predictor is a way to predict a tilt from another of the same person.
type Predictor int

// The model, and its rivals, which need no model.
const (
	Model       Predictor = iota
	Exponential           // a delayed exponential, fitted to the other tilt
	Replay                // the other tilt's own response, smoothed
	Supine                // a rate that does not change
	predictors            // counts them
)

var predictorWords = [predictors]struct{ key, label string }{
	Model:       {"model", "the model"},
	Exponential: {"exponential", "a delayed exponential"},
	Replay:      {"replay", "a replay of the person's own response"},
	Supine:      {"supine", "the supine rate"},
}

// Errors has each Predictor's mean absolute error, or NaN where it gives no prediction.
type Errors [predictors]float64

// Pair is one trial of the blind test: what one tilt's fit predicts of another.
type Pair struct {
	Subject           string
	Fitted, Predicted string // the two tilts' conditions
	// Upright is scored from the onset to the lowering,
	// and Return from then until a minute after the table is level.
	Upright, Return Errors
}

// BlindTable has a row for each predictor in each pair of tilts.
func (c Cohort) BlindTable() table.Table {
	type row struct {
		Pair
		by Predictor
	}
	var rows []row
	for _, pair := range c.Blind {
		for by := range predictors {
			rows = append(rows, row{pair, by})
		}
	}
	return table.Build("blind", rows,
		table.Text("subject", func(r row) string { return r.Subject }),
		table.Text("fitted_condition", func(r row) string { return r.Fitted }),
		table.Text("predicted_condition", func(r row) string { return r.Predicted }),
		table.Text("predictor", func(r row) string { return predictorWords[r.by].key }),
		table.Float("upright_error_bpm", func(r row) float64 { return r.Upright[r.by] }),
		table.Float("return_error_bpm", func(r row) float64 { return r.Return[r.by] }))
}

// score sums up one part of the tilts, over the pairs in which every predictor has an error.
type score struct {
	pairs  int
	people []Errors // each person's means
	// failed counts the pairs that are left out because the model's run failed.
	failed int
}

// score averages each person's errors in one part of the tilts.
func (c Cohort) score(part func(Pair) Errors) (s score) {
	for _, pairs := range grouping.By(c.Blind, func(p Pair) string { return p.Subject }) {
		var sum Errors
		n := 0
		for _, pair := range pairs {
			errors := part(pair)
			switch {
			case floats.HasNaN(errors[Exponential:]): // a rival gives no prediction, so there is nothing to compare
			case math.IsNaN(errors[Model]):
				s.failed++
			default:
				floats.Add(sum[:], errors[:])
				n++
			}
		}
		if n > 0 {
			floats.Scale(1/float64(n), sum[:])
			s.people = append(s.people, sum)
			s.pairs += n
		}
	}
	return s
}

func (c Cohort) scores() (upright, lowered score) {
	upright = c.score(func(p Pair) Errors { return p.Upright })
	lowered = c.score(func(p Pair) Errors { return p.Return })
	return upright, lowered
}

// mean counts each person once. It is NaN without people.
func (s score) mean(by Predictor) float64 {
	return stat.Mean(each(s.people, func(e Errors) float64 { return e[by] }), nil)
}

// wins counts the people in whom the model's error is below a rival's.
func (s score) wins(rival Predictor) (n int) {
	for _, e := range s.people {
		if e[Model] < e[rival] {
			n++
		}
	}
	return n
}

// bestRival has the least mean error.
func (s score) bestRival() Predictor {
	best := Exponential
	for rival := Replay; rival < predictors; rival++ {
		if s.mean(rival) < s.mean(best) {
			best = rival
		}
	}
	return best
}

// sentence sets the model against its best rival, in the part of the tilts that is named.
func (s score) sentence(part string) string {
	rival := s.bestRival()
	text := fmt.Sprintf("When the fit to one tilt predicts another of the same person %s, "+
		"the model is off by %.2f bpm (%s of tilts). "+
		"The best prediction without the model is %s, which is off by %.2f bpm; the model is nearer in %d of %s.",
		part, s.mean(Model), words.Count(s.pairs, "pair"),
		predictorWords[rival].label, s.mean(rival), s.wins(rival), words.People(len(s.people)))
	if s.failed > 0 {
		text += fmt.Sprintf(" This leaves out %s in which the model's run failed.", words.Count(s.failed, "pair"))
	}
	return text
}

// blindSummary has a sentence for each part of the tilts that could be scored.
func (c Cohort) blindSummary() (sentences []string) {
	upright, lowered := c.scores()
	if upright.pairs > 0 {
		sentences = append(sentences, upright.sentence("while upright"))
	}
	if lowered.pairs > 0 {
		sentences = append(sentences, lowered.sentence("during the return to supine"))
	}
	return sentences
}

// blindSection is nil unless some person has two tilts that could be scored.
func (c Cohort) blindSection() []page.Block {
	upright, lowered := c.scores()
	if upright.pairs == 0 {
		return nil
	}
	label := func(by Predictor) string { return predictorWords[by].label }
	fields := []table.Field[Predictor]{table.Text("Predicted by", label)}
	fields = append(fields, upright.fields("Upright")...)
	caption := "The errors are means in which each person counts once. " +
		"The upright part lasts from the onset to the lowering, or to the end of the fitted intervals."
	if lowered.pairs > 0 {
		fields = append(fields, lowered.fields("Return")...)
		caption += " The return lasts from the lowering until a minute after the table is level."
	} else {
		caption += " The return to supine is not scored, because that needs two tilts " +
			"of one person with the times of their lowerings."
	}
	return []page.Block{
		page.Section("Predicting a person's other tilts"),
		page.Text("This is a blind test. The fit to each tilt predicts the same person's other tilts, " +
			"knowing only how the table moved in them and their supine rate. " +
			"Three predictions that need no model stand beside it. " +
			"If the conditions differ in more than the table's movement, " +
			"as with a drug, the errors include that difference."),
		page.Table{
			Caption: caption + ` The table "blind" has every pair of tilts.`,
			Data:    table.Build("", []Predictor{Model, Exponential, Replay, Supine}, fields...),
		},
	}
}

// fields are the two columns of one part of the tilts.
func (s score) fields(part string) []table.Field[Predictor] {
	return []table.Field[Predictor]{
		table.Float(part+": error (bpm)", func(by Predictor) float64 { return rounded(s.mean(by), 2) }),
		table.Text(part+": people in whom the model is nearer", func(by Predictor) string {
			if by == Model {
				return ""
			}
			return fmt.Sprintf("%d of %d", s.wins(by), len(s.people))
		}),
	}
}
