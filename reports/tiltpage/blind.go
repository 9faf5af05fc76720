package tiltpage

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Predictor is a way to predict a tilt from another of the same person.
type Predictor int

// The model, and its plain rivals.
const (
	Model Predictor = iota
	Exponential
	Replay
	Supine
	predictors
)

var predictorWords = [predictors]struct{ key, label string }{
	Model:       {"model", "the model"},
	Exponential: {"exponential", "a delayed exponential"},
	Replay:      {"replay", "the person's own response, replayed"},
	Supine:      {"supine", "the supine rate"},
}

// Errors has each Predictor's mean absolute error, or NaN where it gives no prediction.
type Errors [predictors]float64

// Pair is one trial of the blind test: what one tilt's fit predicts of another.
type Pair struct {
	Subject           string
	Fitted, Predicted string // the two tilts' conditions
	// Upright is scored from the onset to the lowering, and Return from then until a minute after the table is level.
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

func (c Cohort) score(part func(Pair) Errors) (s score) {
	for _, pairs := range grouped(c.Blind, func(p Pair) string { return p.Subject }) {
		var sum Errors
		n := 0
		for _, pair := range pairs {
			errors := part(pair)
			switch {
			case !floats.HasNaN(errors[:]):
				floats.Add(sum[:], errors[:])
				n++
			case !floats.HasNaN(errors[Model+1:]):
				s.failed++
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
	return c.score(func(p Pair) Errors { return p.Upright }), c.score(func(p Pair) Errors { return p.Return })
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

func (s score) bestRival() Predictor {
	best := Exponential
	for rival := Exponential; rival < predictors; rival++ {
		if s.mean(rival) < s.mean(best) {
			best = rival
		}
	}
	return best
}

func (s score) sentence(part string) string {
	rival := s.bestRival()
	text := fmt.Sprintf("Blind test, %s (%s of tilts): the model is off by %.2f bpm. The best plain rival is %s, at %.2f; the model is nearer in %d of %s.",
		part, words.Count(s.pairs, "pair"), s.mean(Model), predictorWords[rival].label, s.mean(rival), s.wins(rival), countPeople(len(s.people)))
	if s.failed > 0 {
		text += fmt.Sprintf(" This leaves out %s in which the model's run failed.", words.Count(s.failed, "pair"))
	}
	return text
}

func countPeople(n int) string {
	if n == 1 {
		return "1 person"
	}
	return fmt.Sprintf("%d people", n)
}

// blindSummary has a sentence for each part of the tilts that could be scored.
func (c Cohort) blindSummary() (sentences []string) {
	upright, lowered := c.scores()
	if upright.pairs > 0 {
		sentences = append(sentences, upright.sentence("upright"))
	}
	if lowered.pairs > 0 {
		sentences = append(sentences, lowered.sentence("on return"))
	}
	return sentences
}

func (c Cohort) blindBlocks() []page.Block {
	upright, lowered := c.scores()
	if upright.pairs == 0 {
		return nil
	}
	fields := func(part string, s score) []table.Field[Predictor] {
		if s.pairs == 0 {
			return nil
		}
		return []table.Field[Predictor]{
			table.Float(part+": error (bpm)", func(by Predictor) float64 { return math.Round(100*s.mean(by)) / 100 }),
			table.Text(part+": people in whom the model is nearer", func(by Predictor) string {
				if by == Model {
					return ""
				}
				return fmt.Sprintf("%d of %d", s.wins(by), len(s.people))
			}),
		}
	}
	label := table.Text("Predicted by", func(by Predictor) string { return predictorWords[by].label })
	caption := "Mean absolute errors, with each person counted once. Upright lasts from the onset to the lowering, or to the end of the fitted intervals."
	if lowered.pairs > 0 {
		caption += " The return lasts from the lowering until a minute after the table is level."
	} else {
		caption += " The return is not scored: that needs two tilts of one person with the times of their lowerings."
	}
	return []page.Block{
		page.Section("Predicting a person's other tilts"),
		page.Text("Each tilt's fit predicts the same person's other tilts, given only their protocol and their supine rate. " +
			"If the conditions differ in more than the protocol, as with a drug, the errors include that difference."),
		page.Table{Caption: caption + ` The table "blind" has every pair.`, Data: table.Build("", []Predictor{Model, Exponential, Replay, Supine},
			slices.Concat([]table.Field[Predictor]{label}, fields("Upright", upright), fields("Return", lowered))...)},
	}
}
