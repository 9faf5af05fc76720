package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/measure"
)

func init() { register(hrvCommand) }

func hrvCommand() *cli.Command {
	file := studyFile{own: hrvFlags()}
	return &cli.Command{
		Name:      "hrv",
		Usage:     "measure the heart rate variability of each recording",
		ArgsUsage: "FILE...",
		Description: "FILE is a recording, a folder of them, a cohort table, or - for standard input.\n" +
			"As csv or json the result has a row for each recording or window, with every measure, the counts\n" +
			"of flagged intervals, the settings and the reason for each null. As a table it is shortened.\n" +
			"A cohort table with conditions or groups is also tested for what differs. --out writes that\n" +
			"as a paper needs it: a paragraph of results, a table, a figure and the methods.",
		Flags:  append(hrvFlags(), configFlag(), formatFlag()),
		Before: file.load,
		Action: func(c *cli.Context) error { return runHRV(c, file.inputs) },
	}
}

// hrvFlags are those that a study file may set too.
func hrvFlags() []cli.Flag {
	return slices.Concat([]cli.Flag{
		&cli.Float64Flag{Name: "start", Usage: "measure from `S` seconds into the recording", DefaultText: "0"},
		&cli.Float64Flag{Name: "end", Usage: "measure until `S` seconds into the recording", DefaultText: "the last beat"},
		&cli.StringFlag{
			Name:  "split-length",
			Usage: "only `whole`, so that run's flags work here too; --window divides a recording",
			Value: "whole",
		},
		&cli.Float64Flag{Name: "window", Usage: "measure windows of `S` seconds", DefaultText: "the whole recording"},
		&cli.Float64Flag{Name: "step", Usage: "start a window every `S` seconds", DefaultText: "the window's length"},
		&cli.StringSliceFlag{
			Name:        "measures",
			Usage:       "compute these `names`: measures such as sdnn_ms, all, or sets: " + strings.Join(hrv.Sets(), ", "),
			DefaultText: hrv.StandardSet,
		},
		outFlag(""), figuresFlag(), workersFlag(),
	}, settingFlags("origin", "breathing", "reference", "reference-group", "primary", "adjust", "tables",
		setting.Cleaning, setting.Measuring, setting.Input))
}

func runHRV(c *cli.Context, inputs []string) error {
	if len(inputs) == 0 {
		return usagef("name a recording, a folder or a cohort table, or - for standard input")
	}
	s, err := settingsOf(c)
	if err != nil {
		return err
	}
	o, err := hrvOptions(c, s)
	if err != nil {
		return usage(err)
	}
	out, err := outputOf(c, s)
	if err != nil {
		return err
	}
	cohort, err := discover(c, inputs, s.Input)
	if err != nil {
		return err
	}
	if err := o.CheckDesign(cohort); err != nil {
		return usage(err)
	}
	tellCohort(c, cohort)
	result, err := measure.Run(c.Context, cohort, o)
	if err != nil {
		return err
	}
	result.Tell()
	if len(result.Recordings) == 0 {
		return errors.New("no recording could be measured")
	}
	nameAsRecorded(c, result)
	if err := printMeasures(c, result); err != nil {
		return err
	}
	if err := out.write("report", result.Files); err != nil {
		return err
	}
	if n := len(result.Refused); n > 0 {
		return withCode(exitRefused, fmt.Errorf("done, but %d of %d recordings were refused", n, n+len(result.Recordings)))
	}
	return nil
}

// nameAsRecorded names each recording of a repeated study by the path that the first
// study had for it, so that the column "file" is the same in both.
func nameAsRecorded(c *cli.Context, result measure.Result) {
	inv := invocationOf(c)
	if inv.repeat == nil {
		return
	}
	named := map[provenance.RecordingKey]string{}
	for _, recording := range inv.record.Recordings {
		named[recording.Key()] = recording.Named
	}
	for i := range result.Recordings {
		entry := &result.Recordings[i].Entry
		entry.Path = named[provenance.RecordingKey{Subject: entry.Subject, Condition: entry.Condition}]
	}
}

func printMeasures(c *cli.Context, result measure.Result) error {
	if !printsForPeople(c) {
		return printTable(c, result.Table())
	}
	if len(result.Recordings) > 1 || result.Options.Window > 0 {
		result.Options.Progress.Note("--format csv gives every column, and the reason for each null")
	}
	return printTable(c, result.Brief(c.IsSet("measures")))
}

func hrvOptions(c *cli.Context, s stages.Settings) (measure.Options, error) {
	o := measure.Options{
		Input:          s.Input,
		Clean:          s.Clean,
		Measure:        s.Measure,
		Window:         c.Float64("window"),
		Step:           c.Float64("step"),
		Start:          c.Float64("start"),
		End:            c.Float64("end"),
		Origin:         s.Origin,
		Breathing:      s.Breathing,
		Reference:      s.Reference,
		ReferenceGroup: s.ReferenceGroup,
		Primary:        s.Primary,
		Adjust:         s.Adjust,
		Plots:          c.IsSet("out"),
		Workers:        workers(c),
		Progress:       newProgress(c),
	}
	if c.IsSet("figures") && !c.IsSet("out") {
		return o, errors.New("--figures applies only with --out")
	}
	var err error
	if o.Figures, err = figureFormats(c); err != nil {
		return o, err
	}
	if length := c.String("split-length"); !strings.EqualFold(length, "whole") {
		return o, fmt.Errorf("hrv has no splits of %q; --window S measures windows of S seconds", length)
	}
	measures := setting.Split(strings.ToLower(joinedValues(c, "measures")))
	o.Measure.Only = hrv.Expand(measures...)
	if c.IsSet("measures") && o.Measure.Only == nil {
		return o, errors.New("--measures needs names, such as sdnn_ms,hf_ms2, or all")
	}
	for _, name := range []string{"window", "step", "end"} {
		if x := c.Float64(name); c.IsSet(name) && !(x > 0) {
			return o, fmt.Errorf("--%s must be above zero, not %g", name, x)
		}
	}
	return o, o.Check()
}
