package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	report "github.com/hrvpipeline/hrv-pipeline/reports/study"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

func init() { register(runCommand) }

func runCommand() *cli.Command {
	var file studyFile
	return &cli.Command{
		Name:      "run",
		Usage:     "fit the models to a cohort and report how well each reproduces it",
		ArgsUsage: "INPUT... | --demo",
		Description: "INPUT is recordings, folders of them, or a cohort table (subject, file, and optionally group, condition,\n" +
			"breathing, start_s, end_s).\n" +
			"Each recording is cut into stretches, called splits. Every model is fitted to each, and forecasts the second from the first.\n" +
			"The same command continues an interrupted run.\n\n" + exitCodeHelp,
		Flags: append(studyFlags(), configFlag(), formatFlag(),
			&cli.StringFlag{Name: "shard", Usage: "do only part `I/N` of the study (a shard), as on a cluster; merge joins the parts"}),
		Before: file.load,
		Action: func(c *cli.Context) error { return run(c, file.inputs) },
	}
}

func run(c *cli.Context, inputs []string) (err error) {
	var shard stages.Shard
	if c.IsSet("shard") {
		if shard, err = stages.ParseShard(c.String("shard")); err != nil {
			return usage(err)
		}
	}
	study, err := studyOf(c, inputs)
	if err != nil {
		return err
	}
	study.Shard = shard
	study.Compact = true
	record, err := recordOf(c, study.Out)
	if err != nil {
		return err
	}
	fits := study.Settings.Fit != stages.NoFit
	stop := paceCollector(heapBudget(study.Workers, fits))
	defer stop()
	summary, err := stages.Run(provenance.With(c.Context, record), study)
	if err != nil {
		return err
	}
	if c.IsSet("shard") {
		study.Progress.Note(fmt.Sprintf("shard %s is finished in %s; `pipeline merge` joins the shards", shard, study.Out))
		return refusal(summary.Refused)
	}
	return conclude(c, study.Out, summary)
}

// conclude prints a finished study's verdicts, and gives its exit code.
func conclude(c *cli.Context, dir string, s stages.Summary) error {
	if err := printVerdicts(c, s.Results, s.Validation); err != nil {
		return err
	}
	newProgress(c).Note("the report is " + filepath.Join(dir, "report.html"))
	if s.Usable == 0 {
		return errors.New("every split was excluded, so no model was run; the report and the table splits say why")
	}
	return refusal(s.Refused)
}

// refusal is the error, if any, for a study that is done without some of its inputs.
func refusal(refused int) error {
	if refused == 0 {
		return nil
	}
	return withCode(exitRefused, fmt.Errorf("done, but %d of the inputs could not be read; the table inputs says why", refused))
}

// printVerdicts gives a person a short table, and a program the table verdicts.
func printVerdicts(c *cli.Context, study results.Study, v results.Validation) error {
	if !printsForPeople(c) {
		return printTable(c, verdictTable(study, v))
	}
	var out strings.Builder
	if study.Synthetic {
		out.WriteString("Synthetic data: these results say nothing about real people.\n")
	}
	hasConditions := len(v.Within()) > 1
	headline := contrastpage.Headline(v.Contrasts)
	if hasConditions && headline != "" {
		out.WriteString(table.Printable(headline) + "\n\n")
	}
	verdicts, notes := report.Summary(study, v)
	if verdicts.Len() > 0 {
		if err := verdicts.WriteText(&out); err != nil {
			return err
		}
		out.WriteString(strings.Join(notes, "\n") + "\n")
	}
	_, err := fmt.Fprint(c.App.Writer, out.String())
	return err
}

func verdictTable(study results.Study, v results.Validation) table.Table {
	tables := v.Tables()
	i := slices.IndexFunc(tables, func(t table.Table) bool { return t.Name == "verdicts" })
	return tablefile.Metadata{Synthetic: study.Synthetic}.Mark(tables[i])
}
