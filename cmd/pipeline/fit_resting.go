package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

func init() { registerFit(models.RestingBeats, fitKind{flags: restingFitFlags, run: fitResting}) }

func restingFitFlags() []cli.Flag {
	return settingFlags("start", "split-length", "sf-min", "breathing", "any-rhythm", "solver", setting.Cleaning, setting.Measuring, setting.Input)
}

func fitResting(m modelCommand, file string, search fit.Options) error {
	log := newProgress(m.c)
	resting, ok := m.model.(models.Resting)
	if !ok {
		return usagef("%s derives no inputs from a recording, and cannot be fitted to one", m.spec.Name)
	}
	cohort, err := discover(m.c, []string{file}, m.settings.Input)
	if err != nil {
		return err
	}
	if n := len(cohort.Entries) + len(cohort.Refused); n != 1 {
		return usagef("%s holds %d recordings, and fit takes one; `pipeline run` fits a cohort", file, n)
	}
	// With one person, a flag is the more particular word.
	entry := &cohort.Entries[0]
	if entry.HasStart = entry.HasStart && !m.c.IsSet("start"); m.settings.Breathing != "" {
		entry.Breathing = models.Breathing{}
	}
	m.settings.Splits = 1
	outcomes, err := stages.Fit(m.c.Context, stages.Study{Cohort: cohort, Models: []models.Resting{resting}, Settings: m.settings, Workers: search.Workers, Progress: log}, search)
	if err != nil {
		return err
	}
	p := outcomes[0]
	for _, note := range p.Notes {
		log.Note(p.Subject + ": " + note)
	}
	log.Note(fmt.Sprintf("%s: fitted %g to %g s, %d intervals, %d of them missing or flagged",
		p.Subject, p.Start, p.Start+p.Length, p.Recorded.Beats.Len(), p.Recorded.Beats.Invalid()))
	if vlf := m.settings.Measure.LF.Low; p.Inputs.SF < vlf && takesSF(resting, p.Inputs) {
		log.Warn(fmt.Sprintf("sf is %.3g Hz, under the LF band, as is usual without paced breathing; --sf-min %g keeps it within", p.Inputs.SF, vlf))
	}
	for _, warning := range p.Warnings {
		log.Warn(warning)
	}
	if p.Synthetic {
		log.Warn("the beats are synthetic, not from a person")
	}
	if p.Fit.Status == results.OK {
		sayVerdict(m.c, func() (string, bool) { return fitpage.Verdict(p) })
	}
	return m.finishFit(p.Fit, func() page.Page { return fitpage.Patient(m.spec, p) }, p.MeasureTable())
}

// takesSF reports whether the low spectral peak has any effect on the model's values.
func takesSF(model models.Resting, in models.Inputs) bool {
	other := in
	other.SF = 0.1
	return !slices.Equal(model.Derive(in), model.Derive(other))
}
