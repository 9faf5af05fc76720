package main

import (
	"fmt"
	"runtime"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

func init() { register(versionCommand) }

func versionCommand() *cli.Command {
	return &cli.Command{
		Name:   "version",
		Usage:  "print the build, and the CPU's vector instructions in use",
		Flags:  []cli.Flag{formatFlag()},
		Action: printVersion,
	}
}

func printVersion(c *cli.Context) error {
	if c.Args().Present() {
		return usagef("version takes no argument")
	}
	if !c.IsSet("format") {
		_, err := fmt.Fprintf(c.App.Writer, "pipeline %s (%s, %s)\nvector path: %s\nrun folder format: %d\n",
			buildinfo.Version(), runtime.Version(), buildinfo.Platform(), lanes.Path(), stages.FormatVersion)
		return err
	}
	one := func(name, value string) table.Column { return table.Texts(name, []string{value}) }
	row := table.Build("version", []int{stages.FormatVersion}, table.Int("format_version", func(v int) int { return v }))
	return printTable(c, row.With(
		one("version", buildinfo.Version()),
		one("go", runtime.Version()),
		one("platform", buildinfo.Platform()),
		one("vector_path", lanes.Path()),
	))
}
