package main

import (
	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

func init() { register(pruneCommand) }

func pruneCommand() *cli.Command {
	return &cli.Command{
		Name:        "prune",
		Usage:       "remove the saved work that a run folder's present study does not use",
		ArgsUsage:   "DIR",
		Description: "To remove a person's beats, take the person out of the cohort, run the study again, and then prune.",
		Flags:       []cli.Flag{workersFlag(), formatFlag()},
		Action:      prune,
	}
}

func prune(c *cli.Context) error {
	if c.NArg() != 1 {
		return usagef("prune takes one run folder")
	}
	o := stages.PruneOptions{Workers: workers(c), Progress: newProgress(c)}
	pruned, err := stages.Prune(c.Context, c.Args().First(), o)
	if err != nil {
		return err
	}
	return printTable(c, table.Build("pruned", []stages.Pruned{pruned},
		table.Int("removed_units", func(p stages.Pruned) int { return p.Units }),
		table.Int("removed_bytes", func(p stages.Pruned) int { return int(p.Bytes) })))
}
