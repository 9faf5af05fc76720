package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/methods"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func (r *report) methods() {
	r.Add(page.Section("Methods"))
	if _, splits := r.used(); splits > 0 {
		var p methods.Paragraph
		p.Recordings(r.s)
		p.Measures(r.s, hrv.Names(hrv.StudyColumns()))
		for _, spec := range r.s.Models {
			p.Fits(r.s, spec)
		}
		if set := r.setting("set"); set != "" {
			p.Say("These values were set: %s.", set)
		}
		for _, line := range r.fitNotes() {
			p.Say("%s", line)
		}
		r.sayHowJudged(&p)
		p.Contrasts(r.v.Contrasts)
		r.Add(p.Blocks()...)
	}
	r.part("Settings and sources", r.settings)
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
	p.Say("A model was said to reproduce the recordings if its median errors in mean RR, SDNN, RMSSD, SDSD, SD1 and SD2 (%s) were "+
		"within %g%% (%g%% for mean RR), tests by subject showed equivalence, and most runs neither failed nor missed the frequency of a paced breath.",
		p.Cite(methods.Straub), r.s.MarginPct, r.s.MeanRRMarginPct)
	if len(r.s.Fits) > 0 {
		p.Say("No fit aimed at sample entropy or DFA alpha1.%s", r.shaped())
	}
	if slices.ContainsFunc(r.v.Within(), func(v results.Validation) bool { return len(v.Forecasts) > 0 }) && len(r.s.Fits) > 0 {
		p.Say("Each subject's second segment was forecast from the fit to their first, and the errors were compared with those of "+
			"repeating the first by Wilcoxon's signed-rank test, corrected for multiple measures (%s).", p.Cite(methods.Holm))
	}
	if len(r.v.Within()) > 1 {
		p.Say("Models were judged within each condition.")
	}
}

// fitNotes says, in a line for each model, what at least a tenth of its fits did that a user would not expect.
func (r *report) fitNotes() (lines []string) {
	const most = 3
	for _, spec := range r.s.Models {
		said, fits, unlisted := tally{}, 0, 0
		for _, fit := range r.s.Fits {
			if fit.Model != spec.Name {
				continue
			}
			fits++
			for note := range strings.Lines(fit.Remarks) {
				said[strings.TrimSpace(note)]++
			}
			if fit.Remarks == "" && fit.Notes != "" {
				unlisted++
			}
		}
		var notes []string
		for _, note := range said.commonest(most) {
			if 10*said[note] >= fits {
				notes = append(notes, fmt.Sprintf("%s (%s fits).", strings.TrimSuffix(note, "."), share(said[note], fits)))
			}
		}
		if unlisted > 0 {
			notes = append(notes, fmt.Sprintf("The table \"fits\" has notes on what %s fits held or did.", share(unlisted, fits)))
		}
		if notes != nil {
			lines = append(lines, r.name(spec.Name)+": "+strings.Join(notes, " "))
		}
	}
	return lines
}

func (r *report) settings() {
	facts := page.Facts{{"Build", r.s.Build}}
	for _, setting := range r.s.Settings {
		facts = append(facts, [2]string{setting.Name, setting.Value})
	}
	var citations page.List
	for _, spec := range r.s.Models {
		citations = append(citations, r.title(spec.Name)+": "+spec.Citation)
	}
	r.Add(facts, citations, page.Text("The folder tables/ beside this page holds the results at full precision. "+
		"The command \"pipeline models MODEL\" says which of a model's values are its paper's and which are assumed."))
}
