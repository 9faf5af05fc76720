// Package thesis carries out the thesis's protocol on a cohort, and judges what it says of its three models.
//
// The thesis's recordings are private. So Run makes an ordinary study of the user's cohort, or of the
// demo, in which the models take their inputs from each recording and nothing is fitted. The claims are
// then judged on that study: those on the measures in claims.go, those on pressure in pressure.go, and
// those on the shape of the Poincaré plots in rings.go. tables.go sets the printed p values beside ours.
//
// The thesis makes most of its claims in words. The limits that turn them into verdicts are our own
// judgement, and each comparison's note gives them.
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
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Citation names the thesis.
const Citation = "Straub (2018), Expansion of Models for Heart Rate Variability beyond the Autonomic Nervous " +
	"System. Diploma thesis, TU Wien"

// outcome is the thesis's protocol, carried out on a cohort.
type outcome struct {
	stages.Summary
	models []models.Resting // Models 1, 2 and 3
	beats  table.Table
}

// derived returns the arm of Model n in which its parameters are derived from the recording and not fitted.
func (t outcome) derived(n int) results.Source {
	return results.Source{Model: t.models[n-1].Spec().Name, Arm: results.Derived}
}

// thesisModels returns Models 1, 2 and 3.
func thesisModels() []models.Resting {
	all := slices.DeleteFunc(stages.DefaultModels(), func(m models.Resting) bool { return m.Spec().Thesis == 0 })
	slices.SortFunc(all, func(a, b models.Resting) int { return a.Spec().Thesis - b.Spec().Thesis })
	return all
}

func settingsOf(o paper.Options) stages.Settings {
	settings := stages.DefaultSettings()
	settings.Seed = o.Seed
	settings.Fit = stages.NoFit
	settings.Input = o.Input
	settings.Tables = []tablefile.Format{tablefile.Parquet}
	settings.Breathing = o.Protocol.Breathing
	settings.SFMin = o.Protocol.SFMin
	settings.Clean = o.Protocol.Clean.WithDefaults()
	settings.Origin = o.Protocol.Origin
	settings.Start = o.Protocol.Start
	settings.SplitLength = cmp.Or(o.Protocol.SplitLength, settings.SplitLength)
	return settings
}

// runStudy makes the study in a temporary folder, and keeps its results and its simulated beats.
func runStudy(ctx context.Context, o paper.Options) (t outcome, err error) {
	t.models = thesisModels()
	if len(o.Cohort.Entries) == 0 {
		o.Cohort = data.Demo()
	}

	dir, err := os.MkdirTemp("", "pipeline-thesis-")
	if err != nil {
		return t, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	t.Summary, err = stages.Run(ctx, stages.Study{
		Cohort:   o.Cohort,
		Models:   t.models,
		Settings: settingsOf(o),
		Out:      dir,
		Workers:  o.Workers,
		Progress: o.Progress,
	})
	if err != nil {
		return t, err
	}
	if t.Usable == 0 {
		first := t.Results.Splits[0]
		return t, fmt.Errorf("every split was excluded; the first, of %s: %s", first.Subject, first.Reason)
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
		Summary: t.summary(agreement),
		Comparisons: slices.Concat(tableClaims(normality, agreement), t.measureClaims(), t.ringClaims(),
			t.pressureClaims()),
		Tables: append([]table.Table{
			normality.table("table_5_1"), agreement.table("table_5_2"),
		}, t.studyTables()...),
		Page:    page.Page{Synthetic: t.Results.Synthetic},
		Refused: t.unreadable(o.Cohort),
	}
	r.Page.Add(paperpage.Thesis{Normality: normality, Agreement: agreement}.Blocks()...)
	r.Page.Add(study.Evidence(t.Results, t.Validation)...)
	return r, nil
}

// studyTables returns those of the study's tables on which the verdicts rest.
func (t outcome) studyTables() []table.Table {
	wanted := []string{"inputs", "splits", "measures", "wilcoxon", "wilcoxon_subjects", "lilliefors"}
	all := slices.Concat(t.Results.Tables(), t.Validation.Tables())
	return slices.DeleteFunc(all, func(one table.Table) bool { return !slices.Contains(wanted, one.Name) })
}

// unreadable lists the cohort's entries that the study refused. Files that never
// became entries are left out, since Paper.Run lists those for every paper.
func (t outcome) unreadable(cohort data.Cohort) (refused []string) {
	for _, input := range t.Results.Inputs {
		isEntry := slices.ContainsFunc(cohort.Entries, func(e data.Entry) bool { return e.Subject == input.Subject })
		if input.Refused() && isEntry {
			refused = append(refused, input.File+": "+input.Reason)
		}
	}
	return refused
}

func (t outcome) summary(agreement pTable) string {
	cohort := "your recordings"
	if t.Results.Synthetic {
		cohort = "a synthetic cohort"
	}
	if length := t.Results.SplitLength; length != printedLength {
		cohort += fmt.Sprintf(" (each of %g s, where the thesis has %d s)", length, printedLength)
	}
	text := fmt.Sprintf("The thesis's recordings are private, so its protocol was run on %s of %s, with nothing fitted. "+
		"A split is a stretch of one recording, on which each model is run once.", words.Count(t.Usable, "split"), cohort)
	failed := 0
	for _, v := range t.Validation.Verdicts {
		failed += v.Failed
	}
	if failed > 0 {
		text += fmt.Sprintf(" Of the %d runs, %d failed and %s left out.",
			t.Usable*len(t.models), failed, words.Verb(failed, "is", "are"))
	}
	printed, ours := agreement.rejections()
	return text + fmt.Sprintf(" The thesis finds that a model differs significantly from its subjects in %d of %d "+
		"comparisons, and on this cohort that is so in %d. "+
		"Its p values cannot be checked, but what it says of the models can be. "+
		"The models follow each subject's heart rate and breathing, so a claim that fails on this cohort may still "+
		"hold for the thesis's subjects.",
		printed, len(agreement.cells()), ours)
}
