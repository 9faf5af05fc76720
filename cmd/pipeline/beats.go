package main

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/reports/review"
	"github.com/hrvpipeline/hrv-pipeline/stages/beats"
)

func init() { register(beatsCommand) }

func beatsCommand() *cli.Command {
	return &cli.Command{
		Name:      "beats",
		Usage:     "list the beats of an ECG, a pulse wave or any other recording, and review them",
		ArgsUsage: "FILE",
		Description: "Each beat has a row: its time on the file's own clock, and the interval that it ends, with any flag\n" +
			"and pressures. The list is not cleaned. With --out, a page draws the wave and shows what cleaning leaves\n" +
			"out. In it you can add, remove, flag and keep beats, and save those edits for --edits.\n" +
			"Of a folder or a cohort table it lists the recordings, the worst first, and --out writes a page for each.",
		Flags: slices.Concat([]cli.Flag{
			&cli.Float64Flag{Name: "start", Usage: "list from `S` seconds after the origin", DefaultText: "0"},
			&cli.Float64Flag{Name: "end", Usage: "list until `S` seconds after the origin", DefaultText: "the last beat"},
			outFlag(""), formatFlag(), workersFlag(),
		}, settingFlags("tables", "origin", setting.Cleaning, setting.Input)),
		Action: runBeats,
	}
}

// beatsRun is one use of the command.
type beatsRun struct {
	c       *cli.Context
	out     output
	options beats.Options
	cohort  data.Cohort
	batch   *outdir.Batch // nil without --out
}

func runBeats(c *cli.Context) error {
	if c.NArg() != 1 {
		return usagef("name one recording, folder or cohort table, or - for standard input")
	}
	s, err := settingsOf(c)
	if err != nil {
		return err
	}
	o := beats.Options{
		Input:  s.Input,
		Clean:  s.Clean,
		Start:  c.Float64("start"),
		End:    c.Float64("end"),
		Origin: s.Origin,
		Waves:  c.IsSet("out"),
	}
	if !(o.Start >= 0) {
		return usagef("--start must not be below zero, as %g is", o.Start)
	}
	if c.IsSet("end") && !(o.End > o.Start) {
		return usagef("--end %g is not after the start at %g s", o.End, o.Start)
	}
	run := beatsRun{c: c, options: o}
	if run.out, err = outputOf(c, s); err != nil {
		return err
	}
	if run.cohort, err = discover(c, c.Args().Slice(), s.Input); err != nil {
		return err
	}
	if run.out.dir != "" {
		if run.batch, err = run.out.begin(); err != nil {
			return err
		}
		defer run.batch.Discard()
	}
	if run.isCohort() {
		tellCohort(c, run.cohort)
		return run.listCohort()
	}
	return run.listBeats(run.cohort.Entries[0])
}

// isCohort reports whether the input is of a kind that holds several recordings, even if it has just one.
func (r beatsRun) isCohort() bool {
	info, err := os.Stat(r.c.Args().First())
	isFolder := err == nil && info.IsDir()
	return isFolder || len(r.cohort.Entries) > 1 || r.cohort.Entries[0].InTable()
}

// listBeats prints one recording's beats and, with --out, writes its page.
func (r beatsRun) listBeats(entry data.Entry) error {
	list, err := beats.Read(r.c.Context, entry, r.options)
	if err != nil {
		return err
	}
	for _, note := range slices.Concat(r.cohort.Notes, list.Notes) {
		newProgress(r.c).Note(note)
	}
	for _, warning := range list.Warnings {
		newProgress(r.c).Warn(warning.String())
	}
	err = r.write(func() (map[string][]byte, error) {
		doc := review.New(list.Recording)
		files, err := doc.Outline().Bundle("beats", r.out.formats, list.Tables()...)
		if err != nil {
			return nil, err
		}
		stem := fileStems(r.cohort.Entries)[0]
		files["beats.html"], err = doc.HTML(r.c.Context, r.commands(entry, stem), "")
		return files, err
	})
	if err != nil {
		return err
	}
	defer r.sayWritten()
	if list.Refusal != nil {
		return list.Refusal
	}
	return printTable(r.c, list.Table(r.c.String("format") == "table"))
}

// write completes the output folder, if there is one. It comes before the printing,
// since a long list is often piped into a program that stops reading it.
func (r beatsRun) write(files func() (map[string][]byte, error)) error {
	if r.batch == nil {
		return nil
	}
	defer r.batch.Discard()
	content, err := files()
	if err != nil {
		return err
	}
	if err := r.batch.Write(content); err != nil {
		return err
	}
	return r.out.commit(r.batch)
}

func (r beatsRun) sayWritten() {
	if r.batch != nil {
		newProgress(r.c).Note("wrote " + filepath.Join(r.out.dir, "beats.html"))
	}
}
