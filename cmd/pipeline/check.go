package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/reports/gate"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

func init() { register(checkCommand) }

func checkCommand() *cli.Command {
	const thresholds, baseline = "Thresholds:", "Baseline:"
	limit := func(name, usage string) cli.Flag {
		return &cli.Float64Flag{Name: name, Usage: usage, Category: thresholds, DefaultText: "not checked"}
	}
	return &cli.Command{
		Name:        "check",
		Usage:       "apply thresholds to a finished run, or compare it with a baseline",
		ArgsUsage:   "DIR",
		Description: "Prints each check, and exits with 4 if any fails. What a check needs and the run lacks is a failure.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "config", Usage: "take the rules from the TOML `FILE`; flags win"},
			&cli.StringFlag{Name: "junit", Usage: "also write the checks to `FILE` as JUnit XML"},
			formatFlag(),

			&cli.StringSliceFlag{
				Name:        "models",
				Usage:       "check these `models`",
				Category:    thresholds,
				DefaultText: "all of the run's",
			},
			&cli.StringSliceFlag{
				Name: "arm",
				Usage: "check these `kinds` of run: derived (not fitted), fitted, " +
					"or predicted (the second stretch, from the fit to the first)",
				Category:    thresholds,
				DefaultText: "fitted, if the run has it",
			},
			&cli.StringSliceFlag{
				Name:        "measures",
				Usage:       "check these `measures`",
				Category:    thresholds,
				DefaultText: "mean RR, SDNN, RMSSD, SDSD, SD1 and SD2",
			},
			limit("max-error", "allow a median error of `PCT` per cent"),
			limit("max-abs-error", "allow a median error of `X`, in the measure's unit"),
			&cli.BoolFlag{Name: "equivalent", Usage: "demand equivalence to the recordings, by subject", Category: thresholds},
			limit("max-failed", "allow `PCT` per cent of a model's runs to fail"),
			limit("min-coverage", "demand that `PCT` per cent of the forecasts' 90% intervals hold"),
			limit("max-coverage", "allow at most `PCT` per cent of them to hold"),
			limit("max-excluded", "allow `PCT` per cent of recordings, and of their stretches, to be left out"),
			&cli.IntFlag{
				Name:        "min-subjects",
				Base:        10,
				Usage:       "demand `N` subjects with a usable stretch of recording",
				Category:    thresholds,
				DefaultText: "not checked",
			},

			&cli.StringFlag{Name: "baseline", Usage: "compare with the run in `DIR`", Category: baseline},
			&cli.Float64Flag{
				Name:     "tolerance",
				Value:    gate.DefaultTolerance,
				Usage:    "let a value move by `PCT` per cent",
				Category: baseline,
			},
			&cli.StringSliceFlag{
				Name:        "compare",
				Usage:       "compare these `tables`",
				Category:    baseline,
				DefaultText: strings.Join(gate.Comparable(), ","),
			},
		},
		Action: runCheck,
	}
}

func runCheck(c *cli.Context) error {
	junit := c.String("junit")
	if err := checkJUnitPath(junit); err != nil {
		return usage(err)
	}
	findings, synthetic, err := applyRules(c)
	if err != nil {
		failure := gate.Failure("run", c.Args().First(), err.Error())
		return errors.Join(err, writeJUnit(junit, gate.Findings{failure}))
	}
	// The report is written even if the printing fails.
	printErr := printTable(c, tablefile.Metadata{Synthetic: synthetic}.Mark(findings.Table()))
	writeErr := writeJUnit(junit, findings)
	if err := errors.Join(printErr, writeErr); err != nil {
		return err
	}
	if failed := findings.Failed(); failed > 0 {
		return withCode(exitCheckFailed, fmt.Errorf("%d of %d checks failed", failed, len(findings)))
	}
	newProgress(c).Note(fmt.Sprintf("%d of %[1]d checks passed", len(findings)))
	return nil
}

func applyRules(c *cli.Context) (findings gate.Findings, synthetic bool, err error) {
	if c.NArg() != 1 {
		return nil, false, usagef("name one run folder, as in `pipeline check results --max-error 5`")
	}
	dir := c.Args().First()
	rules, err := checkRules(c)
	if err != nil {
		return nil, false, usage(err)
	}
	if sameFile(dir, rules.Baseline) {
		return nil, false, usagef("the baseline is %s itself, so nothing could differ", dir)
	}
	study, err := stages.OpenOptions{Compact: true}.Open(c.Context, dir)
	if err != nil {
		return nil, false, err
	}
	var baseline results.Study
	if rules.Baseline != "" {
		baseline, err = openBaseline(c, rules.Baseline)
		if err != nil {
			return nil, false, err
		}
	}
	findings, err = rules.Apply(study, baseline)
	return findings, study.Synthetic, err
}

func openBaseline(c *cli.Context, dir string) (results.Study, error) {
	study, superseded, err := stages.OpenOptions{Compact: true}.OpenLastFinished(c.Context, dir)
	if superseded {
		newProgress(c).Warn(fmt.Sprintf("a newer run in %s has not finished; the baseline is the study from before it", dir))
	}
	return study, err
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
