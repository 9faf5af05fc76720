package tiltfit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

const notThePapers = "The paper omits many of the model's values, which are assumed here. Fitted values can be compared with each other, but not with the paper's."

// Page presents one patient's fit.
func (f Fitted) Page() page.Page {
	spec := f.model.Spec()
	verdict, follows := f.Verdict()
	opening := page.Callout{Tone: page.Good, Title: "How well it fits", Text: verdict, Items: f.Warnings}
	if !follows {
		opening.Tone = page.Bad
	} else if f.Warnings != nil {
		opening.Tone = page.Warning
	}
	doc := page.Page{Title: spec.Title, Subtitle: "Fitted to " + f.Path, Synthetic: f.Synthetic}
	doc.Add(opening, page.Section("Heart rate"), f.ResponseFigure())
	doc.Add(fitpage.Sections(spec, f.Best)...)
	if len(f.Repeats) > 1 {
		doc.Add(page.Section("Repeated fits"), page.Text("The fit above is the repeat with the least error."), f.RepeatFigure(),
			page.Table{Data: Study{Fits: []Fitted{f}}.Repeats(), Caption: "Each repeat. " + spec.Caveat})
	}
	doc.Add(page.Section("Recording"), page.Facts{
		{"Tilt", fmt.Sprintf("to %g degrees over %g s, from %s s", f.Protocol.Angle, f.Protocol.Ramp, table.Round(f.Protocol.Onset, 9))},
		{"Intervals", fmt.Sprintf("%d, from %.1f to %.1f s", f.obs.Beats.Len(), f.offset, f.offset+f.obs.Length)},
		{"Supine heart rate", fmt.Sprintf("%.1f bpm", f.SupineRate())},
		{"SDNN", fmt.Sprintf("%s ms; supine only, %s ms", table.Round(f.SDNN(), 3), table.Round(f.SupineSDNN(), 3))},
	}, page.List(append(slices.Clone(f.Notes), notThePapers)))
	return doc
}

// Synthetic reports whether any patient is.
func (s Study) Synthetic() bool {
	return slices.ContainsFunc(s.Fits, func(f Fitted) bool { return f.Synthetic })
}

// Recordings counts the different files among the patients, one without a file counting as one.
func (s Study) Recordings() int {
	seen := map[[2]string]bool{}
	for _, f := range s.Fits {
		if f.Path == "" {
			seen[[2]string{"", f.Subject}] = true
		} else {
			seen[[2]string{f.Path}] = true
		}
	}
	return len(seen)
}

// Summary gives the cohort's errors and the paper's regression, a sentence each.
func (s Study) Summary() []string {
	var errors, constant []float64
	for _, f := range s.Fits {
		errors, constant = append(errors, f.Error()), append(constant, f.ConstantError())
	}
	sentences := []string{fmt.Sprintf("Over %d tilts, the median error of the fitted heart rate is %.2f bpm; that of a constant rate is %.2f.",
		len(s.Fits), stats.Median(errors), stats.Median(constant))}
	switch r := s.KvOnSDNN(); {
	case math.IsNaN(r.R.Value):
		sentences = append(sentences, "Kv cannot be correlated with SDNN: that needs three tilts, and variation in both.")
	case math.IsNaN(r.R.Low):
		sentences = append(sentences, fmt.Sprintf("Kv correlates with SDNN at r = %.2f, from too few tilts for an interval.", r.R.Value))
	default:
		sentences = append(sentences, fmt.Sprintf("Kv correlates with SDNN at r = %.2f (95%% interval %.2f to %.2f, p = %.2g).", r.R.Value, r.R.Low, r.R.High, r.P))
	}
	return sentences
}

// Warnings says what limits the reading of the cohort's fits, a sentence or two each.
func (s Study) Warnings() []string {
	warnings := []string{tilt.New().Spec().Caveat}
	if n := s.Recordings(); n < len(s.Fits) {
		warnings = append(warnings, fmt.Sprintf("The %d tilts come from only %d of the files. Tilts of one person are not independent, so the regression's interval and p do not hold.", len(s.Fits), n))
	}
	for _, f := range s.Fits {
		if verdict, follows := f.Verdict(); !follows {
			warnings = append(warnings, f.Subject+": "+verdict)
		}
		for _, warning := range f.Warnings {
			warnings = append(warnings, f.Subject+": "+warning)
		}
	}
	return warnings
}

// Overview is the columns of Patients that a reader needs most, headed in words.
func (s Study) Overview() table.Table {
	t := s.Patients()
	t.Columns = slices.DeleteFunc(t.Columns, func(c table.Column) bool {
		return !slices.Contains(c.Valid, true) || slices.Contains([]string{"onset_s", "ramp_s", "angle_deg", "n_intervals", "n_missing", "supine_sdnn_ms", "supine_hr_bpm"}, c.Name)
	})
	for i := range t.Columns {
		t.Columns[i].Name = strings.NewReplacer("_per_s", " (1/s)", "sdnn", "SDNN", "_bpm", " (bpm)", "_ms", " (ms)", "_ml", " (mL)", "_s", " (s)", "_", " ").Replace(t.Columns[i].Name)
	}
	return t
}

// Page presents the cohort's fits. There must be at least one.
func (s Study) Page() page.Page {
	spec := s.Fits[0].model.Spec()
	doc := page.Page{Title: spec.Title, Subtitle: "Fitted to a cohort", Synthetic: s.Synthetic()}
	doc.Add(
		page.Callout{Title: "Outcome", Items: s.Summary()},
		page.Callout{Tone: page.Warning, Title: "Before reading the values", Items: append(s.Warnings(), notThePapers)},
		page.Section("Patients"),
		page.Table{Data: s.Overview(), Caption: "The error is the mean absolute difference in heart rate. The combined gain is Ks + 0.67 Kv; only it is well determined."},
		page.Fold{Summary: "Every estimate with its 90% interval", Blocks: []page.Block{page.Table{Data: s.Parameters(), Caption: spec.Caveat}}},
		page.Section("Heart rate"), s.RatesFigure(),
		page.Section("Gains against SDNN"), s.RegressionFigure(),
		page.Table{Data: s.Regressions(), Caption: "Least-squares lines, with Pearson's r and its 95% interval. The first is the paper's."},
		page.Section("Each patient"))
	for _, f := range s.Fits[:min(len(s.Fits), mostPlotted)] {
		blocks := []page.Block{f.ResponseFigure()}
		if len(f.Repeats) > 1 {
			blocks = append(blocks, f.RepeatFigure())
		}
		if len(f.Notes) > 0 {
			blocks = append(blocks, page.List(f.Notes))
		}
		doc.Add(page.Fold{Summary: f.Subject, Blocks: blocks})
	}
	if len(s.Refused) > 0 {
		doc.Add(page.Section("Recordings not used"), page.List(s.Refusals()))
	}
	return doc
}

// Refusals words each refused recording.
func (s Study) Refusals() (lines []string) {
	for _, refused := range s.Refused {
		line := refused.String()
		if !strings.Contains(line, refused.Subject) {
			line = refused.Subject + ": " + line // several tilts may share a file
		}
		lines = append(lines, line)
	}
	return lines
}
