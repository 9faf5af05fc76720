package results

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// BreathScore is how near a model's arm comes to the recorded mean breaths. Since
// a fit aims at the breath, the evidence is the Predicted arm: split 1's fit
// against split 2's breath.
type BreathScore struct {
	Source
	// N counts the splits that have a breath, and Failed the runs on them that failed.
	N, Failed int
	// Error is the median breath error, in which a failed run counts as 1.
	Error float64
	// WrongRhythm counts the runs whose main rhythm is not at the breathing rate, though the recording's is.
	WrongRhythm int
	// Sine and Own are the errors of the person's own breath, as a sine and whole.
	// In the Predicted arm it is split 1's; in the others Own is NaN.
	Sine, Own float64
	// PSine and POwn test the model's errors against those, by subject.
	PSine, POwn float64
}

// Breath finds a source's score. There is one if some split has a mean breath.
func (v Validation) Breath(source Source) (BreathScore, bool) {
	i := slices.IndexFunc(v.Breaths, func(b BreathScore) bool { return b.Source == source })
	if i < 0 {
		return BreathScore{}, false
	}
	return v.Breaths[i], true
}

func (v Validation) scoreBreaths() (scores []BreathScore) {
	for _, source := range v.Sources {
		if source.Model == "" {
			continue
		}
		if score := v.scoreBreath(source); score.N > 0 {
			scores = append(scores, score)
		}
	}
	return scores
}

// firstSplits returns each subject's split 1 in a source.
func (v Validation) firstSplits(source Source) map[string]*Measures {
	first := map[string]*Measures{}
	for _, row := range v.Rows(source) {
		if row.Split == 1 {
			first[row.Subject] = row
		}
	}
	return first
}

// breathTrial is one run's breath, set against a recorded one.
type breathTrial struct {
	run    *Measures
	target hrv.Breath
	// known is the person's breath that the run was made from. It is the target itself, unless the run is a forecast.
	known hrv.Breath
}

// breathTrials pairs a source's runs with their targets. The Predicted arm has no breaths
// of its own: its forecast of split 2's breath is the fit to split 1.
func (v Validation) breathTrials(source Source) []breathTrial {
	firstRecorded := v.firstSplits(Source{Arm: Recorded})
	firstFits := v.firstSplits(Source{source.Model, Fitted})
	var trials []breathTrial
	for i, run := range v.Rows(source) {
		target := v.pairing.recorded[source][i].Breath
		trial := breathTrial{run: run, target: target, known: target}
		if source.Arm == Predicted {
			trial.run = firstFits[run.Subject]
			if trial.run == nil {
				continue
			}
			trial.known = firstRecorded[run.Subject].Breath
		}
		if target.RMS() != 0 && !trial.known.IsZero() {
			trials = append(trials, trial)
		}
	}
	return trials
}

func (v Validation) scoreBreath(source Source) BreathScore {
	score := BreathScore{Source: source}
	var subjects []string
	var errors, sineErrors, ownErrors []float64
	for _, trial := range v.breathTrials(source) {
		breath := trial.run.Breath
		if trial.run.Status != OK {
			breath = hrv.Breath{} // a flat line, whose error is 1
			score.Failed++
		} else if trial.run.WrongRhythmHz > 0 {
			score.WrongRhythm++
		}
		ownError := math.NaN()
		if source.Arm == Predicted {
			ownError = trial.known.ErrorFrom(trial.target)
		}
		subjects = append(subjects, trial.run.Subject)
		errors = append(errors, breath.ErrorFrom(trial.target))
		sineErrors = append(sineErrors, trial.known.Sine().ErrorFrom(trial.target))
		ownErrors = append(ownErrors, ownError)
	}
	pAgainst := func(rival []float64) float64 {
		return stats.SignedRank(subjectMeans(subjects, errors), subjectMeans(subjects, rival)).P
	}
	score.N = len(errors)
	score.Error = stats.Median(errors)
	score.Sine = stats.Median(sineErrors)
	score.Own = stats.Median(ownErrors)
	score.PSine = pAgainst(sineErrors)
	score.POwn = pAgainst(ownErrors)
	return score
}

func breathScoresTable(rows []BreathScore) table.Table {
	return table.Build("breath_errors", rows,
		table.Text("model", func(b BreathScore) string { return b.Model }),
		table.Text("arm", func(b BreathScore) string { return string(b.Arm) }),
		table.Int("n", func(b BreathScore) int { return b.N }),
		table.Int("n_failed", func(b BreathScore) int { return b.Failed }),
		table.Int("n_wrong_rhythm", func(b BreathScore) int { return b.WrongRhythm }),
		table.Float("median_error", func(b BreathScore) float64 { return b.Error }),
		table.Float("sine_error", func(b BreathScore) float64 { return b.Sine }),
		table.Float("p_sine", func(b BreathScore) float64 { return b.PSine }),
		table.Float("own_error", func(b BreathScore) float64 { return b.Own }),
		table.Float("p_own", func(b BreathScore) float64 { return b.POwn }))
}

// breathPoints is the number of rows that a breath has in the table: eight to a cycle of its highest harmonic.
const breathPoints = 8 * hrv.BreathHarmonics

// BreathsTable returns the rows' mean breaths, about their mean intervals, as rows
// of the table "breaths". With no rows, the result is the table's layout.
func BreathsTable(rows []Measures) table.Table {
	type point struct {
		*Measures
		phase float64
	}
	var points []point
	for i := range rows {
		if rows[i].Status != OK || rows[i].Breath.IsZero() {
			continue
		}
		for k := range breathPoints {
			points = append(points, point{&rows[i], float64(k) / breathPoints})
		}
	}
	return table.Build("breaths", points,
		table.Text("subject", func(p point) string { return p.Subject }),
		table.Text("condition", func(p point) string { return p.Condition }),
		table.Int("split", func(p point) int { return p.Split }),
		table.Text("model", func(p point) string { return p.Model }),
		table.Text("arm", func(p point) string { return string(p.Arm) }),
		table.Float("phase", func(p point) float64 { return p.phase }),
		table.Float("rr_ms", func(p point) float64 { return p.Value(hrv.MeanRR) + p.Breath.At(p.phase) }))
}
