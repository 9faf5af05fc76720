package study

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// The measures that no fit aims at are called unseen, as in results.Unseen.
const unseenDefinition = "Sample entropy measures how irregular the intervals are, " +
	"and DFA alpha1 how their fluctuations grow over a few beats."

// unseenErrors are a source's median absolute errors in the two unseen measures.
// Those of persistence are the yardstick: they show how far a person's own splits differ.
type unseenErrors struct{ entropy, alpha1 float64 }

func (r *report) unseenErrors(source results.Source) unseenErrors {
	return unseenErrors{r.absError(source, hrv.SampEn), r.absError(source, hrv.DFAAlpha1)}
}

func (e unseenErrors) known() bool { return !math.IsNaN(e.entropy) && !math.IsNaN(e.alpha1) }

func (e unseenErrors) String() string {
	return fmt.Sprintf("%.2f in sample entropy and %.2f in DFA alpha1", e.entropy, e.alpha1)
}

// unseenMisses lists the unseen measures on which a source is not shown to be
// equivalent, and is further off than a person's two splits are from each other.
func (r *report) unseenMisses(source results.Source) []string {
	return where(results.Unseen.Measures(), func(measure string) bool {
		furtherThanARepeat := r.absError(source, measure) > r.absError(persistence, measure)
		bySubject := r.v.BySubject.Agreement(source, measure)
		return furtherThanARepeat && bySubject.Pairs >= leastSubjects && !bySubject.Equivalence.Equivalent
	})
}

func (r *report) unseenInWords(source results.Source) string {
	off := r.unseenErrors(source)
	if !off.known() {
		return ""
	}
	text := fmt.Sprintf("It is off by %s.", off)
	own := r.unseenErrors(persistence)
	if !own.known() {
		return text
	}
	comparison := "In one of the two, that is further"
	switch {
	case off.entropy <= own.entropy && off.alpha1 <= own.alpha1:
		comparison = "That is no further"
	case off.entropy > own.entropy && off.alpha1 > own.alpha1:
		comparison = "That is further"
	}
	return fmt.Sprintf("%s %s than a person's two splits are from each other (%.2f and %.2f).",
		text, comparison, own.entropy, own.alpha1)
}

// entropyCaveat is empty unless the study has this project's own model.
func (r *report) entropyCaveat() string {
	for _, spec := range r.s.Models {
		if spec.Ours {
			return "The " + spec.Name + " model is this program's own. " +
				"It was designed with sample entropy in view, so that measure is no blind test of it."
		}
	}
	return ""
}

// unseen shows how near each model comes on the measures that no fit aims at.
func (r *report) unseen() {
	r.say(unseenDefinition,
		"No fit aims at either, so they are a fairer test of a model than the six measures.",
		"They are not wholly independent of those, since both depend in part on the spectrum.",
		onlyIf(r.hasArm(results.Persistence), "The row for persistence sets each person's first split against "+
			"their second, and so shows how much the two measures change by themselves."))
	sources := r.sources(results.Fitted, results.Derived, results.Persistence)
	r.unseenTable(sources)
	r.unseenPlots(r.simulatedArms()[0])
	r.fold("Tests of the two measures, by subject", func() {
		r.testDetails(r.v.BySubject, sources, results.Unseen, "subjects")
	})
}

func (r *report) unseenTable(sources []results.Source) {
	t := newSheet("Model, arm")
	for _, measure := range results.Unseen.Measures() {
		t.columns(label(measure)+": absolute error", label(measure)+": difference")
	}
	for _, source := range sources {
		t.row(r.sourceAndArm(source))
		for _, measure := range results.Unseen.Measures() {
			a := r.v.BySplit.Agreement(source, measure)
			t.text(words.Fixed(a.AbsError, 3), signed(a.Difference.Value))
		}
	}
	r.Add(t.table("The cells are medians over the splits. A difference is the simulated value less the recorded one."))
}

func (r *report) unseenPlots(arm results.Arm) {
	f := figure.Figure{Columns: 2, Height: 240}
	for _, measure := range results.Unseen.Measures() {
		f.Plots = append(f.Plots, r.valueBoxes(measure, r.sources(results.Recorded, arm)))
	}
	for _, measure := range results.Unseen.Measures() {
		f.Plots = append(f.Plots, r.differenceBoxes(measure, r.sources(arm, results.Persistence)))
	}
	caption := fmt.Sprintf("The two measures in the %s arm (above), and their differences from the recorded ones (below).", arm)
	r.Add(page.Figure{Name: "unseen", Figure: f, Caption: caption})
}
