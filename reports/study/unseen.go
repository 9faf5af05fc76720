package study

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func (r *report) unseen() {
	r.Add(page.Text("Sample entropy (irregularity) and DFA alpha1 (short-term scaling) are in no fit's cost, so they are a fairer trial of a model. " +
		"They are not wholly independent of it, since both depend in part on the spectrum. " +
		"Persistence, a person's split 1 set against their split 2, shows how much they move by themselves." + r.shaped()))
	sources := r.sources(results.Fitted, results.Derived, results.Persistence)
	t := newSheet("Model, arm", "Sample entropy: absolute error", "Sample entropy: difference", "DFA alpha1: absolute error", "DFA alpha1: difference")
	for _, source := range sources {
		entropy := r.v.BySplit.Agreement(source, hrv.SampEn)
		alpha := r.v.BySplit.Agreement(source, hrv.DFAAlpha1)
		t.row(r.whoAndArm(source), fixed(entropy.AbsError, 3), signed(entropy.Difference.Value), fixed(alpha.AbsError, 3), signed(alpha.Difference.Value))
	}
	r.Add(t.table("Medians over splits. A difference is simulated less recorded."))

	arm := r.simulatedArms()[0]
	f := figure.Figure{Columns: 2, Height: 240}
	for _, measure := range results.Unseen.Measures() {
		f.Plots = append(f.Plots, r.valueBoxes(measure, slices.Concat([]results.Source{recorded}, r.sources(arm))))
	}
	for _, measure := range results.Unseen.Measures() {
		f.Plots = append(f.Plots, r.differenceBoxes(measure, r.sources(arm, results.Persistence)))
	}
	r.Add(page.Figure{Name: "unseen", Figure: f, Caption: "The two measures in the " + string(arm) + " arm (above), and their differences from the recorded ones (below)."})
	r.fold("Tests of the two measures, by subject", func() { r.details(r.v.BySubject, sources, results.Unseen, "subjects") })
}

func signed(x float64) string {
	if x > 0 {
		return "+" + fixed(x, 3)
	}
	return fixed(x, 3)
}
