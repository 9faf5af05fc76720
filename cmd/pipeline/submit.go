package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/slurm"
)

func init() { register(submitCommand) }

func slurmFlags() []cli.Flag {
	const category = "Slurm"
	return []cli.Flag{
		&cli.IntFlag{
			Name:        "shards",
			Base:        10,
			Category:    category,
			Usage:       "divide the study into `N` array tasks",
			DefaultText: "required",
		},
		&cli.StringFlag{Name: "partition", Category: category, Usage: "run in the partition `NAME`"},
		&cli.StringFlag{Name: "time", Category: category, Usage: "each task's time `LIMIT`, such as 2:00:00"},
		&cli.IntFlag{
			Name:        "cpus",
			Aliases:     []string{"cpus-per-task"},
			Base:        10,
			Category:    category,
			Usage:       "give each task `N` CPUs",
			DefaultText: "the site's",
		},
		&cli.StringFlag{
			Name:     "mem",
			Aliases:  []string{"memory"},
			Category: category,
			Usage:    "each task's memory `SIZE`, such as 2G",
		},
		&cli.StringFlag{Name: "account", Category: category, Usage: "charge the account `NAME`"},
	}
}

func submitCommand() *cli.Command {
	var file studyFile
	return &cli.Command{
		Name:        "submit",
		Usage:       "run a study as a Slurm job array, with a job that merges it",
		ArgsUsage:   "INPUT... | --demo",
		Description: "Takes the flags of run. Submitting again does only what is missing.",
		Flags: slices.Concat(studyFlags(), slurmFlags(), []cli.Flag{
			configFlag(), formatFlag(),
			&cli.BoolFlag{Name: "wait", Category: "Slurm", Usage: "wait for the jobs, and exit as run would"},
			&cli.BoolFlag{Name: "dry-run", Category: "Slurm", Usage: "print the sbatch commands, and write and submit nothing"},
		}),
		Before: file.load,
		Action: func(c *cli.Context) error { return submit(c, file.inputs) },
	}
}

func submit(c *cli.Context, inputs []string) error {
	switch {
	case !c.IsSet("shards"):
		return usagef("submit needs --shards N")
	case c.IsSet("cpus") && c.Int("cpus") < 1:
		return usagef("--cpus must be at least 1")
	case slices.Contains(inputs, data.StdinPath):
		return usagef("jobs cannot read this standard input; give them a file")
	}
	study, err := studyOf(c, inputs)
	if err != nil {
		return err
	}
	o, err := submitOptions(c, inputs, study.Out)
	if err != nil {
		return err
	}
	s, err := stages.Submit(c.Context, study, o)
	if err != nil {
		return err
	}
	if len(s.Jobs) == 0 {
		study.Progress.Note("nothing to submit: " + study.Out + " holds the finished study")
	}
	if c.Bool("dry-run") {
		for _, job := range s.Jobs {
			if _, err := fmt.Fprint(c.App.Writer, job); err != nil {
				return err
			}
		}
		return nil
	}
	if !s.Finished {
		return printTable(c, jobTable(s))
	}
	results, err := stages.OpenOptions{Compact: true}.Open(c.Context, study.Out)
	if err != nil {
		return err
	}
	return conclude(c, study.Out, stages.Summarise(results))
}

func submitOptions(c *cli.Context, inputs []string, out string) (stages.SubmitOptions, error) {
	program, err := os.Executable()
	if err != nil {
		return stages.SubmitOptions{}, err
	}
	logs := "--log-format=" + c.String("log-format")
	// The jobs get the study file's values as flags, so editing it does not change them while they wait.
	flags := forwardedFlags(c, studyFlags())
	return stages.SubmitOptions{
		Shards: c.Int("shards"),
		DryRun: c.Bool("dry-run"),
		Wait:   c.Bool("wait"),
		Resources: slurm.Resources{
			Partition: c.String("partition"),
			Time:      c.String("time"),
			CPUs:      c.Int("cpus"),
			Memory:    c.String("mem"),
			Account:   c.String("account"),
		},
		Run:   slices.Concat([]string{program, "run", logs}, flags, []string{"--"}, inputs),
		Merge: []string{program, "merge", logs, "--", out},
	}, nil
}

func jobTable(s stages.Submission) table.Table {
	jobs := table.Build("jobs", s.Jobs, table.Text("job", func(j slurm.Job) string { return j.Name }))
	clusters := slices.Repeat([]string{s.Cluster}, len(s.IDs))
	return jobs.With(table.Texts("id", s.IDs), table.Texts("cluster", clusters))
}
