package main

import (
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/cmd/pipeline/internal/beatlist"
	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
)

func init() { register(beatsCommand) }

func beatsCommand() *cli.Command {
	return &cli.Command{
		Name:      "beats",
		Usage:     "list the beats of an ECG, a pulse wave or any other recording",
		ArgsUsage: "FILE",
		Description: "Each beat has a row: its time on the file's own clock, and the interval that it ends, with any flag\n" +
			"and pressures. Nothing is cleaned. With --out, a page draws the wave with its marks, worst stretches first.",
		Flags:  append([]cli.Flag{outFlag(""), formatFlag()}, settingFlags("tables", setting.Input)...),
		Action: runBeats,
	}
}

func runBeats(c *cli.Context) error {
	if c.NArg() != 1 {
		return usagef("name one recording, or - for standard input")
	}
	s, err := settingsOf(c)
	if err != nil {
		return err
	}
	out, err := outputOf(c, s)
	if err != nil {
		return err
	}
	recording, signals, err := data.ReadSignals(c.Context, c.Args().First(), s.Input)
	if err != nil {
		return err
	}
	for _, note := range recording.Notes {
		newProgress(c).Note(note)
	}
	list := beatlist.New(recording, signals)
	if err := printTable(c, list.Table(c.String("format") == "table")); err != nil || out.dir == "" {
		return err
	}
	doc, err := list.Page(c.Context, filepath.Base(c.Args().First()))
	if err != nil {
		return err
	}
	return out.page(doc, list.Tables()...)
}
