package main

import (
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

// output is the folder to which a command writes one page and its tables.
type output struct {
	c       *cli.Context
	dir     string // empty if nothing is to be written
	owner   string // the command, which alone may replace the files
	formats []tablefile.Format
}

// outFlag is --out for such a command.
func outFlag(dir string) cli.Flag {
	flag := &cli.StringFlag{Name: "out", Value: dir, Usage: "write the page, figures and tables to `DIR`"}
	if dir == "" {
		flag.DefaultText = "none"
	}
	return flag
}

// outputOf refuses, before long work, what write would refuse after it.
func outputOf(c *cli.Context, s stages.Settings) (output, error) {
	o := output{c, c.String("out"), c.Command.Name, s.Tables}
	return o, o.check()
}

func (o output) check() error {
	switch {
	case o.dir != "":
		return outdir.Check(o.dir, o.owner)
	case o.c.IsSet("out"):
		return usagef("--out needs the name of a folder")
	case o.c.IsSet("tables"):
		return usagef("--tables applies only with --out; --format sets what is printed")
	}
	return nil
}

// write writes the files of the page stem.html.
func (o output) write(stem string, files func([]tablefile.Format) (map[string][]byte, error)) error {
	if o.dir == "" {
		return nil
	}
	content, err := files(o.formats)
	if err == nil {
		err = outdir.Write(o.dir, o.owner, content)
	}
	if err == nil {
		newProgress(o.c).Note("wrote " + filepath.Join(o.dir, stem+".html"))
	}
	return err
}

// page writes doc, named after the command, and the tables.
func (o output) page(doc page.Page, tables ...table.Table) error {
	return o.write(o.owner, func(formats []tablefile.Format) (map[string][]byte, error) {
		return doc.Bundle(o.owner, formats, tables...)
	})
}
