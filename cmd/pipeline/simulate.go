package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/signalfit"
)

func init() { register(simulateCommand) }

const (
	// maxDuration (s) is the longest recording that the readers take.
	maxDuration = data.MaxDays * 86400
	// warmUpShare is the most of a short run that counts as warm-up: the thesis discards 700 s of 1000.
	warmUpShare = 0.7
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name:      "simulate",
		Usage:     "run one model and print its beats",
		ArgsUsage: "MODEL",
		Flags: append(settingFlags("set", "breathing", "seed", "solver"),
			&cli.Float64Flag{
				Name:        "duration",
				Usage:       "simulate `S` seconds",
				DefaultText: "the model's own; 1000 for the thesis's",
			},
			&cli.Float64Flag{Name: "trace", Usage: "print the continuous signals of the last `S` seconds, in place of beats"},
			&cli.StringFlag{Name: "lung-volume", Usage: "drive a model of waveforms with the time and lung volume in `FILE`"},
			formatFlag()),
		Action: simulate,
	}
}

func simulate(c *cli.Context) error {
	m, err := onlyModel(c)
	if err != nil {
		return err
	}
	run, err := simulationRun(m)
	if err != nil {
		return err
	}
	out, err := m.model.Simulate(c.Context, run)
	if err != nil {
		return fmt.Errorf("%s: %w", m.spec.Name, err)
	}
	newProgress(c).Note("synthetic: simulated by " + m.spec.Title + ", not recorded from a person")
	if run.Trace == 0 && m.spec.FitsTo != models.Waveforms {
		return printTable(c, beatTable(out))
	}
	if len(out.Signals.T) == 0 {
		return usagef("--trace does not apply to %s, which has no continuous signals", m.spec.Name)
	}
	signals := table.Table{Name: "signals"}.With(table.Floats("t_s", out.Signals.T))
	for _, column := range out.Signals.Columns {
		signals = signals.With(table.Floats(column.Name, column.Values))
	}
	return printTable(c, signals)
}

func simulationRun(m modelCommand) (run models.Run, err error) {
	c, spec := m.c, m.spec
	for _, name := range []string{"duration", "trace"} {
		if s := c.Float64(name); c.IsSet(name) && !(s > 0 && s <= maxDuration) {
			return run, usagef("--%s %g must be above 0 and at most %d s", name, s, maxDuration)
		}
	}
	run = models.Run{
		Duration: c.Float64("duration"),
		Trace:    c.Float64("trace"),
		Values:   m.start,
		Solver:   m.settings.Solver,
		Seed:     m.settings.Seed,
		Verify:   true,
	}
	// As in a study, a run is not called unstable for what it does while it warms up.
	run.KeepFrom = spec.WarmUp
	if run.Duration > 0 {
		run.KeepFrom = min(spec.WarmUp, warmUpShare*run.Duration)
	}
	run.Breathing, err = m.breathing()
	if err != nil || !c.IsSet("lung-volume") {
		return run, err
	}
	if spec.FitsTo != models.Waveforms {
		return run, usagef("--lung-volume does not apply to %s", spec.Name)
	}
	var notes []string
	run.Drive, notes, err = signalfit.ReadLungVolume(c.Context, c.String("lung-volume"))
	for _, note := range notes {
		newProgress(c).Note(note)
	}
	return run, err
}

func beatTable(out models.Output) table.Table {
	t := table.Table{Name: "beats"}.With(table.Floats("t_s", out.Beats.End), table.Floats("rr_ms", out.Beats.RR))
	if out.Beats.Systolic != nil {
		t = t.With(table.Floats("systolic_mmhg", out.Beats.Systolic))
	}
	if out.Beats.Diastolic != nil {
		t = t.With(table.Floats("diastolic_mmhg", out.Beats.Diastolic))
	}
	return t
}
