package main

import (
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
)

func init() { register(demoCommand) }

func demoCommand() *cli.Command {
	return &cli.Command{
		Name:  "demo",
		Usage: "write the synthetic demo cohort as files, to show the layout of a cohort",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Value: "demo-cohort", Usage: "write into `DIR`"},
			&cli.BoolFlag{
				Name:  "conditions",
				Usage: "write a second synthetic cohort instead: two groups, at rest and in slow breathing",
			},
		},
		Action: exportDemo,
	}
}

func exportDemo(c *cli.Context) error {
	out := c.String("out")
	if c.Args().Present() || out == "" {
		return usagef("demo takes no argument; name the folder with --out")
	}
	source := data.DemoFiles()
	table := filepath.Join(out, "cohort.csv")
	command := "--demo"
	if c.Bool("conditions") {
		source = data.DemoConditionFiles()
		table = filepath.Join(out, "conditions.csv")
		command = table
	}
	names, err := fs.Glob(source, "*")
	if err != nil {
		return err
	}
	files := map[string][]byte{}
	for _, name := range names {
		if files[name], err = fs.ReadFile(source, name); err != nil {
			return err
		}
	}
	folder := output{c: c, dir: out, owner: "demo"}
	if err := folder.replace(files); err != nil {
		return err
	}
	recordings := len(names) - 1 // one file is the table
	const done = "Wrote %d synthetic recordings and their cohort table, %s.\n" +
		"`pipeline run %s` runs the study on them.\n"
	_, err = fmt.Fprintf(c.App.Writer, done, recordings, table, command)
	return err
}
