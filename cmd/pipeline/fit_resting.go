package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	report "github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

func init() { registerFit(models.RestingBeats, fitKind{flags: restingFitFlags, run: fitResting}) }

func restingFitFlags() []cli.Flag {
	flags := settingFlags("start", "origin", "splits", "split-length", "sf-min", "breathing", "any-rhythm", "solver",
		setting.Cleaning, setting.Measuring, setting.Input)
	// One person's fit takes one split unless more are asked for, where a study takes two.
	for _, flag := range flags {
		if f, ok := flag.(settingFlag); ok && f.Name == "splits" {
			f.DefaultText = "1"
		}
	}
	return flags
}

func fitResting(m modelCommand, file string, search fit.Options) error {
	if !m.c.IsSet("splits") {
		m.settings.Splits = 1
	}
	study, err := studyOfOne(m, file)
	if err != nil {
		return err
	}
	outcomes, err := stages.Fit(m.c.Context, study, search)
	if err != nil {
		return err
	}
	tellOfFits(m, outcomes)
	isOneStretch := len(outcomes) == 1 && m.settings.Splits == 1 && len(study.Cohort.Entries) == 1
	if isOneStretch {
		return finishPatient(m, outcomes[0])
	}
	return finishPerson(m, outcomes)
}

// tellOfFits says what was fitted and how well. What several fits share is said once.
func tellOfFits(m modelCommand, outcomes []fitted.Patient) {
	log := newProgress(m.c)
	said := map[string]bool{}
	once := func(say func(string), messages ...string) {
		for _, message := range messages {
			if !said[message] {
				said[message] = true
				say(message)
			}
		}
	}
	for _, p := range outcomes {
		for _, note := range p.Notes {
			once(log.Note, p.Subject+": "+note)
		}
		who := strings.TrimSpace(p.Subject + " " + p.Condition)
		beats := p.Recorded.Beats
		log.Note(fmt.Sprintf("%s: fitted %.6g to %.6g s, %d intervals, %d of them missing or flagged",
			who, p.Start, p.Start+p.Length, beats.Len(), beats.Invalid()))
		if hz := p.Inputs.Breathing.Hz(); hz > 0 {
			once(log.Note, fmt.Sprintf("the breathing is taken as paced, at %.3g a minute", 60*hz))
		}
		once(log.Warn, p.Warnings...)
		if p.Synthetic {
			once(log.Warn, "the beats are synthetic, not from a person")
		}
		if p.Fit.Status == results.OK || len(outcomes) > 1 {
			sayVerdict(m.c, func() (string, bool) { return fitpage.Verdict(p) })
		}
	}
}

// studyOfOne is the study of the one person whose recordings file names.
func studyOfOne(m modelCommand, file string) (study stages.Study, err error) {
	resting, ok := m.model.(models.Resting)
	if !ok {
		return study, usagef("%s derives no inputs from a recording, and cannot be fitted to one", m.spec.Name)
	}
	study = stages.Study{
		Models:   []models.Resting{resting},
		Settings: m.settings,
		Workers:  workers(m.c),
		Progress: newProgress(m.c),
	}
	if study.Cohort, err = discover(m.c, []string{file}, m.settings.Input); err != nil {
		return study, err
	}
	entries := study.Cohort.Entries
	refused := len(study.Cohort.Refused)
	isOnePerson := refused == 0 && entries[0].Subject == entries[len(entries)-1].Subject // they are in order
	if !isOnePerson {
		return study, usagef("%s holds %d recordings, and fit takes one person's; `pipeline run` fits a cohort",
			file, len(entries)+refused)
	}
	// A cohort table's cell usually wins over a flag. With one recording, the flag can only be meant for it.
	if len(entries) == 1 {
		entry := &entries[0]
		entry.HasStart = entry.HasStart && !m.c.IsSet("start")
		if m.settings.Breathing != "" {
			entry.Breathing = models.Breathing{}
		}
	}
	return study, nil
}

// finishPatient prints and writes the fit to one stretch.
func finishPatient(m modelCommand, p fitted.Patient) error {
	tables := []table.Table{p.MeasureTable()}
	if p.Alpha != nil {
		tables = append(tables, fitted.AlphaTable([]fitted.Patient{p}))
	}
	doc := func() page.Page { return fitpage.PatientWithMethods(m.spec, p) }
	return m.finishFitAs(fitpage.PatientSummary(m.spec, p), p.Fit, doc, tables...)
}

// finishPerson prints and writes a person's values over several splits or conditions.
func finishPerson(m modelCommand, outcomes []fitted.Patient) error {
	rows := results.Study{Info: results.Info{Models: []models.Spec{m.spec}}}
	for _, p := range outcomes {
		row, parameters := p.Rows(m.spec.Name)
		rows.Fits = append(rows.Fits, row)
		rows.Parameters = append(rows.Parameters, parameters...)
	}
	people := rows.People()
	values := results.PeopleTable(people)
	printed := values
	if printsForPeople(m.c) {
		printed = fitpage.PersonSummary(m.spec, outcomes, people)
	}
	if m.spec.Caveat != "" {
		newProgress(m.c).Warn(m.spec.Caveat)
	}
	for _, warning := range report.SamplingWarnings(rows) {
		newProgress(m.c).Warn(warning)
	}
	tables := []table.Table{
		values,
		results.FitsTable(rows.Fits),
		results.ParametersTable(rows.Parameters),
		results.SamplingTable(rows.Parameters),
	}
	for _, optional := range []table.Table{fitted.AlphaTable(outcomes), fitpage.Differences(m.spec, outcomes, people)} {
		if optional.Len() > 0 {
			tables = append(tables, optional)
		}
	}
	// The folder is written even if the printing fails.
	printErr := printTable(m.c, printed)
	writeErr := m.out.page(fitpage.PersonWithMethods(m.spec, outcomes, people), tables...)
	if err := cmp.Or(printErr, writeErr); err != nil {
		return err
	}
	if len(people) == 0 {
		return fmt.Errorf("none of the %d fits is adequate, so the person has no values; the table fits says why", len(outcomes))
	}
	return nil
}
