package study

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/methods"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// methods writes a paragraph for a paper. It must stand alone, so it repeats some of the cautions.
func (r *report) methods() {
	r.Add(page.Section("Methods"))
	if _, splits := r.countUsed(); splits > 0 {
		r.Add(r.methodsParagraph().Blocks()...)
	}
	r.part(settingsTitle, r.settings)
}

func (r *report) methodsParagraph() methods.Paragraph {
	var p methods.Paragraph
	p.Recordings(r.s)
	p.Measures(r.s, hrv.Names(hrv.StudyColumns()))
	p.Models(r.s)
	if set := r.setting("set"); set != "" {
		p.Say("These values were set: %s.", set)
	}
	for _, note := range r.fitNotes() {
		p.Say("%s", note)
	}
	r.sayHowJudged(&p)
	p.Contrasts(r.v.Contrasts)
	return p
}

// setting is empty if the study does not list the setting.
func (r *report) setting(name string) string {
	for _, s := range r.s.Settings {
		if s.Name == name {
			return s.Value
		}
	}
	return ""
}

func (r *report) sayHowJudged(p *methods.Paragraph) {
	anyCondition := func(has func(results.Validation) bool) bool { return slices.ContainsFunc(r.v.Within(), has) }
	hasBreaths := anyCondition(func(v results.Validation) bool { return len(v.Breaths) > 0 })
	hasForecasts := anyCondition(func(v results.Validation) bool { return len(v.Forecasts) > 0 })

	p.Say("A model was said to reproduce the recordings if its median errors in %s (%s) were within %g%% "+
		"(%g%% for mean RR), and if two one-sided sign tests over the subjects showed equivalence within the same margins.",
		listOf(results.Six.Measures()), p.Cite(methods.Straub), r.s.MarginPct, r.s.MeanRRMarginPct)
	p.Say("No more than half of its runs were allowed to fail%s.",
		onlyIf(hasBreaths, ", and no more than half of the rest to miss the frequency of a paced breath"))
	if len(r.s.Fits) > 0 {
		p.Say("%s", sentences("No fit aimed at sample entropy or DFA alpha1.", r.entropyCaveat()))
	}
	if len(r.s.Fits) > 0 && hasForecasts {
		p.Say("Each subject's second segment was forecast from the fit to their first. The errors were compared with those "+
			"of repeating the first segment's values, by Wilcoxon's signed-rank test corrected for multiple measures (%s).",
			p.Cite(methods.Holm))
	}
	if r.hasConditions() {
		p.Say("Models were judged within each condition.")
	}
}

func (r *report) settings() {
	facts := page.Facts{{"Build", r.s.Build}}
	for _, setting := range r.s.Settings {
		facts = append(facts, [2]string{setting.Name, setting.Value})
	}
	citations := each(r.s.Models, func(spec models.Spec) string { return r.title(spec.Name) + ": " + spec.Citation })
	r.Add(facts, page.List(citations))
	r.say("The folder tables/ beside this page holds the results at full precision.",
		`The command "pipeline models MODEL" says which of a model's values are its paper's and which are assumed.`)
}
