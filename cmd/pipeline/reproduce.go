package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce"
)

func init() { register(reproduceCommand) }

func reproduceCommand() *cli.Command {
	var about strings.Builder
	about.WriteString("Prints the paper's results beside ours, and writes a page, figures and tables. PAPER is one of:\n")
	for _, p := range reproduce.Papers() {
		fmt.Fprintf(&about, "\n%-18s %s", p.Name, p.Title)
		if p.Recordings != "" {
			fmt.Fprintf(&about, "\n%-18s INPUT: %s", "", p.Recordings)
		}
	}
	return &cli.Command{
		Name:        "reproduce",
		Usage:       "rerun a paper's experiment, and set its printed results beside ours",
		ArgsUsage:   "PAPER [INPUT...]",
		Description: about.String(),
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "out", Usage: "write the page and tables to `DIR`", DefaultText: "results-PAPER"},
			&cli.IntFlag{
				Name:        "trials",
				Base:        10,
				Usage:       "make `N` random repeats, where the experiment has them",
				DefaultText: "the experiment's own",
			},
			workersFlag(), formatFlag(),
		}, protocolFlags(), settingFlags("seed", "tables", setting.Input)),
		Action: runReproduce,
	}
}

func runReproduce(c *cli.Context) error {
	s, err := settingsOf(c)
	if err != nil {
		return err
	}
	paper, options, err := reproduceOptions(c, s)
	if err != nil {
		return err
	}
	out := output{
		c:       c,
		dir:     cmp.Or(c.String("out"), "results-"+paper.Name),
		owner:   "reproduce " + paper.Name,
		formats: s.Tables,
	}
	if err := out.check(); err != nil {
		return err
	}
	if !paper.RunsStudy {
		tellCohort(c, options.Cohort)
	}
	result, err := paper.Run(c.Context, options)
	if err != nil {
		return err
	}
	for _, refused := range result.Refused {
		options.Progress.Warn("not used: " + refused)
	}
	// The results are printed even if they cannot be written.
	writeErr := out.write("report", result.Files)
	printErr := printTable(c, result.Comparison())
	if err := cmp.Or(writeErr, printErr); err != nil {
		return err
	}
	if n := len(result.Refused); n > 0 {
		return withCode(exitRefused, fmt.Errorf("done, but %d of the recordings could not be used", n))
	}
	return nil
}

func protocolFlags() []cli.Flag {
	return settingFlags("breathing", "sf-min", "start", "origin", "split-length", setting.Cleaning)
}

func reproduceOptions(c *cli.Context, s stages.Settings) (paper reproduce.Paper, o reproduce.Options, err error) {
	if !c.Args().Present() {
		return paper, o, usagef("name a paper; `pipeline reproduce --help` lists them")
	}
	if paper, err = reproduce.Find(c.Args().First()); err != nil {
		return paper, o, usage(err)
	}
	o = reproduce.Options{Seed: s.Seed, Input: s.Input, Workers: workers(c), Trials: c.Int("trials"), Progress: newProgress(c)}
	inputs := c.Args().Tail()
	if err := checkPaperFlags(c, paper, s); err != nil {
		return paper, o, usage(err)
	}
	if paper.RunsStudy {
		o.Protocol = reproduce.Protocol{
			Breathing:   s.Breathing,
			SFMin:       s.SFMin,
			Clean:       s.Clean,
			Start:       s.Start,
			Origin:      s.Origin,
			SplitLength: s.SplitLength,
		}
	}
	if err := paper.Check(o); err != nil {
		return paper, o, usage(err)
	}
	if len(inputs) == 0 {
		return paper, o, nil
	}
	o.Cohort, err = discover(c, inputs, s.Input)
	if err == nil && len(o.Cohort.Entries) == 0 {
		err = fmt.Errorf("no recording could be used: %v", o.Cohort.Refused)
	}
	return paper, o, err
}

// checkPaperFlags refuses the flags and inputs for which the paper's experiment has no use.
func checkPaperFlags(c *cli.Context, paper reproduce.Paper, s stages.Settings) error {
	inputs := c.Args().Tail()
	inputFlag := firstGiven(c, settingFlags(setting.Input))
	protocolFlag := firstGiven(c, protocolFlags())
	switch {
	case c.IsSet("trials") && c.Int("trials") == 0:
		return errors.New("--trials must be at least 1")
	case len(inputs) > 0 && paper.Recordings == "":
		return fmt.Errorf("the experiment of %s uses no recordings, so %q does not apply", paper.Name, inputs[0])
	case len(inputs) == 0 && inputFlag != "":
		return fmt.Errorf("--%s applies only to recordings, and none is named", inputFlag)
	case protocolFlag != "" && !paper.RunsStudy:
		return fmt.Errorf("--%s does not apply to %s", protocolFlag, paper.Name)
	case s.SplitLength == 0:
		return errors.New("the thesis's splits are of one length; give --split-length in seconds")
	}
	return nil
}
