package tiltpage

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// modelLimits hold for every fit of the model.
var modelLimits = []string{
	"The model's paper omits many of its values, so they are assumed here. " +
		"Fitted values can be compared with each other, but not with the paper's.",
	"The model is fitted to heart rate alone. " +
		"It does not predict a person's blood pressure, and its pulse pressure moves the wrong way on tilt.",
}

// Verdict says in words how near the model comes, and whether the fit can be used.
func (t Tilt) Verdict() (text string, good bool) {
	text = fmt.Sprintf("The fitted heart rate is off by %.2f bpm on average. "+
		"A rate that stayed at the supine %.1f bpm would be off by %.2f bpm.", t.meanError(), t.Supine, t.ConstantError)
	switch {
	case !t.Follows:
		return text + " The model explains little of this recording: " + whyUnexplained, false
	case t.gainAtBound():
		return text + " " + gainAtBoundRemedy, false
	}
	return text, true
}

// Plainly gives the errors that the fit's should be held against, and the response without the model.
func (t Tilt) Plainly() string {
	rivals := fmt.Sprintf("A delayed exponential, which is a simple curve with no physiology in it, is off by %.2f bpm. "+
		"The rate varies from beat to beat, so a smooth curve cannot be expected to come much nearer than %.2f bpm.",
		t.ExponentialError, t.Floor)
	if math.IsNaN(t.Rise) {
		return rivals
	}
	// The mean rate and the mean interval need not move in opposite ways, if both barely move.
	rate, interval := "above", "shorter"
	if t.Rise < 0 {
		rate = "below"
	}
	if t.Shortening < 0 {
		interval = "longer"
	}
	return fmt.Sprintf("%s At the full angle the recorded rate is %.1f bpm %s supine, "+
		"and the mean interval is %.0f ms %s.",
		rivals, math.Abs(t.Rise), rate, math.Abs(t.Shortening), interval)
}

// Page presents one tilt's fit.
func (t Tilt) Page() page.Page {
	doc := page.Page{Title: t.Spec.Title, Subtitle: "Fitted to " + t.Path, Synthetic: t.Synthetic}
	doc.Add(t.verdictCallout(), page.Section("Heart rate"), t.ResponseFigure())
	doc.Add(fitpage.Sections(t.Spec, t.Fit)...)
	if len(t.Repeats) > 1 {
		doc.Add(
			page.Section("Repeated fits"),
			page.Text("The fit was repeated from different random starts, "+
				"and the one above is the repeat with the least error."),
			t.RepeatFigure(),
			page.Table{Data: Cohort{Tilts: []Tilt{t}}.Repeats(), Caption: "The error and the values of each repeat."})
	}
	doc.Add(page.Section("Recording"), t.facts(), page.Text("These times are on the file's own clock. "+
		"Those among the model's values, such as t0, count from the start of the first fitted interval."))
	if len(t.Notes) > 0 {
		doc.Add(page.List(t.Notes))
	}
	doc.Add(page.Section("Limits of the model"), page.List(modelLimits))
	return doc
}

// SingleTiltPage is the page of a cohort of one tilt: that tilt's own page, and then the methods.
func (c Cohort) SingleTiltPage() page.Page {
	doc := c.Tilts[0].Page()
	doc.Add(c.MethodsBlocks()...)
	return doc
}

func (t Tilt) verdictCallout() page.Callout {
	verdict, good := t.Verdict()
	callout := page.Callout{Title: "How well it fits", Text: verdict + " " + t.Plainly(), Items: t.Warnings()}
	switch {
	case !good:
		callout.Tone = page.Bad
	case len(callout.Items) > 0:
		callout.Tone = page.Warning
	default:
		callout.Tone = page.Good
	}
	return callout
}

func (t Tilt) facts() page.Facts {
	// A file's clock can run for days, and is still read to the millisecond.
	clock := func(seconds float64) string { return table.Round(seconds, 9) }
	lowering := "not given"
	if !math.IsNaN(t.Down) {
		lowering = fmt.Sprintf("over %g s, from %s s", t.DownRamp, clock(t.Down))
	}
	return page.Facts{
		{"Tilt", fmt.Sprintf("to %g degrees over %g s, from %s s", t.Angle, t.Ramp, clock(t.Onset))},
		{"Lowering", lowering},
		{"Fitted intervals", fmt.Sprintf("%d, from %.1f to %.1f s", t.Intervals, t.From, t.To)},
		{"Supine heart rate", fmt.Sprintf("%.1f bpm", t.Supine)},
		{"SDNN of all the fitted intervals", table.Round(t.SDNN, 3) + " ms"},
		{"SDNN while supine", table.Round(t.SupineSDNN, 3) + " ms"},
	}
}
