package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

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
	o := output{c: c, dir: c.String("out"), owner: c.Command.Name, formats: s.Tables}
	return o, o.check()
}

func (o output) check() error {
	switch {
	case o.dir != "":
		return o.checkFolder()
	case o.c.IsSet("out"):
		return usagef("--out needs the name of a folder")
	case o.c.IsSet("tables"):
		return usagef("--tables applies only with --out; --format sets what is printed")
	}
	return nil
}

// checkFolder refuses a folder that cannot be used, and tells the user of results that will be replaced.
func (o output) checkFolder() error {
	d, err := outdir.Open(o.dir, o.owner)
	if err != nil || len(d.Files) == 0 {
		return err
	}
	log := newProgress(o.c)
	if d.About == o.about() {
		log.Note("this replaces the earlier results of the same command in " + o.dir)
		return nil
	}
	earlier := cmp.Or(d.About, "pipeline "+o.owner)
	log.Warn(fmt.Sprintf("this replaces the results of `%s` in %s; "+
		"to keep them, stop now and give --out another folder", earlier, o.dir))
	return nil
}

// about is the command line, less what has no bearing on the results.
func (o output) about() string {
	flags := flagsExcept(o.c, "out", "workers", "format", "log-format", "checkpoint")
	const mostShown = 6 // a wildcard can name thousands of files
	args := o.c.Args().Slice()
	if rest := len(args) - mostShown; rest > 0 {
		args = append(slices.Clone(args[:mostShown]), fmt.Sprintf("(and %d more)", rest))
	}
	command := []string{"pipeline", o.c.Command.Name}
	return strings.Join(slices.Concat(command, args, forwardedFlags(o.c, flags)), " ")
}

// write writes the files of the page stem.html.
func (o output) write(stem string, files func([]tablefile.Format) (map[string][]byte, error)) error {
	if o.dir == "" {
		return nil
	}
	content, err := files(o.formats)
	if err != nil {
		return err
	}
	if err := o.replace(content); err != nil {
		return err
	}
	newProgress(o.c).Note("wrote " + filepath.Join(o.dir, stem+".html"))
	return nil
}

// replace makes files, and the record of how they were made, the folder's whole output.
func (o output) replace(files map[string][]byte) error {
	batch, err := o.begin()
	if err != nil {
		return err
	}
	defer batch.Discard()
	if err := batch.Write(files); err != nil {
		return err
	}
	return o.commit(batch)
}

// begin starts output that is written piece by piece. End it with commit, and in any case with Discard.
func (o output) begin() (*outdir.Batch, error) {
	d, err := outdir.Open(o.dir, o.owner)
	if err != nil {
		return nil, err
	}
	d.About = o.about()
	return d.Begin(), nil
}

// commit adds the record of the build, the command, its settings and its inputs, and puts the batch in place.
func (o output) commit(batch *outdir.Batch) error {
	record, err := recordOf(o.c, o.dir)
	if err != nil {
		return err
	}
	warn := newProgress(o.c).Warn
	if err := record.AddTo(batch, warn); err != nil {
		return err
	}
	return batch.Commit(outdir.Commit{Warn: warn})
}

// page writes doc, named after the command, and the tables.
func (o output) page(doc page.Page, tables ...table.Table) error {
	return o.write(o.owner, func(formats []tablefile.Format) (map[string][]byte, error) {
		return doc.Bundle(o.owner, formats, tables...)
	})
}
