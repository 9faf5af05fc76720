// Package thesis carries out the thesis's protocol on a cohort, and judges what it says of its three models.
package thesis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Citation names the thesis.
const Citation = "Straub (2018), Expansion of Models for Heart Rate Variability beyond the Autonomic Nervous System. Diploma thesis, TU Wien"

// outcome is the thesis's protocol, carried out on a cohort.
type outcome struct {
	stages.Summary
	models []models.Resting // Models 1, 2 and 3
	beats  table.Table
}

// derived returns the arm of Model n.
func (t outcome) derived(n int) results.Source {
	return results.Source{Model: t.models[n-1].Spec().Name, Arm: results.Derived}
}

func runStudy(ctx context.Context, o paper.Options) (t outcome, err error) {
	t.models = slices.DeleteFunc(stages.DefaultModels(), func(m models.Resting) bool { return m.Spec().Thesis == 0 })
	slices.SortFunc(t.models, func(a, b models.Resting) int { return a.Spec().Thesis - b.Spec().Thesis })
	if len(o.Cohort.Entries) == 0 {
		o.Cohort = data.Demo()
	}
	settings := stages.DefaultSettings()
	settings.Seed = o.Seed
	settings.Fit = stages.NoFit
	settings.Input = o.Input
	settings.Tables = []tablefile.Format{tablefile.Parquet}
	settings.Breathing, settings.SFMin, settings.Clean = o.Protocol.Breathing, o.Protocol.SFMin, o.Protocol.Clean.WithDefaults()
	settings.Origin = o.Protocol.Origin
	settings.Start = o.Protocol.Start
	settings.SplitLength = cmp.Or(o.Protocol.SplitLength, settings.SplitLength)

	dir, err := os.MkdirTemp("", "pipeline-thesis-")
	if err != nil {
		return t, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	t.Summary, err = stages.Run(ctx, stages.Study{Cohort: o.Cohort, Models: t.models, Settings: settings, Out: dir, Workers: o.Workers, Progress: o.Progress})
	if err != nil {
		return t, err
	}
	if t.Usable == 0 {
		return t, fmt.Errorf("every split was excluded; the first, of %s: %s", t.Results.Splits[0].Subject, t.Results.Splits[0].Reason)
	}
	t.beats, _, err = tablefile.Read(filepath.Join(dir, "tables", "beats.parquet"))
	return t, err
}

// Run studies the cohort, or the demo, with nothing fitted.
func Run(ctx context.Context, o paper.Options) (paper.Result, error) {
	t, err := runStudy(ctx, o)
	if err != nil {
		return paper.Result{}, err
	}
	normality, agreement := t.printedTables()
	r := paper.Result{
		Summary:     t.summary(agreement),
		Comparisons: slices.Concat(tableClaims(normality, agreement), t.measureClaims(), t.ringClaims(), t.pressureClaims()),
		Page:        page.Page{Synthetic: t.Results.Synthetic},
	}
	r.Tables = append(r.Tables, normality.table("table_5_1"), agreement.table("table_5_2"))
	for _, kept := range slices.Concat(t.Results.Tables(), t.Validation.Tables()) {
		if slices.Contains([]string{"inputs", "splits", "measures", "wilcoxon", "wilcoxon_subjects", "lilliefors"}, kept.Name) {
			r.Tables = append(r.Tables, kept)
		}
	}
	for _, input := range t.Results.Inputs {
		// Only a file that was opened has its own failure; the frame lists the cohort's.
		if input.Refused() && slices.ContainsFunc(o.Cohort.Entries, func(e data.Entry) bool { return e.Subject == input.Subject }) {
			r.Refused = append(r.Refused, input.File+": "+input.Reason)
		}
	}

	r.Page.Add(page.Callout{Tone: page.Warning, Title: "Agreement here is not independent proof", Items: []string{
		"Where the thesis's equations can be read in two ways, the reading that best matches these claims was taken.",
		"The thesis omits Model 3's windkessel and oscillator values. Ours are assumed, and were tuned to its pressures and its ranking of the models.",
		"Its breathing patterns are assumed too. Whether a model over- or underestimates depends on the subjects, so only the order of the models is checked.",
	}})
	r.Page.Add(page.Section("Tables 5.1 and 5.2"),
		page.Text("The printed values come from 30 hypertensive subjects breathing to a guide, whose recordings are private. "+
			"Ours are the same tests on another cohort, so they are not expected to be equal."),
		normality.shown("Table 5.1: p of Lilliefors's test. The printed 0.0010 and 0.5000 are the limits of MATLAB's table."),
		agreement.shown("Table 5.2: p of Wilcoxon's signed-rank test against the recordings. The thesis prints 0 for a very small p."))
	r.Page.Add(study.Evidence(t.Results, t.Validation)...)
	return r, nil
}

func (t outcome) summary(agreement pTable) string {
	cohort := paper.Either(t.Results.Synthetic, "a synthetic cohort", "your recordings")
	if length := t.Results.SplitLength; length != printedLength {
		cohort += fmt.Sprintf(" (each of %g s, where the thesis has %d s)", length, printedLength)
	}
	failed := 0
	for _, v := range t.Validation.Verdicts {
		failed += v.Failed
	}
	failures := paper.Either(failed > 0, fmt.Sprintf("; %d of the %d runs failed and are left out", failed, t.Usable*len(t.models)), "")
	printed, ours := agreement.rejections()
	return fmt.Sprintf("The thesis's recordings are private, so its protocol was run on %d splits of %s, with nothing fitted%s. "+
		"The thesis rejects its models in %d of %d comparisons with its subjects; here they are rejected in %d. "+
		"Its p values cannot be checked, but what it says of the models can be, on this cohort. The models follow each subject's heart rate "+
		"and breathing, so a claim that fails here may still hold for the thesis's subjects.",
		t.Usable, cohort, failures, printed, len(agreement), ours)
}
