package main

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/signalfit"
)

func init() { registerFit(models.Waveforms, fitKind{flags: signalFlags, run: fitSignals}) }

func signalFlags() []cli.Flag {
	const category = "Fitting cardiorespiratory to time, mean pressure, heart rate and lung volume:"
	reading := settingFlags("input-format", "time-column", "pressure-column", "sheet", "decimal", "encoding",
		"channel", "detect", "rate", "edits")
	return append(reading,
		&cli.StringFlag{
			Name:     "hr-column",
			Category: category,
			Usage:    "take heart rate from the column with this `name` or number",
		},
		&cli.StringFlag{
			Name:     "lung-column",
			Category: category,
			Usage:    "take lung volume from the column with this `name` or number",
		},
		&cli.StringFlag{
			Name:        "lung-volume",
			Category:    category,
			Usage:       "take lung volume from another `FILE` on the same clock, from the model's formula, or none",
			DefaultText: "the table's column",
		},
		&cli.StringFlag{
			Name:        "history",
			Category:    category,
			Usage:       "start from the `recorded` first seconds, or from the state in which the model starts (model)",
			DefaultText: "inferred",
		},
		&cli.BoolFlag{Name: "two-step", Category: category, Usage: "use the paper's two-step Nelder-Mead estimator"})
}

func signalOptions(c *cli.Context, input data.Options) (o signalfit.ReadOptions, err error) {
	o = signalfit.ReadOptions{
		Table:          input,
		TimeColumn:     input.TimeColumn,
		PressureColumn: input.PressureColumn,
		RateColumn:     c.String("hr-column"),
		LungColumn:     c.String("lung-column"),
		Lung:           c.String("lung-volume"),
	}
	switch history := strings.ToLower(c.String("history")); history {
	case "":
	case "model":
		o.History = cardiorespiratory.ModelHistory
	case "recorded":
		o.History = cardiorespiratory.RecordedHistory
	default:
		return o, usagef("--history is recorded or model, not %q", history)
	}
	if o.Lung == signalfit.LungFormula || o.Lung == signalfit.LungNone {
		if err := refuseFlags(c, "--lung-volume "+o.Lung, "lung-column"); err != nil {
			return o, err
		}
	}
	if c.Bool("two-step") {
		return o, refuseFlags(c, "the two-step estimator", "fit", "free", "starts", "max-evaluations", "profiles", "checkpoint")
	}
	return o, nil
}

func fitSignals(m modelCommand, file string, o fit.Options) error {
	c, log := m.c, newProgress(m.c)
	reading, err := signalOptions(c, m.settings.Input)
	if err != nil {
		return err
	}
	recording, err := signalfit.Read(c.Context, file, reading)
	if err != nil {
		return err
	}
	if recording.Model, err = m.ownCost(); err != nil {
		return err
	}
	for _, note := range recording.Notes {
		log.Note(note)
	}
	if c.Bool("two-step") {
		return fitTwoStep(m, recording)
	}
	outcome, err := signalfit.Fit(c.Context, recording, m.start, m.settings.Seed, o)
	if err != nil {
		return err
	}
	if outcome.Result.Status != results.OK {
		return m.finishFit(outcome.Result, nil)
	}
	sayVerdict(c, outcome.Verdict)
	return m.finishFit(outcome.Result, outcome.Page, outcome.Tables()...)
}

func fitTwoStep(m modelCommand, recording signalfit.Recording) error {
	c := m.c
	outcome, err := signalfit.FitTwoStep(c.Context, recording, m.start)
	if err != nil {
		return err
	}
	sayVerdict(c, outcome.Verdict)
	newProgress(c).Warn(m.spec.Caveat)
	newProgress(c).Warn(signalfit.TwoStepCaveat)
	parameters, searches := outcome.TwoStepTables()
	if err := printTable(c, parameters); err != nil {
		return err
	}
	return m.out.page(outcome.Page(), append(outcome.Tables(), parameters, searches)...)
}
