package main

import (
	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/stages"
)

func init() { register(mergeCommand) }

func mergeCommand() *cli.Command {
	return &cli.Command{
		Name:      "merge",
		Usage:     "join the parts (shards) of a study, and write its tables and report",
		ArgsUsage: "DIR...",
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name:        "out",
				Usage:       "the run folder `DIR` of the whole study",
				DefaultText: "the shards' own, if they share one",
			},
			workersFlag(), formatFlag(),
		},
		Action: merge,
	}
}

func merge(c *cli.Context) error {
	o := stages.MergeOptions{
		From:     c.Args().Slice(),
		Out:      c.String("out"),
		Workers:  workers(c),
		Progress: newProgress(c),
		Compact:  true,
	}
	if o.Out == "" && len(o.From) == 1 {
		o.Out = o.From[0]
	}
	stop := paceCollector(heapBudget(o.Workers, false))
	defer stop()
	summary, err := stages.Merge(c.Context, o)
	if err != nil {
		return err
	}
	return conclude(c, o.Out, summary)
}
