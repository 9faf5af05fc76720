package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data/physionet"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
)

func init() { register(fetchCommand) }

func fetchCommand() *cli.Command {
	var sets []string
	for _, set := range physionet.Sets() {
		sets = append(sets, fmt.Sprintf("%-11s %s", set.Name, set.Title))
	}
	return &cli.Command{
		Name:        "fetch",
		Usage:       "download a PhysioNet cohort's beat files, and write its cohort table",
		ArgsUsage:   "SET",
		Description: strings.Join(sets, "\n"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Usage: "download into `DIR`", DefaultText: "the set's name"},
			&cli.StringFlag{Name: "base-url", Value: physionet.DefaultBaseURL, Usage: "download from the mirror at `URL`"},
		},
		Action: fetch,
	}
}

func fetch(c *cli.Context) error {
	if c.NArg() != 1 {
		return usagef("name one set; `pipeline fetch --help` lists them")
	}
	set, err := physionet.Find(c.Args().First())
	if err != nil {
		return usage(err)
	}
	o, err := fetchOptions(c, set)
	if err != nil {
		return usage(err)
	}
	report := newProgress(c)
	var task *progress.Task
	o.Progress = func(done, total int) {
		if done == 1 {
			task = report.Start("fetch", total)
		}
		task.Add(1)
	}
	result, err := physionet.Fetch(c.Context, set, o)
	task.Done()
	for _, line := range result.Refused {
		report.Warn("refused " + line)
	}
	for _, line := range result.Failed {
		report.Warn("failed " + line)
	}
	if err != nil {
		return err
	}
	if result.TableKept {
		report.Warn(result.Table + " has been edited, so it was kept; delete it to get a new one")
	}
	if err := printFetched(c, set, result); err != nil {
		return err
	}
	switch {
	case len(result.Failed) > 0:
		return fmt.Errorf("%d record(s) failed to download and are not in the table; the same command tries them again", len(result.Failed))
	case len(result.Refused) > 0:
		return withCode(exitRefused, fmt.Errorf("%d record(s) were refused and are not in the table", len(result.Refused)))
	}
	return nil
}

func fetchOptions(c *cli.Context, set physionet.Set) (physionet.Options, error) {
	o := physionet.Options{BaseURL: c.String("base-url"), Out: set.Name}
	if c.IsSet("out") {
		o.Out = c.String("out")
	}
	// An unset shell variable must not fall back to the public server.
	if o.BaseURL == "" {
		return o, errors.New("--base-url needs an address")
	}
	return o, o.Validate()
}

func printFetched(c *cli.Context, set physionet.Set, result physionet.Result) error {
	lines := []string{
		fmt.Sprintf("%s: %d records (%d files downloaded, %d already there).",
			set.Title, result.Records, result.Downloaded, result.Reused),
		"Cohort table: " + result.Table,
		"Licence: see " + set.Page(),
		"Please cite:",
		"  " + set.Citation,
		"  " + physionet.Citation,
	}
	_, err := fmt.Fprintln(c.App.Writer, strings.Join(lines, "\n"))
	return err
}
