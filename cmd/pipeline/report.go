package main

import (
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

func init() { register(reportCommand) }

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "write a run folder's tables and pages again, simulating and fitting nothing",
		ArgsUsage: "DIR",
		Flags: []cli.Flag{
			&cli.StringSliceFlag{Name: "tables", Usage: "write tables in these `formats`", DefaultText: "the run's"},
			figuresFlag(),
			&cli.StringSliceFlag{Name: "subject", Usage: "write only the page of the subject `NAME`; may be repeated"},
			workersFlag(), formatFlag(),
		},
		Action: reportAgain,
	}
}

func reportAgain(c *cli.Context) (err error) {
	if c.NArg() != 1 {
		return usagef("report takes one run folder")
	}
	o := stages.ReportOptions{Workers: workers(c), Progress: newProgress(c), Subjects: c.StringSlice("subject"), Compact: true}
	if c.IsSet("subject") && c.IsSet("tables") {
		return usagef("--subject writes a page alone, so --tables does not apply")
	}
	if o.Figures, err = figureFormats(c); err != nil {
		return usage(err)
	}
	if c.IsSet("tables") {
		o.Tables, err = tablefile.ParseFormats(joinedValues(c, "tables"))
		if err != nil {
			return usage(err)
		}
	}
	summary, err := stages.Report(c.Context, c.Args().First(), o)
	if err != nil || c.IsSet("subject") {
		return err
	}
	o.Progress.Note("the report is " + filepath.Join(c.Args().First(), "report.html"))
	return printVerdicts(c, summary.Results, summary.Validation)
}
